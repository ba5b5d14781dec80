//! The report's fits, repeated on every jackknife sample for their errors.

use serde::Serialize;

use super::jackknife::{Resamples, Row};
use super::shapes::{breit_wigner, correlation};
use crate::model::Scheme;
use crate::numerics::least_squares::{Function, Point, fit};
use crate::report::observables::slots::{self, Axis, column_of, per_event, weighted_ratio};
use crate::sums::Estimate;

/// With fewer events the bins' own errors mean too little to fit by.
pub const FEWEST_TO_FIT: u64 = 200;
pub const Q_RANGE: [f64; 2] = [0.0, 1.0];
pub const MASS_RANGE: [f64; 2] = [75.0, 85.0];
pub const MEV_PER_GEV: f64 = 1e3;

#[derive(Debug, Clone, Copy, Serialize)]
pub struct CorrelationFit {
    pub norm: Estimate,
    pub beta: Estimate,
    pub lambda: Estimate,
    pub radius: Estimate,
    pub chi2: f64,
    pub ndf: usize,
}

#[derive(Debug, Clone, Serialize)]
pub struct MassFit {
    pub height: Estimate,
    pub mass: Estimate,
    pub width: Estimate,
}

/// A shape, and the bins to fit: slot, centre and error. The errors stay those of the whole sample.
struct BinnedFit<const N: usize> {
    shape: Box<Function<N>>,
    bins: Vec<(usize, f64, f64)>,
}

impl<const N: usize> BinnedFit<N> {
    fn new(
        shape: impl Fn(f64, &[f64; N]) -> (f64, [f64; N]) + 'static,
        axis: Axis,
        [low, high]: [f64; 2],
        error: impl Fn(usize) -> f64,
    ) -> Self {
        let centres = (0..axis.bins).map(|bin| 0.5 * (axis.edge(bin) + axis.edge(bin + 1)));
        let inside = axis.slots().zip(centres).filter(|(_, x)| (low..high).contains(x));
        let bins = inside.map(|(slot, x)| (slot, x, error(slot)));
        let bins = bins.filter(|&(_, _, error)| error.is_finite() && error > 1e-12);
        Self { shape: Box::new(shape), bins: bins.collect() }
    }

    fn run(&self, start: [f64; N], value: impl Fn(usize) -> f64) -> Option<([f64; N], f64)> {
        let points: Vec<_> =
            self.bins.iter().map(|&(slot, x, error)| Point { x, y: value(slot), error }).collect();
        fit(&self.shape, &points, start)
    }

    /// A failure on one jackknife sample leaves the errors undefined.
    fn parameters(&self, start: [f64; N], value: impl Fn(usize) -> f64) -> [f64; N] {
        self.run(start, value).map_or([f64::NAN; N], |(parameters, _)| parameters)
    }
}

fn all_defined<const N: usize>(estimates: [Estimate; N]) -> Option<[Estimate; N]> {
    let is_defined = |estimate: &Estimate| (estimate.value + estimate.error).is_finite();
    estimates.iter().all(is_defined).then_some(estimates)
}

pub struct Fitter<'a> {
    pub resamples: &'a Resamples,
    enough_events: bool,
    /// The model's R.
    radius: f64,
    /// The points of the W mass, with the fit to the unweighted ones.
    w_peak: Option<(BinnedFit<3>, [f64; 3])>,
}

impl<'a> Fitter<'a> {
    pub fn new(resamples: &'a Resamples, events: u64, radius: f64) -> Self {
        let unweighted = |slot| per_event(&resamples.total, slot, 0);
        // All bins count alike. Phase space thins one tail, and its small errors would pull the
        // curve off the peak.
        let peak = BinnedFit::new(breit_wigner, slots::W_MASS, MASS_RANGE, |_| 1.0);
        let height = slots::W_MASS.slots().map(unweighted).fold(0.0, f64::max);
        let enough_events = events >= FEWEST_TO_FIT;
        let result = peak.run([height, 80.0, 2.0], unweighted).filter(|_| enough_events);
        let w_peak = result.map(|(parameters, _)| (peak, parameters));
        Self { resamples, enough_events, radius, w_peak }
    }

    pub fn like_sign(&self, column: usize) -> Option<CorrelationFit> {
        self.fit_peak(column, |sums, slot| weighted_ratio(sums, slot, column))
    }

    /// These pairs have no peak that could fix R, so the fit holds it at the model's.
    pub fn unlike_sign(&self, column: usize) -> Option<CorrelationFit> {
        let radius = self.radius;
        let shape = move |q, &[norm, beta, lambda]: &[f64; 3]| {
            let (value, [by_norm, by_beta, by_lambda, _]) =
                correlation(q, &[norm, beta, lambda, radius]);
            (value, [by_norm, by_beta, by_lambda])
        };
        let error = |slot| self.ratio_error(slot, column);
        let fit = BinnedFit::new(shape, slots::UNLIKE_SIGN_Q, Q_RANGE, error);
        let ([norm, beta, lambda], chi2, ndf) =
            self.resample(&fit, [1.0, 0.0, 0.0], |sums, slot| weighted_ratio(sums, slot, column))?;
        let radius = Estimate::new(radius, 0.0);
        Some(CorrelationFit { norm, beta, lambda, radius, chi2, ndf })
    }

    /// Fits the pairs' own weights with the bin errors of SW+DW, to stress the same bins as that.
    pub fn pair_weight(&self) -> Option<CorrelationFit> {
        let offset = slots::PAIR_WEIGHT_Q.slots().start - slots::LIKE_SIGN_Q.slots().start;
        self.fit_peak(column_of(Scheme::Both), |sums, slot| sums[slot + offset][0] / sums[slot][0])
    }

    fn ratio_error(&self, slot: usize, column: usize) -> f64 {
        self.resamples.estimate(|sums| weighted_ratio(sums, slot, column)).error
    }

    /// A ratio of like-sign pairs, with the bin errors of `column`.
    fn fit_peak(
        &self,
        column: usize,
        ratio: impl Fn(&[Row], usize) -> f64,
    ) -> Option<CorrelationFit> {
        let error = |slot| self.ratio_error(slot, column);
        let fit = BinnedFit::new(correlation, slots::LIKE_SIGN_Q, Q_RANGE, error);
        let ([norm, beta, lambda, mut radius], chi2, ndf) =
            self.resample(&fit, [1.0, 0.0, 0.1, self.radius], ratio)?;
        radius.value = radius.value.abs();
        Some(CorrelationFit { norm, beta, lambda, radius, chi2, ndf })
    }

    /// The parameters with their errors, χ² and its degrees of freedom.
    fn resample<const N: usize>(
        &self,
        fit: &BinnedFit<N>,
        start: [f64; N],
        value: impl Fn(&[Row], usize) -> f64,
    ) -> Option<([Estimate; N], f64, usize)> {
        let whole = fit.run(start, |slot| value(&self.resamples.total, slot));
        let (best, chi2) = whole.filter(|_| self.enough_events)?;
        let estimates =
            self.resamples.estimates(|sums| fit.parameters(best, |slot| value(sums, slot)));
        Some((all_defined(estimates)?, chi2, fit.bins.len() - N))
    }

    fn w_parameters(&self, sums: &[Row], column: usize) -> [f64; 3] {
        let Some((peak, start)) = &self.w_peak else { return [f64::NAN; 3] };
        let [height, mass, width] = peak.parameters(*start, |slot| per_event(sums, slot, column));
        [height, mass, width.abs()]
    }

    pub fn w_mass(&self, column: usize) -> Option<MassFit> {
        let [height, mass, width] =
            all_defined(self.resamples.estimates(|sums| self.w_parameters(sums, column)))?;
        Some(MassFit { height, mass, width })
    }

    /// The differences in mass and width between two columns, in MeV.
    pub fn w_shifts(&self, column: usize, reference: usize) -> Option<[Estimate; 2]> {
        all_defined(self.resamples.estimates(|sums| {
            let (a, b) = (self.w_parameters(sums, column), self.w_parameters(sums, reference));
            [1, 2].map(|i| MEV_PER_GEV * (a[i] - b[i]))
        }))
    }
}
