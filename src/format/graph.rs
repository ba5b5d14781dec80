//! An event's graph as HepMC can hold it: each particle enters at most one vertex.

use super::Remarks;
use crate::event::{EventGraph, NO_VERTEX};

#[derive(Debug, Default)]
pub struct HepmcGraph {
    /// By vertex: the vertex that it is merged into, or itself.
    merged: Vec<u32>,
    /// By particle.
    ends: Vec<u32>,
    incoming: ByVertex,
    outgoing: ByVertex,
}

impl HepmcGraph {
    /// Merges the vertices that share a parent, as overlapping LHE mothers do.
    pub fn build(&mut self, event: &EventGraph, remarks: &mut Remarks) {
        self.merged.clear();
        self.merged.extend(0..event.vertices.len() as u32);
        self.ends.clear();
        self.ends.resize(event.particles.len(), NO_VERTEX);
        let mut overlap = false;
        for vertex in 0..event.vertices.len() as u32 {
            for &parent in event.parents_at(vertex) {
                let earlier = std::mem::replace(&mut self.ends[parent as usize], vertex);
                if earlier != NO_VERTEX {
                    let (a, b) = (self.root(earlier), self.root(vertex));
                    self.merged[a.max(b) as usize] = a.min(b);
                    overlap = true;
                }
            }
        }
        if overlap {
            remarks.about_file("HepMC cannot hold overlapping sets of mothers; their vertices are merged, which can change a later weighing");
        }
        for vertex in 0..self.merged.len() {
            self.merged[vertex] = self.merged[self.merged[vertex] as usize];
        }
        let vertex = |index: u32| self.merged.get(index as usize).copied().unwrap_or(NO_VERTEX);
        self.incoming.fill(self.merged.len(), self.ends.iter().map(|&end| vertex(end)));
        self.outgoing.fill(self.merged.len(), event.particles.iter().map(|p| vertex(p.origin)));
    }

    fn root(&mut self, mut vertex: u32) -> u32 {
        while self.merged[vertex as usize] != vertex {
            self.merged[vertex as usize] = self.merged[self.merged[vertex as usize] as usize];
            vertex = self.merged[vertex as usize];
        }
        vertex
    }

    /// The vertices that remain.
    pub fn vertices(&self) -> impl Iterator<Item = u32> {
        (0..).zip(&self.merged).filter(|(vertex, root)| vertex == *root).map(|(vertex, _)| vertex)
    }

    /// What a vertex of the event has become.
    pub fn vertex(&self, index: u32) -> u32 {
        self.merged.get(index as usize).copied().unwrap_or(NO_VERTEX)
    }

    pub fn end(&self, particle: u32) -> u32 {
        self.vertex(self.ends[particle as usize])
    }

    pub fn incoming(&self, vertex: u32) -> impl Iterator<Item = u32> + Clone {
        self.incoming.at(vertex).iter().copied()
    }

    pub fn outgoing(&self, vertex: u32) -> impl Iterator<Item = u32> + Clone {
        self.outgoing.at(vertex).iter().copied()
    }
}

/// Particles grouped by a vertex of theirs; last come those with none.
#[derive(Debug, Default)]
struct ByVertex {
    starts: Vec<usize>,
    particles: Vec<u32>,
}

impl ByVertex {
    fn fill(&mut self, count: usize, vertices: impl ExactSizeIterator<Item = u32> + Clone) {
        let groups = vertices.map(|vertex| (vertex as usize).min(count));
        self.particles.resize(groups.len(), 0);
        self.starts.clear();
        self.starts.resize(count + 3, 0);
        for group in groups.clone() {
            self.starts[group + 2] += 1;
        }
        for group in 2..self.starts.len() {
            self.starts[group] += self.starts[group - 1];
        }
        // Each entry moves from the start of the group before it to that group's end.
        for (particle, group) in (0..).zip(groups) {
            self.particles[self.starts[group + 1]] = particle;
            self.starts[group + 1] += 1;
        }
    }

    fn at(&self, vertex: u32) -> &[u32] {
        let group = (vertex as usize).min(self.starts.len() - 3);
        &self.particles[self.starts[group]..self.starts[group + 1]]
    }
}
