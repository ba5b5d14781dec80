//! Cutting the input into batches of whole headers and events.

mod damage;

use std::io::Read;
use std::ops::Range;
use std::sync::Arc;

use super::input::{Decompressed, Flow};
use super::limits::{HEADER_LIMIT, check_size};
use super::{Batch, Codec, EventRange, Piece};
use crate::Error;
use crate::format::detect::{self, Outside};
use crate::format::{Fault, Format, Header, Stretch};

/// Small enough to stay in a core's cache from reading to writing.
const BATCH: usize = 512 << 10;

enum Step {
    Taken,
    NeedMore,
    /// A header is whole and within the limits, but its first event is not yet.
    NeedFirstEvent,
    Done,
}

pub struct Splitter<'a> {
    source: Decompressed<'a>,
    range: EventRange,
    /// How much of the current batch's buffer holds text. What no piece takes goes into `carry`.
    filled: usize,
    /// Text read, but not yet in a batch.
    carry: Vec<u8>,
    header: Option<Arc<Header>>,
    in_block: bool,
    mid_line: bool,
    done: bool,
    /// Held back until the good text before it has gone out.
    error: Option<Error>,
    lines: u64,
    index: u64,
    events: Vec<Range<usize>>,
}

impl<'a> Splitter<'a> {
    pub fn new(input: impl Read + Send + 'a, range: EventRange) -> Result<Self, Error> {
        Ok(Self {
            source: Decompressed::new(input, range.accepts_cut()).map_err(Error::Read)?,
            range,
            filled: 0,
            carry: Vec::new(),
            header: None,
            in_block: false,
            mid_line: false,
            done: false,
            error: None,
            lines: 0,
            index: 0,
            events: Vec::new(),
        })
    }

    pub fn codec(&self) -> Codec {
        self.source.codec
    }

    /// Refills `batch`; false at the end of the input.
    pub fn next(&mut self, batch: &mut Batch) -> Result<bool, Error> {
        batch.pieces.clear();
        batch.len = 0;
        batch.header.clone_from(&self.header);
        batch.lines_before = self.lines;
        self.filled = self.carry.len();
        let mut wanted = self.filled + BATCH;
        while !self.done && batch.pieces.is_empty() {
            if batch.buffer.len() < wanted {
                batch.buffer.resize(wanted, 0);
            }
            batch.buffer[..self.carry.len()].copy_from_slice(&self.carry);
            self.carry.clear();
            self.filled += self.source.fill(&mut batch.buffer[self.filled..wanted]);
            wanted += wanted.min(HEADER_LIMIT);
            while !self.done {
                match self.step(batch) {
                    Ok(Step::Taken) => {}
                    Ok(Step::NeedMore | Step::NeedFirstEvent) => break,
                    end => {
                        self.error = end.err();
                        self.done = true;
                    }
                }
            }
        }
        if batch.pieces.is_empty() {
            return self.error.take().map_or(Ok(false), Err);
        }
        batch.remarks.merge(self.source.unpacker.take_remarks());
        self.carry.extend_from_slice(&batch.buffer[batch.len..self.filled]);
        self.lines += bytecount::count(batch.text(), b'\n') as u64;
        Ok(true)
    }

    fn take(&mut self, batch: &mut Batch, len: usize, piece: Piece) {
        let range = batch.len..batch.len + len;
        batch.len = range.end;
        if len > 0 && !matches!(piece, Piece::Skipped) {
            self.mid_line = batch.buffer[range.end - 1] != b'\n';
        }
        batch.pieces.push((range, piece));
    }

    /// Ends a block where the text has no footer. `close` asks for one.
    fn end_block(&mut self, batch: &mut Batch, close: bool) {
        self.take(batch, 0, Piece::End { close, mid_line: self.mid_line });
    }

    fn step(&mut self, batch: &mut Batch) -> Result<Step, Error> {
        let start = batch.len;
        let open = self.header.clone().filter(|_| self.in_block);
        let step = match &open {
            Some(header) => self.inside(batch, header),
            None => self.outside(batch),
        };
        let checked = step.and_then(|step| {
            let waiting = matches!(step, Step::NeedMore);
            let text = &batch.buffer[start..if waiting { self.filled } else { batch.len }];
            match self.source.failure() {
                Some(cause) if waiting => Err(Fault::new(text.len(), cause)),
                _ => check_size(text, self.in_block).map(|()| step),
            }
        });
        checked.map_err(|fault| {
            let event = open.map(|header| header.format).filter(|format| {
                !self.events.is_empty()
                    || format.event_number(&batch.buffer[start..self.filled]).is_some()
            });
            let index = self.index + self.events.len().saturating_sub(1) as u64;
            let error = batch.error(start, &fault, event.map(|format| (format, index)));
            batch.pieces.retain(|(range, _)| range.start < start);
            batch.len = start;
            error
        })
    }

    fn outside(&mut self, batch: &mut Batch) -> Result<Step, Fault> {
        let text = &batch.buffer[batch.len..self.filled];
        let first = self.header.is_none();
        if first && let Some(what) = detect::foreign(text).or_else(|| detect::foreign_events(text))
        {
            return Err(Fault::new(0, what));
        }
        let cut_header = match detect::find_block(text, self.source.at_end())? {
            Outside::Block(format, at) => return self.open_block(batch, format, at, None),
            Outside::Nothing { .. } if !self.source.at_end() => return Ok(Step::NeedMore),
            Outside::Nothing { cut_header } => cut_header,
        };
        if first {
            let cause = match cut_header {
                Some(_) => "the header is cut off or malformed",
                None if text.is_empty() => "the file is empty",
                None => "this is not a HepMC3, HepMC2 or LHE file: no line opens a listing",
            };
            return Err(Fault::new(cut_header.unwrap_or(0), cause));
        }
        if cut_header.is_some() || matches!(self.source.flow, Flow::Cut) {
            return self.cut(batch, None);
        }
        self.take(batch, text.len(), Piece::Text);
        Ok(Step::Done)
    }

    fn open_block(
        &mut self,
        batch: &mut Batch,
        format: Format,
        start: usize,
        previous: Option<&Header>,
    ) -> Result<Step, Fault> {
        let (text, at_end) = (&batch.buffer[batch.len..self.filled], self.source.at_end());
        let Some(len) = format.header_end(text, start, at_end)? else { return Ok(Step::NeedMore) };
        check_size(&text[..len], false)?;
        // Unnamed weights are counted in the first event. Its faults are found in the next step.
        let rest = &text[len..];
        let stretch = format.next_stretch(rest, at_end, &mut self.events);
        let may_grow = || self.source.failure().is_none() && check_size(rest, true).is_ok();
        let first_event = match (stretch, self.events.first()) {
            (Ok(Stretch::Unknown), _) if may_grow() => return Ok(Step::NeedFirstEvent),
            (Ok(Stretch::Events { .. }), Some(event)) => &rest[event.clone()],
            _ => &[],
        };
        self.events.clear();
        let header = Arc::new(Header::parse(format, &text[..len], start, first_event, previous)?);
        if let Some(warning) = header.warning {
            batch.remarks.about_file(warning);
        }
        self.header = Some(header.clone());
        self.in_block = true;
        self.take(batch, len, Piece::Header(header));
        Ok(Step::Taken)
    }

    fn inside(&mut self, batch: &mut Batch, header: &Header) -> Result<Step, Fault> {
        let text = &batch.buffer[batch.len..self.filled];
        let stretch = header.format.next_stretch(text, self.source.at_end(), &mut self.events)?;
        let stretch = self.end_interrupted_event(header, text, stretch);
        if let Stretch::Events { len, .. } | Stretch::End { len, .. } = stretch {
            let before = self.events.first().map_or(len, |event| event.start);
            header.format.check_between_events(&text[..before])?;
        }
        if !self.events.is_empty() && self.range.ends_before(self.index) {
            self.end_block(batch, true);
            return Ok(Step::Done);
        }
        let stream_cut = matches!(self.source.flow, Flow::Cut);
        match stretch {
            Stretch::Unknown => return Ok(Step::NeedMore),
            Stretch::Cut => return self.cut(batch, None),
            Stretch::End { len, closed: false } if stream_cut && len == text.len() => {
                return self.cut(batch, None);
            }
            Stretch::RunLines => {
                return self.open_block(batch, header.format, 0, Some(header));
            }
            Stretch::End { len, closed: true } => {
                self.take(batch, len, Piece::End { close: false, mid_line: false });
                self.in_block = false;
            }
            Stretch::End { len, closed: false } => self.end_without_footer(batch, len),
            Stretch::Events { len, last: false } => self.take_events(batch, len),
            Stretch::Events { len, last: true } => match header.read_alone(&text[..len]) {
                Err(fault) if fault.suggests_cut(&text[..len]) => {
                    return self.cut(batch, Some(fault));
                }
                Ok(_) if stream_cut && text[len - 1] != b'\n' => {
                    return self.cut(batch, None);
                }
                _ => self.take_events(batch, len),
            },
        }
        Ok(Step::Taken)
    }

    fn take_events(&mut self, batch: &mut Batch, len: usize) {
        let (events, group) = (std::mem::take(&mut self.events), self.index);
        self.index += events.len() as u64;
        let may_drop = self.may_drop(&events);
        let mut done = 0;
        if group >= self.range.skip {
            for (index, event) in (group..).zip(&events) {
                if event.start > done {
                    self.take(batch, event.start - done, Piece::Text);
                }
                self.take(batch, event.len(), Piece::Event { index, group, may_drop });
                done = event.end;
            }
        }
        if len > done {
            self.take(batch, len - done, if done > 0 { Piece::Text } else { Piece::Skipped });
        }
        self.events = events;
        self.events.clear();
    }
}
