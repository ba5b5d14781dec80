//! The event files in a tarball, one after another, as if joined with `cat`.

use std::io::{self, ErrorKind, Read, Take};
use std::sync::{Arc, Mutex};

use tar::EntryType;

use super::{Lookahead, MemberStart, Unpacker};
use crate::error::ALLOW_TRUNCATED;
use crate::format::{detect, quote};
use crate::remarks::{Kind, Level, Remark};
use crate::stream::codec::Refusal;
use crate::stream::lock;

pub const BLOCK: usize = 512;
/// A member that is text for so long counts as an event file, since a banner may be long.
const LONGEST_BANNER: usize = 1 << 20;

pub fn opens(head: &[u8]) -> bool {
    let magic = head.get(257..).unwrap_or_default();
    magic.starts_with(b"ustar\0") || magic.starts_with(b"ustar  \0")
}

/// The archive, up to the end of the current member. That member's decoders own a clone, so the
/// archive outlives them.
#[derive(Clone)]
struct Window<'a>(Arc<Mutex<Take<Lookahead<'a>>>>);

impl Read for Window<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut member = lock(&self.0);
        match member.read(buffer)? {
            0 if member.limit() > 0 && !buffer.is_empty() => Err(ErrorKind::UnexpectedEof.into()),
            count => Ok(count),
        }
    }
}

struct Entry {
    name: Vec<u8>,
    kind: EntryType,
}

impl Entry {
    fn base_name(&self) -> String {
        let last = self.name.rsplit(|&byte| byte == b'/').next().unwrap_or_default();
        String::from_utf8_lossy(last).to_ascii_lowercase()
    }

    /// macOS puts a file's attributes beside it, under a name that starts with `._`.
    fn is_bookkeeping(&self) -> bool {
        self.kind.is_dir()
            || self.kind.is_pax_global_extensions()
            || self.base_name().starts_with("._")
    }

    fn is_named_like_events(&self) -> bool {
        let name = self.base_name();
        name.contains(".hepmc") || name.contains(".lhe")
    }

    fn title(&self) -> String {
        format!("the tarball's member {}", quote(&self.name))
    }
}

pub struct Tarball<'a> {
    window: Window<'a>,
    /// The bytes from the current member's end to the next block.
    padding: u64,
    current: Option<(Entry, Lookahead<'a>)>,
    /// The lines of all members so far.
    lines: u64,
    unpacker: Unpacker,
    /// How many more layers a member may have.
    layers: usize,
}

impl<'a> Tarball<'a> {
    pub fn new(source: Lookahead<'a>, unpacker: Unpacker, layers: usize) -> io::Result<Self> {
        let window = Window(Arc::new(Mutex::new(source.take(0))));
        let mut tarball = Self { window, padding: 0, current: None, lines: 0, unpacker, layers };
        if let Err(error) = tarball.advance() {
            let cause = format!("the tarball fails before its first event ({error})");
            return Err(if Refusal::is(&error) {
                error
            } else {
                io::Error::new(error.kind(), cause)
            });
        }
        if tarball.current.is_none() {
            let cause = "no member of this tarball has HepMC3, HepMC2 or LHE events";
            return Err(Refusal::error(cause.into()));
        }
        Ok(tarball)
    }

    /// Makes the next event file the current one.
    fn advance(&mut self) -> io::Result<()> {
        self.current = None;
        while let Some(entry) = self.next_entry()? {
            if let Some(member) = self.open_if_events(&entry)? {
                let start = MemberStart { lines_before: self.lines, title: entry.title() };
                lock(&self.unpacker.members).push(start);
                self.current = Some((entry, member));
                break;
            }
        }
        Ok(())
    }

    fn open_if_events(&mut self, entry: &Entry) -> io::Result<Option<Lookahead<'a>>> {
        if entry.is_bookkeeping() {
            return Ok(None);
        }
        if entry.kind.is_gnu_sparse() {
            return Err(Refusal::error(format!("{} is sparse; unpack it", entry.title())));
        }
        let inner = Unpacker { members: Arc::default(), ..self.unpacker.clone() };
        let mut is_text = false;
        if let Ok((mut member, _)) = inner.peel(Lookahead::new(self.window.clone()), self.layers) {
            let head = member.peek(LONGEST_BANNER);
            is_text = detect::is_plain_text(head);
            if detect::has_event_line(head) || is_text && head.len() == LONGEST_BANNER {
                return Ok(Some(member));
            }
            is_text &= member.failure.is_none();
        }
        // A fault of the archive itself comes first.
        io::copy(&mut self.window, &mut io::sink())?;
        let may_be_events = entry.is_named_like_events();
        if may_be_events && !is_text && !self.unpacker.accepts_cut {
            let cause =
                format!("{} cannot be read; {ALLOW_TRUNCATED} leaves it out", entry.title());
            return Err(Refusal::error(cause));
        }
        let what = if entry.kind.is_file() { "has no events" } else { "is a link or a device" };
        let is_harmless = is_text && entry.kind.is_file() && !may_be_events;
        let level = if is_harmless { Level::Note } else { Level::Warning };
        let message = format!("{} {what}, and is left out", entry.title());
        lock(&self.unpacker.remarks).add(Remark::new(level, Kind::File, 1, message));
        Ok(None)
    }

    /// A compressed member that is cut off must not pass for the end, if others follow.
    fn after_cut(&mut self, title: &str, cut: io::Error) -> io::Error {
        if self.advance().is_err() || self.current.is_none() {
            return cut;
        }
        lock(&self.unpacker.members).pop();
        let advice = "unpack it, and rescue it alone";
        Refusal::error(format!("{title} is cut off, and others follow; {advice}"))
    }

    /// Moves the window on to the next member.
    fn next_entry(&mut self) -> io::Result<Option<Entry>> {
        io::copy(&mut self.window, &mut io::sink())?;
        lock(&self.window.0).set_limit(self.padding);
        io::copy(&mut self.window, &mut io::sink())?;
        let mut window = lock(&self.window.0);
        let source = window.get_mut();
        let block = source.peek(BLOCK);
        if block.len() < BLOCK {
            return Err(source.failure.take().unwrap_or(ErrorKind::UnexpectedEof.into()));
        }
        // Zeros end an archive, and `cat` may have put another behind it. Reading on to the very
        // end also has the checksum of a compressed archive verified.
        if block.iter().all(|&byte| byte == 0) {
            source.skip_zeros()?;
            if !opens(source.peek(BLOCK)) {
                return self.unpacker.leave_out(source, "the tarball").map(|()| None);
            }
        }
        // The crate reads only headers here: its entries borrow the archive, and cannot be kept.
        let mut archive = tar::Archive::new(source);
        let entry = archive.entries()?.next().ok_or(ErrorKind::UnexpectedEof)??;
        let (name, kind) = (entry.path_bytes().into(), entry.header().entry_type());
        let size = entry.size();
        window.set_limit(size);
        self.padding = size.wrapping_neg() % BLOCK as u64;
        Ok(Some(Entry { name, kind }))
    }
}

impl Read for Tarball<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some((entry, member)) = &mut self.current {
            match member.read(buffer) {
                Ok(0) if !buffer.is_empty() => self.advance()?,
                Ok(count) => {
                    self.lines += bytecount::count(&buffer[..count], b'\n') as u64;
                    return Ok(count);
                }
                Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
                    let title = entry.title();
                    return Err(self.after_cut(&title, error));
                }
                Err(error) => return Err(error),
            }
        }
        Ok(0)
    }
}
