//! The target against the same quantity in the kept events.

use super::rows::KeptEvent;
use crate::model::{Matched, Target};
use crate::physics::BinCounts;

/// A bin in which the unweighted events have a value and an error.
struct Compared {
    bin: usize,
    unweighted: BinCounts,
    sample_error: f64,
    /// The errors of the sample and of the target, in quadrature.
    error: f64,
}

pub struct Comparison<'a> {
    model: &'a Matched,
    rows: &'a [&'a KeptEvent],
    bins: Vec<Compared>,
}

fn totals(rows: &[&KeptEvent], bins: usize, factors: &[f64]) -> Vec<BinCounts> {
    let (mut pairs, mut tracks, mut events) = (vec![0.0; 2 * bins], 0.0, 0.0);
    for (row, &factor) in rows.iter().zip(factors).filter(|(_, factor)| **factor != 0.0) {
        let weight = row.weight * factor;
        for (sum, &count) in pairs.iter_mut().zip(&row.counts) {
            *sum += weight * row.unit * f64::from(count);
        }
        tracks += weight * f64::from(row.tracks);
        events += weight;
    }
    pairs
        .as_chunks()
        .0
        .iter()
        .map(|&[like, unlike]| BinCounts { like, unlike, tracks, events })
        .collect()
}

impl<'a> Comparison<'a> {
    pub fn new(model: &'a Matched, rows: &'a [&'a KeptEvent]) -> Self {
        let observable = model.definition.observable;
        let unweighted = totals(rows, model.bins().len(), &vec![1.0; rows.len()]);
        let terms: Vec<_> = unweighted.iter().map(|&counts| observable.terms(counts)).collect();
        let quotients: Vec<_> = terms.iter().map(|(above, below)| above / below).collect();
        let mut variances = vec![0.0; terms.len()];
        for row in rows {
            for (bin, variance) in variances.iter_mut().enumerate() {
                let (above, below) = observable.terms(row.bin(bin));
                *variance += (row.weight * (above - quotients[bin] * below)).powi(2);
            }
        }
        let mut bins = Vec::new();
        for (bin, unweighted) in unweighted.into_iter().enumerate() {
            let sample_error =
                (variances[bin].sqrt() / terms[bin].1 / observable.norm(unweighted)).abs();
            if sample_error.is_finite() && sample_error > 0.0 {
                let error = sample_error.hypot(model.bins()[bin].error);
                bins.push(Compared { bin, unweighted, sample_error, error });
            }
        }
        Self { model, rows, bins }
    }

    pub fn bins(&self) -> usize {
        self.bins.len()
    }

    /// By bin, the weighted sample minus the target, over the error.
    pub fn pulls(&self, factors: &[f64]) -> Vec<f64> {
        let weighted = totals(self.rows, self.model.bins().len(), factors);
        let mut found = vec![None; weighted.len()];
        for &Compared { bin, unweighted, error, .. } in &self.bins {
            found[bin] =
                Some((self.model.definition.observable.value(weighted[bin], unweighted), error));
        }
        let wanted = self.model.target.values_for(&found);
        let pull = |(found, wanted): (Option<(f64, f64)>, f64)| {
            found.map(|(value, error)| (value - wanted) / error)
        };
        // All pairs of a sparse bin can lose their weight, which leaves no ratio.
        found
            .into_iter()
            .zip(wanted)
            .filter_map(pull)
            .map(|pull| if pull.is_finite() { pull } else { 0.0 })
            .collect()
    }

    /// χ² without weights; and the same with the errors of the events alone.
    pub fn unweighted_chi2(&self) -> (f64, f64) {
        let (mut chi2, mut of_sample) = (0.0, 0.0);
        for (pull, bin) in self.pulls(&vec![1.0; self.rows.len()]).into_iter().zip(&self.bins) {
            chi2 += pull * pull;
            of_sample += (pull * bin.error / bin.sample_error).powi(2);
        }
        (chi2, of_sample)
    }
}

impl Target {
    /// Its values. A formula's take the N(1 + βQ) that brings them nearest to those `found`, which
    /// come with their errors.
    pub fn values_for(&self, found: &[Option<(f64, f64)>]) -> Vec<f64> {
        let (mut moments, mut products) = ([0.0; 3], [0.0; 2]);
        for (bin, found) in self.bins.iter().zip(found) {
            let Some((value, error)) = found.filter(|(value, error)| (value / error).is_finite())
            else {
                continue;
            };
            let (q, shape) = (bin.centre(), bin.value / error);
            for (power, moment) in (0..).zip(&mut moments) {
                *moment += shape * shape * q.powi(power);
            }
            for (power, product) in (0..).zip(&mut products) {
                *product += shape * value / error * q.powi(power);
            }
        }
        let determinant = moments[0] * moments[2] - moments[1] * moments[1];
        let (mut norm, mut tilt) = (1.0, 0.0);
        if self.free_baseline && determinant > 0.0 {
            norm = (products[0] * moments[2] - products[1] * moments[1]) / determinant;
            tilt = (products[1] * moments[0] - products[0] * moments[1]) / determinant;
        }
        self.bins.iter().map(|bin| (norm + tilt * bin.centre()) * bin.value).collect()
    }
}
