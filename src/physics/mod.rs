//! The weight, step by step as in `docs/method.md`. Units are GeV and fm. No I/O.

pub mod basic_weight;
mod clusters;
mod controls;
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
mod preparation;
mod roles;
mod selection;
mod sources;
pub mod splines;
mod thrust;
mod tracks;
pub mod xi_grid;

pub use controls::{Controls, Profile, scale};
pub use engine::Engine;
pub use error::EventError;
pub use features::RecordFeatures;
pub use frame::Frame;
pub use preparation::Preparation;
pub use selection::{MesonCounts, Selector};
pub use tracks::Tracks;
