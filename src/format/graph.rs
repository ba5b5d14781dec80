//! An event's graph as HepMC can hold it: each particle enters at most one vertex.

use super::Remarks;
use crate::event::{EventGraph, NO_VERTEX};

#[derive(Debug, Default)]
pub struct HepmcGraph {
    /// By vertex: the vertex that it is merged into, or itself.
    merged: Vec<u32>,
    /// By particle.
    ends: Vec<u32>,
    /// By vertex: its particles. Lists beyond the last vertex are kept for later events.
    pub incoming: Vec<Vec<u32>>,
    pub outgoing: Vec<Vec<u32>>,
    /// The particles without any vertex.
    pub loose: Vec<u32>,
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
        for lists in [&mut self.incoming, &mut self.outgoing] {
            lists.resize(lists.len().max(event.vertices.len()), Vec::new());
            lists[..event.vertices.len()].iter_mut().for_each(Vec::clear);
        }
        self.loose.clear();
        for (index, particle) in (0..).zip(&event.particles) {
            let (origin, end) = (self.vertex(particle.origin), self.end(index));
            if end != NO_VERTEX {
                self.incoming[end as usize].push(index);
            }
            if origin != NO_VERTEX {
                self.outgoing[origin as usize].push(index);
            } else if end == NO_VERTEX {
                self.loose.push(index);
            }
        }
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
}
