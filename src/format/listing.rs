//! What the two HepMC formats share: the frame of a listing, and the fields that both have.

use std::ops::Range;
use std::sync::LazyLock;

use memchr::memmem::Finder;

use super::cursor::{Cursor, line_end, line_start, lines, without_byte_order_mark};
use super::number::{push_integer, push_real};
use super::{Fault, Format, Layout, Record, Result, Stretch, quote};
use crate::event::Units;
use crate::event::vector::FourVector;

const MARKER: &[u8] = b"HepMC::";

fn has_key(line: &[u8], key: u8) -> bool {
    line.first() == Some(&key) && line.get(1).is_none_or(u8::is_ascii_whitespace)
}

/// A footer, or the first line of another file.
fn is_marker(line: &[u8]) -> bool {
    let line = without_byte_order_mark(line).trim_ascii_start();
    line.starts_with(MARKER) || line.starts_with(b"<LesHouchesEvents")
}

pub fn header_end(
    format: Format,
    text: &[u8],
    start: usize,
    at_end: bool,
) -> Result<Option<usize>> {
    for (offset, line) in lines(text, line_end(text, start)) {
        if has_key(line, b'E') || is_marker(line) || !line.ends_with(b"\n") {
            return Ok((at_end || line.ends_with(b"\n")).then_some(offset));
        }
        let mut cursor = Cursor::starting_at(text, offset);
        match cursor.line_key()? {
            None => {}
            // Thermal-FIST adds an `N` line, which HepMC3 passes over.
            Some(b'W' | b'T' | b'A' | b'N') if format == Format::Hepmc3 => {}
            Some(_) => return Err(cursor.unexpected_line()),
        }
    }
    Ok(at_end.then_some(text.len()))
}

pub fn next_stretch(
    format: Format,
    text: &[u8],
    at_end: bool,
    events: &mut Vec<Range<usize>>,
) -> Stretch {
    let first = &text[..line_end(text, 0)];
    if !first.ends_with(b"\n") && !at_end {
        return Stretch::Unknown;
    }
    if has_key(first, b'E') {
        let Some(len) = event_end(format, text, at_end) else { return Stretch::Unknown };
        events.push(0..len);
        let rest = &text[len..];
        let last =
            at_end && !rest.contains(&b'\n') && !rest.starts_with(format.footer().as_bytes());
        return Stretch::Events { len, last };
    }
    if let Some(rest) = first.trim_ascii_start().strip_prefix(format.footer().as_bytes()) {
        // After `cat`, the next file can begin on the footer's line.
        let len = first.len() - if rest.trim_ascii().is_empty() { 0 } else { rest.len() };
        Stretch::End { len, closed: true }
    } else if !first.ends_with(b"\n") && !first.trim_ascii().is_empty() {
        Stretch::Cut
    } else if has_key(first, b'W') || has_key(first, b'T') {
        Stretch::RunLines
    } else {
        Stretch::End { len: 0, closed: false }
    }
}

/// The first `E` line that does not start the text.
fn next_event(text: &[u8]) -> Option<usize> {
    /// A single byte is found faster than two, unless exponents are in capitals.
    const TRIES: usize = 16;
    static LINE: LazyLock<Finder> = LazyLock::new(|| Finder::new("\nE"));
    let is_event = |&at: &usize| text[..at].ends_with(b"\n") && has_key(&text[at..], b'E');
    for (tried, at) in memchr::memchr_iter(b'E', text).enumerate() {
        if is_event(&at) {
            return Some(at);
        }
        if tried == TRIES {
            return LINE.find_iter(&text[at..]).map(|newline| at + newline + 1).find(is_event);
        }
    }
    None
}

fn event_end(format: Format, text: &[u8], at_end: bool) -> Option<usize> {
    static ANY_MARKER: LazyLock<Finder> = LazyLock::new(|| Finder::new(MARKER));
    let next = next_event(text);
    if !at_end && next.is_some_and(|end| end + 1 == text.len()) {
        return None;
    }
    // Nothing else can stand between two events if the first ends in a particle. And if the text
    // so far ends in a particle or vertex, more of the event is to come.
    let whole_lines = next.unwrap_or_else(|| line_start(text, text.len()));
    match text[line_start(text, whole_lines.saturating_sub(1))] {
        b'P' if next.is_some() => return next,
        b'P' | b'V' if next.is_none() && !at_end => return None,
        _ => {}
    }
    let mut weight_lines = 0;
    for (offset, line) in lines(&text[..next.unwrap_or(text.len())], line_end(text, 0)) {
        if !line.ends_with(b"\n") && !at_end {
            return None;
        }
        weight_lines += usize::from(has_key(line, b'W'));
        let run_line = format == Format::Hepmc3 && (has_key(line, b'T') || weight_lines > 1);
        // A last line may hold only the first bytes of a footer.
        if run_line || is_marker(line) || MARKER.starts_with(line) {
            return Some(offset);
        }
        if has_key(line, b'P')
            && let Some(joined) = ANY_MARKER.find(line)
        {
            return Some(offset + joined);
        }
    }
    next.or(at_end.then_some(text.len()))
}

/// The rest of a `U` line.
pub fn read_units(cursor: &mut Cursor) -> Result<Units> {
    let mut second_of = |names: [&str; 2]| {
        let field = cursor.field();
        let known = names.iter().position(|name| field.eq_ignore_ascii_case(name.as_bytes()));
        let unknown =
            || format!("the unit {} is neither {} nor {}", quote(field), names[0], names[1]);
        known.map(|index| index == 1).ok_or_else(|| cursor.fault(unknown()))
    };
    let units = Units { mev: second_of(["GEV", "MEV"])?, cm: second_of(["MM", "CM"])? };
    cursor.end_line()?;
    Ok(units)
}

pub fn write_units(out: &mut Vec<u8>, units: Units) {
    out.extend_from_slice(if units.mev { b"U MEV" } else { b"U GEV" });
    out.extend_from_slice(if units.cm { b" CM\n" } else { b" MM\n" });
}

/// An event to print, with the text that it was read from.
#[derive(Clone, Copy)]
pub struct Converted<'a> {
    pub record: &'a Record,
    pub text: &'a [u8],
    pub layout: &'a Layout,
    /// A value for each of the layout's names.
    pub weights: &'a [f64],
}

impl Converted<'_> {
    /// The momentum, mass and status of a `P` line.
    pub fn write_kinematics(self, out: &mut Vec<u8>, index: usize) {
        let particle = &self.record.event.particles[index];
        match self.record.texts.kinematics.get(index) {
            Some(place) if !place.is_empty() => out.extend_from_slice(&self.text[place.clone()]),
            _ => {
                particle.momentum.iter().for_each(|&value| push_real(out, value));
                push_real(out, particle.mass);
            }
        }
        push_integer(out, particle.status);
    }

    pub fn write_position(self, out: &mut Vec<u8>, position: FourVector) {
        if position.map(f64::to_bits) == [0; 4] {
            out.extend_from_slice(b" 0.0 0.0 0.0 0.0");
        } else if let Some(place) = self.record.texts.position(position) {
            out.extend_from_slice(&self.text[place]);
        } else {
            position.iter().for_each(|&value| push_real(out, value));
        }
    }
}

/// Compares a count with what the line at `at` declares.
#[inline(always)]
pub fn check_count(what: &str, found: usize, declared: usize, line: char, at: usize) -> Result<()> {
    if found == declared {
        return Ok(());
    }
    let cause = format!("the {line} line declares {declared} {what}, but there are {found}");
    Err(Fault::new(at, cause).incomplete_if(found < declared))
}
