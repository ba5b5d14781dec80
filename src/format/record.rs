//! All that is read from one event's text.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::fields::Position;
use super::{Depth, Names};
use crate::event::EventGraph;
use crate::event::vector::FourVector;
use crate::remarks::Remarks;

/// Whose attribute this is, by index.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Owner {
    Event,
    Vertex(u32),
    Particle(u32),
}

/// Further data as Asciiv3 names and escapes them, which is the widest of the three formats.
#[derive(Debug, Default)]
pub struct Attributes {
    list: Vec<(Owner, Range<usize>, Range<usize>)>,
    text: Vec<u8>,
}

impl Attributes {
    pub fn push(&mut self, owner: Owner, key: &[u8], value: impl FnOnce(&mut Vec<u8>)) {
        let start = self.text.len();
        self.text.extend_from_slice(key);
        let middle = self.text.len();
        value(&mut self.text);
        self.list.push((owner, start..middle, middle..self.text.len()));
    }

    pub fn push_text(&mut self, owner: Owner, key: &[u8], value: &[u8]) {
        self.push(owner, key, |out| out.extend_from_slice(value));
    }

    /// Renumbers the owners, and drops the attributes that get none.
    pub fn reassign(&mut self, mut owner: impl FnMut(Owner) -> Option<Owner>) {
        self.list.retain_mut(|entry| owner(entry.0).map(|new| entry.0 = new).is_some());
        self.list.sort_by_key(|entry| entry.0);
    }

    pub fn iter(&self) -> impl Iterator<Item = (Owner, &[u8], &[u8])> {
        self.starting_at(0)
    }

    fn starting_at(&self, first: usize) -> impl Iterator<Item = (Owner, &[u8], &[u8])> {
        let text = |range: &Range<usize>| self.text[range.clone()].trim_ascii();
        self.list[first..].iter().map(move |(owner, key, value)| (*owner, text(key), text(value)))
    }

    /// The attributes of one owner, once [`Self::reassign`] has sorted them.
    pub fn of(&self, owner: Owner) -> impl Iterator<Item = (&[u8], &[u8])> {
        let first = self.list.partition_point(|entry| entry.0 < owner);
        self.starting_at(first)
            .map_while(move |(found, key, value)| (found == owner).then_some((key, value)))
    }
}

/// Where numbers stand in C's `%e` form. Conversion copies those, which is faster than printing
/// them, and keeps its output as fast to read as its input.
#[derive(Debug, Default)]
pub struct NumberTexts {
    /// By particle: its momentum and mass. Empty for another form, whose values are then read.
    pub kinematics: Vec<Range<usize>>,
    /// By value, since vertices inherit positions.
    positions: FxHashMap<[u64; 4], Range<usize>>,
    /// Whether nobody needs the values of those momenta.
    pub suffice: bool,
}

impl NumberTexts {
    #[inline(always)]
    pub fn add_position(&mut self, Position { value, row }: Position) {
        if !row.is_empty() {
            self.positions.insert(value.map(f64::to_bits), row);
        }
    }

    pub fn position(&self, position: FourVector) -> Option<Range<usize>> {
        self.positions.get(&position.map(f64::to_bits)).cloned()
    }
}

#[derive(Debug, Default)]
pub struct Record {
    /// How much of the event is to be read.
    pub depth: Depth,
    pub texts: NumberTexts,
    pub event: EventGraph,
    /// Never empty: an event without weights has a nominal 1.
    pub weights: Vec<f64>,
    /// Where each weight that the text gives stands in it.
    pub weight_places: Vec<usize>,
    /// One per weight.
    pub names: Arc<Names>,
    pub attributes: Attributes,
    /// The vertex that HepMC calls the signal process.
    pub signal_vertex: Option<u32>,
    pub remarks: Remarks,
}

impl Record {
    pub fn push_weight(&mut self, value: f64, place: usize) {
        self.weights.push(value);
        self.weight_places.push(place);
    }

    /// Empties all but the remarks, which add up, and the names, which rarely change.
    pub fn clear(&mut self) {
        self.event.clear();
        self.texts.kinematics.clear();
        self.texts.positions.clear();
        self.weights.clear();
        self.weight_places.clear();
        self.attributes.list.clear();
        self.attributes.text.clear();
        self.signal_vertex = None;
    }
}
