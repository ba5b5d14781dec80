//! Runs the steps of the method for one or more models, sharing what they have in common.

use super::clusters::{Participant, clusters, rapidity};
use super::displacement::{Displacement, Graph};
use super::frame::Frame;
use super::permutations::{Cycles, PermutationSum};
use super::roles::{Role, Roles, SPECIES};
use super::sources::{Source, Sources};
use super::thrust::thrust_axis;
use super::xi_grid::{self, Curve, XiScan};
use super::{Flight, Model, Scheme, lifetimes};
use crate::event::vector::{FourVector, ThreeVector, spatial};
use crate::event::{Event, VertexOrder, pdg};

/// Hadrons with a shorter cτ, in fm, fly only in files that have fm-scale vertices.
const RESONANCE_CTAU: f64 = 100.0;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Counts {
    pub mesons: usize,
    pub participants: usize,
    pub sources: usize,
}

/// What an event's record offers the method.
#[derive(Debug, Clone, Default)]
pub struct Survey {
    pub hadrons: bool,
    /// Some hadron has decay products.
    pub history: bool,
    pub bosons: bool,
    /// Some participant descends from several bosons.
    pub mixed: bool,
    /// All mesons come from one vertex that several bosons feed.
    pub one_vertex: bool,
    /// The unit label contradicts the pion's mass.
    pub mislabelled: bool,
    /// The absolute id of each hadron that decayed with an assumed lifetime.
    pub unlisted: Vec<u32>,
    /// The mesons that would change sides at d_max under the opposite assumptions.
    pub decided_by_unlisted: usize,
    /// PYTHIA's own Bose-Einstein model has moved some hadron.
    pub shifted: bool,
    /// With recorded flight: most decayed resonances end where they start.
    pub flightless: bool,
}

/// Participants and clusters, which models that differ only in R and ξ share.
#[derive(Debug, Default)]
struct Selection {
    species: [Vec<Participant>; SPECIES.len()],
    cycles: Cycles,
    counts: Counts,
    sources: Vec<Source>,
}

#[derive(Debug, Default)]
pub struct Engine {
    models: Vec<Model>,
    /// By model: the first model with the same flight, and the first with the same clusters.
    shares: Vec<(usize, usize)>,
    displacements: Vec<Displacement>,
    selections: Vec<Selection>,
    frame: Frame,
    order: VertexOrder,
    roles: Roles,
    sources: Sources,
    visible: Vec<ThreeVector>,
    sums: PermutationSum<3>,
    scan: XiScan,
}

impl Engine {
    /// `models` are a checked central model and its variations, which all have the same
    /// sources, seed and lifetimes.
    pub fn new(models: &[Model]) -> Self {
        let selection = |m: &Model| (m.flight, m.d_max, m.n_max, m.cluster_edge);
        let share = |(index, model): (usize, &Model)| {
            let flight = models.iter().position(|m| m.flight == model.flight);
            let clusters = models.iter().position(|m| selection(m) == selection(model));
            (flight.unwrap_or(index), clusters.unwrap_or(index))
        };
        Self {
            models: models.to_vec(),
            shares: models.iter().enumerate().map(share).collect(),
            displacements: models.iter().map(|_| Displacement::default()).collect(),
            selections: models.iter().map(|_| Selection::default()).collect(),
            ..Self::default()
        }
    }

    /// Finds the clusters of an event. The other methods then describe that event.
    pub fn analyse(&mut self, event: &Event) -> Result<(), String> {
        let frame = Frame::of(event);
        self.frame = frame;
        self.roles.assign(event);
        let order = self.order.sort(event);
        self.sources.trace(event, order, &self.models[0].sources)?;
        self.visible.clear();
        let visible = event.final_state().filter(|p| !pdg::is_neutrino(p.pdg));
        self.visible.extend(visible.map(|p| spatial(frame.momentum(p.momentum))));
        let axis = thrust_axis(&self.visible);

        let graph = Graph { event, frame, roles: &self.roles.of, order };
        for (index, model) in self.models.iter().enumerate() {
            let (flight, clusters) = self.shares[index];
            if flight == index {
                self.displacements[index].rebuild(&graph, model);
            }
            if clusters != index {
                continue;
            }
            let selection = &mut self.selections[index];
            selection.species.iter_mut().for_each(Vec::clear);
            for &(candidate, species) in &self.roles.candidates {
                let particle = &event.particles[candidate as usize];
                if self.displacements[flight].is_within(particle, model.d_max) {
                    let momentum = frame.momentum(particle.momentum);
                    selection.species[species as usize].push(Participant {
                        index: candidate,
                        source: self.sources.of(event, candidate as usize),
                        momentum,
                        rapidity: rapidity(momentum, axis),
                    });
                }
            }
            selection.cluster(model, self.roles.candidates.len());
        }
        Ok(())
    }

    fn selection(&self, model: usize) -> &Selection {
        &self.selections[self.shares[model].1]
    }

    pub fn counts(&self, model: usize) -> Counts {
        self.selection(model).counts
    }

    /// Step 8: the event's factor in each scheme.
    pub fn factors(&mut self, model: usize) -> Result<[f64; 3], String> {
        let selection = &self.selections[self.shares[model].1];
        let Model { radius, xi, .. } = self.models[model];
        let xi = Scheme::ALL.map(|scheme| xi.get(scheme.xi_key(selection.counts.sources)));
        let factors = selection.cycles.factors(radius, xi, &mut self.sums);
        if factors.iter().all(|factor| factor.is_finite()) {
            return Ok(factors);
        }
        Err(format!(
            "the factor of its {} participants is not finite; the method is made for LEP multiplicities",
            selection.counts.participants
        ))
    }

    /// The factors as functions of ξ. With one source, only SW is filled.
    pub fn scan_xi(&mut self, model: usize) -> [Curve; 3] {
        let selection = &self.selections[self.shares[model].1];
        let schemes = Scheme::per_xi_key(selection.counts.sources);
        xi_grid::scan(&selection.cycles, self.models[model].radius, schemes, &mut self.scan)
    }

    pub fn survey(&self, event: &Event) -> Survey {
        let is_hadron = |&index: &u32| self.roles.of[index as usize] == Role::Hadron;
        let recorded = self.models.iter().any(|model| model.flight == Flight::Recorded);
        let sources = &self.selection(0).sources;
        let mixed = sources.iter().any(|&source| self.sources.is_mixed(source));
        let one_vertex = mixed
            && sources.len() == 1
            && self.sources.mix_at_one_vertex(event, self.order.sorted(), &self.roles.candidates);
        let id = |&index: &usize| event.particles[index].pdg.unsigned_abs();
        let unlisted: Vec<_> = self.displacements[0].unlisted.iter().map(id).collect();
        Survey {
            hadrons: self.roles.of.contains(&Role::Hadron)
                || event.final_state().any(|p| pdg::is_hadron(p.pdg)),
            history: event.parents.iter().any(is_hadron),
            bosons: !self.sources.bosons.is_empty(),
            mixed: mixed && !one_vertex,
            one_vertex,
            mislabelled: self.frame.mislabelled,
            decided_by_unlisted: self.decided_by(&unlisted, event),
            unlisted,
            shifted: self.roles.shifted,
            flightless: recorded && !self.resonances_fly(event),
        }
    }

    fn decided_by(&self, unlisted: &[u32], event: &Event) -> usize {
        if unlisted.is_empty() {
            return 0;
        }
        let mut opposite = self.models[0].clone();
        for &id in unlisted {
            let short = lifetimes::assumed(id).is_finite();
            opposite
                .lifetimes
                .insert(id, if short { f64::INFINITY } else { lifetimes::SHORT_LIVED });
        }
        let graph =
            Graph { event, frame: self.frame, roles: &self.roles.of, order: self.order.sorted() };
        let mut other = Displacement::default();
        other.rebuild(&graph, &opposite);
        let mut decided = 0;
        for &(index, _) in &self.roles.candidates {
            let meson = &event.particles[index as usize];
            if other.is_within(meson, opposite.d_max)
                != self.displacements[0].is_within(meson, opposite.d_max)
            {
                decided += 1;
            }
        }
        decided
    }

    fn resonances_fly(&self, event: &Event) -> bool {
        let (mut resonances, mut flying) = (0, 0);
        for vertex in 0..event.vertices.len() as u32 {
            if let [parent] = *event.parents_at(vertex)
                && self.roles.of[parent as usize] == Role::Hadron
                && lifetimes::ctau(&self.models[0].lifetimes, event.particles[parent as usize].pdg)
                    < RESONANCE_CTAU
            {
                resonances += 1;
                flying +=
                    usize::from(event.position_of(vertex) != event.inherited_position(vertex));
            }
        }
        2 * flying > resonances
    }

    /// A momentum of the event, in the frame of step 1 and in GeV.
    pub fn in_frame(&self, momentum: FourVector) -> FourVector {
        self.frame.momentum(momentum)
    }

    /// The final-state momenta except neutrinos, in that frame.
    pub fn visible(&self) -> &[ThreeVector] {
        &self.visible
    }

    /// The particle indices of the central model's participants.
    pub fn participants(&self) -> impl Iterator<Item = usize> {
        self.selection(0).species.iter().flatten().map(|meson| meson.index as usize)
    }

    pub fn sources(&self) -> &Sources {
        &self.sources
    }
}

impl Selection {
    fn cluster(&mut self, model: &Model, mesons: usize) {
        self.cycles.clear();
        self.sources.clear();
        let mut participants = 0;
        for species in &mut self.species {
            species.sort_unstable_by(|a, b| {
                a.rapidity.total_cmp(&b.rapidity).then(a.index.cmp(&b.index))
            });
            for cluster in clusters(species, model.n_max, model.cluster_edge) {
                self.cycles.add_cluster(cluster);
            }
            participants += species.len();
            self.sources.extend(species.iter().map(|meson| meson.source));
        }
        self.sources.sort_unstable();
        self.sources.dedup();
        self.counts = Counts { mesons, participants, sources: self.sources.len() };
    }
}
