//! The target beside what the sample shows, without weights and with those of SW.

use serde::Serialize;

use super::jackknife::{Blocks, Row};
use crate::model::{Matched, Observable, Scheme};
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
    pub bins: Vec<TargetBin>,
    /// With the errors of the target and of the weighted sample, over the bins that have a value.
    pub chi2: f64,
    pub compared_bins: usize,
    pub by_multiplicity: Vec<TargetClass>,
}

fn value(observable: Observable, sums: &[Row], slot: usize, column: usize) -> f64 {
    let counts = |column: usize| BinCounts {
        like: sums[slot][column],
        unlike: sums[slot + 1][column],
        tracks: sums[TRACKS][column],
        events: sums[EVENTS][column],
    };
    observable.value(counts(column), counts(0))
}

impl TargetResult {
    pub fn new(model: &Matched, blocks: &Blocks) -> Self {
        let (observable, weighted) = (model.definition.observable, column_of(Scheme::Same));
        let resamples = blocks.resample(bin_slot(model.bins().len()));
        let estimate = |observable, slot, column| {
            resamples.estimate(|sums| value(observable, sums, slot, column))
        };
        let found: Vec<_> = (0..model.bins().len())
            .map(|bin| estimate(observable, bin_slot(bin), weighted))
            .collect();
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
        Self { name, observable, bins, chi2, compared_bins, by_multiplicity }
    }
}
