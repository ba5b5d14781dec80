//! Step 3: how far from the origin each vertex lies.

use rustc_hash::FxHashMap;

use super::frame::Frame;
use super::lifetimes;
use super::roles::Role;
use crate::event::vector::{FourVector, ThreeVector, add, norm2, scale, spatial, sub};
use crate::event::{EventGraph, GraphParticle, NO_VERTEX, VertexOrder, scramble, status};
use crate::model::{Flight, Selection};

/// What the flight of every model starts from.
pub struct Graph<'a> {
    pub event: &'a EventGraph,
    pub frame: Frame,
    pub roles: &'a [Role],
    pub order: &'a VertexOrder,
}

impl Graph<'_> {
    /// The step between two of the file's positions, in fm and in the event's frame.
    fn recorded_step(&self, from: FourVector, to: FourVector) -> ThreeVector {
        scale(spatial(self.frame.boost(sub(to, from))), self.event.units.fm_per_unit())
    }

    /// The step of a particle between two of the file's vertices. Some writers leave all times
    /// at 0, which a boost would turn into a wrong length.
    fn recorded_flight(&self, particle: &GraphParticle, end: u32) -> ThreeVector {
        let (from, mut to) = (self.event.position_of(particle.origin), self.event.position_of(end));
        let speed = norm2(spatial(particle.momentum)).sqrt() / particle.momentum[3];
        if to[3] == from[3] && speed > 0.0 {
            to[3] += norm2(spatial(sub(to, from))).sqrt() / speed;
        }
        self.recorded_step(from, to)
    }

    /// Where the first beam ends. Without beams, the first vertex that nothing flew to.
    fn primary_vertex(&self) -> u32 {
        let event = self.event;
        let vertices = || 0..event.vertices.len() as u32;
        let parents = |v: u32| event.parents_at(v).iter().map(|&p| p as usize);
        let is_root =
            |p: usize| event.particles[p].origin == NO_VERTEX && !self.roles[p].is(Role::FLYING);
        let beam = event.particles.iter().position(|p| p.status == status::BEAM);
        vertices()
            .find(|&v| parents(v).any(|p| Some(p) == beam))
            .or_else(|| vertices().find(|&v| parents(v).all(is_root)))
            .unwrap_or(NO_VERTEX)
    }
}

#[derive(Debug, Default)]
pub struct Displacement {
    points: Vec<ThreeVector>,
    /// Proper times in units of the mean, by particle; empty unless they are sampled.
    proper_times: Vec<f64>,
    twins: FxHashMap<u64, u64>,
    /// The hadrons that decayed with an assumed lifetime, by index.
    pub unlisted: Vec<usize>,
}

impl Displacement {
    pub fn rebuild(&mut self, graph: &Graph, selection: &Selection) {
        let event = graph.event;
        self.points.clear();
        self.proper_times.clear();
        self.unlisted.clear();
        self.points.resize(event.vertices.len(), [0.0; 3]);
        match selection.flight {
            Flight::Recorded => return self.take_recorded(graph),
            Flight::Sampled => self.draw_proper_times(graph, selection.seed),
            Flight::Mean => {}
        }
        let sole_parents = graph.order.sole_parents.as_slice();
        for &vertex in &graph.order.sorted {
            let parent = sole_parents[vertex as usize];
            self.points[vertex as usize] = match graph.roles.get(parent.index as usize) {
                Some(role) if !role.is(Role::FLYING) => self.point(parent.origin),
                Some(_) => self.decay_point(graph, selection, parent.index as usize, vertex),
                None => self.farthest_decay_point(graph, selection, vertex),
            };
        }
        // In LHE a hadron can enter several vertices.
        self.unlisted.sort_unstable();
        self.unlisted.dedup();
    }

    fn take_recorded(&mut self, graph: &Graph) {
        let event = graph.event;
        let primary = event.position_of(graph.primary_vertex());
        let has_times = event.positions.iter().any(|position| position[3] != primary[3]);
        for &vertex in &graph.order.sorted {
            let parent = graph.order.sole_parents[vertex as usize];
            let position = event.position_of(vertex);
            self.points[vertex as usize] = if has_times || parent.origin == NO_VERTEX {
                graph.recorded_step(primary, position)
            } else if graph.roles[parent.index as usize].is(Role::FLYING) {
                let flight = graph.recorded_flight(&event.particles[parent.index as usize], vertex);
                add(self.point(parent.origin), flight)
            } else {
                let step = graph.recorded_step(event.position_of(parent.origin), position);
                add(self.point(parent.origin), step)
            };
        }
    }

    /// Whether a particle is produced less than `d_max` from the origin.
    pub fn is_within(&self, particle: &GraphParticle, d_max: f64) -> bool {
        norm2(self.point(particle.origin)).sqrt() < d_max
    }

    fn point(&self, vertex: u32) -> ThreeVector {
        self.points.get(vertex as usize).copied().unwrap_or_default()
    }

    #[inline(never)]
    fn farthest_decay_point(
        &mut self,
        graph: &Graph,
        selection: &Selection,
        vertex: u32,
    ) -> ThreeVector {
        let mut farthest = ([0.0; 3], 0.0);
        for &parent in graph.event.parents_at(vertex) {
            let point = self.decay_point(graph, selection, parent as usize, vertex);
            let distance2 = norm2(point);
            if distance2 > farthest.1 {
                farthest = (point, distance2);
            }
        }
        farthest.0
    }

    #[inline(always)]
    fn decay_point(
        &mut self,
        graph: &Graph,
        selection: &Selection,
        index: usize,
        end: u32,
    ) -> ThreeVector {
        let event = graph.event;
        let particle = &event.particles[index];
        let start = self.point(particle.origin);
        let role = graph.roles[index];
        if !role.is(Role::FLYING) {
            return start;
        }
        let step = if role.is(Role::EXOTIC) {
            graph.recorded_flight(particle, end)
        } else {
            let id = particle.pdg.unsigned_abs();
            let mean = lifetimes::listed(&selection.lifetimes, id).unwrap_or_else(|| {
                if !lifetimes::is_known_to_be_long_lived(id) {
                    self.unlisted.push(index);
                }
                lifetimes::assumed(id)
            });
            let ctau = mean * self.proper_times.get(index).unwrap_or(&1.0);
            if ctau == 0.0 {
                return start;
            }
            scale(spatial(graph.frame.boost(particle.momentum)), ctau / particle.rest_mass())
        };
        // An infinite lifetime, or no mass, leaves infinities and NaNs.
        let point = add(start, step);
        if norm2(point).is_finite() { point } else { [f64::INFINITY; 3] }
    }

    /// A particle is known by its id and its energy in single precision, so that its draw does
    /// not depend on the file's format, units or particle order.
    fn draw_proper_times(&mut self, graph: &Graph, seed: u64) {
        let event = graph.event;
        let stream = scramble(scramble(seed) ^ event.number as u64);
        self.twins.clear();
        for (particle, role) in event.particles.iter().zip(graph.roles) {
            if !role.is(Role::FLYING) {
                self.proper_times.push(0.0);
                continue;
            }
            let energy = (particle.momentum[3] * graph.frame.gev_per_unit) as f32;
            let key = u64::from(particle.pdg as u32) << 32 | u64::from(energy.to_bits());
            let twin = self.twins.entry(key).or_default();
            *twin += 1;
            let bits = scramble(scramble(stream ^ key) ^ *twin);
            let uniform = ((bits >> 12) as f64 + 0.5) / (1u64 << 52) as f64;
            self.proper_times.push(-uniform.ln());
        }
    }
}
