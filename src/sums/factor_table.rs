//! The bare factors of some events, one by one.

use crate::event::Entry;
use crate::model::Scheme;
use crate::physics::{Engine, MesonCounts};

#[derive(Debug, Clone, Copy)]
#[allow(dead_code, reason = "only Python reads all fields")]
pub struct EventRow {
    pub index: u64,
    pub number: i64,
    /// The mesons, as the central model counts them.
    pub counts: MesonCounts,
    pub nominal: f64,
    /// The hash for thinning, or 0 unless the run asks for it.
    pub draw_hash: u64,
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
    pub fn push(
        &mut self,
        entry: Entry,
        draw_hash: u64,
        engine: &Engine,
        schemes: &[Scheme],
    ) -> &[f64] {
        let (Entry { event, index, nominal }, counts) = (entry, engine.selector().counts(0));
        let opens_block = std::mem::take(&mut self.at_block);
        let number = event.number;
        self.rows.push(EventRow { index, number, counts, nominal, draw_hash, opens_block });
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
