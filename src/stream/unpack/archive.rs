//! The entries of a tar archive, as it streams by.

use std::io::{self, BufRead, ErrorKind, Read, Take};
use std::sync::{Arc, Mutex};

use tar::EntryType;

use super::{Lookahead, Unpacker};
use crate::stream::lock;

pub const BLOCK: usize = 512;

/// Whether the bytes start with a header. The oldest kind has only its checksum to show that.
pub fn opens(head: &[u8]) -> bool {
    let magic = head.get(257..).unwrap_or_default();
    magic.starts_with(b"ustar\0") || magic.starts_with(b"ustar  \0") || sound_header(head).is_some()
}

fn sound_header(head: &[u8]) -> Option<&tar::Header> {
    let header = tar::Header::from_byte_slice(head.get(..BLOCK)?);
    let mut again = header.clone();
    again.set_cksum();
    (header.cksum().ok()? == again.cksum().ok()? && head.contains(&0)).then_some(header)
}

pub struct Entry {
    pub name: Vec<u8>,
    pub kind: EntryType,
}

/// The archive, up to the end of the current entry. That entry's decoders own a clone, so the
/// archive outlives them.
#[derive(Clone)]
pub struct Window<'a>(Arc<Mutex<Take<Lookahead<'a>>>>);

impl Read for Window<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut member = lock(&self.0);
        match member.read(buffer)? {
            0 if member.limit() > 0 && !buffer.is_empty() => Err(ErrorKind::UnexpectedEof.into()),
            count => Ok(count),
        }
    }
}

pub struct Archive<'a> {
    pub window: Window<'a>,
    /// The bytes from the current entry's end to the next block.
    padding: u64,
}

impl<'a> Archive<'a> {
    pub fn new(source: Lookahead<'a>) -> Self {
        Self { window: Window(Arc::new(Mutex::new(source.take(0)))), padding: 0 }
    }

    pub fn finish_entry(&mut self) -> io::Result<()> {
        io::copy(&mut self.window, &mut io::sink())?;
        lock(&self.window.0).set_limit(std::mem::take(&mut self.padding));
        io::copy(&mut self.window, &mut io::sink()).map(drop)
    }

    /// Moves the window on. The `unpacker` judges what follows the last entry.
    pub fn next_entry(&mut self, unpacker: &Unpacker) -> io::Result<Option<Entry>> {
        self.finish_entry()?;
        let mut window = lock(&self.window.0);
        let source = window.get_mut();
        // Zeros end an archive, and `cat` may have put another behind it. Reading on to the very
        // end also has the checksum of a compressed archive verified.
        if source.peek(BLOCK).iter().all(|&byte| byte == 0) {
            let is_closed = source.peek(BLOCK).len() == BLOCK;
            source.skip_zeros()?;
            if !is_closed {
                let doubt = "the tarball lacks its closing blocks; if it was cut off, further members are lost";
                lock(&unpacker.remarks).about_file(doubt);
            }
            if !opens(source.peek(BLOCK)) {
                return unpacker.leave_out(source, "the tarball").map(|()| None);
            }
        }
        if source.peek(BLOCK).len() < BLOCK {
            return Err(source.failure.take().unwrap_or(ErrorKind::UnexpectedEof.into()));
        }
        // A volume label has no size, which the crate would refuse.
        if sound_header(source.peek(BLOCK)).is_some_and(|it| it.entry_type().as_byte() == b'V') {
            source.consume(BLOCK);
            return Ok(Some(Entry { name: Vec::new(), kind: EntryType::Directory }));
        }
        // The crate reads only headers here: its entries borrow the archive, and cannot be kept.
        let mut archive = tar::Archive::new(source);
        let entry = archive.entries()?.next().ok_or(ErrorKind::UnexpectedEof)??;
        let (name, kind) = (entry.path_bytes().into(), entry.header().entry_type());
        // Some programs give these a size, but no data follows them.
        let is_bare = kind.is_hard_link() || kind.is_symlink() || kind.is_dir();
        let size = if is_bare { 0 } else { entry.size() };
        window.set_limit(size);
        self.padding = size.wrapping_neg() % BLOCK as u64;
        Ok(Some(Entry { name, kind }))
    }
}
