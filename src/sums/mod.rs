//! Accumulators: sums over events that merge across batches, files and machines.

mod accumulator;
mod estimate;
mod factor_table;
mod moments;
mod record_counts;
mod run;
mod sample_statistics;
pub mod summary;
mod weight_checks;

pub use accumulator::{Accumulator, Copying, Inspecting, Needs};
pub use estimate::{Estimate, count, number, percent};
pub use factor_table::FactorTable;
pub use moments::{Moments, Statistics};
pub use record_counts::RecordCounts;
pub use run::{Input, RunSums, SampleSums, WeightPlaces};
pub use sample_statistics::SampleStatistics;
pub use weight_checks::{check_weights, double_counting, is_off, unmet_sources, wrong_target};

/// Adds each of the named fields of `other` to the same field of `sums`.
macro_rules! add_fields {
    ($sums:ident += $other:ident: $($field:ident),+) => {
        $($sums.$field += $other.$field;)+
    };
}
pub(crate) use add_fields;
