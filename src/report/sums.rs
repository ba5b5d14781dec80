//! The report's accumulator: the observables of each event, weighted and summed block by block.

use std::collections::BTreeSet;
use std::ops::Range;

use super::observables::Observer;
use super::observables::slots::{self, SLOTS, sections};
use super::statistics::jackknife::{Blocks, Resamples, Row};
use crate::event::Entry;
use crate::event::vector::{add, scale};
use crate::model::{ByScheme, Scheme, Setup};
use crate::physics::Engine;
use crate::sums::{Accumulator, Moments, Needs, Statistics};

/// The name of the trends in kT and multiplicity, among the sections that may be missing.
pub const TRENDS: &str = "target_trends";

#[derive(Debug, Clone, Default)]
pub struct ModelSums {
    /// By column, as in a [`Row`].
    pub moments: [Moments; 4],
    pub blocks: Blocks,
    /// The pair counts of the target, if there is one. Variations have none.
    pub target: Blocks,
}

#[derive(Debug)]
pub struct ReportSums {
    /// The central model, then each variation.
    pub models: Vec<ModelSums>,
    /// Their errors are the central model's, so each has a single block.
    pub replicas: Vec<ModelSums>,
    /// The sections that some merged part did not hold.
    pub missing: BTreeSet<&'static str>,
}

impl ReportSums {
    /// The statistics of a scheme's factor, or of the unweighted sample.
    pub fn statistics(&self, model: usize, scheme: Option<Scheme>) -> Statistics {
        self.models[model].moments[scheme.map_or(0, slots::column_of)].statistics()
    }

    pub fn resample(&self, model: usize) -> Resamples {
        let mut resamples = self.models[model].blocks.resample(SLOTS);
        if model == 0 {
            resamples
                .replicas
                .extend(self.replicas.iter().map(|sums| sums.blocks.resample(SLOTS).total));
        }
        for section in sections(model) {
            if self.missing.contains(section.name) {
                resamples.forget(section.slots);
            }
        }
        resamples
    }

    pub fn resample_target(&self, slots: usize) -> Resamples {
        let mut resamples = self.models[0].target.resample(slots);
        resamples
            .replicas
            .extend(self.replicas.iter().map(|sums| sums.target.resample(slots).total));
        resamples
    }
}

impl ModelSums {
    fn push(
        &mut self,
        observed: &Observer,
        is_variation: bool,
        event_hash: u64,
        nominal: f64,
        factors: Row,
    ) {
        let weights = scale(factors, nominal);
        let block = self.blocks.of_event(event_hash, SLOTS);
        let add_to = |rows: &mut [Row], amounts: &[f64]| {
            for (sums, &amount) in rows.iter_mut().zip(amounts) {
                *sums = add(*sums, scale(weights, amount));
            }
        };
        let mut fill = |at: Range<usize>| add_to(&mut block[at.clone()], &observed.amounts[at]);
        for (moments, factor) in self.moments.iter_mut().zip(factors) {
            moments.add(nominal, factor);
        }
        if is_variation {
            return slots::OF_VARIATIONS.into_iter().for_each(fill);
        }
        fill(0..SLOTS);
        if let amounts @ [_, ..] = &observed.target.amounts[..] {
            add_to(self.target.of_event(event_hash, amounts.len()), amounts);
        }
        for (column, factor) in factors.into_iter().enumerate() {
            block[slots::FACTOR.slot(factor)][column] += nominal;
            block[slots::NEGATIVE_FACTOR.slot(factor)][column] += nominal;
            for class in &observed.classes {
                block[class.events][column] += 1.0;
                block[class.weights][column] += weights[column];
                block[class.squares][column] += weights[column] * factor;
            }
        }
    }
}

impl Accumulator for ReportSums {
    const NEEDS: Needs = Needs::Momenta;
    type Scratch = Observer;

    fn new(setup: &Setup) -> Self {
        let [models, replicas] =
            [setup.models.len(), setup.replicas].map(|count| vec![ModelSums::default(); count]);
        Self { models, replicas, missing: BTreeSet::new() }
    }

    fn push(&mut self, entry: Entry, engine: &mut Engine, observer: &mut Observer) {
        observer.observe(entry.event, engine.selector(), &engine.models()[0]);
        if let Some(matched) = engine.models()[0].method.matched() {
            observer.target.observe(entry.event, engine.selector(), matched);
        }
        let event_hash = entry.event.final_state_hash();
        let row = |&ByScheme([same, different, both]): &ByScheme<f64>| [1.0, same, different, both];
        let mut rows = engine.factors().iter().map(row);
        for ((model, sums), factors) in self.models.iter_mut().enumerate().zip(&mut rows) {
            sums.push(observer, model > 0, event_hash, entry.nominal, factors);
        }
        for (sums, factors) in self.replicas.iter_mut().zip(rows) {
            sums.push(observer, false, 0, entry.nominal, factors);
        }
    }

    fn merge(&mut self, other: &Self) {
        self.missing.extend(&other.missing);
        let own = self.models.iter_mut().chain(&mut self.replicas);
        for (sums, other) in own.zip(other.models.iter().chain(&other.replicas)) {
            sums.blocks.merge(&other.blocks);
            sums.target.merge(&other.target);
            for (moments, other) in sums.moments.iter_mut().zip(&other.moments) {
                moments.merge(other);
            }
        }
    }
}
