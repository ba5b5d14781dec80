//! From the sums to results with errors: the jackknife, the fits and the verdict.

pub mod column;
pub mod fits;
pub mod inter_w;
pub mod jackknife;
pub mod shapes;
pub mod target;
pub mod variations;
pub mod verdict;
