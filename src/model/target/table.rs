//! Reading a target's table: our own four columns or HEPData's CSV, as spreadsheets save them.

use super::bins::{Bin, BinFault, check};
use crate::spreadsheet::{self, TableRow, letters};

#[derive(Debug, thiserror::Error)]
pub enum TableError {
    #[error("line {0}: {1}")]
    Line(usize, TableFault),
    #[error(transparent)]
    Whole(TableFault),
}

#[derive(Debug, thiserror::Error)]
pub enum TableFault {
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
    #[error(transparent)]
    Bins(#[from] BinFault),
}

struct Heading {
    low: usize,
    high: usize,
    value: usize,
    /// Each source of error, with a column for its size or one for each direction.
    errors: Vec<Vec<usize>>,
    width: usize,
}

pub fn parse(text: &str) -> Result<Vec<Bin>, TableError> {
    let (mut columns, mut rows) = (None::<Heading>, Vec::new());
    for TableRow { line, cells, .. } in spreadsheet::rows(text, |cells| heading(cells).is_some()) {
        let fail = |fault| TableError::Line(line, fault);
        if let Some(found) = heading(&cells) {
            if columns.replace(found.map_err(fail)?).is_some() {
                return Err(fail(TableFault::SecondSet));
            }
        } else if let Some(columns) = &columns {
            let is_of_units =
                rows.is_empty() && !cells.concat().contains(|c: char| c.is_ascii_digit());
            if is_of_units && names_mev(&cells) {
                return Err(fail(BinFault::Mev.into()));
            } else if is_of_units {
                continue;
            }
            rows.extend(columns.bin(&cells).map_err(fail)?.map(|bin| (bin, line)));
        }
    }
    columns.ok_or(TableError::Whole(TableFault::NoHeading))?;
    rows.sort_by(|a, b| a.0.low.total_cmp(&b.0.low));
    let bins: Vec<_> = rows.iter().map(|&(bin, _)| bin).collect();
    match check(&bins) {
        Ok(()) => Ok(bins),
        Err((Some(index), fault)) => Err(TableError::Line(rows[index].1, fault.into())),
        Err((None, fault)) => Err(TableError::Whole(fault.into())),
    }
}

fn names_mev(cells: &[String]) -> bool {
    cells.iter().any(|cell| letters(cell).contains("mev"))
}

/// A row is a heading if it names a lower and an upper edge.
fn heading(cells: &[String]) -> Option<Result<Heading, TableFault>> {
    let names = cells.iter().map(|cell| letters(cell).replace("gev", "").replace("mev", ""));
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
        Err(TableFault::Dimensions)
    } else if names_mev(&cells[low..=low]) {
        Err(BinFault::Mev.into())
    } else {
        Heading::new(cells, &names, [low, high])
    })
}

impl Heading {
    fn new(
        cells: &[String],
        names: &[String],
        [low, high]: [usize; 2],
    ) -> Result<Self, TableFault> {
        let named = |wanted: &[&str]| {
            Vec::from_iter((0..cells.len()).filter(|&i| wanted.contains(&names[i].as_str())))
        };
        // HEPData has a `stat -` for each `stat +`.
        let mut errors = Vec::new();
        for (up, cell) in cells.iter().enumerate() {
            if let Some(source) = cell.strip_suffix('+') {
                let down =
                    cells.iter().position(|cell| cell.strip_suffix(['-', '−']) == Some(source));
                errors.push(vec![
                    up,
                    down.ok_or(TableFault::NoColumn("the lower side of an error"))?,
                ]);
            }
        }
        if errors.is_empty() {
            errors.push(named(&["error", "err", "errup", "errdn"]));
        }
        errors[0].first().ok_or(TableFault::NoColumn("the error"))?;
        // There the value has any name, and the bin's centre that of its edges.
        let is_known = |i: usize| {
            [low, high].contains(&i)
                || names[low].starts_with(&names[i])
                || errors.concat().contains(&i)
        };
        let mut others = Vec::from_iter((0..cells.len()).filter(|&i| !is_known(i)));
        if others.len() > 1 {
            // Heading of notes may stand before the edges or after the errors.
            let last_error = errors.concat().into_iter().max().unwrap_or(0);
            others.retain(|i| (high..last_error).contains(i));
        }
        let ((&[value], _) | (_, &[value])) = (&named(&["value", "y"])[..], &others[..]) else {
            return Err(TableFault::NoColumn("the value"));
        };
        Ok(Self { low, high, value, errors, width: cells.len() })
    }

    /// None if HEPData marks the value as missing.
    fn bin(&self, cells: &[String]) -> Result<Option<Bin>, TableFault> {
        if cells.len() > self.width {
            return Err(TableFault::Width(cells.len(), self.width));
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
                    return Err(BinFault::Value(low, high).into());
                }
                size += error.abs() / directions.len() as f64;
            }
            variance += size * size;
        }
        Ok(Some(Bin { low, high, value, error: variance.sqrt() }))
    }
}

/// No number here reaches a thousand, so a comma is a decimal one.
fn number(cell: &str) -> Result<f64, TableFault> {
    let plain = cell.trim().replace(',', ".").replace('−', "-");
    let finite = plain.parse().ok().filter(|x: &f64| x.is_finite());
    finite.ok_or_else(|| TableFault::Number(cell.into()))
}
