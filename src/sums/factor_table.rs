//! The bare factors of some events, one by one.

use crate::event::Entry;
use crate::model::Scheme;
use crate::physics::{Engine, MesonCounts};
use crate::thinning::content_hash;

#[derive(Debug, Clone, Copy)]
#[cfg_attr(not(feature = "python"), allow(dead_code))]
pub struct EventRow {
    pub index: u64,
    pub number: i64,
    /// Of the central model.
    pub counts: MesonCounts,
    pub nominal: f64,
    /// What thinning in Python needs: its hash, and whether it opens a source or a block.
    pub content_hash: u64,
    pub opens_block: bool,
}

#[derive(Debug, Default)]
pub struct FactorTable {
    rows: Vec<EventRow>,
    factors: Vec<f64>,
    /// Whether the next event opens a block of its file.
    pub at_block: bool,
}

impl FactorTable {
    /// Adds the event that `engine` has just weighed, and returns its factor for each new weight.
    pub fn push(&mut self, entry: Entry, engine: &Engine, schemes: &[Scheme]) -> &[f64] {
        let (Entry { event, index, nominal }, opens_block) =
            (entry, std::mem::take(&mut self.at_block));
        self.rows.push(EventRow {
            index,
            number: event.number,
            counts: engine.selector().counts(0),
            nominal,
            // It costs 4% of `weigh`, which does not read it.
            content_hash: if cfg!(feature = "python") { content_hash(event) } else { 0 },
            opens_block: index == 0 || opens_block,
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
