//! Unpacking an input by its content: through compression and tarballs, in any order.

mod archive;
mod contents;
mod lookahead;
mod members;
mod tarball;

use std::io::{self, Read};
use std::sync::{Arc, Mutex};

pub use lookahead::Lookahead;

use super::codec::{Codec, Refusal};
use super::lock;
use crate::error::ALLOW_TRUNCATED;
use crate::format::detect;
use crate::remarks::Remarks;

/// Batch scripts sometimes compress a file twice, and a tarball may hold compressed files.
const MOST_LAYERS: usize = 5;

struct MemberStart {
    lines_before: u64,
    header_lines: u64,
    /// Whether the member before it lacks its closing line.
    follows_cut: bool,
    title: String,
}

/// Its clones, one for each layer, share what they find.
#[derive(Clone, Default)]
pub struct Unpacker {
    accepts_cut: bool,
    is_in_tarball: bool,
    remarks: Arc<Mutex<Remarks>>,
    /// The event files of a tarball, as far as they are read.
    members: Arc<Mutex<Vec<MemberStart>>>,
}

impl Unpacker {
    pub fn new(accepts_cut: bool) -> Self {
        Self { accepts_cut, ..Self::default() }
    }

    /// What `source` holds, and its outer codec.
    pub fn open<'a>(&self, source: impl Read + Send + 'a) -> io::Result<(Lookahead<'a>, Codec)> {
        self.peel(Lookahead::new(source), MOST_LAYERS)
    }

    pub fn take_remarks(&self) -> Remarks {
        std::mem::take(&mut lock(&self.remarks))
    }

    /// Where a line of the unpacked text is in a tarball, if the input is one.
    pub fn locate(&self, line: u64) -> Option<String> {
        let members = lock(&self.members);
        let index = members.iter().rposition(|member| member.lines_before < line)?;
        let (member, own_line) = (&members[index], line - members[index].lines_before);
        // An unfinished event runs on into the next member's header.
        if member.follows_cut && own_line <= member.header_lines + 1 {
            return Some(format!("the end of {}, which is cut off", members[index - 1].title));
        }
        Some(format!("line {own_line} of {}", member.title))
    }

    fn peel<'a>(
        &self,
        mut source: Lookahead<'a>,
        layers: usize,
    ) -> io::Result<(Lookahead<'a>, Codec)> {
        /// The length of the longest magic number.
        const SHORTEST: usize = 6;
        let mut outer = Codec::None;
        for left in (0..layers).rev() {
            let head = source.peek(archive::BLOCK);
            let (codec, is_tar) = (Codec::of_content(head), archive::opens(head));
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
        let refuse = |why: &str| Err(Refusal::error(format!("other data follows {what}{why}")));
        if detect::first_event_line(head).is_some() {
            return refuse(", with events in plain text; joined files must be packed alike");
        }
        if !is_text && !self.accepts_cut {
            return refuse(&format!(
                ", and may be damaged or packed otherwise; {ALLOW_TRUNCATED} leaves it out"
            ));
        }
        let message = match io::copy(rest, &mut io::sink())? {
            0 => return Ok(()),
            _ if is_text => format!("text follows {what}, and is left out"),
            bytes => format!(
                "{bytes} bytes of other data follow {what}, and are left out with any events in them"
            ),
        };
        lock(&self.remarks).about_file(message);
        Ok(())
    }
}

fn at_start(codec: Codec, error: &io::Error) -> io::Error {
    let cause = format!("the {} stream is damaged or cut off at its start ({error})", codec.name());
    if Refusal::is(error) { Refusal::error(cause) } else { io::Error::new(error.kind(), cause) }
}
