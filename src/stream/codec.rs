//! The kinds of compression, and how names and contents tell them.

use std::io;
use std::ops::RangeInclusive;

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

    pub fn of_suffix(suffix: &str) -> Option<Self> {
        let is_named = |codec: &Self| suffix == codec.suffix() || suffix == codec.name();
        Self::ALL[1..].iter().copied().find(is_named)
    }

    /// How a member starts, as far as that is fixed.
    pub(super) fn magic(self) -> &'static [u8] {
        [&b""[..], b"\x1f\x8b", b"\x28\xb5\x2f\xfd", b"BZh", b"\xfd7zXZ\0"][self as usize]
    }

    pub(super) fn of_content(head: &[u8]) -> Self {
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

/// Why unpacking cannot go on, as a whole sentence. Any other error of a decoder means damage.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(String);

impl Refusal {
    pub fn error(cause: String) -> io::Error {
        io::Error::other(Self(cause))
    }

    pub fn is(error: &io::Error) -> bool {
        error.get_ref().is_some_and(|inner| inner.is::<Self>())
    }
}

#[cfg(not(feature = "codecs"))]
pub fn missing<T>() -> io::Result<T> {
    Err(Refusal::error("zstd, bzip2 and xz need the feature `codecs` of beweight".into()))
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
