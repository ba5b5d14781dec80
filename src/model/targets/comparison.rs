//! How far a sample is from a cell of a target. The fit and the report both judge by this.

use std::iter::Sum;

use super::Cell;
use crate::model::Observable;
use crate::numerics::least_squares::Point;
use crate::numerics::solver::dot;

/// A bin of a ratio counts if the unweighted sample has so many pairs of each kind in it.
const FEWEST_PAIRS: f64 = 10.0;

/// What one event, or a weighted sum of events, has in one bin.
#[derive(Debug, Clone, Copy, Default)]
pub struct BinCounts {
    pub like: f64,
    pub unlike: f64,
    pub tracks: f64,
    pub events: f64,
}

/// The counts of a band lie in *slots*: its events, their selected particles, and then the
/// like-sign and the unlike-sign pairs of each bin of each cell.
pub const EVENTS_SLOT: usize = 0;
pub const TRACKS_SLOT: usize = 1;

/// The first slot after those of these cells, which are the first of their band.
pub fn slots_of(cells: &[Cell]) -> usize {
    2 + 2 * cells.iter().map(|cell| cell.bins.len()).sum::<usize>()
}

impl BinCounts {
    /// For each bin of one `cell` of a `band`, from the sum in each slot.
    pub fn of_cell(band: &[Cell], cell: usize, sum: impl Fn(usize) -> f64) -> Vec<Self> {
        let (events, tracks) = (sum(EVENTS_SLOT), sum(TRACKS_SLOT));
        let slots = (slots_of(&band[..cell])..slots_of(&band[..=cell])).step_by(2);
        slots.map(|slot| Self { like: sum(slot), unlike: sum(slot + 1), tracks, events }).collect()
    }

    pub fn dot(self, other: Self) -> f64 {
        self.like * other.like
            + self.unlike * other.unlike
            + self.tracks * other.tracks
            + self.events * other.events
    }
}

impl Observable {
    /// The numerator and the denominator of the observable, which are both sums over events.
    fn terms(self, counts: BinCounts) -> (f64, f64) {
        match self {
            Self::DoubleRatio => (counts.like, counts.unlike),
            Self::LikeSign => (counts.like, counts.events),
            Self::Delta => (counts.unlike - counts.like, counts.tracks),
        }
    }

    pub(crate) fn is_ratio(self) -> bool {
        self != Self::Delta
    }

    /// What that quotient is divided by.
    fn norm(self, unweighted: BinCounts) -> f64 {
        let (above, below) = self.terms(unweighted);
        if self.is_ratio() { above / below } else { 1.0 }
    }

    pub(crate) fn value(self, weighted: BinCounts, unweighted: BinCounts) -> f64 {
        let (above, below) = self.terms(weighted);
        above / below / self.norm(unweighted)
    }

    /// The derivatives of the value by each of the `weighted` counts; 0 where it has no value.
    pub(crate) fn gradient(self, weighted: BinCounts, unweighted: BinCounts) -> BinCounts {
        let (value, below) = (self.value(weighted, unweighted), self.terms(weighted).1);
        let (by_above, by_below, none) =
            (1.0 / below / self.norm(unweighted), -value / below, BinCounts::default());
        match self {
            _ if !value.is_finite() => none,
            Self::DoubleRatio => BinCounts { like: by_above, unlike: by_below, ..none },
            Self::LikeSign => BinCounts { like: by_above, events: by_below, ..none },
            Self::Delta => {
                BinCounts { like: -by_above, unlike: by_above, tracks: by_below, ..none }
            }
        }
    }
}

#[derive(Clone)]
pub struct Comparison<'a> {
    cell: &'a Cell,
    observable: Observable,
    /// The bins that count, each with the errors of the target and of the sample in quadrature.
    pub counted: Vec<(usize, f64)>,
}

impl<'a> Comparison<'a> {
    /// `errors` are the sample's in each bin. The `mean_weight` of its events turns sums into numbers of pairs.
    pub fn new(
        cell: &'a Cell,
        observable: Observable,
        unweighted: &[BinCounts],
        mean_weight: f64,
        errors: &[f64],
    ) -> Self {
        let mut counted = Vec::new();
        for (index, (counts, &error)) in unweighted.iter().zip(errors).enumerate() {
            let is_filled = |sum: f64| sum / mean_weight > FEWEST_PAIRS - 1e-6;
            let has_pairs =
                !observable.is_ratio() || is_filled(counts.like) && is_filled(counts.unlike);
            if has_pairs && error.is_finite() && error > 0.0 {
                counted.push((index, error.hypot(cell.bins[index].error)));
            }
        }
        Self { cell, observable, counted }
    }

    /// The observable in each bin that counts. One that the weights have emptied has the value 0.
    pub fn measure(&self, weighted: &[BinCounts], unweighted: &[BinCounts]) -> Vec<f64> {
        let value =
            |&(bin, _): &(usize, f64)| self.observable.value(weighted[bin], unweighted[bin]);
        self.counted
            .iter()
            .map(value)
            .map(|value| if value.is_finite() { value } else { 0.0 })
            .collect()
    }

    /// Such `values` with their Q and their errors, for the fit of a formula.
    pub fn points(&self, values: &[f64]) -> Vec<Point> {
        let point = |(&(bin, error), &y): (&(usize, f64), &f64)| Point {
            x: self.cell.bins[bin].centre(),
            y,
            error,
        };
        self.counted.iter().zip(values).map(point).collect()
    }

    /// The target in all its bins. A free baseline is the N(1 + βQ) that brings it nearest to `values`.
    pub fn wanted(&self, values: &[f64]) -> Vec<f64> {
        let (mut moments, mut products) = ([0.0; 3], [0.0; 2]);
        for (&(bin, error), value) in self.counted.iter().zip(values) {
            let (q, shape) = (self.cell.bins[bin].centre(), self.cell.bins[bin].value / error);
            for (power, moment) in (0..).zip(&mut moments) {
                *moment += shape * shape * q.powi(power);
            }
            for (power, product) in (0..).zip(&mut products) {
                *product += shape * value / error * q.powi(power);
            }
        }
        let determinant = moments[0] * moments[2] - moments[1] * moments[1];
        let (mut norm, mut tilt) = (1.0, 0.0);
        if self.cell.free_baseline && determinant > 0.0 {
            norm = (products[0] * moments[2] - products[1] * moments[1]) / determinant;
            tilt = (products[1] * moments[0] - products[0] * moments[1]) / determinant;
        }
        self.cell.bins.iter().map(|bin| (norm + tilt * bin.centre()) * bin.value).collect()
    }

    /// The `values` minus the target, over the errors. They are linear in the values.
    pub fn pulls(&self, values: &[f64]) -> Vec<f64> {
        let wanted = self.wanted(values);
        self.counted
            .iter()
            .zip(values)
            .map(|(&(bin, error), value)| (value - wanted[bin]) / error)
            .collect()
    }

    pub fn agreement(&self, weighted: &[BinCounts], unweighted: &[BinCounts]) -> Agreement {
        let [after, before] =
            [weighted, unweighted].map(|counts| self.pulls(&self.measure(counts, unweighted)));
        Agreement {
            chi2: dot(&after, &after),
            unweighted_chi2: dot(&before, &before),
            overlap: dot(&after, &before),
            bins: after.len(),
        }
    }
}

/// The sums over the pulls of a cell, or of several.
#[derive(Debug, Clone, Copy, Default)]
pub struct Agreement {
    pub chi2: f64,
    pub unweighted_chi2: f64,
    /// Σ pull · pull₀, where pull₀ is the pull without weights.
    overlap: f64,
    pub bins: usize,
}

impl Agreement {
    /// The share of the way from the unweighted sample to the target that the weights have gone.
    /// Unlike χ² it is linear in their noise, which therefore averages out. NaN if the unweighted
    /// sample is at the target.
    pub fn reach(self) -> f64 {
        if self.unweighted_chi2 > 1e-12 {
            1.0 - self.overlap / self.unweighted_chi2
        } else {
            f64::NAN
        }
    }

    /// Whether χ² is within five standard deviations of what chance gives.
    pub fn is_chance(self) -> bool {
        self.chi2 <= self.bins as f64 + 5.0 * (2.0 * self.bins as f64).sqrt()
    }

    /// Whether χ² is what chance gives, or else nearly all of the unweighted one is gone.
    pub fn has_shape(self) -> bool {
        /// Large samples resolve more of a target than a smooth kernel can follow.
        const CHI2_LEFT: f64 = 0.05;
        self.is_chance() || self.chi2 <= CHI2_LEFT * self.unweighted_chi2
    }

    /// With every variance divided by `share`.
    pub fn scaled(self, share: f64) -> Self {
        let Self { chi2, unweighted_chi2, overlap, bins } = self;
        Self {
            chi2: chi2 * share,
            unweighted_chi2: unweighted_chi2 * share,
            overlap: overlap * share,
            bins,
        }
    }

    pub fn describe(self) -> String {
        let Self { chi2, unweighted_chi2, bins, .. } = self;
        format!("χ² is {chi2:.0} for {bins} bins, against {unweighted_chi2:.0} without weights")
    }
}

impl Sum for Agreement {
    fn sum<I: Iterator<Item = Self>>(cells: I) -> Self {
        cells.fold(Self::default(), |a, b| Self {
            chi2: a.chi2 + b.chi2,
            unweighted_chi2: a.unweighted_chi2 + b.unweighted_chi2,
            overlap: a.overlap + b.overlap,
            bins: a.bins + b.bins,
        })
    }
}
