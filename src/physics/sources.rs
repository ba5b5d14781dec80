//! Step 4: the set of bosons that each particle descends from.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::EventError;
use super::roles::Role;
use crate::event::{EventGraph, NO_VERTEX, VertexOrder, pdg};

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
    /// By vertex and id: the source of a child that continues only some of its parents.
    handed_on: FxHashMap<(u32, i32), Source>,
    distinct: Vec<Source>,
    members: Vec<Source>,
    /// The vertices that a walk through the ancestors has met, and those that it must still visit.
    seen: FxHashSet<u32>,
    open: Vec<u32>,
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
        roles: &[Role],
        boson_ids: &[u32],
    ) -> Result<(), EventError> {
        self.bosons.clear();
        self.mixtures.clear();
        self.numbers.clear();
        self.entering.clear();
        self.handed_on.clear();
        self.work = 0;
        self.own.clear();
        self.own.resize(event.particles.len(), NO_SOURCE);
        self.at_vertex.clear();
        self.at_vertex.resize(event.vertices.len(), NO_SOURCE);
        let sole_parents = order.sole_parents.as_slice();
        for &vertex in &order.sorted {
            let parent = sole_parents[vertex as usize];
            let is_plain = parent.exists() && !is_boson(parent.pdg, boson_ids);
            self.at_vertex[vertex as usize] = if is_plain {
                self.inherited(parent.origin, parent.pdg)
            } else {
                self.gather(event, vertex, roles, boson_ids)?
            };
            if parent.pdg == pdg::SHOWER_SYSTEM {
                self.hand_on(event, parent.origin, vertex)?;
            }
        }
        Ok(())
    }

    /// PYTHIA 6 lets particles of different sources, such as a top's b and W, enter one entry 94
    /// at `start`. Each of its children at `end` continues those of them that have its id.
    #[inline(never)]
    fn hand_on(&mut self, event: &EventGraph, start: u32, end: u32) -> Result<(), EventError> {
        let parents = event.parents_at(start);
        self.spend(parents.len())?;
        let id_of = |parent: u32| event.particles[parent as usize].pdg;
        let is_plain = |&p: &u32| !self.is_source(p) && self.of(event, p as usize) == self.at(end);
        if parents.iter().all(is_plain) {
            return Ok(());
        }
        for &parent in parents {
            let (key, source) = ((end, id_of(parent)), self.of(event, parent as usize));
            if self.is_source(parent) {
                self.entering.entry(key).or_insert(source);
            }
            let earlier = self.handed_on.get(&key).copied().unwrap_or(NO_SOURCE);
            self.distinct.clear();
            self.distinct.extend([earlier, source].into_iter().filter(|&s| s != NO_SOURCE));
            self.distinct.dedup();
            let union = match self.distinct[..] {
                [] => NO_SOURCE,
                [only] => only,
                _ => self.join()?,
            };
            self.handed_on.insert(key, union);
        }
        Ok(())
    }

    /// The source at a vertex that a boson enters, or several particles.
    #[inline(never)]
    fn gather(
        &mut self,
        event: &EventGraph,
        vertex: u32,
        roles: &[Role],
        boson_ids: &[u32],
    ) -> Result<Source, EventError> {
        self.distinct.clear();
        let (mut last, mut some_lack_one) = (NO_SOURCE, false);
        for &parent in event.parents_at(vertex) {
            let id = event.particles[parent as usize].pdg;
            if is_boson(id, boson_ids)
                && let Some(source) = self.start_or_continue(event, roles, parent)?
            {
                self.entering.entry((vertex, id)).or_insert(source);
            }
            let source = self.of(event, parent as usize);
            if source == NO_SOURCE {
                some_lack_one = true;
            } else if source != last {
                self.distinct.push(source);
                last = source;
            }
        }
        let sources_differ = self.distinct.len() + usize::from(some_lack_one) > 1;
        let union = if self.distinct.len() > 1 { self.join()? } else { last };
        if sources_differ {
            self.continue_fermions(event, vertex, union);
        }
        Ok(union)
    }

    /// Vincia lets quarks of both Ws radiate a photon in one vertex. A quark or lepton with
    /// exactly one parent of its own id has that parent's source, and not the `union` of all.
    fn continue_fermions(&mut self, event: &EventGraph, vertex: u32, union: Source) {
        let parents = event.parents_at(vertex);
        let id_of = |parent: u32| event.particles[parent as usize].pdg;
        let mut judged = Vec::new();
        for &parent in parents {
            let (id, source) = (id_of(parent), self.of(event, parent as usize));
            if source != union && pdg::is_quark_or_lepton(id) && !judged.contains(&id) {
                judged.push(id);
                if parents.iter().filter(|&&other| id_of(other) == id).count() == 1 {
                    self.handed_on.insert((vertex, id), source);
                }
            }
        }
    }

    /// Whether a particle is a boson that starts or continues a source.
    pub fn is_source(&self, index: u32) -> bool {
        self.own[index as usize] != NO_SOURCE
    }

    #[inline]
    pub fn of(&self, event: &EventGraph, index: usize) -> Source {
        match self.own[index] {
            NO_SOURCE => self.inherited(event.particles[index].origin, event.particles[index].pdg),
            own => own,
        }
    }

    /// The source of a particle that is no boson.
    #[inline(always)]
    fn inherited(&self, origin: u32, pdg: i32) -> Source {
        if !self.handed_on.is_empty()
            && let Some(&source) = self.handed_on.get(&(origin, pdg))
        {
            return source;
        }
        self.at(origin)
    }

    fn at(&self, vertex: u32) -> Source {
        self.at_vertex.get(vertex as usize).copied().unwrap_or(NO_SOURCE)
    }

    pub fn is_mixed(&self, source: Source) -> bool {
        source as usize > self.bosons.len()
    }

    /// The particles that start the sources which these sets hold, each once.
    pub fn bosons_in(&self, sets: &[Source]) -> Vec<u32> {
        let mut members = Vec::new();
        for &set in sets.iter().filter(|&&set| set != NO_SOURCE) {
            if self.is_mixed(set) {
                members.extend_from_slice(&self.mixtures[(Source::MAX - set) as usize]);
            } else {
                members.push(set);
            }
        }
        members.sort_unstable();
        members.dedup();
        members.into_iter().map(|source| self.bosons[source as usize - 1]).collect()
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

    /// None for a virtual boson in the decay of a hadron or τ, as Herwig writes them.
    fn start_or_continue(
        &mut self,
        event: &EventGraph,
        roles: &[Role],
        index: u32,
    ) -> Result<Option<Source>, EventError> {
        let boson = &event.particles[index as usize];
        if !self.is_source(index) {
            if let Some(&source) = self.entering.get(&(boson.origin, boson.pdg)) {
                self.own[index as usize] = source;
            } else if pdg::is_electroweak_boson(boson.pdg)
                && self.follows_decay(event, roles, boson.origin)?
            {
                return Ok(None);
            } else {
                self.bosons.push(index);
                self.own[index as usize] = self.bosons.len() as Source;
            }
        }
        Ok(Some(self.own[index as usize]))
    }

    /// Whether a hadron or τ has decayed at a vertex, or at any before it.
    fn follows_decay(
        &mut self,
        event: &EventGraph,
        roles: &[Role],
        vertex: u32,
    ) -> Result<bool, EventError> {
        self.seen.clear();
        self.open.clear();
        self.open.push(vertex);
        while let Some(vertex) = self.open.pop() {
            for &index in event.parents_at(vertex) {
                self.spend(1)?;
                let (parent, role) = (&event.particles[index as usize], roles[index as usize]);
                let is_tau = parent.pdg.unsigned_abs() == pdg::TAU && role.is(Role::FLYING);
                if role.is(Role::HADRON) || is_tau {
                    return Ok(true);
                }
                if self.seen.insert(parent.origin) {
                    self.open.push(parent.origin);
                }
            }
        }
        Ok(false)
    }

    fn spend(&mut self, work: usize) -> Result<(), EventError> {
        self.work += work;
        if self.work > MOST_SET_MEMBERS {
            return Err(EventError::TooManyMixtures { bosons: self.bosons.len() });
        }
        Ok(())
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
        self.spend(self.members.len())?;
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
