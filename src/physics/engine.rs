//! Joins the selection of participants to each model's method, sharing what models have in common.

use fearless_simd::Level;

use super::clusters::ClusterSums;
use super::matched;
use super::pairs::PairSums;
use super::selection::{Selector, first_alike};
use super::xi_grid::{Curve, NODES};
use super::{EventError, Profile, Tracks};
use crate::event::EventGraph;
use crate::model::{ByScheme, Method, Model, ParameterError, Scope};

/// The buffers of the methods.
#[derive(Debug, Default)]
struct Work {
    clusters: ClusterSums,
    pairs: PairSums,
    profile: Profile,
}

#[derive(Debug)]
pub struct Engine {
    models: Vec<Model>,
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
            selector: Selector::new(models),
            work: models.iter().map(|_| Work::default()).collect(),
            same_work: first_alike(models, work_of),
            factors: Vec::new(),
            tracks: Tracks::default(),
            lacks_class: false,
            level: Level::new(),
        }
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
                    work.clusters.prepare(participants, &self.selector, clusters.grouping)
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
        // All models have one target and one scope.
        if let Some(matched) = self.models[0].method.matched()
            && (matched.scope == Scope::Selected || matched.target.bands().count() > 1)
        {
            self.tracks.select(event, &self.selector, matched.definition);
        }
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
                    let Work { profile, pairs, .. } = work;
                    let in_scope =
                        &self.tracks.in_scope(self.selector.participants(index), matched.scope);
                    if self.same_work[index] == index {
                        *profile =
                            Profile::of(event, &self.selector, in_scope, self.tracks.count());
                    }
                    let found = matched::factors(matched, fit, in_scope, profile, pairs, level);
                    self.lacks_class = if index == 0 { found.is_none() } else { self.lacks_class };
                    found.unwrap_or(ByScheme([1.0; 3]))
                }
            };
            if !factors.0.iter().all(|factor| factor.is_finite()) {
                return Err(EventError::FactorNotFinite { participants: counts.participants });
            }
            self.factors.push(factors);
        }
        Ok(())
    }

    /// In place of [`Self::weigh`], for factors that a file already has.
    pub fn take_factors(&mut self, factors: Vec<ByScheme<f64>>) {
        self.factors = factors;
    }

    /// By model; empty until [`Self::weigh`].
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
        &self.work[self.same_work[model]].profile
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
    use crate::model::{Choices, MethodKind, Variation, combine};

    #[test]
    fn factors_and_their_curves_are_the_same_bits_at_every_vector_level() {
        let vary = Some(vec![Variation::Method(MethodKind::Pairs).into()]);
        let setup = combine(&Default::default(), &Choices { vary, ..Choices::default() });
        let stored = std::fs::read_to_string("fixtures/stored/v3/params.toml").unwrap();
        let matched = combine(&crate::stored::params::parse(&stored).unwrap(), &Choices::default());
        let models = [setup.models, matched.models].concat();
        let input = std::fs::read("fixtures/pythia8-ww161.hepmc3.gz").unwrap();
        for event in crate::api::stages::graphs(&input).unwrap() {
            let mut results = Vec::new();
            for level in crate::numerics::simd_levels::all() {
                // Models that share an engine are all matched, or none is.
                for models in [&models[..2], &models[2..]] {
                    let mut engine = Engine { level, ..Engine::new(models) };
                    engine.analyse(&event).unwrap();
                    engine.weigh(&event).unwrap();
                    results.push((engine.factors().to_vec(), engine.scan_xi(0), engine.scan_xi(1)));
                }
            }
            assert!(results.len() > 2 && results.chunks(2).all(|pair| *pair == results[..2]));
        }
    }
}
