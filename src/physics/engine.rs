//! Joins the selection of participants to each model's method, sharing what models have in common.

use fearless_simd::Level;

use super::clusters::ClusterSums;
use super::matched::MatchedEvent;
use super::pairs::PairSums;
use super::selection::{Selector, first_alike};
use super::xi_grid::{Curve, NODES};
use super::{EventError, Profile, Tracks};
use crate::event::EventGraph;
use crate::model::{ByScheme, Method, Model, ParameterError, Scope, Setup};

/// The buffers of the methods.
#[derive(Debug, Default)]
struct Work {
    clusters: ClusterSums,
    pairs: PairSums,
    matched: MatchedEvent,
}

#[derive(Debug)]
pub struct Engine {
    models: Vec<Model>,
    /// How many replicas of the central fit get factors too.
    replicas: usize,
    selector: Selector,
    /// By model. Only those that `same_work` points to are used.
    work: Vec<Work>,
    same_work: Vec<usize>,
    factors: Vec<ByScheme<f64>>,
    tracks: Tracks,
    /// Whether the central model is matched, and has no class for the event.
    pub lacks_class: bool,
    /// The vector instructions to use.
    level: Level,
}

impl Engine {
    /// `models` are a checked central model and its variations.
    pub fn new(models: &[Model]) -> Self {
        let grouping = |model: &Model| match &model.method {
            Method::Clusters(clusters) => Some(clusters.grouping),
            Method::Pairs(_) | Method::Matched(_) => None,
        };
        let work_of = |m: &Model| (m.selection.flight, m.selection.d_max, grouping(m));
        Self {
            models: models.to_vec(),
            replicas: 0,
            selector: Selector::new(models),
            work: models.iter().map(|_| Work::default()).collect(),
            same_work: first_alike(models, work_of),
            factors: Vec::new(),
            tracks: Tracks::default(),
            lacks_class: false,
            level: Level::new(),
        }
    }

    /// For all weights of a checked `setup`.
    pub fn of(setup: &Setup) -> Self {
        Self { replicas: setup.replicas, ..Self::new(&setup.models) }
    }

    /// Takes in an event. The other functions then describe that event.
    pub fn analyse(&mut self, event: &EventGraph) -> Result<(), EventError> {
        self.selector.select(event, &self.models)?;
        for (index, (model, work)) in self.models.iter().zip(&mut self.work).enumerate() {
            if self.same_work[index] != index {
                continue;
            }
            let participants = self.selector.participants(index);
            match &model.method {
                Method::Clusters(clusters) => {
                    let axis = || self.selector.thrust_axis(event);
                    work.clusters.prepare(participants, axis, clusters.grouping)
                }
                Method::Pairs(_) => work.pairs.prepare(participants),
                Method::Matched(_) => {}
            }
        }
        self.factors.clear();
        Ok(())
    }

    /// Works out the factors of every model.
    pub fn weigh(&mut self, event: &EventGraph) -> Result<(), EventError> {
        self.measure_for_target(event);
        for (index, model) in self.models.iter().enumerate() {
            let work = &mut self.work[self.same_work[index]];
            let (counts, level) = (self.selector.counts(index), self.level);
            let factors = match &model.method {
                Method::Clusters(clusters) => {
                    work.clusters.factors(level, clusters, counts.sources)
                }
                Method::Pairs(pairs) => work.pairs.factors(level, pairs, counts.sources),
                Method::Matched(matched) => {
                    let fit = model.solution().ok_or(ParameterError::NotFitted)?;
                    let found = work.matched.factors(
                        matched,
                        fit,
                        self.selector.participants(index),
                        level,
                    );
                    self.lacks_class = if index == 0 { found.is_none() } else { self.lacks_class };
                    found.unwrap_or(ByScheme([1.0; 3]))
                }
            };
            if !factors.0.iter().all(|factor| factor.is_finite()) {
                return Err(EventError::FactorNotFinite { participants: counts.participants });
            }
            self.factors.push(factors);
        }
        if let (Some(matched), Some(fit)) =
            (self.models[0].method.matched(), self.models[0].solution())
        {
            for replica in fit.replicas.iter().take(self.replicas) {
                let found = self.work[0].matched.factors_in(matched, &replica.bands);
                self.factors.push(found.unwrap_or(ByScheme([1.0; 3])));
            }
        }
        Ok(())
    }

    /// All models have one target and one scope, or none has a target.
    fn measure_for_target(&mut self, event: &EventGraph) {
        let Some(matched) = self.models[0].method.matched() else { return };
        if matched.scope == Scope::Selected || matched.target.bands().count() > 1 {
            self.tracks.select(event, &self.selector, matched.definition);
        }
        let common = Profile::of(event, &self.selector, self.tracks.count());
        for (index, work) in self.work.iter_mut().enumerate() {
            if self.same_work[index] == index {
                let in_scope =
                    self.tracks.in_scope(self.selector.participants(index), matched.scope);
                let profile = common.with(event, &self.selector, &in_scope);
                work.matched.measure(&matched.target, profile, &in_scope, self.level);
            }
        }
    }

    /// In place of [`Self::weigh`], for factors that a file already has.
    pub fn take_factors(&mut self, event: &EventGraph, factors: Vec<ByScheme<f64>>) {
        self.measure_for_target(event);
        self.factors = factors;
    }

    /// By model, then by replica; empty until [`Self::weigh`].
    pub fn factors(&self) -> &[ByScheme<f64>] {
        &self.factors
    }

    /// Each scheme's factor as a function of its ξ. Those without a ξ of their own here stay 1.
    pub fn scan_xi(&mut self, model: usize) -> ByScheme<Curve> {
        let work = &mut self.work[self.same_work[model]];
        let (sources, level) = (self.selector.counts(model).sources, self.level);
        match &self.models[model].method {
            Method::Clusters(clusters) => work.clusters.scan_xi(level, clusters.radius, sources),
            Method::Pairs(pairs) => work.pairs.scan_xi(level, pairs.radius),
            Method::Matched(_) => ByScheme([[1.0; NODES]; 3]),
        }
    }

    pub fn profile(&self, model: usize) -> &Profile {
        &self.work[self.same_work[model]].matched.profile
    }

    pub fn models(&self) -> &[Model] {
        &self.models
    }

    pub fn selector(&self) -> &Selector {
        &self.selector
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::event::{GraphParticle, NO_VERTEX, scramble};
    use crate::model::{
        Band, Choices, ClassOffsets, Fit, MethodKind, Solution, Splines, Target, Variation, combine,
    };

    /// Pions from two Ws, with momenta of up to 1 GeV along each axis.
    fn made_up_event(pions: u64) -> EventGraph {
        let mut event = EventGraph::default();
        let boson = GraphParticle { status: 2, origin: NO_VERTEX, ..GraphParticle::BLANK };
        event.particles.extend([24, -24].map(|pdg| GraphParticle { pdg, ..boson }));
        let origins = [0, 1].map(|parent| event.add_vertex([parent]));
        for pion in 0..pions {
            let [x, y, z] = [0, 1, 2].map(|axis| scramble(3 * pion + axis) as i8 as f64 / 128.0);
            let momentum = [x, y, z, (x * x + y * y + z * z + 0.0195).sqrt()];
            let (pdg, origin) = ([211, -211, 111][pion as usize % 3], origins[pion as usize % 2]);
            event.particles.push(GraphParticle { pdg, status: 1, origin, momentum, mass: 0.0 });
        }
        event
    }

    /// A matched model with the kernel of older fits, or with `splines`.
    fn matched_model(splines: Option<Splines>) -> Model {
        let mut choices = Choices::default();
        choices.model.matching.target = Some(Target::of_cell(crate::model::Cell::new("", vec![])));
        let slopes = ByScheme([0.1; 3]);
        let several_sources = vec![ClassOffsets { charged: [0, 99], offsets: ByScheme([1.0; 3]) }];
        let solution = Some(Solution {
            curve: crate::model::Curve { radius: 0.8, alpha: 0.4, slopes },
            bands: vec![Band { splines, several_sources, ..Band::default() }],
            ..Solution::default()
        });
        let model = combine(&Default::default(), &choices).models.remove(0);
        Model { fit: Some(Fit { solution, ..Fit::default() }), ..model }
    }

    #[test]
    fn factors_and_their_curves_are_the_same_bits_at_every_vector_level() {
        let vary = Some(vec![Variation::Method(MethodKind::Pairs).into()]);
        let with_xi = combine(&Default::default(), &Choices { vary, ..Choices::default() }).models;
        let kernels = vec![std::array::from_fn(|index| 1.0 / (1 + index) as f64)];
        let splines = Some(Splines { slopes: ByScheme([1.0; 3]), kernels });
        for event in [7, 40, 150].map(made_up_event) {
            // Models that share an engine are all matched, or none is.
            for models in [with_xi.clone(), [None, splines.clone()].map(matched_model).into()] {
                let mut results = Vec::new();
                for level in crate::numerics::simd_levels::all() {
                    let mut engine = Engine { level, ..Engine::new(&models) };
                    engine.analyse(&event).unwrap();
                    engine.weigh(&event).unwrap();
                    results.push((engine.factors().to_vec(), engine.scan_xi(0), engine.scan_xi(1)));
                }
                assert!(results[0].0.iter().all(|factors| factors.0 != [1.0; 3]));
                assert!(results.len() > 1 && results.iter().all(|one| *one == results[0]));
            }
        }
    }
}
