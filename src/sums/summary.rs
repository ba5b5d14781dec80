//! The summary of a weighing: the mean and spread of each new weight's factor.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Accumulator, Input, Moments, Needs, RunSums, Statistics, check_weights};
use crate::PROGRAM;
use crate::event::Entry;
use crate::model::{Scheme, Setup, Variation};
use crate::physics::Engine;
use crate::remarks::Remark;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct WeighSums {
    pub schemes: Vec<Scheme>,
    /// The moments of each new weight's factor.
    pub moments: Vec<Moments>,
}

impl Accumulator for WeighSums {
    const NEEDS: Needs = Needs::Factors;
    type Scratch = ();

    fn new(setup: &Setup) -> Self {
        let weights = setup.schemes.len() * setup.factor_sets();
        Self { schemes: setup.schemes.clone(), moments: vec![Moments::default(); weights] }
    }

    fn push(&mut self, entry: Entry, engine: &mut Engine, (): &mut ()) {
        let by_model = self.moments.chunks_mut(self.schemes.len());
        for (of_model, factors) in by_model.zip(engine.factors()) {
            for (moments, &scheme) in of_model.iter_mut().zip(&self.schemes) {
                moments.add(entry.nominal, factors[scheme]);
            }
        }
    }

    fn merge(&mut self, other: &Self) {
        for (moments, other) in self.moments.iter_mut().zip(&other.moments) {
            moments.merge(other);
        }
    }
}

#[derive(Debug, Serialize)]
pub struct WeightSummary {
    pub name: String,
    pub scheme: Scheme,
    pub variation: Option<Variation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replica: Option<usize>,
    /// The place among an event's weights, unless that differs between events.
    pub index: Option<usize>,
    pub indices: BTreeSet<usize>,
    /// False if no event has two sources, and this weight is therefore constant or equal to another.
    pub distinct: bool,
    #[serde(flatten)]
    pub statistics: Statistics,
}

#[derive(Debug, Clone, Serialize)]
pub struct Failure {
    pub file: String,
    pub error: String,
}

/// The result of a weighing, which is also its JSON summary.
#[derive(Debug, Serialize)]
pub struct WeighSummary {
    format: &'static str,
    version: u32,
    program: &'static str,
    pub events: u64,
    mesons: u64,
    participants: u64,
    pub participating_share: f64,
    pub nominal_names: BTreeSet<String>,
    pub weights: Vec<WeightSummary>,
    pub remarks: Vec<Remark>,
    parameters: Setup,
    pub inputs: Vec<Input>,
    pub failures: Vec<Failure>,
}

/// Where no event has two sources, SW+DW stands for all schemes, or else the first one does.
pub fn is_distinct(scheme: Scheme, schemes: &[Scheme], has_two_sources: bool) -> bool {
    has_two_sources
        || scheme == if schemes.contains(&Scheme::Both) { Scheme::Both } else { schemes[0] }
}

impl WeighSummary {
    pub fn of(run: &RunSums<WeighSums>) -> Self {
        let RunSums { setup, records, sums, inputs, places, .. } = run;
        let statistics = sums.moments.iter().map(Moments::statistics);
        let all = Vec::from_iter(setup.weights().into_iter().zip(statistics));
        let of_dw = all.iter().filter(|(weight, _)| weight.scheme == Scheme::Different);
        let has_two_sources = records.has_two_sources(of_dw.map(|(_, statistics)| *statistics));
        let mut weights = Vec::new();
        for (at, (weight, statistics)) in all.iter().enumerate() {
            let indices = places.indices.get(at).cloned().unwrap_or_default();
            weights.push(WeightSummary {
                name: weight.name.clone(),
                scheme: weight.scheme,
                variation: weight.model.setting,
                replica: weight.replica,
                index: if indices.len() == 1 { indices.first().copied() } else { None },
                indices,
                distinct: is_distinct(weight.scheme, &setup.schemes, has_two_sources),
                statistics: *statistics,
            });
        }
        let remarks = [run.remarks(), check_weights(records, setup, &all)].concat();
        Self {
            format: "beweight-summary",
            version: 1,
            program: PROGRAM,
            events: records.events,
            mesons: records.mesons,
            participants: records.participants,
            participating_share: records.participating_share(),
            nominal_names: places.nominal_names.clone(),
            weights,
            remarks,
            parameters: setup.clone(),
            inputs: inputs.clone(),
            failures: Vec::new(),
        }
    }
}
