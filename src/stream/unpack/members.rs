//! A compressed stream, member by member, as `cat` and parallel compressors make it.

use std::io::{self, ErrorKind, Read};

use flate2::bufread::GzDecoder;

use super::{Lookahead, Unpacker};
use crate::stream::Codec;

/// A decoder that stops at the end of one member.
trait Member<'a>: Read + Send {
    fn into_rest(self: Box<Self>) -> Lookahead<'a>;
}

type Decoder<'a> = Box<dyn Member<'a> + 'a>;

macro_rules! member {
    ($decoder:ty, $into_rest:ident) => {
        impl<'a> Member<'a> for $decoder {
            fn into_rest(self: Box<Self>) -> Lookahead<'a> {
                self.$into_rest()
            }
        }
    };
}

member!(GzDecoder<Lookahead<'a>>, into_inner);
#[cfg(feature = "codecs")]
member!(zstd::Decoder<'static, Lookahead<'a>>, finish);
#[cfg(feature = "codecs")]
member!(bzip2::bufread::BzDecoder<Lookahead<'a>>, into_inner);
#[cfg(feature = "codecs")]
member!(liblzma::bufread::XzDecoder<Lookahead<'a>>, into_inner);

pub struct Members<'a> {
    current: Option<Decoder<'a>>,
    codec: Codec,
    unpacker: Unpacker,
}

impl<'a> Members<'a> {
    pub fn new(source: Lookahead<'a>, codec: Codec, unpacker: Unpacker) -> io::Result<Self> {
        Ok(Self { current: Some(decoder(source, codec)?), codec, unpacker })
    }

    fn next_member(&self, mut rest: Lookahead<'a>) -> io::Result<Option<Decoder<'a>>> {
        // Zeros may pad a file to a block. Only xz allows them between members; elsewhere they
        // could be a hole where a member was.
        let may_go_on = !rest.skip_zeros()? || self.codec == Codec::Xz;
        let head = rest.peek(8);
        if may_go_on && Codec::of_content(head) == self.codec {
            return decoder(rest, self.codec).map(Some);
        }
        if !head.is_empty() && self.codec.magic().starts_with(head) {
            return Err(ErrorKind::UnexpectedEof.into());
        }
        self.unpacker.leave_out(&mut rest, &format!("the {} stream", self.codec.name()))?;
        Ok(None)
    }
}

fn decoder<'a>(source: Lookahead<'a>, codec: Codec) -> io::Result<Decoder<'a>> {
    match codec {
        Codec::None | Codec::Gzip => Ok(Box::new(GzDecoder::new(source))),
        #[cfg(feature = "codecs")]
        Codec::Zstd => {
            let mut decoder = zstd::Decoder::with_buffer(source)?.single_frame();
            // Admits what `zstd --long` writes.
            decoder.window_log_max(if usize::BITS > 32 { 31 } else { 30 })?;
            Ok(Box::new(decoder))
        }
        #[cfg(feature = "codecs")]
        Codec::Bzip2 => Ok(Box::new(bzip2::bufread::BzDecoder::new(source))),
        #[cfg(feature = "codecs")]
        Codec::Xz => Ok(Box::new(liblzma::bufread::XzDecoder::new(source))),
        #[cfg(not(feature = "codecs"))]
        _ => crate::stream::codec::missing(),
    }
}

impl Read for Members<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.current {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            if let Some(done) = self.current.take() {
                self.current = self.next_member(done.into_rest())?;
            }
        }
        Ok(0)
    }
}
