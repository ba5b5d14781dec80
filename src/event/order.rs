//! An order of the vertices in which parents come before their children.

use super::{EventGraph, NO_VERTEX};

/// The only parent of a vertex. Most have just one, and every walk through the graph asks for it.
#[derive(Debug, Clone, Copy)]
pub struct SoleParent {
    pub index: u32,
    pub origin: u32,
    pub pdg: i32,
}

impl SoleParent {
    /// Stands for no parent, or several.
    const NONE: Self = Self { index: u32::MAX, origin: NO_VERTEX, pdg: 0 };

    #[inline(always)]
    pub fn exists(self) -> bool {
        self.index != Self::NONE.index
    }
}

#[derive(Debug, Default)]
pub struct VertexOrder {
    /// The result of the last sorting.
    pub sorted: Vec<u32>,
    /// By vertex.
    pub sole_parents: Vec<SoleParent>,
    /// The vertices with no parent, or several.
    pub junctions: Vec<u32>,
    seen: Vec<bool>,
    /// Vertices being visited, each with the number of its parents already looked at.
    stack: Vec<(u32, usize)>,
}

impl VertexOrder {
    /// Lists every vertex once, in linear time. A loop is cut where the search closes it.
    pub fn sort(&mut self, event: &EventGraph) -> &[u32] {
        let (count, in_order) = (event.vertices.len() as u32, self.find_sole_parents(event));
        self.sorted.clear();
        self.sorted.extend(0..in_order);
        self.seen.clear();
        self.seen.resize(in_order as usize, true);
        self.seen.resize(count as usize, false);
        for vertex in in_order..count {
            if std::mem::replace(&mut self.seen[vertex as usize], true) {
                continue;
            }
            let parent = self.sole_parents[vertex as usize];
            if parent.exists() && self.seen.get(parent.origin as usize) != Some(&false) {
                self.sorted.push(vertex);
            } else {
                self.list_after_ancestors(event, vertex);
            }
        }
        &self.sorted
    }

    /// By vertex of the `event` that was sorted last: whether any of its ancestors `counts`.
    pub fn has_ancestor(&self, event: &EventGraph, counts: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut found = vec![false; event.vertices.len()];
        for &vertex in &self.sorted {
            let passes_on = |parent: u32, origin: u32| {
                (found.get(origin as usize) == Some(&true)) | counts(parent as usize)
            };
            let sole = self.sole_parents[vertex as usize];
            found[vertex as usize] = if sole.exists() {
                passes_on(sole.index, sole.origin)
            } else {
                let origin = |parent: u32| event.particles[parent as usize].origin;
                event.parents_at(vertex).iter().any(|&parent| passes_on(parent, origin(parent)))
            };
        }
        found
    }

    /// Returns how many vertices at the start are in order already, as all are in most records.
    fn find_sole_parents(&mut self, event: &EventGraph) -> u32 {
        self.junctions.clear();
        self.sole_parents.resize(event.vertices.len(), SoleParent::NONE);
        let mut in_order = event.vertices.len() as u32;
        for (vertex, sole) in (0..).zip(&mut self.sole_parents) {
            // `NO_VERTEX` wraps to 0.
            let is_late = |origin: u32| origin.wrapping_add(1) > vertex;
            let parents = event.parents_at(vertex);
            let late = if let [index] = *parents {
                let parent = &event.particles[index as usize];
                *sole = SoleParent { index, origin: parent.origin, pdg: parent.pdg };
                is_late(parent.origin)
            } else {
                *sole = SoleParent::NONE;
                self.junctions.push(vertex);
                parents.iter().any(|&index| is_late(event.particles[index as usize].origin))
            };
            if late {
                in_order = in_order.min(vertex);
            }
        }
        in_order
    }

    #[inline(never)]
    fn list_after_ancestors(&mut self, event: &EventGraph, start: u32) {
        self.stack.push((start, 0));
        while let Some((vertex, done)) = self.stack.last_mut() {
            let Some(&parent) = event.parents_at(*vertex).get(*done) else {
                self.sorted.push(*vertex);
                self.stack.pop();
                continue;
            };
            *done += 1;
            let origin = event.particles[parent as usize].origin;
            if self.seen.get(origin as usize) == Some(&false) {
                self.seen[origin as usize] = true;
                self.stack.push((origin, 0));
            }
        }
    }
}
