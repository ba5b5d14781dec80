//! What the matched fit keeps of an event, and which events it keeps.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use crate::event::Entry;
use crate::model::{Matched, Model};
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
pub struct PairSpectra {
    pub has_several_sources: bool,
    /// From the same source, and from different ones.
    pub spectra: [Tail; 2],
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
    pub pairs: Box<[PairSpectra]>,
}

impl KeptEvent {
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

/// By the event's hash and its weight. Events that occur twice have several rows.
type ByHash = BTreeMap<(u64, u64), Vec<KeptEvent>>;

#[derive(Debug, Default)]
struct Store {
    rows: ByHash,
    count: u64,
}

/// The events with the lowest hashes, which no order of files or threads can change. Clones share
/// their rows, so that the files of a run need no more memory than one.
#[derive(Debug, Clone)]
pub struct KeptEvents {
    model: Arc<Matched>,
    kept: Arc<Mutex<Store>>,
}

impl KeptEvents {
    pub fn new(model: &Matched) -> Self {
        Self { model: Arc::new(model.clone()), kept: Arc::default() }
    }

    pub fn push(&mut self, entry: Entry, engine: &mut Engine, tracks: &mut Tracks) {
        tracks.select(entry.event, engine.selector(), self.model.definition);
        let mut counts = vec![0.0; 2 * self.model.bins().len()];
        tracks.count_pairs(self.model.bins(), &mut counts);
        let unit = (counts.iter().copied().fold(0.0, f64::max) / f64::from(u16::MAX)).max(1.0);
        let mut pairs = Vec::new();
        for model in 0..engine.models().len() {
            if has_own_fit(&engine.models()[model]) {
                let has_several_sources = engine.selector().counts(model).sources > 1;
                pairs.push(PairSpectra {
                    has_several_sources,
                    spectra: engine.spectra(model).each_ref().map(Tail::of),
                });
            }
        }
        let row = KeptEvent {
            weight: entry.nominal,
            charged: engine.charged(),
            tracks: tracks.count() as u32,
            counts: counts.iter().map(|count| (count / unit).round() as u16).collect(),
            unit,
            pairs: pairs.into(),
        };
        self.keep([((entry.event.final_state_hash(), entry.nominal.to_bits()), vec![row])]);
    }

    /// Takes the rows away from `other`.
    pub fn merge(&mut self, other: &Self) {
        if !Arc::ptr_eq(&self.kept, &other.kept) {
            let theirs = std::mem::take(&mut *lock(&other.kept));
            self.keep(theirs.rows);
        }
    }

    fn keep(&self, new: impl IntoIterator<Item = ((u64, u64), Vec<KeptEvent>)>) {
        let Store { rows, count } = &mut *lock(&self.kept);
        for (key, twins) in new {
            *count += twins.len() as u64;
            match rows.get_mut(&key) {
                Some(known) => known.extend(twins),
                None => _ = rows.insert(key, twins),
            }
        }
        while *count > self.model.events
            && let Some(mut last) = rows.last_entry()
        {
            *count -= 1;
            last.get_mut().pop();
            if last.get().is_empty() {
                last.remove();
            }
        }
    }

    /// Runs `work` on the kept events, in the order of their hashes.
    pub fn with<T>(&self, work: impl FnOnce(&[&KeptEvent]) -> T) -> T {
        work(&Vec::from_iter(lock(&self.kept).rows.values().flatten()))
    }
}
