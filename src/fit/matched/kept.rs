//! What the matched fit keeps of an event, and which events it keeps.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use fearless_simd::Level;

use crate::event::Entry;
use crate::model::{CONTROLS, Matched, Model, Scope, slots_of};
use crate::physics::matched::MatchedEvent;
use crate::physics::{Controls, Engine, Profile, Tracks};
use crate::stream::lock;

/// An event's participants in scope, as one model selects them. Single precision halves the memory.
#[derive(Debug)]
pub struct InScope {
    pub has_several_sources: bool,
    /// The sums V of the functions, over the pairs from the same source and from different ones.
    /// The latter are empty if it has only one.
    pub functions: [Box<[f32]>; 2],
    controls: [f32; CONTROLS],
}

impl InScope {
    fn of(event: &MatchedEvent) -> Self {
        let MatchedEvent { has_several_sources, functions: [same, different], .. } = event;
        let rounded = |sums: &[f64]| sums.iter().map(|&sum| sum as f32).collect();
        Self {
            has_several_sources: *has_several_sources,
            functions: [rounded(same), rounded(if *has_several_sources { different } else { &[] })],
            controls: event.profile.controls.to_array().map(|control| control as f32),
        }
    }

    pub fn controls(&self) -> Controls {
        Controls::from_array(self.controls.map(f64::from))
    }
}

#[derive(Debug)]
pub struct KeptEvent {
    pub hash: u64,
    pub weight: f64,
    pub charged: u32,
    /// The nearest band, whose kernels and classes it takes.
    pub band: usize,
    /// Each slot of that band in which it has counts, with their number. One that needs more than
    /// 16 bits comes several times.
    pub counts: Box<[[u16; 2]]>,
    /// For each model that has participants of its own. The central model with the scope `selected` comes
    /// last, for the trial of that scope.
    pub in_scope: Box<[InScope]>,
}

/// What one thread reuses from event to event.
#[derive(Default)]
pub struct Buffers {
    tracks: Tracks,
    measured: MatchedEvent,
}

impl KeptEvent {
    fn new(
        model: &Matched,
        entry: Entry,
        hash: u64,
        engine: &Engine,
        buffers: &mut Buffers,
    ) -> Self {
        let Buffers { tracks, measured } = buffers;
        let (event, selector) = (entry.event, engine.selector());
        tracks.select(event, selector, model.definition);
        let (band, cells) = model.target.nearest_band(tracks.count());
        let (mut sums, mut counts) = (vec![0.0; slots_of(cells)], Vec::new());
        tracks.count_pairs(cells, &mut sums);
        for (slot, mut left) in (0..=u16::MAX).zip(sums) {
            while left > 0.0 {
                counts.push([slot, left as u16]);
                left -= f64::from(u16::MAX);
            }
        }
        let fitted = (0..engine.models().len())
            .filter(|&index| has_own_participants(&engine.models()[index]));
        let trial = (model.scope == Scope::All).then_some((0, Scope::Selected));
        let (common, mut in_scope) = (Profile::of(event, selector, tracks.count()), Vec::new());
        for (index, scope) in fitted.map(|index| (index, model.scope)).chain(trial) {
            let mesons = tracks.in_scope(selector.participants(index), scope);
            measured.measure(
                &model.target,
                common.with(event, selector, &mesons),
                &mesons,
                Level::new(),
            );
            in_scope.push(InScope::of(measured));
        }
        Self {
            hash,
            weight: entry.nominal,
            charged: common.charged,
            band,
            counts: counts.into(),
            in_scope: in_scope.into(),
        }
    }
}

pub fn has_own_fit(model: &Model) -> bool {
    model.setting.is_none_or(|setting| setting.needs_own_fit())
}

pub fn has_own_participants(model: &Model) -> bool {
    model.setting.is_none_or(|setting| setting.changes_participants())
}

/// An event's hash, the bits of its weight, and a serial number that tells its copies apart.
type Key = (u64, u64, u64);

#[derive(Debug)]
struct Store {
    model: Matched,
    /// With the number of events that it was ever given.
    events: Mutex<(BTreeMap<Key, KeptEvent>, u64)>,
    /// No event with a higher hash can be kept any more.
    highest_hash: AtomicU64,
}

/// The events with the lowest hashes, which no order of files or threads can change. Clones share
/// their store, so that the files of a run need no more memory than one.
#[derive(Debug, Clone)]
pub struct KeptEvents(Arc<Store>);

impl KeptEvents {
    pub fn new(model: &Matched) -> Self {
        let (model, highest_hash) = (model.clone(), AtomicU64::new(u64::MAX));
        Self(Arc::new(Store { model, events: Mutex::default(), highest_hash }))
    }

    pub fn push(&self, entry: Entry, engine: &Engine, buffers: &mut Buffers) {
        let (store, hash) = (&self.0, entry.event.final_state_hash());
        if hash > store.highest_hash.load(Ordering::Relaxed) {
            return;
        }
        let event = KeptEvent::new(&store.model, entry, hash, engine, buffers);
        let (events, serial) = &mut *lock(&store.events);
        *serial += 1;
        events.insert((hash, entry.nominal.to_bits(), *serial), event);
        if events.len() as u64 > store.model.events
            && let Some(((dropped, ..), _)) = events.pop_last()
        {
            store.highest_hash.store(dropped, Ordering::Relaxed);
        }
    }

    /// Runs `work` on the kept events, in the order of their hashes.
    pub fn with<T>(&self, work: impl FnOnce(&[&KeptEvent]) -> T) -> T {
        work(&Vec::from_iter(lock(&self.0.events).0.values()))
    }
}
