//! What reading a file shows about it, whatever is done with its events.

use std::sync::Arc;

use super::{Codec, Dropped};
use crate::format::{Format, Header, WeightList};
use crate::remarks::Remarks;

#[derive(Debug, Default)]
pub struct FileFacts {
    pub codec: Codec,
    pub events: u64,
    pub dropped: Dropped,
    pub blocks: u64,
    /// The different formats, generators and lists of weights, up to a few of each.
    pub formats: Vec<Format>,
    pub generators: Vec<String>,
    pub weight_lists: Vec<Arc<WeightList>>,
    pub remarks: Remarks,
}

fn add_if_new<T: PartialEq>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) {
    const MOST: usize = 16;
    for item in items {
        if list.len() < MOST && !list.contains(&item) {
            list.push(item);
        }
    }
}

impl FileFacts {
    pub(super) fn add_block(&mut self, header: &Header, list: &Arc<WeightList>) {
        self.blocks += 1;
        add_if_new(&mut self.formats, [header.format]);
        add_if_new(&mut self.generators, header.generator.clone());
        add_if_new(&mut self.weight_lists, [list.clone()]);
    }

    pub(super) fn add_event(&mut self, list: &Arc<WeightList>) {
        self.events += 1;
        if !self.weight_lists.iter().any(|known| Arc::ptr_eq(known, list)) {
            add_if_new(&mut self.weight_lists, [list.clone()]);
        }
    }

    pub(super) fn merge(&mut self, other: Self) {
        self.events += other.events;
        self.dropped.merge(other.dropped);
        self.blocks += other.blocks;
        add_if_new(&mut self.formats, other.formats);
        add_if_new(&mut self.generators, other.generators);
        add_if_new(&mut self.weight_lists, other.weight_lists);
        self.remarks.merge(other.remarks);
    }
}
