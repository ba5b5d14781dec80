//! Accumulators: sums over events that merge across batches, files and machines.

mod accumulator;
mod estimate;
mod factor_table;
mod moments;
mod record_counts;
mod run;
pub mod summary;
mod traits;
mod weight_checks;

pub use accumulator::{Accumulator, Copying, Inspecting, Needs};
pub use estimate::{Estimate, number, percent};
pub use factor_table::FactorTable;
pub use moments::{Moments, Statistics};
pub use record_counts::{RecordCounts, is_rare};
pub use run::{Input, RunSums, SampleSums, WeightPlaces};
pub use traits::TraitSums;
pub use weight_checks::{
    MATCHED_COLLAPSE, check_weights, double_counting, is_off, unmet_sources, wrong_target,
};
