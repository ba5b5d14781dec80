//! The TOML file in which a user lists the cells of a target.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::source::CellSource;
use super::{Axis, TargetError, TargetSource};
use crate::files::user_text::line_at;
use crate::model::{Baseline, MatchChoices, Observable, Particles, Scope};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    observable: Option<Observable>,
    particles: Option<Particles>,
    min_pt: Option<f64>,
    max_eta: Option<f64>,
    max_q: Option<f64>,
    baseline: Option<Baseline>,
    scope: Option<Scope>,
    axis: Option<Axis>,
    set: Option<usize>,
    #[serde(default)]
    cell: Vec<CellSource<PathBuf>>,
}

/// A file holds cells if its name ends in `.toml`, or if it has the line `[[cell]]`.
pub fn is_one(path: &Path, text: &str) -> bool {
    path.extension().is_some_and(|suffix| suffix.eq_ignore_ascii_case("toml"))
        || text.lines().any(|line| line.trim_start().starts_with("[[cell]]"))
}

pub fn parse(path: &Path, text: &str) -> Result<TargetSource, TargetError> {
    let name = path.to_string_lossy().into_owned();
    let file: File = toml::from_str(text).map_err(|error| {
        let place = error.span().map_or(0, |span| span.start);
        let (line, cause) = (format!("line {}", line_at(text, place)), error.message());
        match cell_at(text, place) {
            Some(index) => TargetError::Text(line, cause.into()).in_cell(&name, index),
            None => TargetError::Text(name.clone(), format!("{line}: {cause}{}", advice_on(text))),
        }
    })?;
    let (folder, mut cells) = (path.parent().unwrap_or(path), Vec::new());
    for (index, cell) in file.cell.iter().enumerate() {
        let values = TargetSource::find_values(&cell.values, folder);
        cells.push(cell.with(values.map_err(|error| error.in_cell(&name, index))?));
    }
    let File { observable, particles, min_pt, max_eta, max_q, baseline, scope, axis, set, .. } =
        file;
    let matching = MatchChoices {
        observable,
        particles,
        min_pt,
        max_eta,
        max_q,
        baseline,
        scope,
        ..MatchChoices::default()
    };
    Ok(TargetSource { name, text: None, cells: Some(cells), matching, axis, set })
}

fn advice_on(text: &str) -> &'static str {
    if text.contains("beweight-params") {
        "; this is a parameter file, and no list of cells"
    } else if text.contains("[[cell]]") {
        ""
    } else {
        "; each cell starts with the line [[cell]]"
    }
}

/// The index of the last cell that begins at or before a `place` in the text.
fn cell_at(text: &str, place: usize) -> Option<usize> {
    let (table, _) = DeTable::parse_recoverable(text);
    let DeValue::Array(cells) = table.get_ref().get("cell")?.get_ref() else { return None };
    cells.iter().map(Spanned::span).rposition(|span| span.start <= place)
}
