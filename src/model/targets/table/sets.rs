//! The data sets of a table: each is a heading with its rows.

use super::heading::is_heading;
use super::{TableFault, number};
use crate::files::spreadsheet::{self, TableRow};

pub struct DataSet {
    pub heading: TableRow,
    /// A row of units below the heading, or no cells.
    pub units: Vec<String>,
    pub rows: Vec<TableRow>,
}

impl DataSet {
    /// HEPData's qualifiers stand in comments such as `#: RE,,,P P --> X`. Its other comments have
    /// a colon after their key.
    fn describe(&self) -> String {
        let mut qualifiers = Vec::new();
        for comment in &self.heading.comments {
            let mut cells = spreadsheet::split(comment, self.heading.delimiter);
            let key = cells[0].trim_start_matches(['#', ':', ' ']).to_owned();
            if !key.contains(':') && !key.starts_with("keyword ") {
                cells[0] = key;
                cells.retain(|cell| !cell.is_empty());
                qualifiers.push(cells.join(" = "));
            }
        }
        let names = if qualifiers.is_empty() { &self.heading.cells } else { &qualifiers };
        format!("{} (line {})", names.join(", "), self.heading.line)
    }
}

pub fn all(text: &str) -> Vec<DataSet> {
    let mut sets = Vec::<DataSet>::new();
    for row in spreadsheet::rows(text, is_heading) {
        let is_units = |set: &DataSet| {
            let text = row.cells.concat();
            let has_unit = ["gev", "mev"].iter().any(|unit| text.to_lowercase().contains(unit));
            let is_words = !text.contains(|c: char| c.is_ascii_digit());
            let has_no_number = row.cells.iter().all(|cell| number(cell).is_err());
            set.rows.is_empty() && has_no_number && (has_unit || is_words)
        };
        match sets.last_mut() {
            _ if row.is_heading => {
                sets.push(DataSet { heading: row, units: Vec::new(), rows: Vec::new() })
            }
            Some(set) if is_units(set) => set.units = row.cells,
            Some(set) => set.rows.push(row),
            None => {}
        }
    }
    // A title can look like a heading, but no numbers follow it.
    let has_numbers = |set: &DataSet| {
        set.rows.iter().any(|row| row.cells.iter().filter(|cell| number(cell).is_ok()).count() > 1)
    };
    if sets.iter().any(has_numbers) {
        sets.retain(has_numbers);
    }
    sets
}

/// `wanted` counts from 1.
pub fn choose(mut sets: Vec<DataSet>, wanted: Option<usize>) -> Result<DataSet, TableFault> {
    let count = sets.len();
    let problem = match wanted {
        _ if count == 0 => return Err(TableFault::NoHeading),
        None if count == 1 => return Ok(sets.remove(0)),
        Some(number) if (1..=count).contains(&number) => return Ok(sets.remove(number - 1)),
        None => format!("it holds {count} data sets"),
        Some(number) => format!("it has no data set {number}"),
    };
    let sets = (1..).zip(&sets).map(|(number, set)| format!("{number}: {}", set.describe()));
    Err(TableFault::Sets { problem, sets: sets.collect() })
}
