//! The encoders of zstd, bzip2 and xz, which need the feature `codecs`.

use std::io::{self, Write};

use super::{Codec, Compression};

/// An encoder that writes into a buffer. Dropped after an error, it would otherwise close its
/// stream, and an incomplete output would look whole.
pub trait Packer: Write + Send {
    fn packed(&mut self) -> &mut Vec<u8>;

    /// Closes the stream, and returns what the buffer then holds.
    fn close(self: Box<Self>) -> io::Result<Vec<u8>>;
}

#[cfg(feature = "codecs")]
macro_rules! packers {
    ($($encoder:ty),+) => {$(
        impl Packer for $encoder {
            fn packed(&mut self) -> &mut Vec<u8> {
                self.get_mut()
            }

            fn close(self: Box<Self>) -> io::Result<Vec<u8>> {
                self.finish()
            }
        }
    )+};
}

#[cfg(feature = "codecs")]
packers!(
    zstd::Encoder<'static, Vec<u8>>,
    bzip2::write::BzEncoder<Vec<u8>>,
    liblzma::write::XzEncoder<Vec<u8>>
);

/// The codec is one of zstd, bzip2 and xz.
#[cfg(feature = "codecs")]
pub fn packer(Compression { codec, level }: Compression) -> io::Result<Box<dyn Packer>> {
    use liblzma::stream::{Check, Filters, LzmaOptions, Stream};
    /// Event text has no long repeats, so a larger window only costs memory.
    const WINDOW_BITS: u32 = 20;
    if codec == Codec::Zstd {
        let mut zstd = zstd::Encoder::new(Vec::new(), level as i32)?;
        zstd.include_checksum(true)?;
        zstd.window_log(WINDOW_BITS)?;
        Ok(Box::new(zstd))
    } else if codec == Codec::Bzip2 {
        Ok(Box::new(bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::new(level))))
    } else {
        let mut options = LzmaOptions::new_preset(level)?;
        options.dict_size(1 << WINDOW_BITS);
        let stream = Stream::new_stream_encoder(Filters::new().lzma2(&options), Check::Crc64)?;
        Ok(Box::new(liblzma::write::XzEncoder::new_stream(Vec::new(), stream)))
    }
}

#[cfg(not(feature = "codecs"))]
pub fn packer(_: Compression) -> io::Result<Box<dyn Packer>> {
    super::codec::missing()
}
