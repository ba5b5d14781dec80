//! Reading an input's first header before the rest.

use std::io::{self, Cursor, Read};
use std::sync::Arc;

use super::{Batch, EventRange, Piece, Splitter};
use crate::format::Header;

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
