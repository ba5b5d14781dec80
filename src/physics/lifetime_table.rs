//! Reading a table of lifetimes, as people and spreadsheets write it.

use std::collections::BTreeMap;

use crate::files::spreadsheet::{self, TableRow, letters};
use crate::model::storable_ctau;

const COLUMNS: &str = "the columns are pdg,name,ctau_fm";

#[derive(Debug, thiserror::Error)]
pub enum LifetimesError {
    #[error("line {line}: {fault}")]
    Row { line: usize, fault: RowFault },
    #[error("it lists no lifetime; {COLUMNS}")]
    Empty,
}

#[derive(Debug, thiserror::Error)]
pub enum RowFault {
    #[error("{COLUMNS}, but it has {0:?}")]
    Columns(Vec<String>),
    #[error(
        "the heading has no column ctau_fm, so the unit is in doubt; give cτ in fm, under that name"
    )]
    Unit,
    #[error("{0:?} is no PDG id; {COLUMNS}")]
    Id(String),
    #[error("{0:?} is not a cτ of 0 fm or more")]
    Value(String),
    #[error("{0} already has another cτ")]
    Twice(u32),
}

/// Where the two columns are, among how many.
#[derive(Clone, Copy)]
struct Places {
    id: usize,
    ctau: usize,
    width: usize,
}

/// Reads a table with the columns `pdg` and `ctau_fm`. Without a heading, they are the first
/// and the last.
pub fn parse(text: &str) -> Result<BTreeMap<u32, f64>, LifetimesError> {
    let (mut table, mut heading) = (BTreeMap::new(), None);
    let column = |cells: &[String], name: &str| cells.iter().position(|cell| letters(cell) == name);
    let places = |cells: &[String]| {
        let (id, ctau) = (column(cells, "pdg")?, column(cells, "ctaufm")?);
        Some(Places { id, ctau, width: cells.len() })
    };
    let has_heading = letters(text).contains("ctaufm");
    let rows = spreadsheet::rows(text, |cells| places(cells).is_some());
    for TableRow { line, cells: fields, delimiter, is_heading, .. } in rows {
        let fail = |fault| LifetimesError::Row { line, fault };
        if is_heading {
            heading = places(&fields);
            continue;
        }
        if !has_heading && column(&fields, "pdg").is_some() {
            return Err(fail(RowFault::Unit));
        }
        if table.is_empty() && is_preamble(&fields, heading, has_heading) {
            continue;
        }
        let (id, ctau) = entry(&fields, heading, delimiter).map_err(fail)?;
        if table.insert(id, ctau).is_some_and(|earlier| earlier != ctau) {
            return Err(fail(RowFault::Twice(id)));
        }
    }
    if table.is_empty() {
        return Err(LifetimesError::Empty);
    }
    Ok(table)
}

/// A title above the heading, or a row of units below it that names none but fm.
fn is_preamble(fields: &[String], heading: Option<Places>, has_heading: bool) -> bool {
    match heading {
        None => {
            let is_data = fields[0].starts_with(|c: char| c.is_ascii_digit() || c == '-');
            // A heading that we do not know may be in another unit.
            let is_other_heading = fields.len() > 1 && !has_heading;
            let ends_in_number =
                fields.len() > 1 && fields[fields.len() - 1].parse::<f64>().is_ok();
            !(is_data || is_other_heading || ends_in_number)
        }
        Some(columns) => {
            let cell = |index: usize| fields.get(index).map_or(String::new(), |f| letters(f));
            let has_id = cell(columns.id).contains(|c: char| c.is_ascii_digit());
            !has_id && matches!(cell(columns.ctau).as_str(), "fm" | "")
        }
    }
}

fn entry(
    fields: &[String],
    heading: Option<Places>,
    delimiter: u8,
) -> Result<(u32, f64), RowFault> {
    let columns = heading.unwrap_or(Places { id: 0, ctau: fields.len() - 1, width: 3 });
    // A decimal comma would otherwise pass for a name and a value.
    let split_number = heading.is_none() && fields.len() == 3 && fields[1].parse::<f64>().is_ok();
    let fewest = columns.id.max(columns.ctau).max(1) + 1;
    if !(fewest..=columns.width).contains(&fields.len()) || split_number {
        return Err(RowFault::Columns(fields.to_vec()));
    }
    let number =
        |field: &str| if delimiter == b',' { field.to_owned() } else { field.replace(',', ".") };
    let (id, ctau) = (&fields[columns.id], &fields[columns.ctau]);
    // pandas writes 223.0 once a column has had a gap.
    let Ok(pdg) = number(id).trim_end_matches(".0").parse::<i32>() else {
        return Err(RowFault::Id(id.clone()));
    };
    match number(ctau).parse::<f64>() {
        Ok(value) if value >= 0.0 => Ok((pdg.unsigned_abs(), storable_ctau(value))),
        _ => Err(RowFault::Value(ctau.clone())),
    }
}
