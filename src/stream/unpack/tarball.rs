//! The event files in a tarball, one after another, as if joined with `cat`.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::io::{self, ErrorKind, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::archive::{Archive, Entry};
use super::contents::{Contents, judge};
use super::{Lookahead, MemberStart, Unpacker};
use crate::error::ALLOW_TRUNCATED;
use crate::format::{detect, quote};
use crate::remarks::{Kind, Level, Remark};
use crate::stream::codec::Refusal;
use crate::stream::{Codec, FileName, lock};

/// So many last bytes of a member are searched for its closing line.
const TAIL: usize = 256;

impl Entry {
    fn path(&self) -> &Path {
        let path = Path::new(OsStr::from_bytes(&self.name));
        path.strip_prefix(".").unwrap_or(path)
    }

    /// macOS puts a file's attributes beside it, under a name that starts with `._`.
    fn is_bookkeeping(&self) -> bool {
        let is_attributes =
            self.path().file_name().is_some_and(|it| it.as_bytes().starts_with(b"._"));
        self.kind.is_dir()
            || self.kind.is_pax_global_extensions()
            || self.name.ends_with(b"/")
            || is_attributes
    }

    fn title(&self) -> String {
        format!("the tarball's member {}", quote(&self.name))
    }
}

pub struct Tarball<'a> {
    archive: Archive<'a>,
    current: Option<(Entry, Lookahead<'a>)>,
    /// The number of lines in all members so far, and their last bytes.
    lines: u64,
    tail: Vec<u8>,
    /// Of the event files so far: their paths, and their names by the hash of their first events.
    paths: HashSet<PathBuf>,
    samples: HashMap<u64, String>,
    unpacker: Unpacker,
    /// How many more layers a member may have.
    layers: usize,
}

impl<'a> Tarball<'a> {
    pub fn new(source: Lookahead<'a>, unpacker: Unpacker, layers: usize) -> io::Result<Self> {
        let (archive, (tail, paths, samples)) = (Archive::new(source), Default::default());
        let mut tarball =
            Self { archive, current: None, lines: 0, tail, paths, samples, unpacker, layers };
        if let Err(error) = tarball.advance() {
            let cause = format!("the tarball fails before its first event ({error})");
            return Err(if Refusal::is(&error) {
                error
            } else {
                io::Error::new(error.kind(), cause)
            });
        }
        if tarball.current.is_none() && !tarball.unpacker.is_in_tarball {
            let cause = "no member of this tarball has HepMC3, HepMC2 or LHE events";
            return Err(Refusal::error(cause.into()));
        }
        Ok(tarball)
    }

    /// Makes the next event file the current one.
    fn advance(&mut self) -> io::Result<()> {
        self.current = None;
        while self.current.is_none()
            && let Some(entry) = self.archive.next_entry(&self.unpacker)?
        {
            if entry.kind.is_gnu_sparse() {
                return Err(Refusal::error(format!("{} is sparse; unpack it", entry.title())));
            }
            if !entry.is_bookkeeping() {
                self.open(entry)?;
            }
        }
        Ok(())
    }

    fn open(&mut self, entry: Entry) -> io::Result<()> {
        let inner =
            Unpacker { members: Arc::default(), is_in_tarball: true, ..self.unpacker.clone() };
        let (mut member, codec) = match inner
            .peel(Lookahead::new(self.archive.window.clone()), self.layers)
        {
            Ok(peeled) => peeled,
            Err(error) => return self.leave_out(&entry, Contents::Unreadable(error.to_string())),
        };
        let name = FileName::of(entry.path());
        match judge(&mut member) {
            Contents::Events { header_lines, sample_hash } => {
                self.warn_if_repeated(&entry, sample_hash);
                let follows_cut = self.lines > 0 && !detect::has_closing_line(&self.tail);
                let (lines_before, title) = (self.lines, entry.title());
                let start = MemberStart { lines_before, header_lines, follows_cut, title };
                lock(&self.unpacker.members).push(start);
                self.current = Some((entry, member));
                Ok(())
            }
            Contents::Binary
                if name.has_format() || codec == Codec::None && name.codec() != Codec::None =>
            {
                self.leave_out(
                    &entry,
                    Contents::Unreadable("it is not what its suffix says".into()),
                )
            }
            other => self.leave_out(&entry, other),
        }
    }

    fn warn_if_repeated(&mut self, entry: &Entry, sample_hash: u64) {
        let is_new_path = self.paths.insert(entry.path().into());
        let fault = match self.samples.insert(sample_hash, quote(&entry.name)) {
            Some(first) => format!("repeats the events of {first}; the errors are then too small"),
            None if is_new_path => return,
            None => "comes twice, as after `tar -u`, and both are read; events that they share count twice".into(),
        };
        let message = format!("{} {fault}", entry.title());
        lock(&self.unpacker.remarks).add(Remark::warning(Kind::RepeatedInput, 1, message));
    }

    /// Names a member that gives no events, and refuses it if it may have had some.
    fn leave_out(&mut self, entry: &Entry, contents: Contents) -> io::Result<()> {
        // A fault of the archive itself comes first.
        self.archive.finish_entry()?;
        let name = FileName::of(entry.path());
        let (level, what) = match contents {
            _ if !entry.kind.is_file() => (Level::Warning, "is a link or a device".into()),
            Contents::Unreadable(cause) => self.unreadable(entry, &cause)?,
            Contents::Binary if name.stem.extension().is_none() => {
                (Level::Warning, "is binary data".into())
            }
            Contents::DamagedText => {
                (Level::Warning, "is damaged, with no events up to there".into())
            }
            _ if name.has_format() => (Level::Warning, "has no events".into()),
            _ => (Level::Note, "has no events".into()),
        };
        let message = format!("{} {what}, and is left out", entry.title());
        lock(&self.unpacker.remarks).add(Remark::new(level, Kind::File, 1, message));
        Ok(())
    }

    fn unreadable(&self, entry: &Entry, cause: &str) -> io::Result<(Level, String)> {
        let what = format!("cannot be read ({cause})");
        if self.unpacker.accepts_cut {
            return Ok((Level::Warning, what));
        }
        Err(Refusal::error(format!("{} {what}; {ALLOW_TRUNCATED} leaves it out", entry.title())))
    }

    /// A compressed member that is cut off passes for the end only if no events can follow it.
    fn after_cut(&mut self, title: &str, cut: io::Error) -> io::Error {
        self.unpacker.accepts_cut = false;
        match self.advance() {
            Ok(()) if self.current.is_none() => return cut,
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => return cut,
            Ok(()) => _ = lock(&self.unpacker.members).pop(),
            Err(_) => {}
        }
        let advice = "unpack it, and rescue it alone";
        Refusal::error(format!("{title} is cut off, and others follow; {advice}"))
    }
}

impl Read for Tarball<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some((entry, member)) = &mut self.current {
            match member.read(buffer) {
                Ok(0) if !buffer.is_empty() => self.advance()?,
                Ok(count) => {
                    self.lines += bytecount::count(&buffer[..count], b'\n') as u64;
                    self.tail.extend(&buffer[count.saturating_sub(TAIL)..count]);
                    self.tail.drain(..self.tail.len().saturating_sub(TAIL));
                    return Ok(count);
                }
                Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
                    let title = entry.title();
                    return Err(self.after_cut(&title, error));
                }
                Err(error) if Refusal::is(&error) => return Err(error),
                Err(error) => {
                    return Err(Refusal::error(format!("{} is damaged ({error})", entry.title())));
                }
            }
        }
        Ok(0)
    }
}
