//! The bare factors of some events, one by one.

use crate::event::Entry;
use crate::model::Scheme;
use crate::physics::{Engine, MesonCounts};

#[derive(Debug, Clone, Copy)]
pub struct EventRow {
    pub index: u64,
    pub number: i64,
    /// Of the central model.
    pub counts: MesonCounts,
    pub nominal: f64,
}

#[derive(Debug, Default)]
pub struct FactorTable {
    rows: Vec<EventRow>,
    factors: Vec<f64>,
}

impl FactorTable {
    /// Adds the event that `engine` has just weighed, and returns its factor for each new weight.
    pub fn push(&mut self, entry: Entry, engine: &Engine, schemes: &[Scheme]) -> &[f64] {
        let Entry { event, index, nominal } = entry;
        self.rows.push(EventRow {
            index,
            number: event.number,
            counts: engine.selector().counts(0),
            nominal,
        });
        let start = self.factors.len();
        for factors in engine.factors() {
            self.factors.extend(schemes.iter().map(|&scheme| factors[scheme]));
        }
        &self.factors[start..]
    }

    pub fn iter(&self) -> impl Iterator<Item = (&EventRow, &[f64])> {
        let width = self.factors.len().checked_div(self.rows.len()).unwrap_or(1);
        self.rows.iter().zip(self.factors.chunks(width))
    }
}
