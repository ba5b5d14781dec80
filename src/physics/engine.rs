//! Joins the selection of participants to each model's method, sharing what models have in common.

use super::clusters::Clusters;
use super::method::Method;
use super::pairs::Pairs;
use super::selection::{Selector, first_alike};
use super::xi_grid::Curve;
use super::{EventError, MethodKind, Model, RecordFeatures};
use crate::event::EventGraph;

#[derive(Debug)]
pub struct Engine {
    models: Vec<Model>,
    selector: Selector,
    /// By model. Only those that `same_preparation` points to are used.
    methods: Vec<Box<dyn Method>>,
    same_preparation: Vec<usize>,
    factors: Vec<[f64; 3]>,
}

fn method_of(model: &Model) -> Box<dyn Method> {
    match model.method {
        MethodKind::Clusters => Box::<Clusters>::default(),
        MethodKind::Pairs => Box::<Pairs>::default(),
    }
}

impl Engine {
    /// `models` are a checked central model and its variations.
    pub fn new(models: Vec<Model>) -> Self {
        Self {
            selector: Selector::new(&models),
            methods: models.iter().map(method_of).collect(),
            same_preparation: first_alike(&models, |m| {
                (m.flight, m.d_max, m.method, m.n_max, m.cluster_edge, m.rapidity_span)
            }),
            factors: Vec::new(),
            models,
        }
    }

    /// Takes in an event. The other functions then describe that event.
    pub fn analyse(&mut self, event: &EventGraph) -> Result<(), EventError> {
        self.selector.select(event, &self.models)?;
        for (index, model) in self.models.iter().enumerate() {
            if self.same_preparation[index] == index {
                self.methods[index].prepare(
                    self.selector.participants(index),
                    &self.selector,
                    model,
                );
            }
        }
        self.factors.clear();
        Ok(())
    }

    /// Works out the factors of every model.
    pub fn weigh(&mut self) -> Result<(), EventError> {
        for (index, model) in self.models.iter().enumerate() {
            let method = &mut self.methods[self.same_preparation[index]];
            let factors = method.factors(self.selector.participants(index), model);
            if !factors.iter().all(|factor| factor.is_finite()) {
                let participants = self.selector.counts(index).participants;
                return Err(EventError::FactorNotFinite { participants });
            }
            self.factors.push(factors);
        }
        Ok(())
    }

    /// By model and scheme; empty until [`Self::weigh`].
    pub fn factors(&self) -> &[[f64; 3]] {
        &self.factors
    }

    pub fn scan_xi(&mut self, model: usize) -> [Curve; 3] {
        let method = &mut self.methods[self.same_preparation[model]];
        method.scan_xi(self.selector.participants(model), &self.models[model])
    }

    pub fn models(&self) -> &[Model] {
        &self.models
    }

    pub fn selector(&self) -> &Selector {
        &self.selector
    }

    pub fn features(&self, event: &EventGraph) -> RecordFeatures {
        RecordFeatures::of(event, &self.selector, &self.models)
    }
}
