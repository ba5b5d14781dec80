//! Finds the sub-events of NLO events, which share a number and must share their fate.

use std::ops::Range;

/// A longer run of one event number is a generator that does not count, and no NLO event.
pub const LARGEST_GROUP: u64 = 100;

/// Consecutive events of one block with one number.
struct Streak {
    number: Option<i64>,
    events: Range<u64>,
    opens_block: bool,
}

/// Takes the events of an input in order.
#[derive(Default)]
pub struct Grouping {
    open: Option<Streak>,
    /// The indices of the events in each group that has ended.
    pub groups: Vec<Range<u64>>,
    pub counts: GroupCounts,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct GroupCounts {
    pub groups: u64,
    /// Events that share a number with a neighbour, but form no group.
    pub unnumbered: u64,
}

impl Grouping {
    pub fn add_event(&mut self, index: u64, number: Option<i64>) {
        let opens_block = self.open.is_none();
        match &mut self.open {
            Some(streak) if number.is_some() && streak.number == number => {
                streak.events.end = index + 1
            }
            _ => {
                self.close(false);
                self.open = Some(Streak { number, events: index..index + 1, opens_block });
            }
        }
    }

    pub fn end_block(&mut self) {
        self.close(true);
    }

    fn close(&mut self, ends_block: bool) {
        let Some(Streak { events, opens_block, .. }) = self.open.take() else { return };
        let size = events.end - events.start;
        if size > 1 && (size > LARGEST_GROUP || opens_block && ends_block) {
            self.counts.unnumbered += size;
        } else if size > 1 {
            self.counts.groups += 1;
            self.groups.push(events);
        }
    }

    /// The index of the first event that may still form a group with events to come.
    pub fn undecided(&self) -> Option<u64> {
        let events = &self.open.as_ref()?.events;
        (events.end - events.start <= LARGEST_GROUP).then_some(events.start)
    }
}

/// The events that share the fate of one: those of its group, or itself alone.
pub fn lot_of(index: u64, groups: &[Range<u64>]) -> Range<u64> {
    let next = groups.get(groups.partition_point(|group| group.end <= index));
    next.filter(|group| group.contains(&index)).cloned().unwrap_or(index..index + 1)
}
