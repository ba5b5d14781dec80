//! The start of an LHE file, up to `</init>`: declared weights and the cross section.

use std::ops::Range;
use std::sync::Arc;

use super::split::{events_elsewhere, through_line};
use super::tags::{Kind, Opening, Tag, Tags, content, wrap};
use crate::format::cursor::{Cursor, lines, words};
use crate::format::number::parse_real;
use crate::format::{Edits, Fault, Header, Names, NewWeight, Patch, RecordedFit, Remarks, Result};
use crate::remarks::{Advice, message};

const OTHER_FILES: &str =
    "<eventfiles> names other files, whose events are not read; only this file's own are";

/// A fit stands in comments, since readers take any element among the declarations for a weight.
const FIT_START: &str = "<!-- beweight ";
const FIT_END: &str = " -->";

#[derive(Debug, Default)]
pub struct Run {
    /// The ids declared before `<init>`, each with the place of its description.
    pub declared: Vec<(Vec<u8>, Option<Range<usize>>)>,
    /// The names declared inside `<init>`, where HepMC3 looks for them.
    pub declared_in_init: Vec<Vec<u8>>,
    /// The sum over processes and its error, in pb.
    pub cross_section: Option<[f64; 2]>,
    /// The lines that hold a piece of a fit, each with its prefix.
    fit_lines: Vec<(String, Range<usize>)>,
    /// The value of the root tag's `version`; empty, after the tag's name, if it has none.
    version: Range<usize>,
    /// Where declarations go, and the elements that have to be made around them.
    opening: Option<(Opening, &'static [&'static str])>,
}

/// Run cards mention `<init>` and `<event>` too; the real ones are followed by numbers.
fn has_numbers(text: &[u8], tag: &Tag) -> bool {
    let mut cursor = Cursor::new(&text[content(text, tag)]);
    cursor.skip_empty_lines();
    cursor.integer::<i64>("").is_ok() && cursor.integer::<i64>("").is_ok()
}

/// The end of the header. Without an `<init>` block, a place at which [`parse`] will say so.
pub fn end(text: &[u8], start: usize, at_end: bool) -> Option<usize> {
    let mut in_init = false;
    for tag in Tags::new(text, start) {
        match (tag.name, tag.kind) {
            (b"init", Kind::Open) => in_init |= has_numbers(text, &tag),
            (b"init", Kind::Close) if in_init => return through_line(text, tag.span.end, at_end),
            (b"event", Kind::Open) if has_numbers(text, &tag) => return Some(tag.span.start),
            _ => {}
        }
    }
    at_end.then_some(text.len())
}

pub fn parse(header: &mut Header, text: &[u8], start: usize, has_events: bool) -> Result<()> {
    let run = &mut header.lhe;
    let (mut in_init, mut in_declarations) = (false, false);
    let mut generators = Vec::new();
    for tag in Tags::new(text, start) {
        let inside = content(text, &tag);
        match (tag.name, tag.kind) {
            (b"eventfiles", Kind::Open) if !has_events => {
                return Err(events_elsewhere(tag.span.start));
            }
            (b"eventfiles", Kind::Open) => header.warning = Some(OTHER_FILES),
            (b"LesHouchesEvents", Kind::Open) => {
                let after_name = tag.span.start + 1 + tag.name.len();
                run.version = tag.place_of(text, "version").unwrap_or(after_name..after_name);
            }
            (b"initrwgt", Kind::Open) => in_declarations = true,
            (b"initrwgt", kind) if in_declarations || kind == Kind::Empty => {
                in_declarations = false;
                if !in_init {
                    run.opening = Some((Opening::at(&tag), &[]));
                }
            }
            (b"weight", Kind::Open | Kind::Empty) if in_declarations => {
                let id = tag.attribute("id").or(tag.attribute("name")).unwrap_or_default().to_vec();
                if in_init {
                    run.declared_in_init.push(id);
                } else {
                    header.recorded.extend(recorded(&id, &text[inside.clone()]));
                    run.declared.push((id, (tag.kind == Kind::Open).then_some(inside)));
                }
            }
            (b"weightinfo", Kind::Open | Kind::Empty) => {
                run.declared_in_init.extend(tag.attribute("name").map(<[u8]>::to_vec));
            }
            (b"header", Kind::Close | Kind::Empty) if run.opening.is_none() => {
                run.opening = Some((Opening::at(&tag), &["initrwgt"]));
            }
            (b"generator", Kind::Open) => {
                let name = tag.attribute("name").unwrap_or(text[inside].trim_ascii());
                let label = [name, tag.attribute("version").unwrap_or_default()].join(&b' ');
                generators.push(String::from_utf8_lossy(label.trim_ascii()).into_owned());
            }
            (b"init", Kind::Open) if has_numbers(text, &tag) => {
                in_init = true;
                run.opening.get_or_insert((Opening::at(&tag), &["initrwgt", "header"]));
                run.cross_section =
                    cross_section(&text[inside.clone()]).map_err(|f| f.moved(inside.start))?;
            }
            (b"init", Kind::Close) if in_init => {
                let named = (!generators.is_empty()).then(|| generators.join(", "));
                header.generator = named.or_else(|| guess_generator(text));
                let mut names = vec![Names::NOMINAL.to_vec()];
                names.extend(run.declared.iter().map(|(id, _)| id.clone()));
                header.names = Arc::new(Names::given(names));
                read_fits(header, text);
                return Ok(());
            }
            _ => {}
        }
    }
    let cause = "the header is cut off or malformed: no complete <init> block comes before this";
    Err(Fault::new(text.len(), cause))
}

fn read_fits(header: &mut Header, text: &[u8]) {
    for (start, line) in lines(text, 0) {
        let comment = str::from_utf8(line.trim_ascii()).unwrap_or_default();
        let content = comment.strip_prefix(FIT_START).and_then(|rest| rest.strip_suffix(FIT_END));
        if let Some(piece) = content.and_then(RecordedFit::of_piece) {
            header.lhe.fit_lines.push((piece.prefix.clone(), start..start + line.len()));
            header.add_piece(piece);
        }
    }
}

/// A declaration, if this program wrote it.
fn recorded(id: &[u8], description: &[u8]) -> Option<NewWeight> {
    let description = std::str::from_utf8(description).ok()?.trim();
    let (_version, parameters) = description.strip_prefix("beweight ")?.split_once(' ')?;
    Some(NewWeight { name: String::from_utf8_lossy(id).into(), parameters: parameters.into() })
}

fn cross_section(text: &[u8]) -> Result<Option<[f64; 2]>> {
    let mut cursor = Cursor::new(text);
    // GiBUU declares a process and lists none.
    let listed = lines(text, 0).filter(|(_, line)| !line.trim_ascii_start().starts_with(b"#"));
    let has_processes = listed.flat_map(|(_, line)| words(line)).nth(10).is_some();
    let mut next = |what: &str| {
        cursor.skip_empty_lines();
        cursor.real(what)
    };
    let mut processes = 0.0;
    for _ in 0..10 {
        processes = next("a field of <init>")?;
    }
    if !has_processes {
        return Ok(None);
    }
    let (mut total, mut variance) = (0.0, 0.0);
    for _ in 0..processes.abs() as u32 {
        total += next("XSECUP")?;
        variance += next("XERRUP")?.powi(2);
        next("XMAXUP")?;
        next("LPRUP")?;
    }
    // POWHEG writes -1 for unknown.
    Ok((total > 0.0 && (total + variance).is_finite()).then(|| [total, variance.sqrt()]))
}

/// Older files name their generator only in comments.
fn guess_generator(text: &[u8]) -> Option<String> {
    let lower = text.to_ascii_lowercase();
    let place = |name: &'static str| {
        Some((memchr::memmem::find(&lower, name.to_lowercase().as_bytes())?, name))
    };
    let known = ["MadGraph", "POWHEG", "SHERPA", "WHIZARD", "PYTHIA", "Herwig"];
    known.into_iter().filter_map(place).min().map(|(_, name)| format!("{name} (from a comment)"))
}

pub fn splice(
    header: &Header,
    text: &[u8],
    options: &Edits,
    patch: &mut Patch,
    remarks: &mut Remarks,
) -> Result<()> {
    let version = header.lhe.version.clone();
    if !parse_real(text[version.clone()].trim_ascii()).is_some_and(|version| version >= 2.0) {
        if options.for_pythia {
            let absent = text[..version.start].ends_with(b"LesHouchesEvents");
            let new = if absent { " version=\"3.0\"" } else { "3.0" };
            patch.replace(version).extend_from_slice(new.as_bytes());
        } else {
            remarks.about_file(message!("PYTHIA ignores all weights in an LHE file of version 1.0; {} writes a file that it can read", Advice::Switch("for-pythia")));
        }
    }
    let mut lines = Vec::new();
    for weight in &options.weights {
        let description = format!(" beweight {} {} ", env!("CARGO_PKG_VERSION"), weight.parameters);
        match header.lhe.declared.iter().find(|(id, _)| id.trim_ascii() == weight.name.as_bytes()) {
            None => lines.push(format!("<weight id=\"{}\">{description}</weight>", weight.name)),
            Some((_, place)) => {
                options.allow_replacing(&weight.name)?;
                if let Some(place) = place {
                    patch.replace(place.clone()).extend_from_slice(description.as_bytes());
                }
            }
        }
    }
    for (_, line) in header.lhe.fit_lines.iter().filter(|(prefix, _)| options.replaces_fit(prefix))
    {
        patch.replace(line.clone());
    }
    let declares = !lines.is_empty();
    let pieces = options.fit.iter().flat_map(RecordedFit::pieces);
    lines.extend(pieces.map(|piece| format!("{FIT_START}{piece}{FIT_END}")));
    if declares {
        lines = wrap("weightgroup name=\"BoseEinstein\" combine=\"none\"", lines);
    }
    if let Some((opening, missing)) = header.lhe.opening.as_ref().filter(|_| !lines.is_empty()) {
        let lines = missing.iter().fold(lines, |lines, element| wrap(element, lines));
        opening.insert(text, &lines, header.eol, patch);
    }
    Ok(())
}
