//! Weighing: the new weights of each event, and their summary.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Input, PROGRAM, Setup, Sums, Totals};
use crate::analysis::{Moments, Remark, Statistics, weight_doubts};
use crate::physics::{Counts, Engine, Scheme, Variation};
use crate::stream::{Sample, Tally};

#[derive(Debug, Clone, Copy)]
pub struct Weighed {
    pub index: u64,
    pub number: i64,
    /// Of the central model.
    pub counts: Counts,
    pub nominal: f64,
}

#[derive(Debug, Default)]
pub struct WeighedBatch {
    events: Vec<Weighed>,
    factors: Vec<f64>,
}

impl WeighedBatch {
    /// Each event with the bare factor of each weight.
    pub fn iter(&self) -> impl Iterator<Item = (&Weighed, &[f64])> {
        let width = self.factors.len().checked_div(self.events.len()).unwrap_or(1);
        self.events.iter().zip(self.factors.chunks(width))
    }
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct WeightSums {
    moments: Moments,
    /// Its indices among an event's weights, which can differ between files.
    indices: BTreeSet<usize>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct WeighSums {
    weights: Vec<WeightSums>,
    nominals: BTreeSet<String>,
}

impl WeighSums {
    fn at_least(&mut self, count: usize) -> &mut [WeightSums] {
        self.weights.resize(count.max(self.weights.len()), WeightSums::default());
        &mut self.weights
    }
}

impl Sums for WeighSums {
    const KIND: &str = "weigh";
    type Worker = ();
    type Batch = WeighedBatch;

    fn event(
        setup: &Setup,
        engine: &mut Engine,
        (): &mut (),
        sample: &Sample,
        batch: &mut WeighedBatch,
        weights: &mut Vec<f64>,
    ) -> Result<(), String> {
        for model in 0..=setup.variations.len() {
            let factors = engine.factors(model)?;
            for &scheme in &setup.schemes {
                batch.factors.push(factors[scheme as usize]);
                weights.push(sample.nominal * factors[scheme as usize]);
            }
        }
        if !weights.iter().all(|weight| weight.is_finite()) {
            return Err(format!(
                "the nominal weight {:e} times the factor is not finite",
                sample.nominal
            ));
        }
        let Sample { index, nominal, .. } = *sample;
        batch.events.push(Weighed {
            index,
            number: sample.event.number,
            counts: engine.counts(0),
            nominal,
        });
        Ok(())
    }

    fn absorb(&mut self, batch: &WeighedBatch) {
        for (event, factors) in batch.iter() {
            for (sums, &factor) in self.at_least(factors.len()).iter_mut().zip(factors) {
                sums.moments.add(event.nominal, factor);
            }
        }
    }

    fn close_file(&mut self, tally: &Tally) {
        for layout in &tally.layouts {
            self.nominals
                .insert(String::from_utf8_lossy(&layout.names[layout.nominal]).into_owned());
            for (sums, &slot) in self.at_least(layout.slots.len()).iter_mut().zip(&layout.slots) {
                sums.indices.insert(slot);
            }
        }
    }

    fn merge(&mut self, other: &Self) {
        self.nominals.extend(other.nominals.iter().cloned());
        for (sums, other) in self.at_least(other.weights.len()).iter_mut().zip(&other.weights) {
            sums.moments.merge(&other.moments);
            sums.indices.extend(&other.indices);
        }
    }

    fn has_shape(&self, setup: &Setup) -> bool {
        self.weights.len() == setup.weights().len()
    }
}

#[derive(Debug, Serialize)]
pub struct WeightSummary {
    pub name: String,
    pub scheme: Scheme,
    pub variation: Option<Variation>,
    /// None if it differs between events.
    pub index: Option<usize>,
    pub indices: BTreeSet<usize>,
    #[serde(flatten)]
    pub statistics: Statistics,
}

#[derive(Debug, Serialize)]
pub struct Failure {
    pub file: String,
    pub error: String,
}

/// What `--summary` writes.
#[derive(Debug, Serialize)]
pub struct Summary<'a> {
    format: &'static str,
    version: u32,
    program: &'static str,
    pub events: u64,
    mesons: u64,
    participants: u64,
    pub participating_share: f64,
    pub nominal_names: &'a BTreeSet<String>,
    pub weights: Vec<WeightSummary>,
    pub remarks: Vec<Remark>,
    parameters: &'a Setup,
    pub inputs: &'a [Input],
    pub failures: &'a [Failure],
}

impl<'a> Summary<'a> {
    pub fn of(totals: &'a Totals<WeighSums>) -> Self {
        let Totals { setup, census, sums, inputs, .. } = totals;
        let kinds = setup
            .settings()
            .flat_map(|setting| setup.schemes.iter().map(move |&scheme| (scheme, setting)));
        let weights: Vec<_> = (setup.weights().into_iter().zip(kinds).zip(&sums.weights))
            .map(|((weight, (scheme, variation)), sums)| WeightSummary {
                name: weight.name,
                scheme,
                variation,
                index: sums.indices.first().copied().filter(|_| sums.indices.len() == 1),
                indices: sums.indices.clone(),
                statistics: sums.moments.statistics(),
            })
            .collect();
        let mut remarks = totals.remarks();
        let named: Vec<_> = weights.iter().map(|w| (w.name.as_str(), w.statistics)).collect();
        remarks.extend(weight_doubts(census, &named));
        Self {
            format: "beweight-summary",
            version: 1,
            program: PROGRAM,
            events: census.events,
            mesons: census.mesons,
            participants: census.participants,
            participating_share: census.participating_share(),
            nominal_names: &sums.nominals,
            weights,
            remarks,
            parameters: setup,
            inputs,
            failures: &[],
        }
    }
}
