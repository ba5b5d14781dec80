//! From the sums to results with errors: the jackknife, the fits and the shifts.

pub mod column;
pub mod fits;
pub mod inter_w;
pub mod jackknife;
pub mod shapes;
pub mod side_effects;
pub mod target;
pub mod variations;
