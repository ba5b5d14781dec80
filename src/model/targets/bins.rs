//! A target's bins in Q, and what makes them valid.

use serde::{Deserialize, Serialize};

use crate::model::fixed_list::FixedList;

/// With fewer bins, a cell says nothing about a shape.
pub const FEWEST_BINS: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(from = "FixedList<f64, 4>", into = "[f64; 4]")]
pub struct Bin {
    /// The edges in Q, in GeV.
    pub low: f64,
    pub high: f64,
    pub value: f64,
    pub error: f64,
}

impl From<FixedList<f64, 4>> for Bin {
    fn from(FixedList([low, high, value, error]): FixedList<f64, 4>) -> Self {
        Self { low, high, value, error }
    }
}

impl From<Bin> for [f64; 4] {
    fn from(bin: Bin) -> Self {
        [bin.low, bin.high, bin.value, bin.error]
    }
}

impl Bin {
    pub fn ends_by(&self, q: f64) -> bool {
        self.high <= q + 1e-9
    }

    pub fn centre(&self) -> f64 {
        0.5 * (self.low + self.high)
    }
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum BinFault {
    #[error("the bin from {0} to {1} is empty or begins below 0")]
    Edges(f64, f64),
    #[error("the bin from {0} to {1} needs a finite value, and an error of 0 or more")]
    Value(f64, f64),
    #[error("the bin that begins at {0} overlaps the one that ends at {1}")]
    Overlap(f64, f64),
    #[error("it has {0} bins, and a fit needs at least {FEWEST_BINS}")]
    Few(usize),
}

/// A fault comes with the bin that has it, if one does.
pub fn check(bins: &[Bin]) -> Result<(), (Option<usize>, BinFault)> {
    let mut end = 0.0;
    for (index, &Bin { low, high, value, error }) in bins.iter().enumerate() {
        let fault = if !(low >= 0.0 && high > low && high.is_finite()) {
            BinFault::Edges(low, high)
        } else if low < end - 1e-9 {
            BinFault::Overlap(low, end)
        } else if !(value.is_finite() && error.is_finite() && error >= 0.0) {
            BinFault::Value(low, high)
        } else {
            end = high;
            continue;
        };
        return Err((Some(index), fault));
    }
    if bins.len() < FEWEST_BINS { Err((None, BinFault::Few(bins.len()))) } else { Ok(()) }
}
