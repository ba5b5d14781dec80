//! Bose-Einstein correlations as event weights: fitted to give a measured correlation, or by the
//! method of V. Kartvelishvili and R. Kvatadze (hep-ph/0104314, "the paper").
//!
//! - [`Weigher`] gives the [`Factors`] of one event: an [`Event`] built in memory or yielded by
//!   a [`Reader`], a [`hepmc2::Event`] or an [`lhef::HEPEUP`].
//! - [`annotate`] copies a HepMC3, HepMC2 or LHE stream and adds the weights; [`unweight`] thins it.
//! - [`tune`] fits a model on some events: ξ, so that the mean factor is 1, or all of it, so that
//!   they show [a measured correlation](Parameters::match_target).
//! - [`Parameters`] holds the model; its default is the paper's.
//!
//! Momenta are in GeV, model lengths in fm.
//!
//! With `default-features = false` the crate builds without the command line. The feature
//! `codecs` then adds zstd, bzip2 and xz to gzip.
//!
//! To read the source, start at `event_loop.rs`; `docs/design.md` maps the other modules.

#![forbid(unsafe_code)]
#![warn(missing_docs)]
// The front ends use parts of the core that the library alone does not.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod bits;
#[cfg(feature = "cli")]
mod cli;
mod error;
mod event;
mod event_loop;
mod file_weights;
mod fit;
mod format;
mod least_squares;
mod local_path;
#[cfg(feature = "cli")]
mod merge;
mod model;
#[cfg(feature = "cli")]
mod output;
mod physics;
#[cfg(feature = "python")]
mod python;
mod remarks;
#[cfg(feature = "cli")]
mod report;
#[cfg(test)]
mod simd_levels;
mod spreadsheet;
mod stored;
mod stream;
mod sums;
mod thinning;
mod user_text;

pub use api::{
    Event, Factors, MatchFit, Parameters, Particle, Reader, Summary, Tuned, UnweightOptions,
    Unweighted, Weigher, annotate, tune, unweight,
};
pub use error::{Error, InputKind};
pub use model::{
    Baseline, ClusterEdge, Flight, MethodKind as Method, Observable, Particles, Preset, XiKey,
};

/// The program's name and version, as results record them.
const PROGRAM: &str = concat!("beweight ", env!("CARGO_PKG_VERSION"));

/// For this crate's own executable, benchmarks and fuzz targets. Not part of the API: anything
/// here can change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::api::stages::*;
    #[cfg(feature = "cli")]
    pub use crate::cli::main;
}
