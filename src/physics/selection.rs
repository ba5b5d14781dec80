//! Steps 1 to 4: from an event's record to its participants, for one or more models.

use std::sync::OnceLock;

use super::EventError;
use super::displacement::{Displacement, Graph};
use super::frame::Frame;
use super::roles::{Role, Roles, SPECIES, species_of};
use super::sources::{Source, Sources};
use super::thrust::thrust_axis;
use crate::event::vector::{FourVector, ThreeVector, spatial};
use crate::event::{EventGraph, VertexOrder};
use crate::model::Model;

#[derive(Debug, Clone, Copy)]
pub struct Participant {
    /// Its place in the event's particles.
    pub index: u32,
    pub source: Source,
    /// In the frame of step 1, in GeV.
    pub momentum: FourVector,
}

#[derive(Debug, Clone, Default)]
pub struct Participants {
    /// The mesons of each species, in the event's order.
    pub by_species: [Vec<Participant>; SPECIES.len()],
    /// The different sources that they have.
    pub sources: Vec<Source>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct MesonCounts {
    pub mesons: usize,
    pub participants: usize,
    pub sources: usize,
}

/// For each model, the first one with the same `key`, whose work it can share.
pub fn first_alike<K: PartialEq>(models: &[Model], key: impl Fn(&Model) -> K) -> Vec<usize> {
    let first = |model| models.iter().position(|other| key(other) == key(model)).unwrap_or(0);
    models.iter().map(first).collect()
}

/// Selects the participants of one event after another, and then describes that event.
#[derive(Debug, Default)]
pub struct Selector {
    pub frame: Frame,
    pub roles: Roles,
    pub sources: Sources,
    pub order: VertexOrder,
    thrust_axis: OnceLock<ThreeVector>,
    /// By model. Only those that the two lists below point to are filled.
    displacements: Vec<Displacement>,
    participants: Vec<Participants>,
    same_flight: Vec<usize>,
    same_participants: Vec<usize>,
}

impl Selector {
    /// All `models` have the same sources, seed and lifetimes.
    pub fn new(models: &[Model]) -> Self {
        let reach = |model: &Model| (model.selection.flight, model.selection.d_max);
        Self {
            displacements: models.iter().map(|_| Displacement::default()).collect(),
            participants: models.iter().map(|_| Participants::default()).collect(),
            same_flight: first_alike(models, |model| model.selection.flight),
            same_participants: first_alike(models, reach),
            ..Self::default()
        }
    }

    #[inline(never)]
    pub fn select(&mut self, event: &EventGraph, models: &[Model]) -> Result<(), EventError> {
        let frame = Frame::of(event);
        self.frame = frame;
        self.order.sort(event);
        let order = &self.order;
        self.roles.assign(event, order, &models[0].selection.lifetimes);
        self.sources.trace(event, order, &self.roles.of, &models[0].selection.sources)?;
        self.thrust_axis.take();

        let graph = Graph { event, frame, roles: &self.roles.of, order };
        for (index, model) in models.iter().enumerate() {
            if self.same_flight[index] == index {
                self.displacements[index].rebuild(&graph, &model.selection);
            }
            if self.same_participants[index] != index {
                continue;
            }
            let displacement = &self.displacements[self.same_flight[index]];
            let Participants { by_species, sources } = &mut self.participants[index];
            by_species.iter_mut().for_each(Vec::clear);
            sources.clear();
            for &index in &self.roles.candidates {
                let particle = &event.particles[index as usize];
                if displacement.is_within(particle, model.selection.d_max) {
                    let source = self.sources.of(event, index as usize);
                    let momentum = frame.momentum(particle.momentum);
                    let participant = Participant { index, source, momentum };
                    by_species[species_of(particle.pdg)].push(participant);
                    if sources.last() != Some(&source) {
                        sources.push(source);
                    }
                }
            }
            sources.sort_unstable();
            sources.dedup();
        }
        Ok(())
    }

    pub fn participants(&self, model: usize) -> &Participants {
        &self.participants[self.same_participants[model]]
    }

    pub fn counts(&self, model: usize) -> MesonCounts {
        let Participants { by_species, sources } = self.participants(model);
        MesonCounts {
            mesons: self.roles.candidates.len(),
            participants: by_species.iter().map(Vec::len).sum(),
            sources: sources.len(),
        }
    }

    /// The final-state momenta except neutrinos, in the frame.
    pub fn visible(&self, event: &EventGraph) -> Vec<ThreeVector> {
        let momentum = |&at: &u32| self.frame.momentum(event.particles[at as usize].momentum);
        self.roles.visible.iter().map(momentum).map(spatial).collect()
    }

    /// Step 5, done only if a method asks for it.
    pub fn thrust_axis(&self, event: &EventGraph) -> ThreeVector {
        *self.thrust_axis.get_or_init(|| thrust_axis(&self.visible(event)))
    }

    /// By vertex: whether it has among its ancestors a flying hadron whose id `counts`.
    pub(super) fn after_decays(
        &self,
        event: &EventGraph,
        counts: impl Fn(i32) -> bool,
    ) -> Vec<bool> {
        let (roles, particles) = (&self.roles.of, &event.particles);
        let is_decay = |at: usize| roles[at].is(Role::HADRON) && counts(particles[at].pdg);
        self.order.has_ancestor(event, is_decay)
    }

    pub(super) fn graph<'a>(&'a self, event: &'a EventGraph) -> Graph<'a> {
        Graph { event, frame: self.frame, roles: &self.roles.of, order: &self.order }
    }

    pub(super) fn central_displacement(&self) -> &Displacement {
        &self.displacements[0]
    }
}
