//! A stretch of the input, cut into headers, events and the text around them.

use std::ops::Range;
use std::sync::Arc;

use crate::Error;
use crate::format::{Fault, Format, Header};
use crate::remarks::Remarks;

#[derive(Debug)]
pub enum Piece {
    /// The text that opens a block, or replaces its run lines.
    Header(Arc<Header>),
    /// `group` is the index of the first event of its LHE group, or its own. With `may_drop`,
    /// damage leaves the event out and is no error.
    Event { index: u64, group: u64, may_drop: bool },
    /// Text between events or after a footer.
    Text,
    /// Text that goes into no output.
    Skipped,
    /// The footer. `close` asks for a missing one; `mid_line` if a newline must come first.
    End { close: bool, mid_line: bool },
}

#[derive(Debug, Default)]
pub struct Batch {
    /// Longer than the text, so that it need not be zeroed again.
    pub(super) buffer: Vec<u8>,
    pub(super) len: usize,
    /// Together they cover the text.
    pub pieces: Vec<(Range<usize>, Piece)>,
    /// The header in force where the batch starts.
    pub header: Option<Arc<Header>>,
    pub remarks: Remarks,
    /// The unfinished last event, if bad events are skipped.
    pub cut_event: Option<Error>,
    /// The indices of events that belong together, if the run looks for such groups.
    pub groups: Vec<Range<u64>>,
    pub(super) lines_before: u64,
}

impl Batch {
    pub fn text(&self) -> &[u8] {
        &self.buffer[..self.len]
    }

    /// Moves the event with the index `first`, and all that follows it, to the empty `held`.
    pub fn hold_back(&mut self, first: u64, held: &mut Self) {
        let is_first =
            |(_, piece): &(_, _)| matches!(piece, Piece::Event { index, .. } if *index == first);
        let Some(place) = self.pieces.iter().position(is_first) else { return };
        let start = self.pieces[place].0.start;
        held.buffer.extend_from_slice(&self.text()[start..]);
        for (range, piece) in self.pieces.drain(place..) {
            held.pieces.push((range.start - start..range.end - start, piece));
        }
        self.len = start;
    }

    /// Moves what was `held` back from the batch before to the start of this one.
    pub fn put_back(&mut self, held: &mut Self) {
        let len = held.buffer.len();
        self.lines_before -= bytecount::count(&held.buffer, b'\n') as u64;
        self.buffer.truncate(self.len);
        self.buffer.splice(..0, held.buffer.drain(..));
        self.len += len;
        for (range, _) in &mut self.pieces {
            *range = range.start + len..range.end + len;
        }
        self.pieces.splice(..0, held.pieces.drain(..));
    }

    /// Places a fault of the text at `start`. `event` is the format and index of an event there.
    pub fn error(&self, start: usize, fault: &Fault, event: Option<(Format, u64)>) -> Error {
        let before = &self.buffer[..start + fault.offset];
        Error::Input {
            line: 1 + self.lines_before + bytecount::count(before, b'\n') as u64,
            index: event.map(|(_, index)| index),
            number: event.and_then(|(format, _)| format.event_number(&self.buffer[start..])),
            cause: fault.cause.clone(),
            kind: fault.kind,
            source: None,
        }
    }
}
