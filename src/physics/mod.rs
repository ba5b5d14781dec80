//! The weight, step by step as in `docs/method.md`. Units are GeV and fm. No I/O.

pub mod basic_weight;
mod clusters;
mod correlation;
mod displacement;
mod elementary;
mod engine;
mod error;
mod features;
mod frame;
pub mod lifetime_table;
pub mod lifetimes;
pub mod matched;
mod pairs;
mod pile_up;
mod profile;
mod roles;
mod selection;
mod sources;
mod thrust;
pub mod xi_grid;

pub use correlation::{BinCounts, Tracks};
pub use engine::Engine;
pub use error::EventError;
pub use features::RecordFeatures;
pub use frame::Frame;
pub use pile_up::PileUp;
pub use profile::Profile;
pub use selection::{MesonCounts, Selector};
