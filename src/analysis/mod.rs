//! Sums that merge across batches, files and machines, and what follows from them.

mod census;
mod doubts;
pub mod fit;
pub mod jackknife;
mod moments;
pub mod observables;
mod remark;
pub mod tuning;

pub use census::Census;
pub use doubts::{double_counting, weight_doubts};
pub use moments::{Moments, Statistics, number};
pub use remark::{Level, Remark};
