//! The further copies of an event, and the numbers that set them apart.

use rustc_hash::FxHashSet;

use crate::format::with_event_number;

/// Copies are numbered from here on, which leaves room below 2³¹.
const FIRST_NUMBER: i64 = 1 << 30;
/// Events whose numbers are this far apart give their copies the same numbers.
const PERIOD: i64 = 1 << 20;

/// Appends the further `copies` of a group's `events`, which are given as they are written.
pub fn repeat(events: &[Vec<u8>], copies: u64, renumber: bool, out: &mut Vec<u8>) {
    // A file's last event may lack its line end.
    let mut is_mid_line = events.last().is_some_and(|last| !last.ends_with(b"\n"));
    for copy in 1..=copies as i64 {
        for event in events {
            out.extend(is_mid_line.then_some(b'\n'));
            if renumber {
                let apart = |number: i64| FIRST_NUMBER + number.rem_euclid(PERIOD) * 1024 + copy;
                out.extend(with_event_number(event, apart));
            } else {
                out.extend(event);
            }
            is_mid_line = !event.ends_with(b"\n");
        }
    }
}

/// Whether the numbers of a file's kept events are distinct, and give their copies distinct ones.
#[derive(Debug, Clone, Default)]
pub struct NumberCheck {
    seen: FxHashSet<i64>,
    /// The lowest and the highest of those.
    range: Option<[i64; 2]>,
    pub has_failed: bool,
}

impl NumberCheck {
    pub fn add(&mut self, number: i64) {
        let [low, high] = self.range.unwrap_or([number; 2]);
        let [low, high] = *self.range.insert([low.min(number), high.max(number)]);
        self.has_failed = self.has_failed
            || high >= FIRST_NUMBER
            || high.saturating_sub(low) >= PERIOD
            || !self.seen.insert(number);
    }

    pub fn merge(&mut self, other: &Self) {
        self.has_failed |= other.has_failed;
        other.seen.iter().for_each(|&number| self.add(number));
    }
}
