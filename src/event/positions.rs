//! Absolute vertex positions for formats that do not spell them all out.

use super::vector::{FourVector, add, norm2, scale, spatial};
use super::{EventGraph, VertexOrder};

impl EventGraph {
    /// The position of a vertex, or the event's own for `NO_VERTEX`.
    pub fn position_of(&self, vertex: u32) -> FourVector {
        self.positions.get(vertex as usize).copied().unwrap_or(self.position)
    }

    /// Where the first parent of a vertex was produced.
    pub fn inherited_position(&self, vertex: u32) -> FourVector {
        match self.parents_at(vertex).first() {
            Some(&parent) => self.position_of(self.particles[parent as usize].origin),
            None => self.position,
        }
    }

    /// Applies Asciiv3's rule that a zero position means "as the ancestors".
    pub fn inherit_positions(&mut self, order: &mut VertexOrder, from_ancestors: bool) {
        for &vertex in order.sort(self) {
            if self.positions[vertex as usize] == [0.0; 4] {
                self.positions[vertex as usize] =
                    if from_ancestors { self.inherited_position(vertex) } else { self.position };
            }
        }
    }

    /// Derives positions from each particle's invariant cτ, which is all that LHE records.
    pub fn positions_from_lifetimes(&mut self, order: &mut VertexOrder, lifetimes: &[f64]) {
        self.positions.clear();
        self.positions.resize(self.vertices.len(), [0.0; 4]);
        for &vertex in order.sort(self) {
            let decay_points = self.parents_at(vertex).iter().map(|&parent| {
                let particle = &self.particles[parent as usize];
                let mass = particle.rest_mass();
                let stretch = if mass > 0.0 { lifetimes[parent as usize] / mass } else { 0.0 };
                add(self.position_of(particle.origin), scale(particle.momentum, stretch))
            });
            let farthest =
                decay_points.max_by(|a, b| norm2(spatial(*a)).total_cmp(&norm2(spatial(*b))));
            self.positions[vertex as usize] = farthest.unwrap_or_default();
        }
    }
}
