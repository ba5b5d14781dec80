//! Accumulators: sums over events that merge across batches, files and machines.

mod accumulator;
mod estimate;
mod factor_table;
mod moments;
pub mod params;
mod record_counts;
mod run;
pub mod summary;
pub mod tuning;
mod weight_checks;
pub mod xi_solver;

pub use accumulator::{Accumulator, Copying, Inspecting, Needs};
pub use estimate::{Estimate, number, percent};
pub use factor_table::FactorTable;
pub use moments::{Moments, Statistics};
pub use record_counts::RecordCounts;
pub use run::{Input, RunSums, SampleSums, WeightPlaces};
pub use weight_checks::{check_weights, double_counting};
