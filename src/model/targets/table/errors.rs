//! Which columns of a table hold errors, and how large those are.

use super::{TableFault, cell, number};
use crate::files::spreadsheet::letters;

/// One source of error.
#[derive(Debug, Clone)]
pub struct ErrorSource {
    pub name: String,
    /// Those of its upper and its lower size, which may be one column.
    pub columns: [usize; 2],
    pub has_direction: bool,
}

pub fn words(name: &str) -> Vec<String> {
    let parts = name.split(|c: char| !c.is_alphabetic());
    parts.filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// Whether a label has a word for an error. Nothing else is taken from single words.
fn names_error(name: &str) -> bool {
    let is_term = |word: &String| {
        let others = ["state", "states", "static", "status", "system", "systems", "func"];
        let starts = ["err", "uncert", "stat", "sys"];
        let ends = ["err", "error", "errors", "unc", "uncertainty", "stat", "sys", "syst"];
        let has_stem = starts.iter().any(|start| word.starts_with(start))
            || ends.iter().any(|end| word.ends_with(end));
        has_stem && !others.contains(&word.as_str())
    };
    words(name).iter().any(is_term)
        || ["e", "dy", "ey", "sd", "std", "sigma", "tot", "total"].contains(&letters(name).as_str())
}

/// A whole label's letters, without those that only say "error": `Total unc.` gives `tot`.
pub fn gist(name: &str) -> String {
    let mut rest = letters(name);
    let long = [("total", "tot"), ("statistical", "stat"), ("systematics", "sys")];
    let longer = [("systematic", "sys"), ("syst", "sys"), ("relative", "rel")];
    for (word, short) in long.into_iter().chain(longer) {
        rest = rest.replace(word, short);
    }
    let idle = ["uncertainties", "uncertainty", "uncert", "unc", "errors", "error", "err"];
    idle.iter().chain(&["percent", "sigma", "and"]).fold(rest, |rest, word| rest.replace(word, ""))
}

/// The name without its sign or its word for a direction, and whether that is upwards.
fn direction(heading: &str) -> Option<(&str, bool)> {
    let signs = [('+', true), ('-', false), ('−', false)];
    for (sign, is_up) in signs {
        // A value's name can end in a particle's charge, but then no blank comes before it.
        if let Some(name) = heading.strip_suffix(sign).or_else(|| heading.strip_prefix(sign))
            && (name.ends_with([' ', '_']) || names_error(name))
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
        (end.eq_ignore_ascii_case(word) && stands_alone && names_error(name))
            .then_some((name, is_up))
    })
}

/// Whether it is the error of a bin's place, and not of its value.
pub fn is_of_axis(heading: &str) -> bool {
    let rest = letters(heading);
    ["xerr", "qerr", "errx", "dx", "dq"].iter().any(|start| rest.starts_with(start))
        && names_error(heading)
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
            let (source, has_upper) = open.remove(place);
            sources[source].columns[usize::from(has_upper)] = column;
        } else if sided.is_some() || names_error(name) {
            open.extend(sided.map(|(_, is_up)| (sources.len(), is_up)));
            let (name, has_direction) = (name.into(), sided.is_some());
            sources.push(ErrorSource { name, columns: [column; 2], has_direction });
        }
    }
    sources
}

impl ErrorSource {
    /// What a number in `column` is a share of the value in: 0.01 for percent. None if it is absolute.
    fn relative_unit(&self, units: &[String], column: usize) -> Option<f64> {
        let last =
            self.name.trim_end_matches([')', ']', '$', '.']).rsplit([' ', '(', '[', '_', '/']);
        let in_label = last.into_iter().next().unwrap_or_default();
        for unit in [cell(units, column), in_label] {
            match unit.trim_matches(|c| "([\\$.])".contains(c)).to_lowercase().as_str() {
                "%" | "percent" => return Some(0.01),
                "rel" | "relative" => return Some(1.0),
                _ => {}
            }
        }
        let whole = gist(&self.name);
        let is_plain = |rest: &str| ["", "stat", "sys", "tot"].contains(&rest);
        match whole.split_once("rel") {
            Some((before, after)) => is_plain(&[before, after].concat()).then_some(1.0),
            None => (is_plain(&whole) && self.name.contains('%')).then_some(0.01),
        }
    }

    /// How many significant digits it has in the row of these `cells`.
    pub fn digits(&self, cells: &[String]) -> usize {
        let mantissa = cell(cells, self.columns[0]).split(['e', 'E']).next().unwrap_or_default();
        mantissa.chars().filter(char::is_ascii_digit).skip_while(|&digit| digit == '0').count()
    }

    /// Upwards and downwards, in the row of these `cells`. An only source must not be empty.
    pub fn sizes(
        &self,
        cells: &[String],
        units: &[String],
        value: f64,
        is_alone: bool,
    ) -> Result<[f64; 2], TableFault> {
        let size = |column: usize| {
            let text = cell(cells, column).trim_start_matches('±');
            let error = match (text.strip_suffix('%'), self.relative_unit(units, column)) {
                _ if (self.has_direction || !is_alone) && matches!(text, "" | "-") => 0.0,
                (Some(share), _) => number(share)? / 100.0 * value.abs(),
                (None, Some(unit)) => number(text)? * unit * value.abs(),
                (None, None) => number(text)?,
            };
            if error < 0.0 && !self.has_direction {
                return Err(TableFault::NegativeError(text.into()));
            }
            Ok(error.abs())
        };
        Ok([size(self.columns[0])?, size(self.columns[1])?])
    }
}
