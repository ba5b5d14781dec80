//! Sorting the kept events into groups by their sources, and into classes by their multiplicity.

use std::ops::Range;

use super::balance::Balance;
use super::kept::{KeptEvent, Selected};
use crate::model::CONTROLS;

/// A class closes once it holds so many effective events. A group with fewer gets no class.
pub const CLASS_SIZE: f64 = 200.0;

/// The events with at most one source, or those with more.
pub struct Group {
    pub has_several_sources: bool,
    /// Its places in [`Classified::events`].
    pub places: Range<usize>,
    /// The least and the most charged particles in each of its classes.
    pub charged: Vec<[u32; 2]>,
    pub balance: Balance,
}

/// The kept events, class by class.
pub struct Classified<'a> {
    pub events: Vec<&'a KeptEvent>,
    /// Events that are in none of these keep the factor 1.
    pub groups: Vec<Group>,
    /// Which of an event's selections counts.
    selection: usize,
}

/// (Σw)² / Σw².
pub fn effective(weights: impl Iterator<Item = f64>) -> f64 {
    let (sum, squares) = weights.fold((0.0, 0.0), |(sum, squares), w| (sum + w, squares + w * w));
    if squares > 0.0 { sum * sum / squares } else { 0.0 }
}

fn is_large_enough(events: &[&KeptEvent]) -> bool {
    effective(events.iter().map(|event| event.weight)) >= CLASS_SIZE * (1.0 - 1e-9)
}

/// The places of each class among the events of a group, which are sorted by multiplicity.
fn classes_of(group: &[&KeptEvent]) -> Vec<Range<usize>> {
    let (mut classes, mut open) = (Vec::<Range<usize>>::new(), 0..0);
    for alike in group.chunk_by(|a, b| a.charged == b.charged) {
        open.end += alike.len();
        if is_large_enough(&group[open.clone()]) {
            classes.push(open.clone());
            open.start = open.end;
        }
    }
    if let Some(last) = classes.last_mut() {
        last.end = group.len();
    }
    classes
}

impl<'a> Classified<'a> {
    pub fn new(events: &[&'a KeptEvent], selection: usize, unbalanced: bool) -> Self {
        let has_several = |event: &KeptEvent| event.selected[selection].has_several_sources;
        let mut events = events.to_vec();
        events.sort_by_cached_key(|event| (has_several(event), event.charged));
        let (mut groups, mut places) = (Vec::new(), 0..0);
        for group in events.chunk_by(|a, b| has_several(a) == has_several(b)) {
            places = places.end..places.end + group.len();
            if !is_large_enough(group) {
                continue;
            }
            let (classes, weights) = (classes_of(group), group.iter().map(|event| event.weight));
            let ends =
                |class: &Range<usize>| [class.start, class.end - 1].map(|at| group[at].charged);
            let controls = |event: &&KeptEvent| {
                if unbalanced { [0.0; CONTROLS] } else { event.selected[selection].controls() }
            };
            groups.push(Group {
                has_several_sources: has_several(group[0]),
                places: places.clone(),
                charged: classes.iter().map(ends).collect(),
                balance: Balance::new(
                    classes,
                    weights.collect(),
                    group.iter().map(controls).collect(),
                ),
            });
        }
        Self { events, groups, selection }
    }

    pub fn selected<'e>(&self, event: &'e KeptEvent) -> &'e Selected {
        &event.selected[self.selection]
    }

    pub fn group(&self, has_several_sources: bool) -> Option<&Group> {
        self.groups.iter().find(|group| group.has_several_sources == has_several_sources)
    }
}
