//! An order of the vertices in which parents come before their children.

use super::EventGraph;

#[derive(Debug, Default)]
pub struct VertexOrder {
    order: Vec<u32>,
    seen: Vec<bool>,
    /// Vertices being visited, each with the number of its parents already looked at.
    stack: Vec<(u32, usize)>,
}

impl VertexOrder {
    /// The result of the last sorting.
    pub fn sorted(&self) -> &[u32] {
        &self.order
    }

    /// Lists every vertex once, in linear time. A loop is cut where the search closes it.
    pub fn sort(&mut self, event: &EventGraph) -> &[u32] {
        self.order.clear();
        self.seen.clear();
        self.seen.resize(event.vertices.len(), false);
        for vertex in 0..event.vertices.len() as u32 {
            if std::mem::replace(&mut self.seen[vertex as usize], true) {
                continue;
            }
            // Most records are in order already.
            if self.unseen_ancestor(event, vertex, 0).is_none() {
                self.order.push(vertex);
            } else {
                self.list_after_ancestors(event, vertex);
            }
        }
        &self.order
    }

    /// Among the parents from `first` on: the place of one whose origin is unseen, and that origin.
    #[inline(always)]
    fn unseen_ancestor(
        &self,
        event: &EventGraph,
        vertex: u32,
        first: usize,
    ) -> Option<(usize, u32)> {
        for (step, &parent) in event.parents_at(vertex)[first..].iter().enumerate() {
            let origin = event.particles[parent as usize].origin;
            if self.seen.get(origin as usize) == Some(&false) {
                return Some((first + step, origin));
            }
        }
        None
    }

    #[cold]
    fn list_after_ancestors(&mut self, event: &EventGraph, start: u32) {
        self.stack.push((start, 0));
        while let Some((vertex, done)) = self.stack.pop() {
            match self.unseen_ancestor(event, vertex, done) {
                Some((place, ancestor)) => {
                    self.seen[ancestor as usize] = true;
                    self.stack.extend([(vertex, place + 1), (ancestor, 0)]);
                }
                None => self.order.push(vertex),
            }
        }
    }
}
