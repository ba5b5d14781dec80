//! Sorting the events of a band into groups by their sources, and into classes by their multiplicity.

use std::ops::Range;

use nalgebra::DMatrix;

use super::kept::{InScope, KeptEvent};
use crate::event::scramble;
use crate::model::Matched;
use crate::numerics::solver::Calibration;
use crate::sums::Moments;

/// A class closes once it holds so many effective events. A group with fewer gets no class.
pub const CLASS_SIZE: f64 = 200.0;
/// Beauty is a control only if so many effective events have it, and as many lack it.
const FEWEST_FOR_BEAUTY: f64 = 100.0;
/// The scale is a control only if its rms is this share of its mean. In Z decays without radiation
/// it varies by rounding alone, and a coefficient fitted to that would wreck other files.
const LEAST_SPREAD_OF_SCALE: f64 = 1e-3;

/// The events with at most one source, or those with more.
#[derive(Clone)]
pub struct Group {
    pub has_several_sources: bool,
    /// Its places in [`Classified::events`].
    pub places: Range<usize>,
    /// The least and the most charged particles in each of its classes.
    pub charged: Vec<[u32; 2]>,
}

/// The events of a band, class by class. Those without a class come last, and keep the factor 1.
pub struct Classified<'a> {
    pub events: Vec<&'a KeptEvent>,
    pub in_scope: Vec<&'a InScope>,
    /// The weights that the fit gives them, and their counts. Every step reads these.
    pub weights: Vec<f64>,
    pub counts: Vec<&'a [[u16; 2]]>,
    pub groups: Vec<Group>,
    /// One for each group.
    pub calibrations: Vec<Calibration>,
}

/// (Σw)² / Σw².
pub fn effective(weights: impl Iterator<Item = f64>) -> f64 {
    let (sum, squares) = weights.fold((0.0, 0.0), |(sum, squares), w| (sum + w, squares + w * w));
    if squares > 0.0 { sum * sum / squares } else { 0.0 }
}

/// An exponential random number of mean 1, which follows from an event's hash and a replica's number.
fn multiplier(hash: u64, replica: usize) -> f64 {
    let bits = scramble(hash ^ scramble(replica as u64));
    -(((bits >> 12) as f64 + 0.5) / (1u64 << 52) as f64).ln()
}

fn is_large_enough(events: &[&KeptEvent]) -> bool {
    effective(events.iter().map(|event| event.weight)) >= CLASS_SIZE * (1.0 - 1e-9)
}

/// The places of each class among the events of a group, which are sorted by multiplicity.
fn classes_of(group: &[&KeptEvent]) -> Vec<Range<usize>> {
    let (mut classes, mut open) = (Vec::<Range<usize>>::new(), 0..0);
    for alike in group.chunk_by(|a, b| a.charged == b.charged) {
        open.end += alike.len();
        if is_large_enough(&group[open.clone()]) {
            classes.push(open.clone());
            open.start = open.end;
        }
    }
    if let Some(last) = classes.last_mut() {
        last.end = group.len();
    }
    classes
}

fn calibration(
    model: &Matched,
    group: &[&KeptEvent],
    selection: usize,
    classes: Vec<Range<usize>>,
) -> Calibration {
    let weights = Vec::from_iter(group.iter().map(|event| event.weight));
    if model.unbalanced {
        return Calibration::new(classes, weights, &vec![[]; group.len()], model.signed);
    }
    let mut controls =
        Vec::from_iter(group.iter().map(|event| event.in_scope[selection].controls()));
    let with_beauty = |beauty: f64| {
        effective(
            weights.iter().zip(&controls).filter(|(_, x)| x.beauty == beauty).map(|(w, _)| *w),
        )
    };
    let keeps_beauty = with_beauty(0.0).min(with_beauty(1.0)) >= FEWEST_FOR_BEAUTY * (1.0 - 1e-9);
    let mut scale = Moments::default();
    weights.iter().zip(&controls).for_each(|(weight, x)| scale.add(weight.abs(), x.scale));
    let keeps_scale = scale.statistics().rms >= LEAST_SPREAD_OF_SCALE * scale.statistics().mean;
    // A control that is always 0 drops out.
    for x in &mut controls {
        x.beauty *= f64::from(keeps_beauty);
        x.scale *= f64::from(keeps_scale);
    }
    Calibration::new(
        classes,
        weights,
        &Vec::from_iter(controls.iter().map(|x| x.to_array())),
        model.signed,
    )
}

impl<'a> Classified<'a> {
    /// `selection` is the place of the model in [`KeptEvent::in_scope`].
    pub fn new(model: &Matched, given: &[&'a KeptEvent], selection: usize) -> Self {
        let (mut events, mut rest) = (Vec::new(), Vec::new());
        let (mut groups, mut calibrations) = (Vec::new(), Vec::new());
        for has_several_sources in [false, true] {
            let mut group = given.to_vec();
            group.retain(|event| {
                event.in_scope[selection].has_several_sources == has_several_sources
            });
            if !is_large_enough(&group) {
                rest.extend(group);
                continue;
            }
            group.sort_by_cached_key(|event| event.charged);
            let classes = classes_of(&group);
            let ends =
                |class: &Range<usize>| [class.start, class.end - 1].map(|at| group[at].charged);
            let places = events.len()..events.len() + group.len();
            let charged = classes.iter().map(ends).collect();
            groups.push(Group { has_several_sources, places, charged });
            calibrations.push(calibration(model, &group, selection, classes));
            events.extend(group);
        }
        events.extend(rest);
        let in_scope = events.iter().map(|event| &event.in_scope[selection]).collect();
        let (weights, counts) =
            events.iter().map(|event| (event.weight, &event.counts[..])).unzip();
        Self { events, in_scope, weights, counts, groups, calibrations }
    }

    /// The same events in the same classes, with the weights of the replica of this `number`.
    pub fn replica(&self, number: usize) -> Self {
        let multipliers =
            Vec::from_iter(self.events.iter().map(|event| multiplier(event.hash, number)));
        let reweighted = |(group, calibration): (&Group, &Calibration)| {
            calibration.reweighted(&multipliers[group.places.clone()])
        };
        Self {
            events: self.events.clone(),
            in_scope: self.in_scope.clone(),
            weights: self
                .weights
                .iter()
                .zip(&multipliers)
                .map(|(weight, by)| weight * by)
                .collect(),
            counts: self.counts.clone(),
            groups: self.groups.clone(),
            calibrations: self.groups().map(reweighted).collect(),
        }
    }

    /// The sums V over the pairs from the same source, with a column for each event.
    pub fn functions(&self) -> DMatrix<f32> {
        let mut values = Vec::new();
        self.in_scope.iter().for_each(|event| values.extend_from_slice(&event.functions[0]));
        DMatrix::from_vec(values.len() / self.events.len(), self.events.len(), values)
    }

    pub fn groups(&self) -> impl Iterator<Item = (&Group, &Calibration)> {
        self.groups.iter().zip(&self.calibrations)
    }
}
