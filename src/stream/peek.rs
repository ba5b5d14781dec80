//! Reading an input's first header, or a few of its events, before the real pass.

use std::io::{self, Cursor, Read};
use std::sync::Arc;

use super::{Batch, BatchReader, EventRange, FileFacts, Piece, Position, Splitter};
use crate::Error;
use crate::event::EventGraph;
use crate::format::{Depth, Format, Header, Parser};

/// The header of an input's first block, if it has one.
pub fn first_header(input: impl Read + Send) -> Option<Arc<Header>> {
    let mut batch = Batch::default();
    Splitter::new(input, EventRange::default()).ok()?.next(&mut batch).ok()?;
    let (_, Piece::Header(header)) = batch.pieces.first()? else { return None };
    Some(header.clone())
}

/// The first header, and the input again from its start, since a pipe cannot be opened twice.
pub fn peek_header<R: Read + Send>(mut input: R) -> (Option<Arc<Header>>, impl Read + Send) {
    struct Recorder<'a, R>(&'a mut R, &'a mut Vec<u8>);
    impl<R: Read> Read for Recorder<'_, R> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let count = self.0.read(buffer)?;
            self.1.extend_from_slice(&buffer[..count]);
            Ok(count)
        }
    }
    let mut seen = Vec::new();
    (first_header(Recorder(&mut input, &mut seen)), Cursor::new(seen).chain(input))
}

/// What `look` first finds in an event. Damaged events are passed over.
pub fn find_in_events<T>(
    input: impl Read + Send,
    look: impl Fn(Format, &EventGraph) -> Option<T>,
) -> Result<Option<T>, Error> {
    let range = EventRange { skip_bad_events: true, ..EventRange::default() };
    let (mut splitter, mut batch) = (Splitter::new(input, range)?, Batch::default());
    let (parser, facts) = (&mut Parser::new(Depth::Weight, None, None), &mut FileFacts::default());
    while splitter.next(&mut batch)? {
        let mut reader =
            BatchReader { batch: &batch, parser, position: &mut Position::default(), facts };
        while let Some(item) = reader.next_item()? {
            if let (Some(entry), (Some(header), _)) = (reader.event(&item), reader.place())
                && let Some(found) = look(header.format, entry.event)
            {
                return Ok(Some(found));
            }
        }
    }
    Ok(None)
}
