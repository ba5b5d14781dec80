//! Unpacking an input by its content: through compression and tarballs, in any order.

mod lookahead;
mod members;
mod tarball;

use std::io::{self, ErrorKind, Read};
use std::sync::{Arc, Mutex};

pub use lookahead::Lookahead;
pub use members::{Decoder, Member};

use super::codec::Codec;
use super::lock;
use crate::format::detect::{self, Outside};
use crate::remarks::Remarks;

/// Batch scripts sometimes compress a file twice, and a tarball may hold compressed files.
const MOST_LAYERS: usize = 5;

/// Its clones, one for each layer, share the warnings.
#[derive(Clone, Default)]
pub struct Unpacker {
    accepts_cut: bool,
    warnings: Arc<Mutex<Remarks>>,
}

impl Unpacker {
    pub fn new(accepts_cut: bool) -> Self {
        Self { accepts_cut, ..Self::default() }
    }

    /// What `source` holds, and its outer codec.
    pub fn open<'a>(&self, source: impl Read + Send + 'a) -> io::Result<(Lookahead<'a>, Codec)> {
        self.peel(Lookahead::new(source), MOST_LAYERS)
    }

    pub fn take_warnings(&self) -> Remarks {
        std::mem::take(&mut lock(&self.warnings))
    }

    fn warn(&self, message: String) {
        lock(&self.warnings).about_file(message);
    }

    fn peel<'a>(
        &self,
        mut source: Lookahead<'a>,
        layers: usize,
    ) -> io::Result<(Lookahead<'a>, Codec)> {
        /// As long as the longest magic number.
        const SHORTEST: usize = 6;
        let mut outer = Codec::None;
        for left in (0..layers).rev() {
            let head = source.peek(tarball::BLOCK);
            let (codec, is_tar) = (Codec::of_content(head), tarball::opens(head));
            if head.len() < SHORTEST
                && let Some(error) = source.failure.take()
            {
                return Err(if outer == Codec::None { error } else { at_start(outer, &error) });
            }
            if is_tar {
                let members = tarball::Tarball::new(source, self.clone(), left)?;
                return Ok((Lookahead::new(members), outer));
            }
            if codec == Codec::None {
                break;
            }
            source = Lookahead::new(members::Members::new(source, codec, self.clone())?);
            if outer == Codec::None {
                outer = codec;
            }
        }
        Ok((source, outer))
    }

    /// Judges the `rest` that follows a whole stream or archive, which `what` names. Text, such as
    /// a job's last log line, is left out. Other data may be a damaged further member.
    fn leave_out(&self, rest: &mut Lookahead, what: &str) -> io::Result<()> {
        const LONGEST_TEXT: usize = 16 << 20;
        let head = rest.peek(LONGEST_TEXT);
        let is_text = head.len() < LONGEST_TEXT && detect::is_plain_text(head);
        let refuse = |why| {
            Err(io::Error::new(ErrorKind::Unsupported, format!("other data follows {what}{why}")))
        };
        if holds_events(head) {
            return refuse(", with events in plain text; joined files must be packed alike");
        }
        if !is_text && !self.accepts_cut {
            return refuse(
                ", and may be damaged or packed otherwise; --allow-truncated leaves it out",
            );
        }
        let bytes = io::copy(rest, &mut io::sink())?;
        match (bytes, is_text) {
            (0, _) => {}
            (_, true) => self.warn(format!("text follows {what}, and is left out")),
            (_, false) => self.warn(format!(
                "{bytes} bytes of other data follow {what}, and are left out with any events in them"
            )),
        }
        Ok(())
    }
}

fn at_start(codec: Codec, error: &io::Error) -> io::Error {
    let cause = format!("the {} stream is damaged or cut off at its start ({error})", codec.name());
    io::Error::new(error.kind(), cause)
}

/// Whether a text that starts so has a listing, or the remains of one.
fn holds_events(head: &[u8]) -> bool {
    let text = &head[..memchr::memchr(0, head).unwrap_or(head.len())];
    match detect::find_block(text, true) {
        Ok(Outside::Block(..)) => true,
        Ok(Outside::Nothing { cut_header }) => cut_header.is_some(),
        Err(_) => detect::is_plain_text(text),
    }
}
