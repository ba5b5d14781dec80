//! Finding the events of an LHE file.

use std::ops::Range;
use std::sync::LazyLock;

use memchr::memmem::Finder;

use super::tags::{Kind, Tags};
use crate::format::cursor::{line_end, line_start, lines};
use crate::format::detect::is_hepmc_event_line;
use crate::format::{Fault, Result, Stretch};

/// The end of a tag, with the rest of its line if that is blank. None if the text may go on.
pub fn through_line(text: &[u8], at: usize, at_end: bool) -> Option<usize> {
    match text[at..].iter().position(|byte| !matches!(byte, b' ' | b'\t' | b'\r')) {
        Some(blanks) if text[at + blanks] == b'\n' => Some(line_end(text, at)),
        Some(_) => Some(at),
        None => at_end.then_some(text.len()),
    }
}

/// The sub-events of an `<eventgroup>` are one part, so that nothing ever separates them.
pub fn next_stretch(text: &[u8], at_end: bool, events: &mut Vec<Range<usize>>) -> Result<Stretch> {
    let unfinished = if at_end { Stretch::Cut } else { Stretch::Unknown };
    let through = |at, part: &dyn Fn(usize) -> Stretch| {
        through_line(text, at, at_end).map_or(Stretch::Unknown, part)
    };
    let mut tags = Tags::new(text, 0);
    let mut in_group = false;
    while let Some(tag) = tags.next() {
        match (tag.name, tag.kind) {
            (b"eventfiles" | b"eventfile", _) => return Err(events_elsewhere(tag.span.start)),
            (b"event", Kind::Open) => {
                let Some(end) = event_end(text, tag.span.end) else {
                    events.push(tag.span.start..text.len());
                    return Ok(unfinished);
                };
                events.push(tag.span.start..end);
                tags.at = end;
            }
            (b"event", _) => {
                return Err(Fault::new(tag.span.start, "an event closes that was never opened"));
            }
            (b"eventgroup", Kind::Open) => in_group = true,
            (b"eventgroup", Kind::Close) => in_group = false,
            (b"LesHouchesEvents", _) if in_group => {
                return Err(Fault::new(tag.span.start, "an <eventgroup> is not closed"));
            }
            (b"LesHouchesEvents", Kind::Close) => {
                return Ok(through(tag.span.end, &|len| Stretch::End { len, closed: true }));
            }
            (b"LesHouchesEvents", _) => {
                return Ok(Stretch::End { len: line_start(text, tag.span.start), closed: false });
            }
            _ => {}
        }
        if !in_group && !events.is_empty() {
            return Ok(through(tags.at, &|len| Stretch::Events { len, last: false }));
        }
    }
    let is_whole = at_end && !in_group && !tags.cut;
    Ok(if is_whole { Stretch::End { len: text.len(), closed: false } } else { unfinished })
}

/// Refuses HepMC events in the text between those of an LHE file.
pub fn check_no_hepmc(text: &[u8]) -> Result<()> {
    match lines(text, 0).find(|(_, line)| is_hepmc_event_line(line)) {
        Some((offset, _)) => Err(Fault::new(offset, "a HepMC event stands inside an LHE listing")),
        None => Ok(()),
    }
}

/// The events that `<eventfiles>` names are not read.
pub fn events_elsewhere(at: usize) -> Fault {
    let cause = "<eventfiles> keeps the events in other files, which is not supported; put the events into this file in its place";
    Fault::new(at, cause)
}

/// After the next `</event>`.
fn event_end(text: &[u8], from: usize) -> Option<usize> {
    static CLOSE: LazyLock<Finder> = LazyLock::new(|| Finder::new("</event"));
    CLOSE.find_iter(&text[from..]).find_map(|found| {
        let after = from + found + CLOSE.needle().len();
        let rest = text[after..].trim_ascii_start();
        rest.starts_with(b">").then(|| text.len() - rest.len() + 1)
    })
}
