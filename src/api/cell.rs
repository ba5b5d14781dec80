//! One cell of a target.

use std::ops::{Bound, RangeBounds};
use std::path::Path;

use crate::Error;
use crate::model::{Baseline, CellSource, ParameterError, Span, TargetSource};

/// The correlation for one range of multiplicity and one of kT, for
/// [`Parameters::match_cells`](crate::Parameters::match_cells).
#[derive(Debug, Clone)]
#[must_use]
pub struct Cell(pub(super) CellSource<TargetSource>);

impl Cell {
    /// A cell for all events and pairs, with the values of a formula, a built-in target or a table.
    pub fn new(values: impl AsRef<Path>) -> Result<Self, Error> {
        let values = TargetSource::find(values.as_ref()).map_err(ParameterError::from)?;
        Ok(Self(CellSource { values, ..CellSource::default() }))
    }

    /// The events that it counts, by their number of selected particles: `0..=27` or `54..`.
    pub fn multiplicity(mut self, range: impl RangeBounds<u32>) -> Self {
        let end = |bound: Bound<&u32>, inwards: f64, open: f64| match bound {
            Bound::Included(&count) => Span(count.into()),
            Bound::Excluded(&count) => Span(f64::from(count) + inwards),
            Bound::Unbounded => Span(open),
        };
        self.0.multiplicity =
            Some([end(range.start_bound(), 1.0, 0.0), end(range.end_bound(), -1.0, f64::INFINITY)]);
        self
    }

    /// The pairs that it counts, by their kT in GeV: from `low` up to `high`, which may be infinite.
    pub fn kt(mut self, low: f64, high: f64) -> Self {
        self.0.kt = Some([Span(low), Span(high)]);
        self
    }

    /// As [`Parameters::match_max_q`](crate::Parameters::match_max_q), for this cell alone.
    pub fn max_q(mut self, gev: f64) -> Self {
        self.0.max_q = Some(gev);
        self
    }

    /// As [`Parameters::match_baseline`](crate::Parameters::match_baseline), for this cell alone.
    pub fn baseline(mut self, baseline: Baseline) -> Self {
        self.0.baseline = Some(baseline);
        self
    }

    /// Which data set of a table with several, from 1.
    pub fn set(mut self, number: usize) -> Self {
        self.0.set = Some(number);
        self
    }
}
