//! A matched model's target, measured on the report's own events.

use crate::event::EventGraph;
use crate::model::{Bin, Matched};
use crate::physics::{Selector, Tracks};

pub const EVENTS: usize = 0;
pub const TRACKS: usize = 1;
/// The least number of selected particles of each class.
pub const CLASSES: [usize; 8] = [0, 10, 15, 20, 30, 40, 50, 70];
/// The pairs by which those classes are compared.
pub const CLOSE: Bin = Bin { low: 0.02, high: 0.2, value: 0.0, error: 0.0 };

/// The slot of a class's close like-sign pairs. The unlike-sign ones follow.
pub const fn class_slot(class: usize) -> usize {
    2 + 2 * class
}

/// The slot of the like-sign pairs in a bin of the target. The unlike-sign ones follow.
pub const fn bin_slot(bin: usize) -> usize {
    class_slot(CLASSES.len()) + 2 * bin
}

#[derive(Debug, Default)]
pub struct TargetCounts {
    /// By slot: what the event adds.
    pub amounts: Vec<f64>,
    tracks: Tracks,
}

impl TargetCounts {
    pub fn observe(&mut self, event: &EventGraph, selector: &Selector, model: &Matched) {
        self.tracks.select(event, selector, model.definition);
        self.amounts.clear();
        self.amounts.resize(bin_slot(model.bins().len()), 0.0);
        self.amounts[EVENTS] = 1.0;
        self.amounts[TRACKS] = self.tracks.count() as f64;
        let class = CLASSES.partition_point(|&least| least <= self.tracks.count()) - 1;
        self.tracks.count_pairs(&[CLOSE], &mut self.amounts[class_slot(class)..]);
        self.tracks.count_pairs(model.bins(), &mut self.amounts[bin_slot(0)..]);
    }
}
