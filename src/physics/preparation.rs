//! Step 1: leaving out the collisions that were laid over an event, and translating LHCb's statuses.

use crate::event::vector::{norm2, spatial, sub};
use crate::event::{EventGraph, GraphParticle, NO_VERTEX, VertexOrder, status};

/// Beams that end further than this from the first one belong to another collision. In fm.
const APART: f64 = 1e9;

#[derive(Debug, Default)]
pub struct Preparation {
    signal: EventGraph,
    order: VertexOrder,
    /// By particle.
    overlaid: Vec<bool>,
}

impl Preparation {
    /// The event as all further steps see it. Particles keep their places, so that all indices hold.
    pub fn apply<'a>(&'a mut self, event: &'a EventGraph) -> &'a EventGraph {
        let has_pile_up =
            !event.positions.is_empty() && event.has_extra_beams() && self.mark_beams(event);
        let may_be_lhcbs = event.particles.iter().any(|p| p.status >= status::DECAYED_AT_LHCB[0]);
        if !has_pile_up && !may_be_lhcbs {
            return event;
        }
        self.signal.clone_from(event);
        if may_be_lhcbs {
            translate_statuses(&mut self.signal);
        }
        if has_pile_up {
            self.blank_overlaid(event);
        }
        &self.signal
    }

    fn blank_overlaid(&mut self, event: &EventGraph) {
        self.order.sort(event);
        let is_overlaid_vertex = self.order.has_ancestor(event, |at| self.overlaid[at]);
        self.signal.had_pile_up = true;
        for (particle, &is_beam) in self.signal.particles.iter_mut().zip(&self.overlaid) {
            if is_beam || is_overlaid_vertex.get(particle.origin as usize) == Some(&true) {
                *particle = GraphParticle::BLANK;
            }
        }
    }

    /// Marks the beams that end away from the first one, and says whether there are any.
    fn mark_beams(&mut self, event: &EventGraph) -> bool {
        let mut ends = vec![NO_VERTEX; event.particles.len()];
        for vertex in (0..event.vertices.len() as u32).rev() {
            for &parent in event.parents_at(vertex) {
                ends[parent as usize] = vertex;
            }
        }
        self.overlaid.clear();
        self.overlaid.resize(event.particles.len(), false);
        let mut first_end = None;
        for (index, particle) in event.particles.iter().enumerate() {
            if event.is_root_beam(particle) && ends[index] != NO_VERTEX {
                let end = event.position_of(ends[index]);
                let step = spatial(sub(end, *first_end.get_or_insert(end)));
                self.overlaid[index] = norm2(step).sqrt() * event.units.fm_per_unit() > APART;
            }
        }
        self.overlaid.contains(&true)
    }
}

fn translate_statuses(event: &mut EventGraph) {
    let mut has_child = vec![false; event.particles.len()];
    for particle in &event.particles {
        event
            .parents_at(particle.origin)
            .iter()
            .for_each(|&parent| has_child[parent as usize] = true);
    }
    for (particle, has_child) in event.particles.iter_mut().zip(has_child) {
        if has_child && status::DECAYED_AT_LHCB.contains(&particle.status) {
            particle.status = status::DECAYED;
        } else if !has_child && particle.status == status::FINAL_AT_LHCB {
            particle.status = status::FINAL;
        }
    }
}
