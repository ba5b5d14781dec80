//! Writing one member or stream, whatever the codec: many readers stop silently after the first.

use std::io::{self, IoSlice, Write};

use flate2::{Compress, Crc, FlushCompress};

use super::deflate::FastDeflate;
use super::packers::{Packer, packer};
use super::{Codec, Compression};

/// No name, no time stamp, unknown system.
const GZIP_HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255];
const EMPTY_LAST_BLOCK: [u8; 2] = [3, 0];
const HIGHEST_DEFLATE_LEVEL: u32 = 9;

/// A stretch of a gzip member: deflate blocks that end on a byte, and the checksum of their text.
#[derive(Default)]
pub struct Deflated {
    blocks: Vec<u8>,
    crc: Crc,
}

/// Deflates stretches independently of each other, so that threads can work side by side.
pub struct Deflater {
    level: u32,
    text: Vec<u8>,
    fast: FastDeflate,
}

impl Deflater {
    /// None unless the codec is gzip.
    pub fn new(compression: Compression) -> Option<Self> {
        let Compression { codec: Codec::Gzip, level } = compression else { return None };
        Some(Self { level, text: Vec::new(), fast: FastDeflate::default() })
    }

    pub fn deflate(&mut self, spans: &[&[u8]], out: &mut Deflated) -> io::Result<()> {
        self.text.clear();
        for span in spans {
            self.text.extend_from_slice(span);
        }
        out.crc.reset();
        out.crc.update(&self.text);
        out.blocks.clear();
        if self.text.is_empty() {
            return Ok(());
        }
        if self.level == 1 {
            self.fast.compress(&self.text, &mut out.blocks);
            return Ok(());
        }
        // A new state each time, so that the output cannot depend on what a thread did before.
        let level = flate2::Compression::new(self.level.min(HIGHEST_DEFLATE_LEVEL));
        let mut deflate = Compress::new(level, false);
        loop {
            let rest = &self.text[deflate.total_in() as usize..];
            out.blocks.reserve(rest.len() + 1024);
            deflate.compress_vec(rest, &mut out.blocks, FlushCompress::Sync)?;
            if out.blocks.len() < out.blocks.capacity() {
                return Ok(());
            }
        }
    }
}

enum State {
    Plain,
    Gzip { crc: Crc, pending: Vec<u8>, deflater: Deflater },
    Other(Box<dyn Packer>),
}

pub struct Encoder<W> {
    out: W,
    state: State,
}

impl<W: Write> Encoder<W> {
    pub fn new(out: W, compression: Compression) -> io::Result<Self> {
        let state = match Deflater::new(compression) {
            Some(deflater) => {
                State::Gzip { crc: Crc::new(), pending: GZIP_HEADER.to_vec(), deflater }
            }
            None if compression.is_none() => State::Plain,
            None => State::Other(packer(compression)?),
        };
        Ok(Self { out, state })
    }

    pub fn write(&mut self, spans: &[&[u8]]) -> io::Result<()> {
        match &mut self.state {
            State::Plain => write_spans(&mut self.out, spans),
            State::Gzip { deflater, .. } => {
                let mut deflated = Deflated::default();
                deflater.deflate(spans, &mut deflated)?;
                self.write_deflated(&deflated)
            }
            State::Other(packer) => {
                write_spans(packer, spans)?;
                self.out.write_all(&std::mem::take(packer.packed()))
            }
        }
    }

    /// Appends what another thread's [`Deflater`] has made.
    pub fn write_deflated(&mut self, deflated: &Deflated) -> io::Result<()> {
        let State::Gzip { crc, pending, .. } = &mut self.state else {
            return Err(io::Error::other("deflate blocks belong in gzip"));
        };
        crc.combine(&deflated.crc);
        self.out.write_all(&std::mem::take(pending))?;
        self.out.write_all(&deflated.blocks)
    }

    pub fn finish(mut self) -> io::Result<W> {
        let rest = match self.state {
            State::Plain => Vec::new(),
            State::Gzip { crc, mut pending, .. } => {
                pending.extend(EMPTY_LAST_BLOCK);
                pending.extend(crc.sum().to_le_bytes());
                pending.extend(crc.amount().to_le_bytes());
                pending
            }
            State::Other(packer) => packer.close()?,
        };
        self.out.write_all(&rest)?;
        self.out.flush()?;
        Ok(self.out)
    }
}

fn write_spans(writer: &mut dyn Write, spans: &[&[u8]]) -> io::Result<()> {
    let mut slices: Vec<_> =
        spans.iter().filter(|span| !span.is_empty()).map(|span| IoSlice::new(span)).collect();
    let mut rest = slices.as_mut_slice();
    while !rest.is_empty() {
        match writer.write_vectored(rest) {
            Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
            Ok(count) => IoSlice::advance_slices(&mut rest, count),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}
