//! The target against the same quantity in the kept events.

use rayon::prelude::*;

use super::balance::CHUNK;
use super::kept::KeptEvent;
use crate::model::{Matched, Observable, chi2};
use crate::physics::BinCounts;

pub struct Comparison<'a> {
    model: &'a Matched,
    events: &'a [&'a KeptEvent],
    /// By bin, the sums of the unweighted events.
    unweighted: Vec<BinCounts>,
    /// By bin, the errors of the target and of the unweighted events in quadrature, if those have pairs.
    errors: Vec<Option<f64>>,
    pub unweighted_pulls: Vec<f64>,
}

/// Sums over all events, of which `add` gets the index. They are the same for any number of threads.
fn sum_over(events: usize, width: usize, add: impl Fn(usize, &mut [f64]) + Sync) -> Vec<f64> {
    let of_chunk = |start: usize| {
        let mut sums = vec![0.0; width];
        (start..events.min(start + CHUNK)).for_each(|event| add(event, &mut sums));
        sums
    };
    let mut total = vec![0.0; width];
    for sums in (0..events).into_par_iter().step_by(CHUNK).map(of_chunk).collect::<Vec<_>>() {
        total.iter_mut().zip(sums).for_each(|(sum, part)| *sum += part);
    }
    total
}

fn totals(events: &[&KeptEvent], bins: usize, factors: &[f64]) -> Vec<BinCounts> {
    let sums = sum_over(events.len(), 2 + 2 * bins, |index, sums| {
        let (event, factor) = (events[index], factors[index]);
        if factor != 0.0 {
            let weight = event.weight * factor;
            sums[0] += weight * f64::from(event.tracks);
            sums[1] += weight;
            for (sum, &count) in sums[2..].iter_mut().zip(&event.counts) {
                *sum += weight * event.unit * f64::from(count);
            }
        }
    });
    let counts =
        |&[like, unlike]: &[f64; 2]| BinCounts { like, unlike, tracks: sums[0], events: sums[1] };
    sums[2..].as_chunks().0.iter().map(counts).collect()
}

/// How the observable's quotient of the sums `total` changes with the weight of an `event`.
fn derivative(observable: Observable, total: BinCounts, event: BinCounts) -> f64 {
    let ((above, below), (own_above, own_below)) =
        (observable.terms(total), observable.terms(event));
    (own_above - above / below * own_below) / below
}

impl<'a> Comparison<'a> {
    pub fn new(model: &'a Matched, events: &'a [&'a KeptEvent]) -> Self {
        let (observable, bins) = (model.definition.observable, model.bins());
        let ones = vec![1.0; events.len()];
        let unweighted = totals(events, bins.len(), &ones);
        let variances = sum_over(events.len(), bins.len(), |index, variances| {
            for (bin, variance) in variances.iter_mut().enumerate() {
                let event = events[index];
                *variance += (event.weight
                    * derivative(observable, unweighted[bin], event.bin(bin)))
                .powi(2);
            }
        });
        let mut errors = Vec::new();
        for (index, bin) in bins.iter().enumerate() {
            let own = (variances[index].sqrt() / observable.norm(unweighted[index])).abs();
            errors.push((own.is_finite() && own > 0.0).then(|| own.hypot(bin.error)));
        }
        let mut comparison =
            Self { model, events, unweighted, errors, unweighted_pulls: Vec::new() };
        comparison.unweighted_pulls = comparison.pulls(&ones);
        comparison
    }

    /// How many bins have pairs.
    pub fn bins(&self) -> usize {
        self.unweighted_pulls.len()
    }

    /// By bin, the observable under these factors with its error, if the bin has pairs.
    pub fn measure(&self, factors: &[f64]) -> Vec<Option<(f64, f64)>> {
        let observable = self.model.definition.observable;
        let mut found = Vec::new();
        for (bin, weighted) in
            totals(self.events, self.errors.len(), factors).into_iter().enumerate()
        {
            found.push(
                self.errors[bin]
                    .map(|error| (observable.value(weighted, self.unweighted[bin]), error)),
            );
        }
        found
    }

    pub fn pulls(&self, factors: &[f64]) -> Vec<f64> {
        self.model.target.pulls(&self.measure(factors))
    }

    /// By event, the derivatives of the reach by its weight in the weighted sample, and by its
    /// weight in the unweighted one.
    pub fn reach_derivatives(&self, factors: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (observable, start) = (self.model.definition.observable, chi2(&self.unweighted_pulls));
        let weighted = totals(self.events, self.errors.len(), factors);
        let compared =
            self.errors.iter().enumerate().filter_map(|(bin, error)| Some((bin, (*error)?)));
        // Each bin, with the derivatives of the reach by its weighted and its unweighted quotient.
        let mut bins = Vec::new();
        for ((bin, error), pull) in compared.zip(&self.unweighted_pulls) {
            let by_weighted = -pull / (error * start * observable.norm(self.unweighted[bin]));
            let value = observable.value(weighted[bin], self.unweighted[bin]);
            if value.is_finite() {
                let is_ratio = observable != Observable::Delta;
                bins.push((bin, by_weighted, if is_ratio { -value * by_weighted } else { 0.0 }));
            }
        }
        let of_event = |event: &&KeptEvent| {
            let mut sums = (0.0, 0.0);
            for &(bin, by_weighted, by_unweighted) in &bins {
                sums.0 += by_weighted * derivative(observable, weighted[bin], event.bin(bin));
                sums.1 +=
                    by_unweighted * derivative(observable, self.unweighted[bin], event.bin(bin));
            }
            sums
        };
        self.events.par_iter().map(of_event).unzip()
    }
}
