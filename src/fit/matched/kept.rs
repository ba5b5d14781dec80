//! What the matched fit keeps of an event, and which events it keeps.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use crate::event::Entry;
use crate::model::{CONTROLS, Controls, Matched, Model};
use crate::physics::matched::{NODES, Spectrum};
use crate::physics::{BinCounts, Engine, Tracks};
use crate::stream::lock;

/// A [`Spectrum`] from its first node that is not 0, in single precision.
#[derive(Debug)]
pub struct Tail(Box<[f32]>);

impl Tail {
    fn of(spectrum: &Spectrum) -> Self {
        Self(spectrum.iter().skip_while(|&&node| node == 0.0).map(|&node| node as f32).collect())
    }

    pub fn sum(&self, kernel: &Spectrum) -> f64 {
        self.0
            .iter()
            .zip(&kernel[NODES - self.0.len()..])
            .map(|(&node, g)| f64::from(node) * g)
            .sum()
    }
}

/// An event's participants, as one model selects them.
#[derive(Debug)]
pub struct Selected {
    pub has_several_sources: bool,
    /// From the same source, and from different ones.
    pub spectra: [Tail; 2],
    controls: [f32; CONTROLS],
}

impl Selected {
    pub fn controls(&self) -> Controls {
        self.controls.map(f64::from)
    }
}

#[derive(Debug)]
pub struct KeptEvent {
    pub weight: f64,
    pub charged: u32,
    pub tracks: u32,
    /// As [`Tracks::count_pairs`] has them, in `unit`s. That is 1 but in the largest events.
    pub counts: Box<[u16]>,
    pub unit: f64,
    /// For each model that has a fit of its own.
    pub selected: Box<[Selected]>,
}

impl KeptEvent {
    fn new(model: &Matched, entry: Entry, engine: &mut Engine, tracks: &mut Tracks) -> Self {
        tracks.select(entry.event, engine.selector(), model.definition);
        let mut counts = vec![0.0; 2 * model.bins().len()];
        tracks.count_pairs(model.bins(), &mut counts);
        let unit = (counts.iter().copied().fold(0.0, f64::max) / f64::from(u16::MAX)).max(1.0);
        engine.find_profiles(entry.event);
        let mut selected = Vec::new();
        for index in 0..engine.models().len() {
            if has_own_fit(&engine.models()[index]) {
                selected.push(Selected {
                    has_several_sources: engine.selector().counts(index).sources > 1,
                    spectra: engine.spectra(index).each_ref().map(Tail::of),
                    controls: engine.profile(index).controls.map(|control| control as f32),
                });
            }
        }
        Self {
            weight: entry.nominal,
            charged: engine.profile(0).charged,
            tracks: tracks.count() as u32,
            counts: counts.iter().map(|count| (count / unit).round() as u16).collect(),
            unit,
            selected: selected.into(),
        }
    }

    pub fn bin(&self, bin: usize) -> BinCounts {
        let count = |place: usize| self.unit * f64::from(self.counts[place]);
        BinCounts {
            like: count(2 * bin),
            unlike: count(2 * bin + 1),
            tracks: self.tracks.into(),
            events: 1.0,
        }
    }
}

pub fn has_own_fit(model: &Model) -> bool {
    model.setting.is_none_or(|setting| setting.needs_own_fit())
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

    pub fn push(&self, entry: Entry, engine: &mut Engine, tracks: &mut Tracks) {
        let (store, hash) = (&self.0, entry.event.final_state_hash());
        if hash > store.highest_hash.load(Ordering::Relaxed) {
            return;
        }
        let event = KeptEvent::new(&store.model, entry, engine, tracks);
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
