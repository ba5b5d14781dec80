//! The event files in a tarball, one after another, as if joined with `cat`.

use std::io::{self, ErrorKind, Read, Take};
use std::sync::{Arc, Mutex};

use tar::EntryType;

use super::{Lookahead, Unpacker, holds_events};
use crate::format::{detect, quote};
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

pub struct Tarball<'a> {
    window: Window<'a>,
    /// The bytes from the current member's end to the next block.
    padding: u64,
    current: Option<Lookahead<'a>>,
    unpacker: Unpacker,
    /// How many more layers a member may have.
    layers: usize,
}

impl<'a> Tarball<'a> {
    pub fn new(source: Lookahead<'a>, unpacker: Unpacker, layers: usize) -> io::Result<Self> {
        let window = Window(Arc::new(Mutex::new(source.take(0))));
        let mut tarball = Self { window, padding: 0, current: None, unpacker, layers };
        let first = tarball.next_event_file().map_err(|error| {
            io::Error::new(
                error.kind(),
                format!("the tarball fails before its first event ({error})"),
            )
        })?;
        let none = || io::Error::other("no member of this tarball is a HepMC3, HepMC2 or LHE file");
        tarball.current = Some(first.ok_or_else(none)?);
        Ok(tarball)
    }

    fn next_event_file(&mut self) -> io::Result<Option<Lookahead<'a>>> {
        while let Some(Entry { name, kind }) = self.next_entry()? {
            // macOS puts a file's attributes beside it, under such a name.
            let is_attributes = name
                .rsplit(|&byte| byte == b'/')
                .next()
                .is_some_and(|last| last.starts_with(b"._"));
            if kind.is_dir() || kind.is_pax_global_extensions() || is_attributes {
                continue;
            }
            if kind.is_gnu_sparse() {
                let cause = format!("the tarball's member {} is sparse; unpack it", quote(&name));
                return Err(io::Error::new(ErrorKind::Unsupported, cause));
            }
            let packed = Lookahead::new(self.window.clone());
            let (mut member, _) = self.unpacker.peel(packed, self.layers)?;
            let head = member.peek(LONGEST_BANNER);
            if holds_events(head) || head.len() == LONGEST_BANNER && detect::is_plain_text(head) {
                return Ok(Some(member));
            }
            if let Some(failure) = member.failure {
                return Err(failure);
            }
            let what = if kind.is_file() { "no event file" } else { "a link or a device" };
            self.unpacker
                .warn(format!("the tarball's member {} is {what}, and is left out", quote(&name)));
        }
        Ok(None)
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
        while let Some(member) = &mut self.current {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            self.current = self.next_event_file()?;
        }
        Ok(0)
    }
}
