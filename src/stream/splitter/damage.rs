//! The policy for damage: what is refused, and what `allow_truncated` and `skip_bad_events` drop.

use std::ops::Range;

use super::{Batch, Codec, Flow, Piece, Splitter, Step};
use crate::format::{Fault, Header, Stretch};
use crate::{Error, InputKind};

impl Splitter<'_> {
    /// The events of a group have a meaning only together.
    pub(super) fn may_drop(&self, group: &[Range<usize>]) -> bool {
        self.range.skip_bad_events && group.len() == 1
    }

    /// Ends a bad event where another file or event begins inside it, so that only it is dropped.
    pub(super) fn end_interrupted_event(
        &mut self,
        header: &Header,
        text: &[u8],
        stretch: Stretch,
    ) -> Stretch {
        if self.may_drop(&self.events)
            && let (Stretch::Events { .. } | Stretch::Cut, [event]) =
                (stretch, &mut self.events[..])
            && let Some(len) = header.format.interruption(&text[event.clone()])
            && header.read_alone(&text[event.clone()]).is_err()
        {
            event.end = event.start + len;
            return Stretch::Events { len: event.end, last: false };
        }
        stretch
    }

    pub(super) fn end_without_footer(&mut self, batch: &mut Batch, len: usize) {
        if !self.range.allow_truncated {
            batch.remarks.about_file("the closing line is missing; if a job was killed between two events, the rest is lost");
        }
        self.take(batch, len, Piece::Text);
        self.end_block(batch, self.range.accepts_cut());
        self.in_block = false;
    }

    /// The text stops in the middle of something: refuses the file, or drops that rest.
    pub(super) fn cut(&mut self, batch: &mut Batch, fault: Option<Fault>) -> Result<Step, Fault> {
        let len = self.filled - batch.len;
        if self.range.skip_bad_events && !self.events.is_empty() {
            let event = self.header.as_ref().map(|header| (header.format, self.index));
            let fault = Fault::new(len.saturating_sub(1), "the file is cut off");
            batch.cut_event = Some(batch.error(batch.len, &fault, event));
        } else if self.range.accepts_cut() {
            let warning =
                "the file is cut off; its complete events are kept and the rest is dropped";
            batch.remarks.about_file(warning);
        } else {
            let what = match (&self.source.flow, self.source.codec) {
                (Flow::Cut, codec) if codec != Codec::None => format!("{} stream", codec.name()),
                _ => "file".to_owned(),
            };
            let detail = fault.map(|fault| format!(" ({})", fault.cause)).unwrap_or_default();
            let fault = Fault::new(len.saturating_sub(1), format!("the {what} is cut off{detail}"));
            return Err(fault.of_kind(InputKind::CutOff));
        }
        self.take(batch, len, Piece::Skipped);
        if self.in_block {
            self.end_block(batch, true);
        }
        Ok(Step::Done)
    }

    /// Adds the failure of the stream to a fault in its text, if that is the true cause; and the
    /// place in a tarball.
    pub fn explain(&mut self, mut error: Error) -> Error {
        if let Error::Input { cause, source, kind, .. } = &mut error
            && let Some(damage) = self.source.damage_ahead()
        {
            if damage != *cause {
                *cause = format!("{damage}: {cause}");
            }
            *kind = InputKind::Malformed;
            if let Flow::Failed(failure) = std::mem::replace(&mut self.source.flow, Flow::Ended) {
                *source = Some(failure);
            }
        }
        if let Error::Input { line, cause, .. } = &mut error
            && let Some(place) = self.source.unpacker.locate(*line)
        {
            *cause = format!("{cause} (at {place})");
        }
        error
    }
}
