//! The two steps of the fit, which find R, α and the slope of SW.

use std::ops::RangeInclusive;

use super::MatchError;
use super::comparison::Comparison;
use super::lines::{Calibrated, Calibration, HIGHEST_SLOPE, slope_where};
use crate::model::{FEWEST_BINS, Scheme, chi2, reach};
use crate::numerics::least_squares::minimise;

/// In fm.
pub const RADII: RangeInclusive<f64> = 0.1..=6.0;
pub const ALPHAS: RangeInclusive<f64> = 0.2..=0.7;

/// What is fitted to the target.
#[derive(Debug, Clone, Copy)]
pub struct Shape {
    /// SW's.
    pub slope: f64,
    pub radius: f64,
    pub alpha: f64,
}

impl Shape {
    /// The minimiser knows no bounds, so it varies angles whose sines span the ranges. Those of b
    /// and R span them evenly in ln(1 + b) and ln R.
    fn of_angles(angles: [f64; 3]) -> Self {
        let [slope, radius, alpha] = angles.map(|angle| 0.5 * (1.0 + angle.sin()));
        Self {
            slope: (1.0 + HIGHEST_SLOPE).powf(slope) - 1.0,
            radius: RADII.start() * (RADII.end() / RADII.start()).powf(radius),
            alpha: ALPHAS.start() + (ALPHAS.end() - ALPHAS.start()) * alpha,
        }
    }
}

pub struct Search<'a> {
    pub lines: &'a Calibration<'a>,
    pub comparison: &'a Comparison<'a>,
}

impl Search<'_> {
    /// Both steps. Also says whether the second could give the target's strength.
    pub fn shape(&self) -> Result<(Shape, bool), MatchError> {
        let needed = FEWEST_BINS + if self.lines.model.target.free_baseline { 2 } else { 0 };
        if self.comparison.bins() < needed {
            return Err(MatchError::FewBins { found: self.comparison.bins(), needed });
        }
        if self.lines.sums(1.0, 0.5)[Scheme::Same].iter().all(|&sum| sum == 0.0) {
            return Err(MatchError::NoPairs);
        }
        let shape = self.least_chi2()?;
        let sums = self.lines.sums(shape.radius, shape.alpha);
        // χ² also counts the noise of the weights, so its minimum has too small a slope.
        let beyond_target = |slope| {
            let line = self.lines.line(slope, &sums[Scheme::Same], None)?;
            Some(
                reach(&self.comparison.pulls(&line.factors), &self.comparison.unweighted_pulls)
                    - 1.0,
            )
        };
        let slope = slope_where(beyond_target, shape.slope)?;
        Ok((Shape { slope: slope.unwrap_or(shape.slope), ..shape }, slope.is_some()))
    }

    fn least_chi2(&self) -> Result<Shape, MatchError> {
        let pulls = |angles: &[f64; 3]| {
            let Shape { slope, radius, alpha } = Shape::of_angles(*angles);
            let line = self.lines.line(slope, &self.lines.same_source_sums(radius, alpha), None)?;
            Some(self.comparison.pulls(&line.factors))
        };
        // b = 2 and α = 0.5, at R of 0.4, 0.8, 1.5 and 2.8 fm. Negative nominal weights can leave
        // those without a solution, and then b = 0.3 may still have one.
        let best_start = |slope: f64| {
            let starts = [-0.33, 0.0, 0.33, 0.67].map(|radius| [slope, radius, 0.2]);
            let solved =
                starts.into_iter().filter_map(|start| Some((start, chi2(&pulls(&start)?))));
            solved.min_by(|a, b| a.1.total_cmp(&b.1))
        };
        let (start, at_start) =
            best_start(-0.63).or_else(|| best_start(-1.12)).ok_or(MatchError::Solver)?;
        // A point without a solution counts as worse than the start, so that the search turns back.
        let worse = vec![at_start.sqrt() + 1.0; self.comparison.bins()];
        let found = minimise(&|angles| pulls(angles).unwrap_or_else(|| worse.clone()), start);
        found.map(Shape::of_angles).ok_or(MatchError::NoMinimum)
    }

    /// The statistical error of the reach that SW's `line` has on other events.
    ///
    /// Each event moves the reach by its own pairs, and also by its pull on the offsets and
    /// coefficients. That pull takes out what a regression on the classes and controls explains.
    pub fn reach_error(&self, line: &Calibrated) -> Option<f64> {
        let (events, model) = (self.lines.events, self.lines.model);
        let (by_weighted, by_unweighted) = self.comparison.reach_derivatives(&line.factors);
        let mut explained = vec![0.0; by_weighted.len()];
        for group in &events.groups {
            let factors = &line.factors[group.places.clone()];
            let follows_plane = |event: usize| model.signed || factors[event] > 0.0;
            let fitted =
                group.balance.regress(&by_weighted[group.places.clone()], follows_plane)?;
            explained[group.places.clone()].copy_from_slice(&group.balance.predictions(&fitted));
        }
        let mut variance = 0.0;
        for (index, (event, factor)) in events.events.iter().zip(&line.factors).enumerate() {
            let effect = factor * by_weighted[index] + by_unweighted[index]
                - (factor - 1.0) * explained[index];
            variance += (event.weight * effect).powi(2);
        }
        variance.is_finite().then(|| variance.sqrt())
    }
}
