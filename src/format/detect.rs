//! Recognising a format by content, and naming what is not one of ours.

use memchr::memmem::find;

use super::cursor::{lines, without_byte_order_mark, words};
use super::number::parse_real;
use super::{Fault, Format, Result};

/// What the text outside a block holds.
pub enum Outside {
    /// A block opens on the line at this offset.
    Block(Format, usize),
    /// No block. If a header begins all the same, its offset.
    Nothing { cut_header: Option<usize> },
}

/// Looks for the next block, past any banner. Events on the way would be lost, so they are
/// an error.
pub fn find_block(text: &[u8], at_end: bool) -> Result<Outside> {
    let mut cut_header = None;
    for (offset, raw) in lines(text, 0) {
        let line = without_byte_order_mark(raw).trim_ascii();
        if raw.contains(&0) || raw.starts_with(b"\x1f\x8b") {
            return Err(Fault::new(offset, "binary data where text is expected"));
        }
        if !raw.ends_with(b"\n") && !at_end {
            break;
        }
        for format in [Format::Hepmc3, Format::Hepmc2] {
            if line == format.start_line().as_bytes() {
                return Ok(Outside::Block(format, offset));
            }
        }
        let lhe_tag = find(line, b"<LesHouchesEvents");
        let before_lhe = &line[..lhe_tag.unwrap_or(line.len())];
        if is_hepmc_event_line(line) || is_lhe_event_line(before_lhe) {
            let cause = "an event stands outside any listing: its header is missing or damaged";
            return Err(Fault::new(offset, cause));
        }
        // After `cat`, the tag can follow a last line that has no newline.
        if lhe_tag.is_some_and(|at| line[0] == b'<' || line[at..].ends_with(b">")) {
            return Ok(Outside::Block(Format::Lhe, offset));
        }
        if line.starts_with(b"HepMC::") && line.ends_with(b"START_EVENT_LISTING") {
            let cause = "this kind of HepMC listing is not supported; Asciiv3 and IO_GenEvent are";
            return Err(Fault::new(offset, cause));
        }
        let opens = |word: &[u8]| {
            line.starts_with(word) || (!raw.ends_with(b"\n") && word.starts_with(line))
        };
        if !line.is_empty() && (opens(b"HepMC::Version") || opens(b"<LesHouchesEvents")) {
            cut_header = cut_header.or(Some(offset));
        }
    }
    Ok(Outside::Nothing { cut_header })
}

/// Whether the bytes could be a log, with its colours and progress bars.
pub fn is_plain_text(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| !byte.is_ascii_control() || b"\t\n\r\x0c\x1a\x1b".contains(byte))
}

/// Where the first line is that could belong to an event, as far as the bytes are text.
pub fn first_event_line(bytes: &[u8]) -> Option<usize> {
    let text = &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())];
    let is_event = |line: &[u8]| is_hepmc_event_line(line) || is_lhe_event_line(line.trim_ascii());
    lines(text, 0).find(|(_, line)| is_event(line)).map(|(offset, _)| offset)
}

/// Whether a line can hardly be anything but part of an event: a particle of HepMC, or the numbers
/// that follow LHE's opening tag in the line `before`.
pub fn is_surely_event(before: &[u8], line: &[u8]) -> bool {
    let numbers = || words(line).filter(|word| parse_real(word).is_some()).count();
    line.starts_with(b"P ") && numbers() >= 9
        || before.trim_ascii_start().starts_with(b"<event") && numbers() == 6
}

/// Whether the closing line of a listing is among these last bytes of a file.
pub fn has_closing_line(tail: &[u8]) -> bool {
    ["END_EVENT_LISTING", "</LesHouchesEvents"]
        .iter()
        .any(|end| find(tail, end.as_bytes()).is_some())
}

pub(super) fn is_hepmc_event_line(line: &[u8]) -> bool {
    let numbers = words(line).skip(1).take(3).filter(|word| parse_real(word).is_some()).count();
    matches!(words(line).next(), Some(b"E" | b"V" | b"P")) && numbers == 3
}

fn is_lhe_event_line(line: &[u8]) -> bool {
    // A banner's comment may well mention the opening tag.
    let opens = line.starts_with(b"<event>") || line.starts_with(b"<event ");
    opens || find(line, b"</event>").is_some()
}

/// HepMC 3.0.0 put the marker of HepMC2, at `start`, on events of the new format.
pub fn check_not_version_3_0(header: &[u8], start: usize, first_event: &[u8]) -> Result<()> {
    let first_line = lines(first_event, 0).next().map(|(_, line)| line).unwrap_or_default();
    let is_new_format = words(first_line).take_while(|word| *word != b"@").count() == 4;
    let is_named =
        |version: &&str| find(header, format!("HepMC::Version {version}").as_bytes()).is_some();
    if is_new_format && ["3.0.", "3.00."].iter().any(is_named) {
        let cause = "HepMC 3.0.0 wrote this file, with HepMC2's marker on HepMC3's events; mend it with `sed s/IO_GenEvent/Asciiv3/`";
        return Err(Fault::new(start, cause));
    }
    Ok(())
}

/// Names the text formats of events that we do not read. A banner may begin as they do, so a
/// listing in `text` overrules that.
pub fn foreign_events(text: &[u8]) -> Option<&'static str> {
    if matches!(find_block(text, true), Ok(Outside::Block(..))) {
        return None;
    }
    let text = without_byte_order_mark(text).trim_ascii_start();
    let marks = ["OSC199", "# OSC199", "#!OSCAR", "OSCAR"];
    if marks.iter().any(|mark| text.starts_with(mark.as_bytes())) {
        return Some(
            "this is an OSCAR file; have the generator write HepMC3, or give its particles to beweight.Events in Python",
        );
    }
    // A line with the number of particles, after an `E` if HepMC3 wrote it; then rows of numbers.
    let count_numbers = |(_, line): (usize, &[u8])| {
        words(line).map(parse_real).collect::<Option<Vec<_>>>().map(|numbers| numbers.len())
    };
    let counts: Vec<_> =
        lines(text.strip_prefix(b"E ").unwrap_or(text), 0).take(3).map(count_numbers).collect();
    matches!(counts[..], [Some(1..=4), Some(2..), Some(4..)]).then_some(
        "this looks like HEPEVT text; have the generator write HepMC3, or convert the file with pyhepmc, whose reader takes format=\"hepevt\"",
    )
}

/// Says what a file is, and what to do, if it begins like something that we do not read.
pub fn foreign(head: &[u8]) -> Option<&'static str> {
    let head = &head[..head.len().min(1024)];
    let wide = |zero: usize| head.len() >= 8 && (0..8).all(|i| (head[i] == 0) == (i % 2 == zero));
    let starts = |magics: &[&[u8]]| magics.iter().any(|magic| head.starts_with(magic));
    let text = if starts(&[b"\xff\xfe\0\0", b"\0\0\xfe\xff"]) {
        "this is UTF-32 text; convert it with `iconv -f UTF-32 -t UTF-8`"
    } else if starts(&[b"\xff\xfe", b"\xfe\xff"]) || wide(0) || wide(1) {
        "this is UTF-16 text; convert it with `iconv -f UTF-16 -t UTF-8`"
    } else if starts(&[b"root"]) && head.contains(&0) {
        "this is a ROOT file; beweight-edm4hep, which comes with the Python package, weighs EDM4hep. Write other events as HepMC3 text first; for HepMC3's own ROOT files, its convert_example does that"
    } else if head.get(4..8) == Some(b"\xab\xad\xca\xfe") {
        "this is an LCIO file; convert it with lcio2edm4hep, and weigh that with beweight-edm4hep"
    } else if starts(&[b"\x89HDF\r\n\x1a\n"]) {
        "this is an HDF5 file; write its events as LHE or HepMC3 text first"
    } else if head.contains(&0)
        && ["StdHep", "STDHEP", "MCFIO"].iter().any(|w| find(head, w.as_bytes()).is_some())
    {
        "this is a STDHEP file; write its events as HepMC3 text first"
    } else if starts(&[b"\0\0\0\x01"]) {
        "this is an XDR file, as STDHEP writes them; write its events as HepMC3 text first"
    } else if starts(&[b"hmpb", b"hmc3"]) {
        "this is a HepMC3 protobuf file; write its events as HepMC3 text first"
    } else if starts(&[b"PK\x03\x04"]) {
        "this is a zip archive; unpack it first"
    } else if head.get(257..262) == Some(b"ustar") {
        "this is a tar archive; unpack it first"
    } else if !head.contains(&b'\n') && head.iter().filter(|&&byte| byte == b'\r').count() > 1 {
        "its lines end in CR alone; convert them with `tr '\\r' '\\n'`"
    } else {
        return None;
    };
    Some(text)
}
