//! The format-neutral event: flat arrays that are reused from one event to the next.

mod order;
pub mod pdg;
mod positions;
pub mod vector;

use std::hint::select_unpredictable;
use std::ops::Range;

pub use order::VertexOrder;
use vector::FourVector;

/// The vertex index of a particle that has no such vertex.
pub const NO_VERTEX: u32 = u32::MAX;

/// HepMC status codes.
pub mod status {
    pub const FINAL: i32 = 1;
    pub const DECAYED: i32 = 2;
    pub const DOCUMENTATION: i32 = 3;
    pub const BEAM: i32 = 4;
    /// Herwig 7's status for every K0, and for resonances far from their pole.
    pub const INTERMEDIATE: i32 = 11;
    /// Decay programs leave statuses from here on to particles that did fly.
    pub const FIRST_OF_GENERATORS: i32 = 21;
    /// PYTHIA 8's mark on a hadron moved by its own Bose-Einstein model.
    pub const SHIFTED: i32 = 99;
    /// LHCb's statuses for what EvtGen has decayed, and for its stable products.
    pub const DECAYED_AT_LHCB: [i32; 3] = [777, 888, 889];
    pub const FINAL_AT_LHCB: i32 = 999;
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GraphParticle {
    pub pdg: i32,
    pub status: i32,
    /// The production vertex, or [`NO_VERTEX`].
    pub origin: u32,
    /// In the event's units.
    pub momentum: FourVector,
    /// The generated mass; 0 where the file gives none.
    pub mass: f64,
}

impl GraphParticle {
    /// Holds the place of a particle that counts nowhere.
    pub const BLANK: Self =
        Self { pdg: 0, status: 0, origin: NO_VERTEX, momentum: [0.0; 4], mass: 0.0 };

    pub fn is_finite(&self) -> bool {
        self.momentum.iter().all(|value| value.is_finite()) && self.mass.is_finite()
    }

    /// The generated mass, or the invariant mass where the file gives none.
    pub fn rest_mass(&self) -> f64 {
        if self.mass > 0.0 { self.mass } else { vector::mass2(self.momentum).max(0.0).sqrt() }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Vertex {
    /// The incoming particles, as a range of [`EventGraph::parents`].
    pub parents: Range<u32>,
    pub status: i32,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Units {
    pub mev: bool,
    pub cm: bool,
}

impl Units {
    pub fn fm_per_unit(self) -> f64 {
        if self.cm { 1e13 } else { 1e12 }
    }
}

/// An event graph. Whoever fills it keeps every index in range; loops are allowed.
#[derive(Debug, Clone, Default)]
pub struct EventGraph {
    pub number: i64,
    pub units: Units,
    pub particles: Vec<GraphParticle>,
    pub vertices: Vec<Vertex>,
    /// Particle indices, vertex by vertex.
    pub parents: Vec<u32>,
    /// The absolute (x, y, z, ct) of each vertex. Empty when positions were not read.
    pub positions: Vec<FourVector>,
    /// Where particles without a production vertex start.
    pub position: FourVector,
    /// Whether the particles of other collisions have been blanked.
    pub had_pile_up: bool,
}

impl EventGraph {
    pub fn clear(&mut self) {
        self.number = 0;
        self.units = Units::default();
        self.particles.clear();
        self.vertices.clear();
        self.parents.clear();
        self.positions.clear();
        self.position = [0.0; 4];
        self.had_pile_up = false;
    }

    #[inline]
    pub fn add_vertex(&mut self, parents: impl IntoIterator<Item = u32>) -> u32 {
        let first = self.parents.len() as u32;
        self.parents.extend(parents);
        self.vertices.push(Vertex { parents: first..self.parents.len() as u32, status: 0 });
        self.vertices.len() as u32 - 1
    }

    /// Fills the parent lists of all vertices from each particle's end vertex.
    pub fn link_ends(&mut self, ends: &[u32]) {
        // A spare vertex takes the particles without an end, which saves an unpredictable branch.
        let spare = self.add_vertex([]);
        let vertices = self.vertices.as_mut_slice();
        vertices.iter_mut().for_each(|vertex| vertex.parents = 0..0);
        for &end in ends {
            vertices[end.min(spare) as usize].parents.end += 1;
        }
        let mut total = 0;
        for vertex in vertices.iter_mut() {
            let count = vertex.parents.end;
            vertex.parents = total..total;
            total += count;
        }
        self.parents.resize(ends.len(), 0);
        let parents = self.parents.as_mut_slice();
        for (particle, &end) in ends.iter().enumerate() {
            let next = &mut vertices[end.min(spare) as usize].parents.end;
            parents[*next as usize] = particle as u32;
            *next += 1;
        }
        self.parents.truncate(vertices[spare as usize].parents.start as usize);
        self.vertices.pop();
    }

    /// The particles that enter a vertex; none for [`NO_VERTEX`].
    #[inline]
    pub fn parents_at(&self, vertex: u32) -> &[u32] {
        match self.vertices.get(vertex as usize) {
            Some(v) => &self.parents[v.parents.start as usize..v.parents.end as usize],
            None => &[],
        }
    }

    pub fn final_state(&self) -> impl Iterator<Item = &GraphParticle> {
        self.particles.iter().filter(|p| p.status == status::FINAL)
    }

    /// Whether the method needs its positions even if the flight is not the recorded one.
    pub fn needs_positions(&self) -> bool {
        self.particles.iter().any(|p| pdg::Kind::of(p.pdg) == pdg::Kind::Exotic)
            || self.has_extra_beams()
    }

    pub fn is_root_beam(&self, particle: &GraphParticle) -> bool {
        particle.status == status::BEAM && self.parents_at(particle.origin).is_empty()
    }

    /// More than two may be those of several collisions.
    pub fn has_extra_beams(&self) -> bool {
        self.particles.iter().filter(|particle| self.is_root_beam(particle)).nth(2).is_some()
    }

    /// Some generators give beams another status than 4, but a decaying proton is one too.
    pub fn has_hadron_beam(&self) -> bool {
        let mut first = self.particles.iter().filter(|p| p.origin == NO_VERTEX).take(2);
        first.any(|p| match p.status {
            status::BEAM => pdg::is_hadron(p.pdg),
            other => other != status::FINAL && pdg::is_proton_or_nucleus(p.pdg),
        })
    }

    pub fn has_lepton_beams(&self) -> bool {
        let first = self.particles.iter().filter(|p| p.origin == NO_VERTEX).take(2);
        first.filter(|p| p.status != status::FINAL && matches!(p.pdg.abs(), 11 | 13)).count() == 2
    }

    /// A hash of the final state that depends on neither the format nor the particle order.
    pub fn final_state_hash(&self) -> u64 {
        let mut sum = 0u64;
        for particle in &self.particles {
            let hash = (particle.momentum[0] + particle.momentum[3]).to_bits();
            sum = sum.wrapping_add(select_unpredictable(particle.status == status::FINAL, hash, 0));
        }
        scramble(sum)
    }
}

/// An event as any source yields it.
#[derive(Debug, Clone, Copy)]
pub struct Entry<'a> {
    pub event: &'a EventGraph,
    /// Its place in the source, from 0.
    pub index: u64,
    pub nominal: f64,
}

/// The SplitMix64 step. Stored results depend on it, so it must never change.
pub fn scramble(value: u64) -> u64 {
    let mut z = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
