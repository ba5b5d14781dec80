//! The uncompressed input, and how it ended.

use std::io::{self, ErrorKind, Read};

use super::codec::{Codec, Refusal};
use super::unpack::{Lookahead, Unpacker};

/// A reader that tells its function how many bytes each read gave, and fails once that returns true.
pub struct Watched<R, F>(pub R, pub F);

impl<R: Read, F: Fn(usize) -> bool> Read for Watched<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        if self.1(count) { Err(io::Error::other("the run has ended")) } else { Ok(count) }
    }
}

#[derive(Debug)]
pub enum Flow {
    Open,
    Ended,
    /// The compressed stream stops early, as a killed job leaves it.
    Cut,
    Failed(io::Error),
}

pub struct Decompressed<'a> {
    reader: Lookahead<'a>,
    pub unpacker: Unpacker,
    pub codec: Codec,
    pub flow: Flow,
}

impl<'a> Decompressed<'a> {
    pub fn new(reader: impl Read + Send + 'a, accepts_cut: bool) -> io::Result<Self> {
        let unpacker = Unpacker::new(accepts_cut);
        let (reader, codec) = unpacker.open(reader)?;
        Ok(Self { reader, unpacker, codec, flow: Flow::Open })
    }

    /// Whether all the text there is has been read.
    pub fn at_end(&self) -> bool {
        matches!(self.flow, Flow::Ended | Flow::Cut)
    }

    /// Fills all of `buffer` if it can, so that batches do not depend on how reads fall.
    pub fn fill(&mut self, buffer: &mut [u8]) -> usize {
        let mut filled = 0;
        while filled < buffer.len() && matches!(self.flow, Flow::Open) {
            match self.reader.read(&mut buffer[filled..]) {
                Ok(0) => self.flow = Flow::Ended,
                Ok(count) => filled += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if error.kind() == ErrorKind::UnexpectedEof => self.flow = Flow::Cut,
                Err(error) => self.flow = Flow::Failed(error),
            }
        }
        filled
    }

    /// Why reading failed, if it did.
    pub fn failure(&self) -> Option<String> {
        let Flow::Failed(error) = &self.flow else { return None };
        Some(if Refusal::is(error) {
            error.to_string()
        } else if self.codec == Codec::None || error.raw_os_error().is_some() {
            format!("reading failed: {error}")
        } else {
            format!("the {} stream is damaged ({error})", self.codec.name())
        })
    }

    /// A damaged stream gives wrong text long before its checksum fails, so this reads on
    /// for a while to find the true cause of a fault.
    pub fn damage_ahead(&mut self) -> Option<String> {
        const MEBIBYTES: usize = 256;
        if self.codec != Codec::None {
            let mut buffer = vec![0; 1 << 20];
            (0..MEBIBYTES).take_while(|_| self.fill(&mut buffer) > 0).count();
        }
        self.failure()
    }
}
