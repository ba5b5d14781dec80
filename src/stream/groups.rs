//! Finds the sub-events of NLO events, and keeps those of one event in one batch.

use std::ops::Range;

use super::batch::{Batch, Piece};
use super::splitter::Splitter;
use crate::Error;
use crate::format::Format;
use crate::thinning::{LARGEST_GROUP, is_group};

/// The events of a batch that share their number with a neighbour.
#[derive(Debug, Default)]
pub struct Groups {
    /// The indices of the events in each group.
    pub ranges: Vec<Range<u64>>,
    /// How many form no group all the same.
    pub unnumbered: u64,
}

impl Groups {
    /// The events that go with one: those of its group, or itself alone.
    pub fn around(&self, index: u64) -> Range<u64> {
        let next = self.ranges.get(self.ranges.partition_point(|group| group.end <= index));
        next.filter(|group| group.contains(&index)).cloned().unwrap_or(index..index + 1)
    }
}

/// Consecutive events of one block with one number.
struct Run {
    number: Option<i64>,
    events: Range<u64>,
    first_piece: usize,
    opens_block: bool,
    /// Whether it began in an earlier batch, where it grew too long for a group.
    is_overlong: bool,
}

impl Run {
    fn len(&self) -> usize {
        (self.events.end - self.events.start) as usize
    }

    fn close(self, ends_block: bool, groups: &mut Groups) {
        if self.is_overlong || self.len() > 1 {
            if !self.is_overlong && is_group(self.len(), self.opens_block && ends_block) {
                groups.ranges.push(self.events);
            } else {
                groups.unnumbered += self.len() as u64;
            }
        }
    }
}

/// Holds back the last run of each batch, since the next batch may continue it. Every block
/// has an end piece, so nothing is left over.
#[derive(Default)]
pub struct Grouper {
    text: Vec<u8>,
    pieces: Vec<(Range<usize>, Piece)>,
    /// Whether the next event is the first of its block.
    at_start: bool,
    /// The number of an overlong run that the last batch ended in.
    overlong: Option<i64>,
}

impl Grouper {
    /// As [`Splitter::next`], but also fills the batch's groups.
    pub fn next(&mut self, splitter: &mut Splitter, batch: &mut Batch) -> Result<bool, Error> {
        while splitter.next(batch)? {
            self.put_back(batch);
            match self.find_groups(batch) {
                Some(run) if run.is_overlong || run.len() > LARGEST_GROUP => {
                    self.overlong = run.number;
                    run.close(false, &mut batch.groups);
                }
                Some(run) => {
                    self.at_start = run.opens_block;
                    self.hold_back(batch, run.first_piece);
                }
                None => {}
            }
            if !batch.pieces.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Returns the run that is still open at the batch's end.
    fn find_groups(&mut self, batch: &mut Batch) -> Option<Run> {
        let (mut groups, mut open) = (Groups::default(), None::<Run>);
        let mut format = batch.header.as_ref().map(|header| header.format);
        let mut overlong = self.overlong.take();
        for (place, (range, piece)) in batch.pieces.iter().enumerate() {
            if let Piece::Header(header) = piece {
                format = Some(header.format);
            }
            match *piece {
                Piece::Header(_) | Piece::End { .. } => {
                    open.take().into_iter().for_each(|run| run.close(true, &mut groups));
                    (self.at_start, overlong) = (true, None);
                }
                Piece::Event { index, group, .. } => {
                    let number = match format? {
                        Format::Lhe => Some(group as i64),
                        format => format.event_number(&batch.text()[range.clone()]),
                    };
                    let ended = open.take_if(|run| number.is_none() || run.number != number);
                    ended.into_iter().for_each(|run| run.close(false, &mut groups));
                    let run = open.get_or_insert_with(|| Run {
                        number,
                        events: index..index,
                        first_piece: place,
                        opens_block: std::mem::take(&mut self.at_start),
                        is_overlong: overlong.take().is_some_and(|last| Some(last) == number),
                    });
                    run.events.end = index + 1;
                }
                Piece::Text | Piece::Skipped => {}
            }
        }
        batch.groups = groups;
        open
    }

    fn hold_back(&mut self, batch: &mut Batch, first_piece: usize) {
        let start = batch.pieces[first_piece].0.start;
        self.text.extend_from_slice(&batch.text()[start..]);
        for (range, piece) in batch.pieces.drain(first_piece..) {
            self.pieces.push((range.start - start..range.end - start, piece));
        }
        batch.len = start;
    }

    fn put_back(&mut self, batch: &mut Batch) {
        let held = self.text.len();
        batch.lines_before -= bytecount::count(&self.text, b'\n') as u64;
        batch.buffer.resize(batch.buffer.len().max(batch.len + held), 0);
        batch.buffer.copy_within(..batch.len, held);
        batch.buffer[..held].copy_from_slice(&self.text);
        batch.len += held;
        for (range, _) in &mut batch.pieces {
            *range = range.start + held..range.end + held;
        }
        batch.pieces.splice(..0, self.pieces.drain(..));
        self.text.clear();
    }
}
