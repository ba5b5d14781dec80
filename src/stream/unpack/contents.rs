//! What a member of a tarball holds, judged by its own bytes.

use std::hash::BuildHasher;
use std::io::{self, BufRead, Read};

use super::Lookahead;
use crate::format::detect::{self, Outside};
use crate::stream::limits::HEADER_LIMIT;

/// The listing of an event file opens within so many bytes.
const LONGEST_BANNER: usize = 1 << 20;
/// Members that agree in so many bytes from their first event on hold the same events.
const SAMPLE: usize = 1 << 16;
/// A shorter start does not show that a damaged member was no event file.
const SHORTEST_TEXT: usize = 4096;

pub enum Contents {
    /// A listing opens at its start, and an event follows. Nothing has been consumed.
    Events {
        header_lines: u64,
        sample_hash: u64,
    },
    Text,
    Binary,
    /// Text without a listing, which could not be unpacked to its end.
    DamagedText,
    /// It has, or may have had, events that cannot be read, for this cause.
    Unreadable(String),
}

pub fn judge(member: &mut Lookahead) -> Contents {
    let start = member.peek(LONGEST_BANNER);
    let (is_text, is_long) = (detect::is_plain_text(start), start.len() >= SHORTEST_TEXT);
    let opens_listing = matches!(detect::find_block(start, false), Ok(Outside::Block(..)));
    if opens_listing && let Some(first) = find_first_event(member) {
        let (header, events) = member.peek(first + SAMPLE).split_at(first);
        let header_lines = bytecount::count(header, b'\n') as u64;
        return Contents::Events {
            header_lines,
            sample_hash: rustc_hash::FxBuildHasher.hash_one(events),
        };
    }
    match has_stray_events(member) {
        Ok(true) => {
            Contents::Unreadable("it has events, but no header within its first MiB".into())
        }
        Ok(false) if is_text => Contents::Text,
        Ok(false) => Contents::Binary,
        Err(_) if is_text && is_long && !opens_listing => Contents::DamagedText,
        Err(error) => Contents::Unreadable(error.to_string()),
    }
}

/// An LHE header can be long, and can also be all that a file holds.
fn find_first_event(member: &mut Lookahead) -> Option<usize> {
    let mut wanted = SAMPLE;
    loop {
        let head = member.peek(wanted);
        let found = detect::first_event_line(head);
        if found.is_some() || head.len() < wanted || wanted > HEADER_LIMIT {
            return found;
        }
        wanted *= 2;
    }
}

/// Reads the whole member, so that none of its events is left out unseen.
fn has_stray_events(member: &mut Lookahead) -> io::Result<bool> {
    let (mut before, mut line) = (Vec::new(), Vec::new());
    while member.by_ref().take(SAMPLE as u64).read_until(b'\n', &mut line)? > 0 {
        if detect::is_surely_event(&before, &line) {
            return Ok(true);
        }
        std::mem::swap(&mut before, &mut line);
        line.clear();
    }
    Ok(false)
}
