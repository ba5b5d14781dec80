//! The target beside what the sample shows, without weights and with those of SW.

use serde::Serialize;

use super::jackknife::{Blocks, Resamples, Row};
use crate::model::{Matched, Observable, Scheme, chi2, has_shape, reach};
use crate::physics::BinCounts;
use crate::report::observables::slots::column_of;
use crate::report::observables::target::{CLASSES, EVENTS, TRACKS, bin_slot, class_slot};
use crate::sums::Estimate;

const LABELS: [&str; CLASSES.len()] = ["0+", "10+", "15+", "20+", "30+", "40+", "50+", "70+"];

#[derive(Debug, Serialize)]
pub struct TargetBin {
    pub q_low: f64,
    pub q_high: f64,
    pub target: Estimate,
    pub unweighted: Estimate,
    pub weighted: Estimate,
}

#[derive(Debug, Serialize)]
pub struct TargetClass {
    pub label: &'static str,
    pub double_ratio: Estimate,
}

#[derive(Debug, Serialize)]
pub struct TargetResult {
    pub name: String,
    pub observable: Observable,
    /// The share of the target's strength that the weights give.
    pub reach: Estimate,
    /// Whether they also follow its shape, by the rule of the fit.
    pub has_shape: bool,
    /// For a formula: what a fit of it to the weighted sample gives.
    pub formula: Option<FormulaResult>,
    pub bins: Vec<TargetBin>,
    /// With the errors of the target and of the weighted sample, over the bins that have a value.
    pub chi2: f64,
    pub compared_bins: usize,
    pub by_multiplicity: Vec<TargetClass>,
}

#[derive(Debug, Serialize)]
pub struct FormulaResult {
    pub lambda: Estimate,
    pub radius: Estimate,
    pub norm: Estimate,
    pub beta: Estimate,
}

fn counts(sums: &[Row], slot: usize, column: usize) -> BinCounts {
    let [like, unlike, tracks, events] =
        [slot, slot + 1, TRACKS, EVENTS].map(|at| sums[at][column]);
    BinCounts { like, unlike, tracks, events }
}

/// By bin, the errors of the target and of the unweighted sample in quadrature, as in the fit.
fn errors(model: &Matched, resamples: &Resamples) -> Vec<Option<f64>> {
    let (observable, mut errors) = (model.definition.observable, Vec::new());
    for (index, bin) in model.bins().iter().enumerate() {
        let whole = counts(&resamples.total, bin_slot(index), 0);
        let own =
            resamples.estimate(|sums| observable.value(counts(sums, bin_slot(index), 0), whole));
        errors.push((own.error.is_finite() && own.error > 0.0).then(|| own.error.hypot(bin.error)));
    }
    errors
}

fn value(observable: Observable, sums: &[Row], slot: usize, column: usize) -> f64 {
    observable.value(counts(sums, slot, column), counts(sums, slot, 0))
}

impl TargetResult {
    pub fn new(model: &Matched, blocks: &Blocks, effective_share: f64) -> Self {
        let (observable, weighted) = (model.definition.observable, column_of(Scheme::Same));
        let resamples = blocks.resample(bin_slot(model.bins().len()));
        let estimate = |observable, slot, column| {
            resamples.estimate(|sums| value(observable, sums, slot, column))
        };
        let found: Vec<_> = (0..model.bins().len())
            .map(|bin| estimate(observable, bin_slot(bin), weighted))
            .collect();
        let (target, errors) = (&model.target, errors(model, &resamples));
        let measured = |sums: &[Row], column| -> Vec<_> {
            let with_value = |(bin, error): (usize, &Option<f64>)| {
                error.map(|error| (value(observable, sums, bin_slot(bin), column), error))
            };
            errors.iter().enumerate().map(with_value).collect()
        };
        let pulls = |sums: &[Row], column| target.pulls(&measured(sums, column));
        let reach = resamples.estimate(|sums| reach(&pulls(sums, weighted), &pulls(sums, 0)));
        let [after, before] = [weighted, 0].map(|column| pulls(&resamples.total, column));
        let has_shape = has_shape(chi2(&after), chi2(&before), after.len(), effective_share);
        let formula = target.formula().and_then(|formula| {
            let fit = |sums: &[Row]| formula.measure(&target.bins, &measured(sums, weighted));
            let [norm, beta, lambda, radius] =
                resamples.estimates(|sums| fit(sums).unwrap_or([f64::NAN; 4]));
            (lambda.value + lambda.error).is_finite().then_some(FormulaResult {
                lambda,
                radius,
                norm,
                beta,
            })
        });
        let wanted = model
            .target
            .values_for(&Vec::from_iter(found.iter().map(|y| Some((y.value, y.error)))));
        let (mut bins, mut chi2, mut compared_bins) = (Vec::new(), 0.0, 0);
        for (index, bin) in model.bins().iter().enumerate() {
            let pull = (found[index].value - wanted[index]) / found[index].error.hypot(bin.error);
            if pull.is_finite() {
                chi2 += pull * pull;
                compared_bins += 1;
            }
            bins.push(TargetBin {
                q_low: bin.low,
                q_high: bin.high,
                target: Estimate { value: wanted[index], error: bin.error },
                unweighted: estimate(observable, bin_slot(index), 0),
                weighted: found[index],
            });
        }
        let mut by_multiplicity = Vec::new();
        for (class, label) in LABELS.into_iter().enumerate() {
            let double_ratio = estimate(Observable::DoubleRatio, class_slot(class), weighted);
            if (double_ratio.value + double_ratio.error).is_finite() {
                by_multiplicity.push(TargetClass { label, double_ratio });
            }
        }
        let name = model.target.name.clone();
        Self {
            name,
            observable,
            reach,
            has_shape,
            formula,
            bins,
            chi2,
            compared_bins,
            by_multiplicity,
        }
    }
}
