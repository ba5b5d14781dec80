//! The cells of a band against the kept events: the pulls, and how they change with each factor.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::classes::Classified;
use crate::event::vector::{add, scale};
use crate::model::{
    Agreement, BinCounts, Cell, Comparison, EVENTS_SLOT, FUNCTIONS, Observable, Spectrum,
    TRACKS_SLOT, slots_of,
};
use crate::numerics::solver::{Goal, add_scaled, column, sum_over};

pub struct Pulls<'a> {
    band: &'a [Cell],
    observable: Observable,
    events: &'a Classified<'a>,
    /// By cell and bin.
    unweighted: Vec<Vec<BinCounts>>,
    pub comparisons: Vec<Comparison<'a>>,
    /// For each cell, the combination of all pulls that is 1 minus its reach.
    conditions: DMatrix<f64>,
    /// The unweighted counts as a fit stores them. A replica has none.
    pub spectra: Vec<Spectrum>,
}

/// For each slot, the sum over events of the weight, times the count there, times the `values`.
fn slot_sums<const N: usize>(
    events: &Classified,
    slots: usize,
    values: impl Fn(usize) -> [f64; N] + Sync,
) -> Vec<[f64; N]> {
    let sums = sum_over(0..events.weights.len(), slots * N, |stretch, sums| {
        let sums = sums.as_chunks_mut().0;
        for index in stretch {
            let weighted = scale(values(index), events.weights[index]);
            if weighted != [0.0; N] {
                for &[slot, count] in events.counts[index] {
                    let sum = &mut sums[usize::from(slot)];
                    *sum = add(*sum, scale(weighted, count.into()));
                }
            }
        }
    });
    sums.as_chunks().0.to_vec()
}

fn by_cell(band: &[Cell], sum: impl Fn(usize) -> f64) -> Vec<Vec<BinCounts>> {
    (0..band.len()).map(|cell| BinCounts::of_cell(band, cell, &sum)).collect()
}

fn unweighted_counts(band: &[Cell], events: &Classified) -> Vec<Vec<BinCounts>> {
    let sums = slot_sums(events, slots_of(band), |_| [1.0]);
    by_cell(band, |slot| sums[slot][0])
}

/// The statistical error of the unweighted sample in each bin of the band.
fn errors(
    band: &[Cell],
    observable: Observable,
    events: &Classified,
    unweighted: &[BinCounts],
) -> Vec<f64> {
    let gradients =
        Vec::from_iter(unweighted.iter().map(|&counts| observable.gradient(counts, counts)));
    let variances = sum_over(0..events.weights.len(), gradients.len(), |stretch, variances| {
        let mut own = vec![0.0; slots_of(band)];
        for index in stretch {
            own.fill(0.0);
            for &[slot, count] in events.counts[index] {
                own[usize::from(slot)] += f64::from(count);
            }
            let (weight, bins) = (events.weights[index], own[slots_of(&[])..].as_chunks().0);
            let (events, tracks) = (own[EVENTS_SLOT], own[TRACKS_SLOT]);
            for ((variance, gradient), &[like, unlike]) in
                variances.iter_mut().zip(&gradients).zip(bins)
            {
                *variance +=
                    (weight * gradient.dot(BinCounts { like, unlike, tracks, events })).powi(2);
            }
        }
    });
    variances.into_iter().map(f64::sqrt).collect()
}

impl<'a> Pulls<'a> {
    pub fn new(band: &'a [Cell], observable: Observable, events: &'a Classified) -> Self {
        let unweighted = unweighted_counts(band, events);
        let mut all = errors(band, observable, events, &unweighted.concat());
        let errors =
            Vec::from_iter(band.iter().map(|cell| Vec::from_iter(all.drain(..cell.bins.len()))));
        let mean_weight = events.weights.iter().sum::<f64>() / events.weights.len() as f64;
        let (mut comparisons, mut spectra) = (Vec::new(), Vec::new());
        for ((cell, counts), errors) in band.iter().zip(&unweighted).zip(&errors) {
            comparisons.push(Comparison::new(cell, observable, counts, mean_weight, errors));
            spectra.push(Spectrum::new(counts, errors, mean_weight));
        }
        Self { spectra, ..Self::with(band, observable, events, unweighted, comparisons) }
    }

    /// For the same events with other weights. The bins that count stay, and so do their errors.
    pub fn of_replica(&self, events: &'a Classified) -> Self {
        let unweighted = unweighted_counts(self.band, events);
        Self::with(self.band, self.observable, events, unweighted, self.comparisons.clone())
    }

    fn with(
        band: &'a [Cell],
        observable: Observable,
        events: &'a Classified,
        unweighted: Vec<Vec<BinCounts>>,
        comparisons: Vec<Comparison<'a>>,
    ) -> Self {
        let mut conditions =
            DMatrix::zeros(band.len(), comparisons.iter().map(|one| one.counted.len()).sum());
        let mut first = 0;
        for (cell, (comparison, counts)) in comparisons.iter().zip(&unweighted).enumerate() {
            let before = comparison.pulls(&comparison.measure(counts, counts));
            let agreement = comparison.agreement(counts, counts);
            // A cell that the unweighted sample meets already has no reach to keep.
            for (bin, pull) in before.iter().enumerate().filter(|_| agreement.reach().is_finite()) {
                conditions[(cell, first + bin)] = pull / agreement.unweighted_chi2;
            }
            first += before.len();
        }
        Self { band, observable, events, unweighted, comparisons, conditions, spectra: Vec::new() }
    }

    fn weighted(&self, factors: &[f64]) -> Vec<Vec<BinCounts>> {
        let sums = slot_sums(self.events, slots_of(self.band), |event| [factors[event]]);
        by_cell(self.band, |slot| sums[slot][0])
    }

    /// By cell, the observable in each bin that counts.
    pub fn measure(&self, factors: &[f64]) -> Vec<Vec<f64>> {
        let weighted = self.weighted(factors);
        (0..self.band.len())
            .map(|cell| self.comparisons[cell].measure(&weighted[cell], &self.unweighted[cell]))
            .collect()
    }

    pub fn agreements(&self, factors: &[f64]) -> Vec<Agreement> {
        let weighted = self.weighted(factors);
        (0..self.band.len())
            .map(|cell| self.comparisons[cell].agreement(&weighted[cell], &self.unweighted[cell]))
            .collect()
    }

    /// The statistical variance of a reach that these `factors` have on other events. That reach
    /// is the sum of the cells' reaches times their `shares`.
    ///
    /// Each event moves it by its own pairs, and also by its pull on the offsets and coefficients.
    /// That pull takes out what a regression on the classes and controls explains.
    pub fn variance_of_reach(&self, factors: &[f64], shares: &[f64]) -> Option<f64> {
        let [by_weighted, by_unweighted] = self.slot_derivatives(factors, shares);
        let by_event = |by_slot: &[f64]| -> Vec<f64> {
            let term = |&[slot, count]: &[u16; 2]| by_slot[usize::from(slot)] * f64::from(count);
            self.events.counts.par_iter().map(|counts| counts.iter().map(term).sum()).collect()
        };
        let (own, of_reference) = (by_event(&by_weighted), by_event(&by_unweighted));
        let mut residuals = own.clone();
        for (group, calibration) in self.events.groups() {
            let (places, values) = (group.places.clone(), &own[group.places.clone()]);
            let regression = calibration.regress(
                1,
                &|event, row| row[0] = values[event],
                Some(&factors[places.clone()]),
            )?;
            for (event, residual) in residuals[places].chunks_mut(1).enumerate() {
                regression.subtract(event, residual);
            }
        }
        let mut variance = 0.0;
        for (index, weight) in self.events.weights.iter().enumerate() {
            let effect =
                own[index] + (factors[index] - 1.0) * residuals[index] + of_reference[index];
            variance += (weight * effect).powi(2);
        }
        variance.is_finite().then_some(variance)
    }

    /// The derivatives of such a reach by the sum in each slot: with weights, and without.
    fn slot_derivatives(&self, factors: &[f64], shares: &[f64]) -> [Vec<f64>; 2] {
        let (weighted, mut place) = (self.weighted(factors), 0);
        let mut derivatives = [0, 1].map(|_| vec![0.0; slots_of(self.band)]);
        for (cell, comparison) in self.comparisons.iter().enumerate() {
            for &(bin, error) in &comparison.counted {
                let by_value = -shares[cell] * self.conditions[(cell, place)] / error;
                let (after, before) = (weighted[cell][bin], self.unweighted[cell][bin]);
                // A ratio falls as the unweighted quotient rises, and Δ(Q) does not depend on that.
                let value = self.observable.value(after, before);
                let by_quotient = if self.observable.is_ratio() && value.is_finite() {
                    -value * by_value
                } else {
                    0.0
                };
                for (sums, (counts, scale)) in
                    derivatives.iter_mut().zip([(after, by_value), (before, by_quotient)])
                {
                    let BinCounts { like, unlike, tracks, events } =
                        self.observable.gradient(counts, before);
                    add_scaled(
                        &mut sums[slots_of(&self.band[..cell]) + 2 * bin..],
                        scale,
                        &[like, unlike],
                    );
                    sums[TRACKS_SLOT] += scale * tracks;
                    sums[EVENTS_SLOT] += scale * events;
                }
                place += 1;
            }
        }
        derivatives
    }
}

impl Goal for Pulls<'_> {
    fn pulls(&self, factors: &[f64]) -> DVector<f64> {
        let cells = self.comparisons.iter().zip(self.measure(factors));
        Vec::from_iter(cells.flat_map(|(comparison, values)| comparison.pulls(&values))).into()
    }

    fn derivatives(&self, factors: &[f64], of_factors: &DMatrix<f64>) -> DMatrix<f64> {
        let (weighted, width) = (self.weighted(factors), of_factors.nrows());
        let of_kernel = |kernel: usize| {
            let values = |event| column(of_factors, event).as_chunks::<FUNCTIONS>().0[kernel];
            slot_sums(self.events, slots_of(self.band), values)
        };
        let sums = Vec::from_iter((0..self.band.len()).map(of_kernel));
        let mut columns = Vec::new();
        for function in 0..width {
            let (kernel, function) = (function / FUNCTIONS, function % FUNCTIONS);
            let changes = by_cell(self.band, |slot| sums[kernel][slot][function]);
            for (cell, comparison) in self.comparisons.iter().enumerate() {
                let change = |&(bin, _): &(usize, f64)| {
                    self.observable
                        .gradient(weighted[cell][bin], self.unweighted[cell][bin])
                        .dot(changes[cell][bin])
                };
                // The pulls are linear in the values, so a change of those adds the same to any.
                let of_change =
                    comparison.pulls(&Vec::from_iter(comparison.counted.iter().map(change)));
                let of_none = comparison.pulls(&vec![0.0; of_change.len()]);
                columns.extend(of_change.iter().zip(of_none).map(|(a, b)| a - b));
            }
        }
        DMatrix::from_vec(self.conditions.ncols(), width, columns)
    }

    fn conditions(&self) -> &DMatrix<f64> {
        &self.conditions
    }
}
