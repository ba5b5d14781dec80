//! Which columns of a table hold errors, and how those add up.

use super::{TableFault, cell, number};
use crate::files::spreadsheet::letters;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Covers {
    Statistics,
    Systematics,
    AllSystematics,
    All,
    /// The label says only that the column is an error.
    Unsaid,
    /// A part with a name of its own, such as `norm`.
    Other,
}

/// One source of error.
#[derive(Debug, Clone)]
pub struct ErrorSource {
    pub name: String,
    /// One for its size, or one for each direction.
    pub columns: Vec<usize>,
    covers: Covers,
    has_direction: bool,
}

fn words(name: &str) -> Vec<String> {
    let parts = name.split(|c: char| !c.is_alphabetic());
    parts.filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// What a name says that its error covers; none if it does not sound like an error.
fn covers(name: &str) -> Option<Covers> {
    let (words, whole) = (words(name), letters(name));
    let has = |test: fn(&str) -> bool| words.iter().any(|word| test(word));
    let is_stat = has(|word| word.contains("stat") && word != "state" && word != "status");
    let is_syst = has(|word| word.contains("sys") && word != "system");
    let is_error = ["err", "uncert"].iter().any(|part| whole.contains(part))
        || has(|word| word == "unc")
        || ["e", "dy", "ey", "sd", "std", "sigma", "tot", "total"].contains(&whole.as_str());
    let is_total =
        has(|word| word.starts_with("tot") || word.ends_with("tot") || word.ends_with("total"));
    let bare = ["err", "unc", "e", "d", "y", "sd", "std", "sigma", "abs", "value"];
    let is_bare = words.iter().all(|word| bare.iter().any(|start| word.starts_with(start)));
    match (is_stat, is_syst) {
        (true, true) => Some(Covers::All),
        (true, false) => Some(Covers::Statistics),
        (false, true) => Some(if is_total { Covers::AllSystematics } else { Covers::Systematics }),
        _ if !is_error => None,
        _ if is_total => Some(Covers::All),
        _ => Some(if is_bare { Covers::Unsaid } else { Covers::Other }),
    }
}

/// The name without its sign or its word for a direction, and whether that is upwards.
fn direction(heading: &str) -> Option<(&str, bool)> {
    let signs = [('+', true), ('-', false), ('−', false)];
    for (sign, is_up) in signs {
        // A value's name can end in a particle's charge, but then no blank comes before it.
        if let Some(name) = heading.strip_suffix(sign).or_else(|| heading.strip_prefix(sign))
            && (name.ends_with([' ', '_']) || covers(name).is_some())
        {
            return Some((name, is_up));
        }
    }
    let ups = ["up", "upper", "plus", "high", "hi", "p"].map(|word| (word, true));
    let downs = ["down", "dn", "lower", "minus", "low", "lo", "m"].map(|word| (word, false));
    let bare = heading.trim_end_matches([')', ']']);
    ups.into_iter().chain(downs).find_map(|(word, is_up)| {
        let (name, end) = bare.split_at_checked(bare.len().checked_sub(word.len())?)?;
        let stands_alone = word.len() > 1 || name.ends_with([' ', '_']);
        (end.eq_ignore_ascii_case(word) && stands_alone && covers(name).is_some())
            .then_some((name, is_up))
    })
}

/// Whether it is the error of a bin's place, and not of its value.
pub fn is_of_axis(heading: &str) -> bool {
    let rest = letters(heading);
    ["xerr", "qerr", "errx", "dx", "dq"].iter().any(|start| rest.starts_with(start))
        && covers(heading).is_some()
}

pub fn find(cells: &[String]) -> Vec<ErrorSource> {
    let mut sources = Vec::<ErrorSource>::new();
    // The sources that have only one direction so far, each with that direction.
    let mut open = Vec::<(usize, bool)>::new();
    for (column, heading) in cells.iter().enumerate().filter(|(_, heading)| !is_of_axis(heading)) {
        let sided = direction(heading);
        let name =
            sided.map_or(heading.as_str(), |(name, _)| name).trim_matches([' ', '_', '(', '[']);
        let is_partner = |&(source, is_up): &(usize, bool)| {
            sources[source].name == name && sided.is_some_and(|(_, own)| own != is_up)
        };
        if let Some(place) = open.iter().position(is_partner) {
            sources[open.remove(place).0].columns.push(column);
        } else if let Some(covers) = covers(name).or(sided.map(|_| Covers::Other)) {
            open.extend(sided.map(|(_, is_up)| (sources.len(), is_up)));
            let (name, has_direction) = (name.into(), sided.is_some());
            sources.push(ErrorSource { name, columns: vec![column], covers, has_direction });
        }
    }
    sources
}

/// The sources that count: a total replaces its parts.
pub fn without_parts(mut sources: Vec<ErrorSource>) -> Result<Vec<ErrorSource>, TableFault> {
    let has = |covers| sources.iter().any(|source| source.covers == covers);
    if has(Covers::All) {
        sources.retain(|source| source.covers == Covers::All);
    } else if has(Covers::Unsaid) && has(Covers::Statistics) {
        // Beside a statistical error, a plain one can only be the total.
        sources.retain(|source| source.covers == Covers::Unsaid);
    } else {
        if has(Covers::AllSystematics) {
            sources.retain(|source| !matches!(source.covers, Covers::Systematics | Covers::Other));
        }
        return Ok(sources);
    }
    if sources.len() == 1 {
        return Ok(sources);
    }
    Err(TableFault::SeveralTotals(sources.into_iter().map(|source| source.name).collect()))
}

/// Each source counts with the mean of its directions, and they add in quadrature.
pub fn total(sources: &[ErrorSource], cells: &[String], value: f64) -> Result<f64, TableFault> {
    let mut variance = 0.0;
    for ErrorSource { name, columns, has_direction, .. } in sources {
        let mut size = 0.0;
        for text in columns.iter().map(|&column| cell(cells, column)) {
            let error = match text.strip_suffix('%') {
                Some(share) => number(share)? / 100.0 * value.abs(),
                None if (*has_direction || sources.len() > 1) && matches!(text, "" | "-") => 0.0,
                None if name.contains('%') => number(text)? / 100.0 * value.abs(),
                None if words(name).iter().any(|word| word.starts_with("rel")) => {
                    number(text)? * value.abs()
                }
                None => number(text.trim_start_matches('±'))?,
            };
            if error < 0.0 && !has_direction {
                return Err(TableFault::NegativeError(text.into()));
            }
            size += error.abs() / columns.len() as f64;
        }
        variance += size * size;
    }
    Ok(variance.sqrt())
}
