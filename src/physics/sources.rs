//! Step 4: the set of bosons that each particle descends from.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::EventError;
use crate::event::{EventGraph, NO_VERTEX, VertexOrder};

/// A set of bosons. Equal sets have equal numbers.
pub type Source = u32;
/// The empty set.
pub const NO_SOURCE: Source = 0;

/// Bounds the work on a record built to join ever larger sets; real events need a handful.
const MOST_SET_MEMBERS: usize = 1 << 24;

#[derive(Debug, Default)]
pub struct Sources {
    /// The particle that starts each source of one boson. Those are numbered from 1.
    pub bosons: Vec<u32>,
    at_vertex: Vec<Source>,
    /// By particle: the source of a boson; `NO_SOURCE` for all others.
    own: Vec<Source>,
    /// Sets of several bosons. Their numbers count down from `Source::MAX`.
    mixtures: Vec<Arc<[Source]>>,
    numbers: FxHashMap<Arc<[Source]>, Source>,
    /// The source that a boson of some id carries into a vertex.
    entering: FxHashMap<(u32, i32), Source>,
    distinct: Vec<Source>,
    members: Vec<Source>,
    work: usize,
}

#[inline(always)]
fn is_boson(pdg: i32, boson_ids: &[u32]) -> bool {
    let id = pdg.unsigned_abs();
    match *boson_ids {
        [only] => id == only,
        _ => boson_ids.contains(&id),
    }
}

impl Sources {
    #[inline(never)]
    pub fn trace(
        &mut self,
        event: &EventGraph,
        order: &VertexOrder,
        boson_ids: &[u32],
    ) -> Result<(), EventError> {
        self.bosons.clear();
        self.mixtures.clear();
        self.numbers.clear();
        self.entering.clear();
        self.work = 0;
        self.own.clear();
        self.own.resize(event.particles.len(), NO_SOURCE);
        self.at_vertex.clear();
        self.at_vertex.resize(event.vertices.len(), NO_SOURCE);
        let sole_parents = order.sole_parents();
        for &vertex in order.sorted() {
            let parent = sole_parents[vertex as usize];
            self.at_vertex[vertex as usize] = if parent.exists() && !is_boson(parent.pdg, boson_ids)
            {
                self.at(parent.origin)
            } else {
                self.gather(event, vertex, boson_ids)?
            };
        }
        Ok(())
    }

    /// The source at a vertex that a boson enters, or several particles.
    #[inline(never)]
    fn gather(
        &mut self,
        event: &EventGraph,
        vertex: u32,
        boson_ids: &[u32],
    ) -> Result<Source, EventError> {
        self.distinct.clear();
        let mut last = NO_SOURCE;
        for &parent in event.parents_at(vertex) {
            let id = event.particles[parent as usize].pdg;
            if is_boson(id, boson_ids) {
                let source = self.start_or_continue(event, parent);
                self.entering.entry((vertex, id)).or_insert(source);
            }
            let source = self.of(event, parent as usize);
            if source != NO_SOURCE && source != last {
                self.distinct.push(source);
                last = source;
            }
        }
        if self.distinct.len() > 1 { self.join() } else { Ok(last) }
    }

    pub fn of(&self, event: &EventGraph, index: usize) -> Source {
        match self.own[index] {
            NO_SOURCE => self.at(event.particles[index].origin),
            own => own,
        }
    }

    fn at(&self, vertex: u32) -> Source {
        self.at_vertex.get(vertex as usize).copied().unwrap_or(NO_SOURCE)
    }

    pub fn is_mixed(&self, source: Source) -> bool {
        source as usize > self.bosons.len()
    }

    /// Whether all of `mesons` descend from one and the same vertex at which bosons mix.
    pub fn mix_at_one_vertex(&self, event: &EventGraph, order: &[u32], mesons: &[u32]) -> bool {
        let mut mixed_at = vec![NO_VERTEX; event.vertices.len()];
        let of = |mixed_at: &[u32], particle: u32| {
            let origin = event.particles[particle as usize].origin;
            mixed_at.get(origin as usize).copied().unwrap_or(NO_VERTEX)
        };
        for &vertex in order {
            if !self.is_mixed(self.at_vertex[vertex as usize]) {
                continue;
            }
            let parents = event.parents_at(vertex);
            let first = of(&mixed_at, parents[0]);
            let inherited =
                first != NO_VERTEX && parents.iter().all(|&p| of(&mixed_at, p) == first);
            mixed_at[vertex as usize] = if inherited { first } else { vertex };
        }
        let first = mesons.first().map_or(NO_VERTEX, |&meson| of(&mixed_at, meson));
        first != NO_VERTEX && mesons.iter().all(|&meson| of(&mixed_at, meson) == first)
    }

    fn start_or_continue(&mut self, event: &EventGraph, index: u32) -> Source {
        let boson = &event.particles[index as usize];
        let own = &mut self.own[index as usize];
        if *own == NO_SOURCE {
            *own = self.entering.get(&(boson.origin, boson.pdg)).copied().unwrap_or_else(|| {
                self.bosons.push(index);
                self.bosons.len() as Source
            });
        }
        *own
    }

    /// The union of the sets in `distinct`.
    fn join(&mut self) -> Result<Source, EventError> {
        self.distinct.sort_unstable();
        self.distinct.dedup();
        self.members.clear();
        for &source in &self.distinct {
            if self.is_mixed(source) {
                self.members.extend_from_slice(&self.mixtures[(Source::MAX - source) as usize]);
            } else {
                self.members.push(source);
            }
        }
        self.work += self.members.len();
        if self.work > MOST_SET_MEMBERS {
            return Err(EventError::TooManyMixtures { bosons: self.bosons.len() });
        }
        self.members.sort_unstable();
        self.members.dedup();
        if let Some(&known) = self.numbers.get(self.members.as_slice()) {
            return Ok(known);
        }
        let number = Source::MAX - self.mixtures.len() as Source;
        let set: Arc<[Source]> = self.members.as_slice().into();
        self.mixtures.push(set.clone());
        self.numbers.insert(set, number);
        Ok(number)
    }
}
