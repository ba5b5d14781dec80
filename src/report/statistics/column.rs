//! The results for the unweighted sample or one scheme.

use serde::Serialize;

use super::fits::{CorrelationFit, Fitter, MEV_PER_GEV, MassFit};
use super::jackknife::{Resamples, Row};
use super::side_effects::SideEffect;
use crate::model::Scheme;
use crate::report::observables::slots::{self, Axis, Classes, per_event, weighted_ratio};
use crate::sums::{Estimate, Statistics};

/// The mean δ within its window, in MeV.
fn mean_delta(sums: &[Row], column: usize) -> f64 {
    MEV_PER_GEV * sums[slots::DELTA_SUM][column] / sums[slots::IN_WINDOW][column]
}

fn charged(sums: &[Row], column: usize) -> f64 {
    per_event(sums, slots::CHARGED, column)
}

fn per_w(sums: &[Row], column: usize) -> f64 {
    sums[slots::CHARGED_OF_WS][column] / sums[slots::HADRONIC_WS][column]
}

#[derive(Debug, Serialize)]
pub struct Histogram {
    pub edges: Vec<f64>,
    /// Entries per event and bin.
    pub values: Vec<Estimate>,
    /// The values over the unweighted ones; empty for the factors themselves.
    pub ratio: Vec<Estimate>,
    /// Entries per event beyond the edges.
    pub outside: f64,
}

impl Histogram {
    fn with(axis: Axis, resamples: &Resamples, value: impl Fn(&[Row], usize) -> f64) -> Self {
        Self {
            edges: axis.edges(),
            values: axis.slots().map(|slot| resamples.estimate(|sums| value(sums, slot))).collect(),
            ratio: Vec::new(),
            outside: value(&resamples.total, axis.outside()),
        }
    }

    fn of_factors(column: usize, with_negative: bool, resamples: &Resamples) -> Self {
        let share = |sums: &[Row], slot: usize| sums[slot][column] / sums[slots::EVENTS][0];
        let positive = Self::with(slots::FACTOR, resamples, share);
        if !with_negative {
            return positive;
        }
        let mut whole = Self::with(slots::NEGATIVE_FACTOR, resamples, share);
        let negative: f64 = whole.values.iter().map(|bin| bin.value).sum();
        whole.outside = (positive.outside - negative).max(0.0);
        whole.edges.extend(&positive.edges[1..]);
        whole.values.extend(positive.values);
        whole
    }

    fn new(axis: Axis, column: usize, resamples: &Resamples) -> Self {
        let ratio = |slot| resamples.estimate(|sums| weighted_ratio(sums, slot, column));
        Self {
            ratio: axis.slots().map(ratio).collect(),
            ..Self::with(axis, resamples, |sums, slot| per_event(sums, slot, column))
        }
    }
}

#[derive(Debug, Serialize)]
pub struct Histograms {
    pub factor: Histogram,
    pub charged_multiplicity: Histogram,
    pub log10_pion_momentum: Histogram,
    pub participant_q: Histogram,
    pub like_sign_q: Histogram,
    pub unlike_sign_q: Histogram,
    pub w_mass: Histogram,
    pub jet_mass_delta: Histogram,
}

/// The factor in one class of events.
#[derive(Debug, Serialize)]
pub struct ClassResult {
    pub label: &'static str,
    pub events: u64,
    pub mean: Estimate,
    pub rms: Estimate,
}

fn classes(classes: Classes, column: usize, resamples: &Resamples) -> Vec<ClassResult> {
    let class = |(index, &label): (usize, &&'static str)| {
        let slots = classes.slots(index);
        let [mean, rms] = resamples.estimates(|sums| {
            let [mean, square] =
                [slots.weights, slots.squares].map(|at| sums[at][column] / sums[slots.weights][0]);
            // A single event has no spread, whatever rounding leaves.
            let is_several = sums[slots.events][0] > 1.0;
            [mean, if is_several { (square - mean * mean).max(0.0).sqrt() } else { f64::NAN }]
        });
        ClassResult { label, events: resamples.total[slots.events][0] as u64, mean, rms }
    };
    classes.labels.iter().enumerate().map(class).filter(|class| class.events > 0).collect()
}

/// One column minus another.
#[derive(Debug, Clone, Serialize)]
pub struct Shifts {
    pub charged: Estimate,
    pub charged_per_w: Option<Estimate>,
    pub w_mass_mev: Option<Estimate>,
    pub w_width_mev: Option<Estimate>,
    pub jet_mass_mev: Option<Estimate>,
}

impl Shifts {
    /// (SW+DW) - (SW), if there are WW events and both schemes.
    pub fn inter_w(schemes: &[Scheme], fitter: &Fitter) -> Option<Self> {
        let has_both = schemes.contains(&Scheme::Both) && schemes.contains(&Scheme::Same);
        let has_ww = per_w(&fitter.resamples.total, 0).is_finite();
        let [both, same] = [Scheme::Both, Scheme::Same].map(slots::column_of);
        (has_both && has_ww).then(|| Self::new(both, same, fitter))
    }

    pub fn new(column: usize, reference: usize, fitter: &Fitter) -> Self {
        let shift = |value: fn(&[Row], usize) -> f64| {
            fitter.resamples.estimate(|sums| value(sums, column) - value(sums, reference))
        };
        let w = fitter.w_shifts(column, reference);
        Self {
            charged: shift(charged),
            charged_per_w: shift(per_w).defined(),
            w_mass_mev: w.map(|[mass, _]| mass),
            w_width_mev: w.map(|[_, width]| width),
            jet_mass_mev: shift(mean_delta).defined(),
        }
    }
}

#[derive(Debug, Serialize)]
pub struct Column {
    pub name: String,
    pub scheme: Option<Scheme>,
    /// False if no event has two sources, and this weight is constant or equal to another.
    pub distinct: bool,
    pub factor: Statistics,
    pub rms_error: f64,
    pub by_flavour: Vec<ClassResult>,
    pub by_jets: Vec<ClassResult>,
    pub by_multiplicity: Vec<ClassResult>,
    pub by_heavy_flavour: Vec<ClassResult>,
    pub largest_side_effect: Option<SideEffect>,
    /// The change of the event's scale, however small.
    pub scale_shift: Option<SideEffect>,
    pub charged: Estimate,
    pub charged_per_w: Option<Estimate>,
    pub mean_delta_mev: Option<Estimate>,
    /// The shifts from the unweighted sample.
    pub shifts: Shifts,
    pub like_sign_fit: Option<CorrelationFit>,
    pub unlike_sign_fit: Option<CorrelationFit>,
    pub w_fit: Option<MassFit>,
    pub histograms: Histograms,
}

impl Column {
    pub fn new(
        name: String,
        scheme: Option<Scheme>,
        factor: Statistics,
        with_negative: bool,
        fitter: &Fitter,
    ) -> Self {
        let column = scheme.map_or(0, slots::column_of);
        let resamples = fitter.resamples;
        let by_class = |of| classes(of, column, resamples);
        let histogram = |axis| Histogram::new(axis, column, resamples);
        let histograms = Histograms {
            factor: Histogram::of_factors(column, with_negative, resamples),
            charged_multiplicity: histogram(slots::MULTIPLICITY),
            log10_pion_momentum: histogram(slots::PION_MOMENTUM),
            participant_q: histogram(slots::PARTICIPANT_Q),
            like_sign_q: histogram(slots::LIKE_SIGN_Q),
            unlike_sign_q: histogram(slots::UNLIKE_SIGN_Q),
            w_mass: histogram(slots::W_MASS),
            jet_mass_delta: histogram(slots::DELTA),
        };
        Self {
            name,
            scheme,
            distinct: true,
            factor,
            rms_error: by_class(slots::ALL).first().map_or(f64::NAN, |all| all.rms.error),
            by_flavour: by_class(slots::FLAVOURS),
            by_jets: by_class(slots::JETS),
            by_multiplicity: by_class(slots::BY_MULTIPLICITY),
            by_heavy_flavour: by_class(slots::HEAVY_FLAVOUR),
            largest_side_effect: None,
            scale_shift: None,
            charged: resamples.estimate(|sums| charged(sums, column)),
            charged_per_w: resamples.estimate(|sums| per_w(sums, column)).defined(),
            mean_delta_mev: resamples.estimate(|sums| mean_delta(sums, column)).defined(),
            shifts: Shifts::new(column, 0, fitter),
            like_sign_fit: fitter.like_sign(column),
            unlike_sign_fit: fitter.unlike_sign(column),
            w_fit: fitter.w_mass(column),
            histograms,
        }
    }
}
