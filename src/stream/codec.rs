//! The kinds of compression, and unpacking an input by its content.

use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::ops::RangeInclusive;
use std::path::Path;

use flate2::bufread::GzDecoder;

use super::other_codecs;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Codec {
    #[default]
    None,
    Gzip,
    Zstd,
    Bzip2,
    Xz,
}

impl Codec {
    pub const ALL: [Self; 5] = [Self::None, Self::Gzip, Self::Zstd, Self::Bzip2, Self::Xz];

    pub fn name(self) -> &'static str {
        ["none", "gzip", "zstd", "bzip2", "xz"][self as usize]
    }

    pub fn suffix(self) -> &'static str {
        ["", "gz", "zst", "bz2", "xz"][self as usize]
    }

    pub fn of_path(path: &Path) -> Self {
        let suffix = path.extension().unwrap_or_default().to_ascii_lowercase();
        let is_named = |codec: &Self| suffix == codec.suffix() || suffix == codec.name();
        Self::ALL[1..].iter().copied().find(is_named).unwrap_or_default()
    }

    fn of_content(head: &[u8]) -> Self {
        match head {
            [0x1f, 0x8b, ..] => Self::Gzip,
            // pzstd starts with a skippable frame.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Self::Zstd,
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Self::Bzip2,
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Self::Xz,
            _ => Self::None,
        }
    }

    /// The valid levels, and the default.
    fn levels(self) -> (RangeInclusive<u32>, u32) {
        [(0..=0, 0), (1..=12, 1), (1..=22, 3), (1..=9, 9), (0..=9, 6)][self as usize].clone()
    }
}

/// Unpacks whatever `source` holds, and tells its outer codec.
pub fn decompress<'a>(
    source: impl Read + Send + 'a,
) -> io::Result<(Box<dyn Read + Send + 'a>, Codec)> {
    /// Batch scripts sometimes compress a file twice.
    const MOST_LAYERS: usize = 3;
    let mut source: Box<dyn Read + Send + 'a> = Box::new(source);
    let mut outer = Codec::None;
    for _ in 0..MOST_LAYERS {
        let mut head = Vec::new();
        source.by_ref().take(6).read_to_end(&mut head).map_err(|error| match outer {
            Codec::None => error,
            _ => io::Error::new(
                error.kind(),
                format!("the {} stream is damaged or cut off at its start ({error})", outer.name()),
            ),
        })?;
        let codec = Codec::of_content(&head);
        let whole = Cursor::new(head).chain(source);
        let buffered = |whole| BufReader::with_capacity(1 << 17, whole);
        source = match codec {
            Codec::None => return Ok((Box::new(whole), outer)),
            Codec::Gzip => Box::new(GzipMembers(Some(GzDecoder::new(buffered(whole))))),
            Codec::Zstd => other_codecs::zstd_decoder(buffered(whole))?,
            Codec::Bzip2 => other_codecs::bzip2_decoder(buffered(whole))?,
            Codec::Xz => other_codecs::xz_decoder(buffered(whole))?,
        };
        if outer == Codec::None {
            outer = codec;
        }
    }
    Ok((source, outer))
}

/// Like flate2's `MultiGzDecoder`, but takes the zeros that pad a file to a block, as gzip does.
struct GzipMembers<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for GzipMembers<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let Some(mut rest) = self.0.take().map(GzDecoder::into_inner) else { break };
            if rest.fill_buf()?.first() == Some(&0x1f) {
                self.0 = Some(GzDecoder::new(rest));
            } else if rest.bytes().find(|byte| !matches!(byte, Ok(0))).transpose()?.is_some() {
                return Err(io::Error::other(
                    "other data follows a gzip member; joined files must be compressed alike",
                ));
            }
        }
        Ok(0)
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Compression {
    pub(super) codec: Codec,
    pub(super) level: u32,
}

#[derive(Debug, thiserror::Error)]
#[error("{} has the levels {} to {}, not {level}", codec.name(), valid.start(), valid.end())]
pub struct LevelError {
    codec: Codec,
    valid: RangeInclusive<u32>,
    level: u32,
}

impl Compression {
    pub fn new(codec: Codec, level: Option<u32>) -> Result<Self, LevelError> {
        let (valid, default) = codec.levels();
        match level {
            Some(level) if codec != Codec::None && !valid.contains(&level) => {
                Err(LevelError { codec, valid, level })
            }
            _ => Ok(Self { codec, level: level.unwrap_or(default) }),
        }
    }

    pub fn is_none(self) -> bool {
        self.codec == Codec::None
    }
}
