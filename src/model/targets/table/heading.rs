//! What each column of a table holds.

use super::axis::{Axis, Label, Quantity, Unit};
use super::errors::{self, ErrorSource};
use super::{TableFault, cell, number};
use crate::files::spreadsheet::{TableRow, letters};

#[derive(Debug, Clone, Copy)]
pub enum Places {
    Edges(usize, usize),
    Centres(usize),
}

pub struct Heading {
    pub places: Places,
    pub axis: Axis,
    pub value: usize,
    pub errors: Vec<ErrorSource>,
    /// The names of the columns that are none of these.
    pub unused: Vec<String>,
}

/// The columns of a lower and an upper edge, with the letters of the name that both have.
struct EdgePair {
    low: usize,
    high: usize,
    name: String,
}

/// A name without the word at its end or start that makes it an edge.
fn without_word(name: &str, words: &[&str]) -> Option<String> {
    let name = super::axis::symbol(name).replace("edge", "");
    let strip = |word: &&str| name.strip_suffix(word).or_else(|| name.strip_prefix(word));
    words.iter().find_map(strip).map(String::from)
}

fn edge_pairs(cells: &[String], is_free: impl Fn(usize) -> bool) -> Vec<EdgePair> {
    let names = |words: &[&str]| -> Vec<_> {
        let free = (0..cells.len()).filter(|&column| is_free(column));
        let name = |column: usize| without_word(&Label::of(&cells[column]).name, words);
        free.filter_map(|column| Some((column, name(column)?))).collect()
    };
    let highs = names(&["upper", "high", "max", "hi", "up", "to"]);
    let mut pairs = Vec::new();
    for (low, name) in names(&["lower", "low", "min", "lo", "from"]) {
        let high = highs.iter().find(|(_, other)| *other == name);
        pairs.extend(high.map(|&(high, _)| EdgePair { low, high, name }));
    }
    pairs
}

/// A heading names the edges of the bins, or else some error beside two other columns.
pub fn is_heading(cells: &[String]) -> bool {
    let has_error = || {
        !errors::find(cells).is_empty() && cells.iter().filter(|cell| !cell.is_empty()).count() >= 3
    };
    cells.iter().all(|cell| number(cell).is_err())
        && (!edge_pairs(cells, |_| true).is_empty() || has_error())
}

impl Heading {
    /// `units` is a row below the heading, if there is one. `given` overrules the axis's name.
    pub fn new(
        cells: &[String],
        units: &[String],
        rows: &[TableRow],
        given: Option<Axis>,
    ) -> Result<Self, TableFault> {
        let mut sources = errors::find(cells);
        let is_error = |column: usize| {
            errors::is_of_axis(&cells[column])
                || sources.iter().any(|source| source.columns.contains(&column))
        };
        let label = |column: usize| Label::of(&cells[column]);
        let mut free = Vec::from_iter(0..cells.len());
        free.retain(|&column| !is_error(column) && !is_counter(&cells[column], column, rows));
        let (places, name) = match &edge_pairs(cells, |column| free.contains(&column))[..] {
            [EdgePair { low, high, name }] => (Places::Edges(*low, *high), name.clone()),
            [] => {
                let named = free.iter().find(|&&at| Quantity::named(&label(at).name).is_some());
                let &centre = named.or(free.first()).ok_or(TableFault::NoColumn("the bins"))?;
                (Places::Centres(centre), label(centre).name)
            }
            _ => return Err(TableFault::Dimensions),
        };
        let mut of_axis = match places {
            Places::Edges(low, high) => vec![low, high],
            Places::Centres(centre) => vec![centre],
        };
        // A column of centres beside the edges can name the quantity and the unit for them.
        let is_centre = |at: &usize| !of_axis.contains(at) && holds_centres(*at, places, rows);
        let centre = free.iter().copied().find(is_centre);
        of_axis.extend(centre);
        free.retain(|column| !of_axis.contains(column));
        let says_nothing = ["", "x", "bin"].contains(&letters(&name).as_str());
        let words = ["centre", "center", "mid", "mean", ""];
        let (shown, name) = match centre.filter(|_| says_nothing) {
            Some(centre) => (centre, without_word(&label(centre).name, &words).unwrap_or(name)),
            None => (of_axis[0], name),
        };
        let labels = of_axis.iter().flat_map(|&at| [label(at), Label::of(cell(units, at))]);
        let labels = Vec::from_iter(labels);
        let axis = axis(cells[shown].trim_end_matches(" LOW"), &name, &labels, given)?;
        // HEPData's value stands before its pairs of errors, whatever words its name has.
        if let ([], [first, second, ..]) = (&free[..], &sources[..])
            && (first.has_direction, second.has_direction) == (false, true)
        {
            free.push(sources.remove(0).columns[0]);
        }
        let has_numbers =
            |&column: &usize| rows.iter().any(|row| number(cell(&row.cells, column)).is_ok());
        if free.len() > 1 {
            free.retain(has_numbers);
        }
        let value = value_among(&free, cells, rows, &sources, of_axis[0])?;
        if sources.is_empty() {
            return Err(TableFault::NoColumn("the error"));
        }
        let mut used = of_axis;
        used.extend(sources.iter().flat_map(|source| source.columns).chain([value]));
        let is_unused = |at: &usize| !used.contains(at) && !cells[*at].is_empty();
        let unused = (0..cells.len()).filter(is_unused).map(|at| cells[at].clone()).collect();
        Ok(Self { places, axis, value, errors: sources, unused })
    }

    /// The last one that is read.
    pub fn last_column(&self) -> usize {
        let of_axis = match self.places {
            Places::Edges(low, high) => low.max(high),
            Places::Centres(centre) => centre,
        };
        self.errors
            .iter()
            .flat_map(|source| source.columns)
            .fold(of_axis.max(self.value), usize::max)
    }
}

fn axis(
    heading: &str,
    name: &str,
    labels: &[Label],
    given: Option<Axis>,
) -> Result<Axis, TableFault> {
    let unit = given.and_then(|axis| axis.unit).or(labels.iter().find_map(|label| label.unit));
    let other_unit =
        labels.iter().find_map(|label| label.other_unit.clone()).filter(|_| unit.is_none());
    if let Some(Axis { quantity, .. }) = given {
        return other_unit.map_or(Ok(Axis { quantity, unit }), |unit| Err(TableFault::Unit(unit)));
    }
    let quantity = Quantity::named(name).ok_or_else(|| TableFault::Axis(heading.into()))?;
    match (unit, other_unit) {
        (_, Some(unit)) => Err(TableFault::Unit(unit)),
        (Some(Unit { is_squared, .. }), _) if is_squared != (quantity == Quantity::QSquared) => {
            Err(TableFault::Power(heading.into()))
        }
        _ => Ok(Axis { quantity, unit }),
    }
}

fn numbers(column: usize, rows: &[TableRow]) -> Vec<Option<f64>> {
    rows.iter().map(|row| number(cell(&row.cells, column)).ok()).collect()
}

/// Whether a column only numbers the rows, as pandas and spreadsheets add one.
fn is_counter(name: &str, column: usize, rows: &[TableRow]) -> bool {
    let counts_from = |first: f64| {
        (0..).zip(numbers(column, rows)).all(|(row, found)| found == Some(first + f64::from(row)))
    };
    let is_axis = Label::of(name).unit.is_some();
    name.is_empty() || rows.len() > 2 && !is_axis && (counts_from(0.0) || counts_from(1.0))
}

fn holds_centres(column: usize, places: Places, rows: &[TableRow]) -> bool {
    let Places::Edges(low, high) = places else { return false };
    let [lows, centres, highs] = [low, column, high].map(|column| numbers(column, rows));
    let is_inside = |row: usize| Some((lows[row]?..=highs[row]?).contains(&centres[row]?));
    let known = Vec::from_iter((0..rows.len()).filter_map(is_inside));
    !known.is_empty() && known.iter().all(|&is_inside| is_inside)
}

/// The one of the `free` columns that is the value. `axis` is the column of the lower edges.
fn value_among(
    free: &[usize],
    cells: &[String],
    rows: &[TableRow],
    errors: &[ErrorSource],
    axis: usize,
) -> Result<usize, TableFault> {
    if free.is_empty() {
        return Err(TableFault::NoColumn("the value"));
    }
    let only = |test: &dyn Fn(usize) -> bool| {
        let passing = Vec::from_iter(free.iter().copied().filter(|&column| test(column)));
        if let [column] = passing[..] { Some(column) } else { None }
    };
    let error_columns = || errors.iter().flat_map(|source| source.columns);
    let first_error = error_columns().min().unwrap_or(0);
    let last_error = error_columns().max().unwrap_or(0);
    let names = || free.iter().map(|&column| cells[column].clone()).collect();
    if free.iter().any(|column| (first_error..last_error).contains(column)) && free.len() > 1 {
        return Err(TableFault::SeveralValues(names()));
    }
    let name = |column: usize| Label::of(&cells[column]).name;
    let symbols = ["c", "c2", "r", "r2", "cf", "ratio", "correlation", "delta"];
    let is_symbol = |text: &str| symbols.contains(&letters(&text.replace("(q)", "")).as_str());
    let has_symbol = |column| name(column).split([' ', '(']).next().is_some_and(is_symbol);
    let varies = |column| numbers(column, rows).windows(2).any(|pair| pair[0] != pair[1]);
    // Further columns of numbers may follow the errors. Where place and name disagree, we ask.
    let placed = only(&|column| free.iter().all(|&other| other > axis) && column < first_error);
    let chosen = match placed {
        Some(column) => {
            (has_symbol(column) || !free.iter().any(|&other| has_symbol(other))).then_some(column)
        }
        None => only(&|column| is_symbol(&name(column))),
    };
    only(&|_| true)
        .or_else(|| only(&|column| ["value", "y"].contains(&letters(&cells[column]).as_str())))
        .or_else(|| only(&varies))
        .or(chosen)
        .ok_or_else(|| TableFault::WhichValue(names()))
}
