//! Reading a table of lifetimes, as people and spreadsheets write it.

use std::collections::BTreeMap;

use crate::model::storable_ctau;
use crate::user_text::{is_comment, letters, split_row};

const COLUMNS: &str = "the columns are pdg,name,ctau_fm";

#[derive(Debug, thiserror::Error)]
pub enum TableError {
    #[error("line {line}: {fault}")]
    Row { line: usize, fault: RowFault },
    #[error("it lists no lifetime; {COLUMNS}")]
    Empty,
}

#[derive(Debug, thiserror::Error)]
pub enum RowFault {
    #[error(transparent)]
    Csv(#[from] csv::Error),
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
struct Columns {
    id: usize,
    ctau: usize,
    width: usize,
}

/// Reads a table with the columns `pdg` and `ctau_fm`. Without a heading, they are the first
/// and the last.
pub fn parse(text: &str) -> Result<BTreeMap<u32, f64>, TableError> {
    let mut table = BTreeMap::new();
    let (mut heading, mut known_delimiter) = (None, None);
    let has_heading = String::from_iter(letters(text)).contains("ctaufm");
    for (line, row) in (1..).zip(text.lines()) {
        let fail = |fault| TableError::Row { line, fault };
        if let Some(&[delimiter]) = row.trim_matches('"').strip_prefix("sep=").map(str::as_bytes) {
            known_delimiter = Some(delimiter);
            continue;
        }
        let delimiter = known_delimiter
            .or(row.trim().bytes().find(|byte| b",;\t".contains(byte)))
            .unwrap_or(b',');
        let mut fields = split_row(row, delimiter).map_err(|error| fail(error.into()))?;
        while fields.last().is_some_and(String::is_empty) {
            fields.pop();
        }
        if fields.first().is_none_or(|first| is_comment(first)) {
            continue;
        }
        let column = |name: &str| fields.iter().position(|field| letters(field).eq(name.chars()));
        if let (Some(id), Some(ctau)) = (column("pdg"), column("ctaufm")) {
            (heading, known_delimiter) =
                (Some(Columns { id, ctau, width: fields.len() }), Some(delimiter));
            continue;
        }
        if !has_heading && column("pdg").is_some() {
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
        return Err(TableError::Empty);
    }
    Ok(table)
}

/// A title above the heading, or a row of units below it that names none but fm.
fn is_preamble(fields: &[String], heading: Option<Columns>, has_heading: bool) -> bool {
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
            let cell =
                |index: usize| fields.get(index).map_or(String::new(), |f| letters(f).collect());
            let has_id = cell(columns.id).contains(|c: char| c.is_ascii_digit());
            !has_id && matches!(cell(columns.ctau).as_str(), "fm" | "")
        }
    }
}

fn entry(
    fields: &[String],
    heading: Option<Columns>,
    delimiter: u8,
) -> Result<(u32, f64), RowFault> {
    let columns = heading.unwrap_or(Columns { id: 0, ctau: fields.len() - 1, width: 3 });
    // A decimal comma would otherwise pass for a name and a value.
    let split_number = heading.is_none() && fields.len() == 3 && fields[1].parse::<f64>().is_ok();
    if !(columns.id.max(columns.ctau).max(1) + 1..=columns.width).contains(&fields.len())
        || split_number
    {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_are_read_as_spreadsheets_save_them() {
        for text in [
            "223,omega,5",
            "-223.0,a;b,5\r\n",
            "# note\npdg;name;ctau_fm\n\n223;\"a, b\";5.0\n;;\n",
            "ctau_fm\tpdg\n5\t223",
            "My lifetimes, from PDG 2024;;\nPDG;Name;CTAU_FM\n;;[fm]\n223;omega;5,0\n",
            "sep=;\nctau_fm;pdg;\n0,5E1;223;",
            "pdg,name,Ctau (fm)\n-,,-\n223,omega,5",
            "Lifetimes\n223\tomega\t5,00",
        ] {
            assert_eq!(parse(text).unwrap(), BTreeMap::from([(223, 5.0)]), "{text:?}");
        }
    }

    #[test]
    fn doubtful_tables_are_refused_by_line() {
        for text in [
            "\n223,22,7",
            "\n223,omega,-1",
            "\n223,nan",
            "223,1\n#N/A,2",
            "223,1\n-223,2",
            "\npdg,ctau_mm",
            "pdg,ctau_fm\n,mm\n223,5",
            "\nomega,5",
            "\n223,\"1,050\"",
        ] {
            assert!(parse(text).unwrap_err().to_string().starts_with("line 2"), "{text:?}");
        }
    }
}
