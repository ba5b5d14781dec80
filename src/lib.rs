//! Bose-Einstein correlations as event weights, by the method of V. Kartvelishvili and
//! R. Kvatadze (hep-ph/0104314).
//!
//! - [`Weigher`] gives the [`Factors`] of one event: an [`Event`] built in memory, a
//!   [`hepmc2::Event`] or an [`lhef::HEPEUP`].
//! - [`annotate`] copies a HepMC3, HepMC2 or LHE stream and adds the weights.
//! - [`Parameters`] holds the model; its default is the paper's.
//!
//! Momenta are in GeV, model lengths in fm.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod analysis;
mod api;
mod cli;
mod error;
mod event;
mod format;
mod physics;
mod report;
mod settings;
mod stream;
mod tasks;

pub use api::{Event, Factors, Parameters, Particle, Summary, Weigher, annotate};
pub use error::Error;
pub use physics::{ClusterEdge, Flight, XiKey};

/// For this crate's own executable, benchmarks and fuzz targets. Not part of the API: anything
/// here can change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::api::probes::*;
    pub use crate::cli::main;
}
