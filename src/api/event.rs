use rustc_hash::FxHashMap;

use crate::Error;
use crate::event::vector::scale;
use crate::event::{Entry, EventGraph, GraphParticle, NO_VERTEX, VertexOrder};
use crate::physics::Frame;

/// A particle of an [`Event`].
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Particle {
    inner: GraphParticle,
    parents: Vec<usize>,
    position: Option<[f64; 4]>,
}

impl Particle {
    /// `status` is HepMC's: 1 final, 2 decayed, 4 beam. `momentum` is (px, py, pz, E) in GeV.
    pub fn new(pdg_id: i32, status: i32, momentum: [f64; 4]) -> Self {
        let inner = GraphParticle { pdg: pdg_id, status, origin: NO_VERTEX, momentum, mass: 0.0 };
        Self { inner, parents: Vec::new(), position: None }
    }

    /// The generated mass in GeV. Without it, the invariant mass is used.
    pub fn mass(mut self, gev: f64) -> Self {
        self.inner.mass = gev;
        self
    }

    /// The parents' indices in the event. They may be added before or after this particle.
    pub fn parents(mut self, indices: &[usize]) -> Self {
        self.parents = indices.to_vec();
        self
    }

    /// Where it and its siblings are produced: (x, y, z, ct) in mm. Without it, where its first
    /// parent was. Only [`Flight::Recorded`](crate::Flight::Recorded), the flight of particles
    /// beyond the Standard Model and the search for pile-up use positions.
    pub fn position(mut self, mm: [f64; 4]) -> Self {
        self.position = Some(mm);
        self
    }

    /// Its PDG id.
    pub fn pdg_id(&self) -> i32 {
        self.inner.pdg
    }

    /// Its HepMC status.
    pub fn status(&self) -> i32 {
        self.inner.status
    }

    /// (px, py, pz, E) in GeV.
    pub fn momentum(&self) -> [f64; 4] {
        self.inner.momentum
    }
}

/// An event built in memory, for [`Weigher::weigh`](crate::Weigher::weigh).
#[derive(Debug, Clone, PartialEq)]
pub struct Event {
    number: i64,
    nominal: f64,
    particles: Vec<Particle>,
}

impl Default for Event {
    fn default() -> Self {
        Self::new(0)
    }
}

impl Event {
    /// The number matters only to [`Flight::Sampled`](crate::Flight::Sampled).
    pub fn new(number: i64) -> Self {
        Self { number, nominal: 1.0, particles: Vec::new() }
    }

    /// Adds a particle and returns its index, which counts from 0.
    pub fn add(&mut self, particle: Particle) -> usize {
        self.particles.push(particle);
        self.particles.len() - 1
    }

    /// Sets the weight that the factors multiply. Default: 1.
    #[must_use]
    pub fn with_nominal_weight(mut self, weight: f64) -> Self {
        self.nominal = weight;
        self
    }

    /// The weight that the factors multiply.
    pub fn nominal_weight(&self) -> f64 {
        self.nominal
    }

    /// The event's number.
    pub fn number(&self) -> i64 {
        self.number
    }

    /// Its particles, by index.
    pub fn particles(&self) -> &[Particle] {
        &self.particles
    }

    pub(super) fn from_entry(Entry { event, nominal, .. }: Entry) -> Self {
        let gev = Frame::of(event).gev_per_unit;
        let mm = if event.units.cm { 10.0 } else { 1.0 };
        let particle = |read: &GraphParticle| Particle {
            inner: GraphParticle {
                origin: NO_VERTEX,
                momentum: scale(read.momentum, gev),
                mass: read.mass * gev,
                ..*read
            },
            parents: event.parents_at(read.origin).iter().map(|&parent| parent as usize).collect(),
            position: (read.origin != NO_VERTEX).then(|| scale(event.position_of(read.origin), mm)),
        };
        let particles = event.particles.iter().map(particle).collect();
        Self { number: event.number, nominal, particles }
    }

    /// Particles with the same parents share a vertex.
    pub(super) fn fill(
        &self,
        event: &mut EventGraph,
        order: &mut VertexOrder,
    ) -> Result<(), Error> {
        event.clear();
        event.number = self.number;
        let mut vertices = FxHashMap::default();
        for (index, particle) in self.particles.iter().enumerate() {
            let is_missing = |parent: &&usize| **parent >= self.particles.len();
            if let Some(parent) = particle.parents.iter().find(is_missing) {
                return Err(Error::Event(format!(
                    "particle {index} has the parent {parent}, which the event does not hold"
                )));
            }
            let mut origin = NO_VERTEX;
            if !particle.parents.is_empty() {
                origin = *vertices.entry(particle.parents.as_slice()).or_insert_with(|| {
                    event.positions.push([0.0; 4]);
                    event.add_vertex(particle.parents.iter().map(|&parent| parent as u32))
                });
            } else if particle.position.is_some() {
                event.positions.push([0.0; 4]);
                origin = event.add_vertex([]);
            }
            if let Some(position) = particle.position {
                event.positions[origin as usize] = position;
            }
            event.particles.push(GraphParticle { origin, ..particle.inner });
        }
        event.inherit_positions(order, true);
        check_finite(event)
    }
}

pub(super) fn check_finite(event: &EventGraph) -> Result<(), Error> {
    if let Some(index) = event.particles.iter().position(|particle| !particle.is_finite()) {
        return Err(Error::Event(format!(
            "the momentum or mass of the particle at index {index} is not finite"
        )));
    }
    if !event.positions.as_flattened().iter().all(|value| value.is_finite()) {
        return Err(Error::Event("a position is not finite".into()));
    }
    Ok(())
}
