//! The weight, step by step as in `docs/method.md`. Units are GeV and fm. No I/O.

mod clusters;
mod displacement;
mod engine;
mod frame;
pub mod jets;
pub mod lifetime_table;
pub mod lifetimes;
mod model;
mod permutations;
mod roles;
mod sources;
mod thrust;
mod variation;
pub mod xi_grid;

pub use engine::{Counts, Engine, Survey};
pub use model::{ClusterEdge, Flight, Model, Scheme, Xi, XiKey};
pub use permutations::basic_weight;
pub use variation::Variation;

/// ħc in GeV fm.
pub const HBAR_C: f64 = 0.197_326_980_4;
