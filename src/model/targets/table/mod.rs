//! Reading a target's table: our own four columns, or a measurement as it is published.

mod axis;
mod errors;
mod fault;
mod heading;
mod sets;
mod totals;

use super::bins::{self, Bin, FEWEST_BINS};
use crate::files::spreadsheet::TableRow;
pub use axis::Axis;
use axis::rounded;
use errors::ErrorSource;
pub use fault::{TableError, TableFault};
use heading::{Heading, Places};
use sets::DataSet;
use totals::Measured;

/// In GeV. A table whose Q ends outside this range is in another unit than it seems.
const PLAUSIBLE_END: std::ops::RangeInclusive<f64> = 0.005..=10.0;

/// What a user can say about a table.
#[derive(Debug, Clone, Copy, Default)]
pub struct TableChoices {
    pub axis: Option<Axis>,
    pub set: Option<usize>,
    pub max_q: Option<f64>,
}

/// The bins, and a line that says how they were read.
pub fn parse(text: &str, choices: TableChoices) -> Result<(Vec<Bin>, String), TableError> {
    if let Some(format) = other_format(text) {
        return Err(TableFault::OtherFormat(format).into());
    }
    let set = sets::choose(sets::all(text), choices.set)?;
    let names = &set.heading.cells;
    if let Some(row) = set.rows.iter().find(|row| row.cells.len() > names.len()) {
        return Err(TableFault::Width(row.cells.len(), names.len()).at(row.line));
    }
    let heading = Heading::new(names, &set.units, &set.rows, choices.axis)
        .map_err(|fault| fault.at(set.heading.line))?;
    if let Some(row) = set.rows.iter().find(|row| row.width <= heading.last_column()) {
        return Err(TableFault::Width(row.width, names.len()).at(row.line));
    }
    let (mut rows, counted) = read_rows(&heading, &set)?;
    rows.sort_by(|a, b| a.0.low.total_cmp(&b.0.low));
    let (mut bins, lines): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
    let has_overflow = ends_in_overflow(&bins);
    bins.truncate(bins.len() - usize::from(has_overflow));
    let uncut = bins.len();
    let is_wanted = |bin: &&Bin| choices.max_q.is_none_or(|most| bin.ends_by(most));
    bins.truncate(bins.iter().take_while(is_wanted).count());
    match bins.last() {
        _ if bins.len() < FEWEST_BINS.min(uncut) => {
            return Err(TableFault::AllCut(bins.len()).into());
        }
        Some(last) if last.high > *PLAUSIBLE_END.end() => {
            return Err(TableFault::LooksLikeMev(last.high).at(lines[bins.len() - 1]));
        }
        Some(last) if (0.0..*PLAUSIBLE_END.start()).contains(&last.high) => {
            return Err(TableFault::LooksLikeGev(last.high).into());
        }
        _ => {}
    }
    if let Err((bin, fault)) = bins::check(&bins) {
        return Err(TableError { line: bin.map(|bin| lines[bin]), fault: fault.into() });
    }
    let read_as = describe(&heading, &counted, names, &bins, has_overflow);
    Ok((bins, read_as))
}

fn other_format(text: &str) -> Option<&'static str> {
    let is_submission = text.contains("data_file: ") && text.contains("\nname: ");
    if text.contains("BEGIN YODA_") {
        Some("Rivet's YODA format")
    } else if text.contains("dependent_variables:") || is_submission {
        Some("HEPData's YAML format")
    } else {
        text.trim_start().starts_with('{').then_some("JSON")
    }
}

fn cell(cells: &[String], column: usize) -> &str {
    cells.get(column).map_or("", String::as_str)
}

/// A comma is a decimal one. One that parts thousands gives edges that are then out of order.
fn number(cell: &str) -> Result<f64, TableFault> {
    let plain = cell.trim().replace(',', ".").replace('−', "-");
    let finite = plain.parse().ok().filter(|x: &f64| x.is_finite());
    finite.ok_or_else(|| TableFault::Number(cell.into()))
}

/// By row, in the table's own quantity and unit.
fn edges(places: Places, rows: &[TableRow]) -> Result<Vec<[f64; 2]>, TableError> {
    let edge = |text: &str| match text.to_lowercase().trim_start_matches(['+', '.']) {
        "inf" | "infinity" | "∞" => Ok(f64::INFINITY),
        _ => number(text),
    };
    let column = |column: usize| -> Result<Vec<f64>, TableError> {
        let read = |row: &TableRow| edge(cell(&row.cells, column)).map_err(|f| f.at(row.line));
        rows.iter().map(read).collect()
    };
    let (lows, highs) = match places {
        Places::Edges(low, high) => (column(low)?, column(high)?),
        Places::Centres(centre) => (column(centre)?, column(centre)?),
    };
    // Some tables repeat each centre as both edges.
    if lows == highs && rows.len() > 1 {
        return edges_around(&lows).ok_or(TableFault::UnevenCentres.into());
    }
    Ok(lows.into_iter().zip(highs).map(<[f64; 2]>::from).collect())
}

/// None unless the centres are evenly spaced, up to their rounding.
fn edges_around(centres: &[f64]) -> Option<Vec<[f64; 2]>> {
    const ROUNDING: f64 = 0.1;
    let first = centres.iter().copied().reduce(f64::min)?;
    let last = centres.iter().copied().reduce(f64::max)?;
    let step = (last - first) / (centres.len() - 1) as f64;
    let edge = |place: f64| match first + place * step {
        near_zero if near_zero.abs() < ROUNDING * step => 0.0,
        edge => rounded(edge),
    };
    let mut edges = Vec::new();
    for centre in centres {
        let place = (centre - first) / step;
        ((place - place.round()).abs() < ROUNDING).then_some(())?;
        edges.push([edge(place.round() - 0.5), edge(place.round() + 0.5)]);
    }
    Some(edges)
}

/// A bin, and the line of its row.
type Placed = (Bin, usize);

/// The bins, and the sources of their errors. Each counts with the mean of its two directions,
/// and they add in quadrature.
fn read_rows<'a>(
    heading: &'a Heading,
    set: &DataSet,
) -> Result<(Vec<Placed>, Vec<&'a ErrorSource>), TableError> {
    let measured = |source| Measured { source, sizes: Vec::new(), digits: 0 };
    let (mut bins, mut errors) = (Vec::new(), Vec::from_iter(heading.errors.iter().map(measured)));
    let is_alone = errors.len() == 1;
    for (row, edges) in set.rows.iter().zip(edges(heading.places, &set.rows)?) {
        // That is how HEPData marks a missing value.
        if cell(&row.cells, heading.value) == "-" {
            continue;
        }
        let at_row = |fault: TableFault| fault.at(row.line);
        let value = number(cell(&row.cells, heading.value)).map_err(at_row)?;
        for Measured { source, sizes, digits } in &mut errors {
            *digits = source.digits(&row.cells).max(*digits);
            sizes.push(source.sizes(&row.cells, &set.units, value, is_alone).map_err(at_row)?);
        }
        let [low, high] = edges.map(|edge| heading.axis.to_q(edge));
        bins.push((Bin { low, high, value, error: 0.0 }, row.line));
    }
    let counted = totals::without_parts(&errors).map_err(|fault| fault.at(set.heading.line))?;
    for (index, (bin, _)) in bins.iter_mut().enumerate() {
        let sizes = counted.iter().map(|&source| errors[source].sizes[index]);
        bin.error = sizes.map(|[up, down]| (up / 2.0 + down / 2.0).powi(2)).sum::<f64>().sqrt();
    }
    Ok((bins, counted.iter().map(|&index| errors[index].source).collect()))
}

/// Whether the last bin only gathers what lies far beyond the others.
fn ends_in_overflow(bins: &[Bin]) -> bool {
    let [others @ .., last] = bins else { return false };
    let widest = others.iter().map(|bin| bin.high - bin.low).fold(0.0, f64::max);
    let end = others.last().map_or(f64::INFINITY, |bin| bin.high);
    last.high == f64::INFINITY
        || last.high - last.low > 10.0 * widest && last.high > 4.0 * end && last.low < 2.0 * end
}

fn describe(
    heading: &Heading,
    counted: &[&ErrorSource],
    names: &[String],
    bins: &[Bin],
    has_overflow: bool,
) -> String {
    let errors = Vec::from_iter(counted.iter().map(|source| format!("{:?}", source.name)));
    let errors = errors.join(" and ");
    let (count, low, high) = (bins.len(), bins[0].low, bins[bins.len() - 1].high);
    let mut line = format!(
        "the axis is {}, the value {:?} and the error {errors}, in {count} bins from Q = {low} to {high} GeV",
        heading.axis, names[heading.value]
    );
    if has_overflow {
        line += "; the last bin is an overflow, and is left out";
    }
    let is_counted =
        |source: &&ErrorSource| counted.iter().any(|own| own.columns == source.columns);
    let parts = heading.errors.iter().filter(|source| !is_counted(source));
    let parts = Vec::from_iter(parts.map(|source| source.name.clone()));
    for (reason, names) in [("left out as parts of a total", &parts), ("not used", &heading.unused)]
    {
        if !names.is_empty() {
            line += &format!("; {reason}: {}", names.join(", "));
        }
    }
    line
}
