//! The run lines of Asciiv3: weight names (`W`), tools (`T`) and attributes (`A`).

use std::ops::Range;
use std::sync::Arc;

use memchr::memmem::{find, find_iter};

use super::SEPARATOR;
use crate::format::cursor::{line_end, lines, words};
use crate::format::{
    Edits, Header, Layout, Mark, Names, NewWeight, Patch, RecordedFit, Result, Thinner,
};

const TOOL: &str = "beweight";
/// Precedes the weights that one of our `T` lines describes.
const LIST_KEY: &str = "weights=";
/// HepMC3's `skip`, which ddsim calls, goes wrong after an odd number of run lines.
const PADDING: &str = "padding, so that the number of run lines is even";

#[derive(Debug, Default)]
pub struct Run {
    /// Whether these lines stand between two events, without a START line.
    pub continued: bool,
    pub has_run_info: bool,
    /// Each `W` line, without trailing white space.
    name_lines: Vec<Range<usize>>,
    /// Where a missing `W` line goes, and where a new `T` line does.
    names_at: usize,
    tools_at: usize,
    /// The number of `W`, `T` and `A` lines.
    lines: usize,
    /// The `T` lines of earlier runs of this program.
    own_tools: Vec<Range<usize>>,
    /// Those that hold a piece of a fit instead, each with its prefix.
    fit_lines: Vec<(String, Range<usize>)>,
}

impl Run {
    pub fn names_line(&self) -> usize {
        self.name_lines.last().map_or(0, |line| line.start)
    }
}

pub fn parse(
    header: &mut Header,
    text: &[u8],
    start: usize,
    first_event: &[u8],
    previous: Option<&Header>,
) -> Result<()> {
    let run = &mut header.hepmc3;
    run.continued = previous.is_some();
    run.names_at = if run.continued { 0 } else { line_end(text, start) };
    run.tools_at = run.names_at;
    let (mut tools, mut pieces) = (Vec::new(), Vec::new());
    for (offset, line) in lines(text, run.names_at) {
        let end = offset + line.len();
        match line[0] {
            b'W' => run.name_lines.push(offset..offset + line.trim_ascii_end().len()),
            b'T' => match unescape(line[1..].trim_ascii()).as_slice() {
                [name, rest @ ..] if name == TOOL.as_bytes() => {
                    let description = String::from_utf8_lossy(rest.last().map_or(&[], |d| d));
                    if let Some(piece) = RecordedFit::of_piece(&description) {
                        run.fit_lines.push((piece.prefix.clone(), offset..end));
                        pieces.push(piece);
                    } else {
                        run.own_tools.push(offset..end);
                    }
                    header.recorded.extend(recorded(&description));
                    header.mark = Mark::in_description(&description).or(header.mark.take());
                }
                parts => tools.push(parts[..parts.len().min(2)].join(&b' ')),
            },
            b'A' if words(line).nth(1) == Some(Mark::ATTRIBUTE.as_bytes()) => {
                header.mark.get_or_insert_with(Mark::unknown);
            }
            _ => {}
        }
        run.lines += usize::from(matches!(line[0], b'W' | b'T' | b'A'));
        let is_padding = line.trim_ascii_end().ends_with(PADDING.as_bytes());
        run.has_run_info |= matches!(line[0], b'T' | b'A' | b'N') && !is_padding;
        if matches!(line[0], b'W' | b'T') {
            run.tools_at = end;
        }
    }
    let tools = Vec::from_iter(tools.iter().map(|tool| String::from_utf8_lossy(tool)));
    header.generator = (!tools.is_empty()).then(|| tools.join(", "));

    let weight_line = lines(first_event, 0).find(|(_, line)| line[0] == b'W');
    let values = weight_line.map(|(_, line)| words(&line[1..]).count());
    let listed = run.name_lines.last().map(|line| text[line.start + 1..line.end].trim_ascii());
    header.names = match (listed, previous) {
        (None, Some(previous)) => {
            header.recorded.extend_from_slice(&previous.recorded);
            let inherited = previous
                .fits
                .iter()
                .filter(|fit| pieces.iter().all(|own| own.prefix != fit.prefix));
            header.fits.extend(inherited.cloned());
            header.mark = header.mark.take().or(previous.mark.clone());
            previous.names.clone()
        }
        (None | Some([]), _) => Arc::new(Names::unnamed(values.unwrap_or(0))),
        (Some(listed), _) => {
            // HepMC3 writes names with blanks but splits them when reading; the values decide.
            let parts = unescape(listed);
            let split: Vec<_> =
                parts.iter().flat_map(|part| words(part)).map(<[u8]>::to_vec).collect();
            let whole = values == Some(parts.len()) || split.is_empty();
            Arc::new(Names::given(if whole { parts } else { split }))
        }
    };
    pieces.into_iter().for_each(|piece| header.add_piece(piece));
    Ok(())
}

/// The weights that one of our `T` lines describes.
fn recorded(description: &str) -> Vec<NewWeight> {
    let listed = description.strip_prefix(LIST_KEY).and_then(|rest| rest.split_once(' '));
    let Some((names, parameters)) = listed else { return Vec::new() };
    let weight = |name: &str| NewWeight { name: name.into(), parameters: parameters.into() };
    names.split(',').map(weight).collect()
}

/// The parts between separators.
fn unescape(text: &[u8]) -> Vec<Vec<u8>> {
    let (mut parts, mut part) = (Vec::new(), Vec::new());
    let mut bytes = text.iter().copied().peekable();
    while let Some(byte) = bytes.next() {
        match (byte == b'\\').then(|| bytes.next_if(|next| b"|\\".contains(next))) {
            Some(Some(b'|')) => parts.push(std::mem::take(&mut part)),
            _ => part.push(byte),
        }
    }
    parts.push(part);
    parts
}

pub fn splice(header: &Header, text: &[u8], layout: &Layout, edits: &Edits, patch: &mut Patch) {
    let run = &header.hepmc3;
    let mut removed = Vec::new();
    if let Some(retained) = &layout.retained {
        let leaving =
            (0..header.names.list.len()).filter(|index| !retained.staying.contains(index));
        removed.extend(leaving.map(|index| header.names.list[index].as_slice()));
        for line in &run.name_lines {
            patch.replace(line.clone()).extend(without_names(&text[line.clone()], &removed));
        }
    }
    let added = layout.new_names().join(SEPARATOR.as_bytes());
    // A file without events can end on its START line.
    if !text.ends_with(b"\n") {
        patch.insert(text.len()).extend_from_slice(header.eol.as_bytes());
    }
    let mut run_lines = run.lines;
    if run.name_lines.is_empty() && !run.continued {
        run_lines += 1;
        let line = [b"W ", added.as_slice(), header.eol.as_bytes()].concat();
        patch.insert(run.names_at).extend(line);
    }
    for line in run.name_lines.iter().filter(|_| !added.is_empty()) {
        let joint = if line.len() == 1 { " " } else { SEPARATOR };
        // A lone backslash at the end would escape the separator.
        let lone = text[line.clone()].iter().rev().take_while(|&&byte| byte == b'\\').count() % 2;
        patch.insert(line.end).extend([&b"\\"[..lone], joint.as_bytes(), &added].concat());
    }
    let is_outdated = |name: &[u8]| {
        removed.contains(&name) || edits.weights.iter().any(|new| new.name.as_bytes() == name)
    };
    for line in &run.own_tools {
        if text[line.clone()].trim_ascii_end().ends_with(PADDING.as_bytes()) {
            patch.replace(line.clone());
            run_lines -= 1;
        }
        let Some(found) = find(&text[line.clone()], LIST_KEY.as_bytes()) else { continue };
        let start = line.start + found + LIST_KEY.len();
        let listed =
            text[start..line.end].split(u8::is_ascii_whitespace).next().unwrap_or_default();
        let kept: Vec<_> =
            listed.split(|&byte| byte == b',').filter(|name| !is_outdated(name)).collect();
        let place = if kept.is_empty() { line.clone() } else { start..start + listed.len() };
        run_lines -= usize::from(kept.is_empty());
        patch.replace(place).extend(kept.join(&b','));
    }
    for (_, line) in run.fit_lines.iter().filter(|(prefix, _)| edits.replaces_fit(prefix)) {
        patch.replace(line.clone());
        run_lines -= 1;
    }
    let descriptions = describe(&edits.weights, edits.fit.iter());
    write_tools(patch.insert(run.tools_at), header, edits, descriptions, run_lines, header.eol);
}

/// A `W` line without some of our names, which hold neither blanks nor escapes.
fn without_names(line: &[u8], names: &[&[u8]]) -> Vec<u8> {
    let separator = SEPARATOR.as_bytes();
    let joint = |text: &[u8], blank: Option<&u8>| match blank {
        _ if text == separator => Some(separator.len()),
        Some(byte) => byte.is_ascii_whitespace().then_some(1),
        None => Some(0),
    };
    let mut line = line.to_vec();
    for name in names {
        let place = find_iter(&line, name).find_map(|start| {
            let (head, tail) = (&line[..start], &line[start + name.len()..]);
            let before = joint(&head[start.saturating_sub(2)..], head.last())?;
            let after = joint(&tail[..tail.len().min(2)], tail.first())?;
            let (is_first, end) = (head.trim_ascii() == b"W", start + name.len());
            Some(if is_first { start..end + after } else { start - before..end })
        });
        line.drain(place.unwrap_or_default());
    }
    line
}

/// One description for each set of parameters, and then the pieces of the `fits`.
pub fn describe<'a>(
    weights: &[NewWeight],
    fits: impl Iterator<Item = &'a RecordedFit>,
) -> Vec<String> {
    let mut descriptions = Vec::new();
    for set in weights.chunk_by(|a, b| a.parameters == b.parameters) {
        let names: Vec<_> = set.iter().map(|weight| weight.name.as_str()).collect();
        descriptions.push(format!("{LIST_KEY}{} {}", names.join(","), set[0].parameters));
    }
    descriptions.extend(fits.flat_map(RecordedFit::pieces));
    descriptions
}

/// A `T` line for each of the `descriptions`, and the mark if the events of `source` are thinned.
/// They follow so many `other_lines` of the run.
pub fn write_tools(
    out: &mut Vec<u8>,
    source: &Header,
    edits: &Edits,
    mut descriptions: Vec<String>,
    other_lines: usize,
    eol: &str,
) {
    if let Some(mark) = edits.thinning.map(Thinner::mark) {
        let record = source.record_of(mark.first_weight()).filter(|weight| weight.is_plain());
        descriptions.insert(0, mark.to_description(record));
    }
    let attribute = edits.thinning.map(|_| format!("A {} 1{eol}", Mark::ATTRIBUTE));
    if (other_lines + descriptions.len() + attribute.iter().len()) % 2 == 1 {
        descriptions.push(PADDING.into());
    }
    for description in descriptions {
        let parts = [TOOL, env!("CARGO_PKG_VERSION"), &description].join(SEPARATOR);
        out.extend_from_slice(format!("T {parts}{eol}").as_bytes());
    }
    out.extend(attribute.unwrap_or_default().bytes());
}
