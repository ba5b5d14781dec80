//! The reader: yields the events of a batch, and the pieces of text between them.

use std::ops::Range;
use std::sync::Arc;

use super::{Batch, FileFacts, Piece};
use crate::event::Entry;
use crate::format::{Fault, Header, Mark, Parser, WeightList};
use crate::remarks::{Kind, Remark};
use crate::{Error, InputKind};

/// What the reader has come to. Only a writer cares for more than events.
pub enum Item {
    /// A header, with the weights that its block starts with.
    Header(Arc<WeightList>),
    /// An event, which the parser now holds.
    Event { index: u64, list: Arc<WeightList> },
    /// Text between events or after a footer.
    Text,
    /// Text that was skipped, or a damaged event.
    LeftOut,
    /// The end of a block, as in [`Piece::End`].
    Footer { close: bool, mid_line: bool },
    /// The end of the batch, with its last block's header and weights.
    End(Arc<Header>, Arc<WeightList>),
}

/// How far a batch has been read.
#[derive(Clone, Default)]
pub struct Position {
    next_piece: usize,
    header: Option<Arc<Header>>,
    text: Range<usize>,
    event: Option<u64>,
}

pub struct BatchReader<'a> {
    pub batch: &'a Batch,
    pub parser: &'a mut Parser,
    pub position: &'a mut Position,
    pub facts: &'a mut FileFacts,
}

impl BatchReader<'_> {
    /// None after the batch's last item.
    pub fn next_item(&mut self) -> Result<Option<Item>, Error> {
        let (batch, at) = (self.batch, &mut *self.position);
        let piece = batch.pieces.get(at.next_piece);
        if let Some((_, Piece::Header(header))) = piece {
            at.header = Some(header.clone());
        } else if at.next_piece == 0 {
            at.header.clone_from(&batch.header);
        }
        at.next_piece += 1;
        at.event = None;
        let Some(header) = at.header.clone() else { return Ok(None) };
        let Some((range, piece)) = piece else {
            at.header = None;
            at.text = batch.text().len()..batch.text().len();
            self.facts.remarks.merge(std::mem::take(&mut self.parser.record.remarks));
            let list =
                self.parser.weights_of_header(&header).map_err(|f| batch.error(0, &f, None))?;
            return Ok(Some(Item::End(header, list)));
        };
        at.text = range.clone();
        Ok(Some(match *piece {
            Piece::Header(_) => {
                let list =
                    self.parser.weights_of_header(&header).map_err(|fault| self.blame(&fault))?;
                self.facts.add_block(&header, &list);
                Item::Header(list)
            }
            Piece::Event { index, group, may_drop } => {
                at.event = Some(index);
                match self.parser.read(&header, &batch.text()[range.clone()], group) {
                    Ok(list) => {
                        self.facts.add_event(&list);
                        Item::Event { index, list }
                    }
                    Err(fault) if may_drop && fault.kind == InputKind::Malformed => {
                        let error = self.blame(&fault);
                        self.facts.dropped.add(&error);
                        Item::LeftOut
                    }
                    Err(fault) => return Err(self.blame(&fault)),
                }
            }
            Piece::Text => Item::Text,
            Piece::Skipped => Item::LeftOut,
            Piece::End { close, mid_line } => Item::Footer { close, mid_line },
        }))
    }

    /// The event that `item` stands for, if it is one.
    pub fn event(&self, item: &Item) -> Option<Entry<'_>> {
        let Item::Event { index, list } = item else { return None };
        let record = &self.parser.record;
        let nominal = record.weights[list.nominal];
        Some(Entry { event: &record.event, index: *index, nominal })
    }

    /// Warns of a doubtful nominal weight, and of thinned events unless the run expects them. A mere
    /// copy need not call this.
    pub fn tell_doubts(&mut self, item: &Item, expects_thinned: bool) {
        let (Item::Event { list, .. }, Some(header)) = (item, &self.position.header) else {
            return;
        };
        if let Some(doubt) = &list.doubt {
            self.facts.remarks.about_file(doubt.clone());
        }
        if !expects_thinned && Mark::find(header, &list.names).is_some() {
            self.facts.remarks.add(Remark::warning(Kind::Unweighted, 1, Mark::WARNING));
        }
    }

    /// The header in force, and where the current item's text is in the batch.
    pub fn place(&self) -> (Option<&Header>, Range<usize>) {
        (self.position.header.as_deref(), self.position.text.clone())
    }

    /// The index of the current item, if it is an event, even a damaged one.
    pub fn event_index(&self) -> Option<u64> {
        self.position.event
    }

    /// Gives a fault of the current item its line and event.
    pub fn blame(&self, fault: &Fault) -> Error {
        let (header, text) = self.place();
        let event = header.map(|header| header.format).zip(self.position.event);
        self.batch.error(text.start, fault, event)
    }

    /// The current item is sound, but cannot be treated as asked.
    pub fn unsuitable(&self, cause: impl ToString) -> Error {
        self.blame(&Fault::unsuitable(0, cause.to_string()))
    }
}
