//! The factors of the kept events for a given slope, and the slope for a given strength.

use rayon::prelude::*;

use super::MatchError;
use super::balance::Coefficients;
use super::classes::{Classified, Group};
use super::kept::KeptEvent;
use crate::fit::IsCancelled;
use crate::model::{ByScheme, Matched, Scheme};
use crate::physics::matched::Kernel;

/// Long before this slope, a few events carry the sample.
pub const HIGHEST_SLOPE: f64 = 200.0;

/// One scheme's slope, and all that follows from it.
#[derive(Clone)]
pub struct Calibrated {
    pub slope: f64,
    /// For the events with at most one source, and for those with more.
    pub coefficients: [Coefficients; 2],
    /// By event.
    pub factors: Vec<f64>,
}

pub struct Calibration<'a> {
    pub model: &'a Matched,
    pub events: &'a Classified<'a>,
    pub is_cancelled: IsCancelled<'a>,
}

/// The one group that something concerns; none means both.
type Within<'a> = Option<&'a Group>;

impl Calibration<'_> {
    fn groups<'a>(&'a self, within: Within<'a>) -> &'a [Group] {
        within.map_or(&self.events.groups, std::slice::from_ref)
    }

    /// U of SW, by event.
    pub fn same_source_sums(&self, radius: f64, alpha: f64) -> Vec<f64> {
        self.sums_of_g(0, radius, alpha)
    }

    /// `kind` is 0 for the pairs from the same source, and 1 for the others.
    fn sums_of_g(&self, kind: usize, radius: f64, alpha: f64) -> Vec<f64> {
        let kernel = Kernel::new(radius, alpha).on_nodes();
        let sum = |event: &&KeptEvent| self.events.selected(event).spectra[kind].sum(&kernel);
        self.events.events.par_iter().map(sum).collect()
    }

    /// U of each scheme, by event.
    pub fn sums(&self, radius: f64, alpha: f64) -> ByScheme<Vec<f64>> {
        let [same, different] = [0, 1].map(|kind| self.sums_of_g(kind, radius, alpha));
        let of_scheme = |scheme| {
            same.iter().zip(&different).map(|(&a, &b)| self.model.sums([a, b])[scheme]).collect()
        };
        ByScheme(Scheme::ALL.map(of_scheme))
    }

    /// A line whose factors are all 1.
    pub fn flat(&self, slope: f64) -> Calibrated {
        Calibrated {
            slope,
            coefficients: Default::default(),
            factors: vec![1.0; self.events.events.len()],
        }
    }

    /// None if the solver fails, or the fit is to stop.
    pub fn line(&self, slope: f64, sums: &[f64], within: Within) -> Option<Calibrated> {
        (!(self.is_cancelled)()).then_some(())?;
        let mut line = self.flat(slope);
        for Group { has_several_sources, places, balance, .. } in self.groups(within) {
            let pair_terms = Vec::from_iter(sums[places.clone()].iter().map(|sum| slope * sum));
            let fitted = balance.solve(self.model, &pair_terms)?;
            let terms = balance.predictions(&fitted).into_iter().zip(pair_terms);
            for (factor, (prediction, pair_term)) in
                line.factors[places.clone()].iter_mut().zip(terms)
            {
                *factor = self.model.factor(prediction + pair_term);
            }
            line.coefficients[usize::from(*has_several_sources)] = fitted;
        }
        Some(line)
    }

    /// By event, wŨ / ΣwŨ², where Ũ is what a regression on the classes and controls leaves of U.
    /// The sum of these times the factors is a line's *strength*. None if nothing is left of U.
    pub fn residuals(&self, sums: &[f64], within: Within) -> Option<Residuals> {
        let (mut terms, mut left, mut whole) = (vec![0.0; sums.len()], 0.0, 0.0);
        for Group { places, balance, .. } in self.groups(within) {
            let fitted = balance.regress(&sums[places.clone()], |_| true)?;
            for (index, explained) in places.clone().zip(balance.predictions(&fitted)) {
                let (weight, residual) =
                    (self.events.events[index].weight, sums[index] - explained);
                terms[index] = weight * residual;
                left += weight * residual * residual;
                whole += weight.abs() * sums[index] * sums[index];
            }
        }
        (left.abs() > 1e-10 * whole)
            .then(|| Residuals(terms.into_iter().map(|term| term / left).collect()))
    }

    /// The line with the `wanted` strength, and whether it has that. Where U has no effect, the
    /// `usual` slope does as well as any.
    pub fn line_of_strength(
        &self,
        wanted: Option<f64>,
        sums: &[f64],
        within: Within,
        usual: f64,
    ) -> Option<(Calibrated, bool)> {
        let Some((wanted, residuals)) = wanted.zip(self.residuals(sums, within)) else {
            return Some((self.line(usual, sums, within)?, true));
        };
        let excess = |slope| Some(residuals.strength(&self.line(slope, sums, within)?) - wanted);
        let slope = slope_where(excess, usual).ok()?;
        Some((self.line(slope.unwrap_or(usual), sums, within)?, slope.is_some()))
    }
}

pub struct Residuals(Vec<f64>);

impl Residuals {
    pub fn strength(&self, line: &Calibrated) -> f64 {
        self.0.iter().zip(&line.factors).map(|(term, factor)| term * factor).sum()
    }
}

/// The slope at which a rising `excess` is 0, if there is one up to the highest. `excess` gives
/// none where the solver fails.
pub fn slope_where(
    excess: impl Fn(f64) -> Option<f64>,
    guess: f64,
) -> Result<Option<f64>, MatchError> {
    const TOLERANCE: f64 = 1e-7;
    let point = |slope: f64| excess(slope).map(|excess| (slope, excess)).ok_or(MatchError::Solver);
    let mut low = point(0.0)?;
    if low.1 >= -TOLERANCE || low.1.is_nan() {
        return Ok(Some(0.0));
    }
    let mut high = point(guess.clamp(0.1, HIGHEST_SLOPE))?;
    while high.1 < 0.0 {
        if high.0 >= HIGHEST_SLOPE {
            return Ok(None);
        }
        (low, high) = (high, point((1.5 * high.0).min(HIGHEST_SLOPE))?);
    }
    // The Illinois rule: an end that stays counts half, which keeps the secants converging fast.
    let (mut older, mut newer) = (low, high);
    for _ in 0..60 {
        if newer.1.abs() < TOLERANCE {
            break;
        }
        let next = point((older.0 * newer.1 - newer.0 * older.1) / (newer.1 - older.1))?;
        older = if (next.1 < 0.0) == (newer.1 < 0.0) { (older.0, 0.5 * older.1) } else { newer };
        newer = next;
    }
    Ok(Some(newer.0))
}
