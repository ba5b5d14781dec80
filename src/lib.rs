//! Bose-Einstein correlations as event weights: fitted to give a measured correlation, or by the
//! method of V. Kartvelishvili and R. Kvatadze (hep-ph/0104314, "the paper").
//!
//! - [`Weigher`] gives the [`Factors`] of one event: an [`Event`] built in memory or yielded by
//!   a [`Reader`], a [`hepmc2::Event`] or an [`lhef::HEPEUP`].
//! - [`weigh_file`] copies a HepMC3, HepMC2 or LHE file and adds the weights, and [`annotate`] does
//!   that for a stream. [`convert_file`] changes a format, and [`unweight`] thins weighted events.
//! - [`tune`] and [`tune_files`] fit a model on some events: ξ, so that the mean factor is 1, or
//!   all of it, so that they show [a measured correlation](Parameters::match_target).
//! - [`report()`] and [`report_files`] show what the weights do to a sample.
//! - [`Parameters`] holds the model; its default is the paper's.
//!
//! Momenta are in GeV, model lengths in fm.
//!
//! With `default-features = false` the crate builds without the command line. The feature
//! `codecs` then adds zstd, bzip2 and xz to gzip.
//!
//! To read the source, start at `job/mod.rs`; `docs/design.md` maps the other modules.

#![forbid(unsafe_code)]
#![warn(missing_docs)]
// The front ends use parts of the core that the library alone does not.
#![cfg_attr(
    any(not(feature = "cli"), all(test, feature = "python")),
    allow(dead_code, unused_imports)
)]

mod api;
#[cfg(feature = "cli")]
mod cli;
mod error;
mod event;
mod event_loop;
mod files;
mod fit;
mod format;
mod job;
mod model;
mod numerics;
mod physics;
// Its entry point would make the unit tests compile the whole program.
#[cfg(all(feature = "python", not(test)))]
mod python;
mod remarks;
mod report;
mod stored;
mod stream;
mod sums;
mod thinning;

pub use api::{
    Cell, Event, Factors, FileOptions, MatchFit, Parameters, Particle, Reader, Remark, Report,
    Summary, Tuned, UnweightOptions, Unweighted, Weigher, annotate, convert_file, report,
    report_files, tune, tune_files, unweight, weigh_file,
};
pub use error::{Error, InputKind};
pub use model::{
    Baseline, ClusterEdge, Flight, MethodKind as Method, Observable, Particles, Preset, Scheme,
    Scope, XiKey,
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
