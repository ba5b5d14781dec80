//! Reading a target's table: our own four columns or HEPData's CSV, as spreadsheets save them.

use super::target::{Bin, FEWEST_BINS};
use crate::user_text::{is_comment, letters, split_row};

/// In GeV. Correlations end far below.
const HIGHEST_Q: f64 = 10.0;

#[derive(Debug, thiserror::Error)]
pub enum TableError {
    #[error("line {0}: {1}")]
    Line(usize, Fault),
    #[error(transparent)]
    Whole(Fault),
}

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error(
        "no heading names the edges of the bins; the columns are q_low,q_high,value,error, or HEPData's with LOW and HIGH"
    )]
    NoHeading,
    #[error("the heading has no column for {0}")]
    NoColumn(&'static str),
    #[error("the bins have several dimensions; keep only those in Q")]
    Dimensions,
    #[error("a second data set begins; keep only the one to match")]
    SecondSet,
    #[error("it has {0} cells, but the heading has {1}")]
    Width(usize, usize),
    #[error("{0:?} is not a number")]
    Number(String),
    #[error("Q looks like MeV; give it in GeV")]
    Mev,
    #[error("the bin from {0} to {1} is empty or begins below 0")]
    Edges(f64, f64),
    #[error("the bin from {0} to {1} needs a finite value, and an error of 0 or more")]
    Value(f64, f64),
    #[error("the bin that begins at {0} overlaps the one that ends at {1}")]
    Overlap(f64, f64),
    #[error("it has {0} bins, and a fit needs at least {FEWEST_BINS}")]
    Few(usize),
}

struct Columns {
    low: usize,
    high: usize,
    value: usize,
    /// Each source of error, with a column for its size or one for each direction.
    errors: Vec<Vec<usize>>,
    width: usize,
    delimiter: u8,
}

pub fn parse(text: &str) -> Result<Vec<Bin>, TableError> {
    let (mut columns, mut rows) = (None::<Columns>, Vec::new());
    for (line, row) in (1..).zip(text.lines()) {
        let fail = |fault| TableError::Line(line, fault);
        if is_comment(row) {
            continue;
        }
        if let Some(found) = heading(row) {
            if columns.replace(found.map_err(fail)?).is_some() {
                return Err(fail(Fault::SecondSet));
            }
        } else if let Some(columns) = &columns {
            let cells = cells_of(row, columns.delimiter);
            // Empty rows, and one of units.
            if !row.contains(|c: char| c.is_ascii_digit()) && (rows.is_empty() || cells.is_empty())
            {
                if names_mev(&cells) {
                    return Err(fail(Fault::Mev));
                }
                continue;
            }
            rows.extend(columns.bin(&cells).map_err(fail)?.map(|bin| (bin, line)));
        }
    }
    columns.ok_or(TableError::Whole(Fault::NoHeading))?;
    rows.sort_by(|a, b| a.0.low.total_cmp(&b.0.low));
    let bins: Vec<_> = rows.iter().map(|&(bin, _)| bin).collect();
    match check(&bins) {
        Ok(()) => Ok(bins),
        Err((Some(index), fault)) => Err(TableError::Line(rows[index].1, fault)),
        Err((None, fault)) => Err(TableError::Whole(fault)),
    }
}

/// A fault comes with the bin that has it, if one does.
pub fn check(bins: &[Bin]) -> Result<(), (Option<usize>, Fault)> {
    let mut end = 0.0;
    for (index, &Bin { low, high, value, error }) in bins.iter().enumerate() {
        let fault = if !(low >= 0.0 && high > low) {
            Fault::Edges(low, high)
        } else if high > HIGHEST_Q {
            Fault::Mev
        } else if low < end - 1e-9 {
            Fault::Overlap(low, end)
        } else if !(value.is_finite() && error.is_finite() && error >= 0.0) {
            Fault::Value(low, high)
        } else {
            end = high;
            continue;
        };
        return Err((Some(index), fault));
    }
    if bins.len() < FEWEST_BINS { Err((None, Fault::Few(bins.len()))) } else { Ok(()) }
}

/// Without the empty ones at the end.
fn cells_of(row: &str, delimiter: u8) -> Vec<String> {
    let mut cells = split_row(row, delimiter).unwrap_or_default();
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}

fn names_mev(cells: &[String]) -> bool {
    cells.iter().any(|cell| String::from_iter(letters(cell)).contains("mev"))
}

/// None unless the row names a lower and an upper edge.
fn heading(row: &str) -> Option<Result<Columns, Fault>> {
    b",;\t|".iter().find_map(|&delimiter| {
        let cells = cells_of(row, delimiter);
        let names = cells
            .iter()
            .map(|cell| String::from_iter(letters(cell)).replace("gev", "").replace("mev", ""));
        let names: Vec<_> = names.collect();
        let edges = |hepdata: &str, others: [&str; 4]| {
            let is_edge = |&i: &usize| {
                cells[i].to_lowercase().ends_with(hepdata) || others.contains(&names[i].as_str())
            };
            Vec::from_iter((0..cells.len()).filter(is_edge))
        };
        let lows = edges(" low", ["qlow", "xlow", "xlo", "qmin"]);
        let highs = edges(" high", ["qhigh", "xhigh", "xhi", "qmax"]);
        let (&low, &high) = lows.first().zip(highs.first())?;
        Some(if lows.len() > 1 {
            Err(Fault::Dimensions)
        } else if names_mev(&cells[low..=low]) {
            Err(Fault::Mev)
        } else {
            Columns::new(&cells, &names, [low, high], delimiter)
        })
    })
}

impl Columns {
    fn new(
        cells: &[String],
        names: &[String],
        [low, high]: [usize; 2],
        delimiter: u8,
    ) -> Result<Self, Fault> {
        let named = |wanted: &[&str]| {
            Vec::from_iter((0..cells.len()).filter(|&i| wanted.contains(&names[i].as_str())))
        };
        // HEPData has a `stat -` for each `stat +`.
        let mut errors = Vec::new();
        for (up, cell) in cells.iter().enumerate() {
            if let Some(source) = cell.strip_suffix('+') {
                let down =
                    cells.iter().position(|cell| cell.strip_suffix(['-', '−']) == Some(source));
                errors.push(vec![up, down.ok_or(Fault::NoColumn("the lower side of an error"))?]);
            }
        }
        if errors.is_empty() {
            errors.push(named(&["error", "err", "errup", "errdn"]));
        }
        errors[0].first().ok_or(Fault::NoColumn("the error"))?;
        // There the value has any name, and the bin's centre that of its edges.
        let is_known = |i: usize| {
            [low, high].contains(&i)
                || names[low].starts_with(&names[i])
                || errors.concat().contains(&i)
        };
        let mut others = Vec::from_iter((0..cells.len()).filter(|&i| !is_known(i)));
        if others.len() > 1 {
            // Columns of notes may stand before the edges or after the errors.
            let last_error = errors.concat().into_iter().max().unwrap_or(0);
            others.retain(|i| (high..last_error).contains(i));
        }
        let ((&[value], _) | (_, &[value])) = (&named(&["value", "y"])[..], &others[..]) else {
            return Err(Fault::NoColumn("the value"));
        };
        Ok(Self { low, high, value, errors, width: cells.len(), delimiter })
    }

    /// None if HEPData marks the value as missing.
    fn bin(&self, cells: &[String]) -> Result<Option<Bin>, Fault> {
        if cells.len() > self.width {
            return Err(Fault::Width(cells.len(), self.width));
        }
        let cell = |index: usize| cells.get(index).map_or("", String::as_str);
        if cell(self.value) == "-" {
            return Ok(None);
        }
        let (low, high, value) =
            (number(cell(self.low))?, number(cell(self.high))?, number(cell(self.value))?);
        let mut variance = 0.0;
        for directions in &self.errors {
            let mut size = 0.0;
            for text in directions.iter().map(|&index| cell(index)) {
                let error = match text.strip_suffix('%') {
                    Some(share) => number(share)? / 100.0 * value.abs(),
                    None if directions.len() > 1 && text == "-" => 0.0,
                    None => number(text)?,
                };
                if error < 0.0 && directions.len() == 1 {
                    return Err(Fault::Value(low, high));
                }
                size += error.abs() / directions.len() as f64;
            }
            variance += size * size;
        }
        Ok(Some(Bin { low, high, value, error: variance.sqrt() }))
    }
}

/// No number here reaches a thousand, so a comma is a decimal one.
fn number(cell: &str) -> Result<f64, Fault> {
    let plain = cell.trim().replace(',', ".").replace('−', "-");
    plain.parse().ok().filter(|x: &f64| x.is_finite()).ok_or_else(|| Fault::Number(cell.into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    const REST: &str = "0.1,0.2,1.2,0.1\n0.2,0.3,1.1,0.1\n0.3,0.4,1,0.1\n";

    #[test]
    fn tables_are_read_as_hepdata_and_spreadsheets_write_them() {
        let hepdata = "#: table_doi: 10.1/x\n#: description: Q LOW, Q HIGH\n\n#: RE,,,P P --> X\n\
            Q [GEV],Q [GEV] LOW,Q [GEV] HIGH,\"C(Q), corrected\",stat +,stat -,\"sys,a +\",\"sys,a -\"\n\
            0.05,0,0.1,1.5,0.2,-0.4,26.666666666666668%,-26.666666666666668%\n0.15,0.1,0.2,1,0.1,-0.1,-,-\n\
            0.25,0.2,0.3,1,0.1,-0.1,0,0\n0.35,0.3,0.4,1,0.1,-0.1,0,0\n0.45,0.4,0.5,-,-,-,-,-\n\n";
        let plain = format!("q_low,q_high,value,error\n{REST}0,0.1,1.5,0.5");
        let german =
            format!("sep=;\nMy table;;\n{}\n;;;", plain.replace(',', ";").replace('.', ","));
        let turned = "Error\tValue\tQ low (GeV)\tQ high (GeV)\n.5\t1.5\t0\t.1\n0\t1\t.1\t.2\n0\t1\t.2\t.3\n0\t1\t.3\t.4";
        let noted = hepdata.replace("-\"\n", "-\",notes\n");
        for text in [hepdata, &noted, &plain, &german, turned] {
            let bins = parse(text).unwrap();
            let Bin { low, high, value, error } = bins[0];
            assert_eq!((bins.len(), low, high, value), (4, 0.0, 0.1, 1.5), "{text}");
            assert!((error - 0.5).abs() < 1e-12, "{text}");
        }
    }

    #[test]
    fn doubtful_tables_are_refused_with_their_cause() {
        let heading = "q_low,q_high,value,error\n";
        for (text, cause) in [
            (format!("{heading}{REST}\n#: other\n{heading}{REST}"), "line 7: a second data set"),
            (format!("{heading}{REST}40,80,1,0.1"), "line 5: Q looks like MeV"),
            ("Q [MEV],Q [MEV] LOW,Q [MEV] HIGH,C,e +,e -".into(), "line 1: Q looks like MeV"),
            (
                format!("{heading}{REST}0.35,0.5,1,0.1"),
                "line 5: the bin that begins at 0.35 overlaps",
            ),
            (format!("{heading}{REST}"), "it has 3 bins"),
            (format!("{heading}#REF!,0.1,1,0\n{REST}"), "line 2: \"#REF!\" is not a number"),
            (format!("{heading}0,0,1,1,5,0,1\n{REST}"), "line 2: it has 7 cells"),
            (format!("{heading}0,0.1,,0.1\n{REST}"), "line 2: \"\" is not a number"),
            (format!("{heading}0,0.1,1,-0.1\n{REST}"), "line 2: the bin from 0 to 0.1 needs"),
            (
                "Q LOW,Q HIGH,C1,stat +,stat -,C2,stat +,stat -".into(),
                "line 1: the heading has no column for the value",
            ),
            (format!("Q,C,stat +,stat -\n{REST}"), "no heading names the edges"),
            (
                format!("q_low,q_high,value\n{REST}"),
                "line 1: the heading has no column for the error",
            ),
        ] {
            let error = parse(&text).unwrap_err().to_string();
            assert!(error.starts_with(cause), "{error}");
        }
    }
}
