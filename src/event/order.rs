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
        for start in 0..event.vertices.len() {
            if self.seen[start] {
                continue;
            }
            self.seen[start] = true;
            let mut visit = Some((start as u32, 0));
            while let Some((vertex, done)) = visit {
                let mut origins = event.parents_at(vertex)[done..]
                    .iter()
                    .map(|&parent| event.particles[parent as usize].origin)
                    .enumerate();
                match origins.find(|&(_, v)| self.seen.get(v as usize) == Some(&false)) {
                    Some((skipped, ancestor)) => {
                        self.seen[ancestor as usize] = true;
                        self.stack.push((vertex, done + skipped + 1));
                        visit = Some((ancestor, 0));
                    }
                    None => {
                        self.order.push(vertex);
                        visit = self.stack.pop();
                    }
                }
            }
        }
        &self.order
    }
}
