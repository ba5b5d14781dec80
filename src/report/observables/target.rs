//! A matched model's target, measured on the report's own events, and the trends beside it.

use crate::event::EventGraph;
use crate::model::{Bin, Cell, Formula, Matched, Span, bands, slots_of};
use crate::physics::{Selector, Tracks};

/// The pairs by which the classes of multiplicity are compared, and the least multiplicity of each.
pub const CLOSE: Bin = Bin { low: 0.02, high: 0.2, value: 1.0, error: 0.0 };
pub const CLASSES: [f64; 8] = [0.0, 10.0, 15.0, 20.0, 30.0, 40.0, 50.0, 70.0];
/// Where the slices of a trend begin: in GeV of kT, and in selected particles.
const KT_SLICES: [f64; 4] = [0.0, 0.2, 0.35, 0.55];
const MULTIPLICITY_SLICES: [f64; 4] = [0.0, 15.0, 28.0, 54.0];

/// The cells in which pairs are counted, and where their sums lie.
#[derive(Debug, Clone, Default)]
pub struct Slices {
    pub cells: Vec<Cell>,
    first_slot: usize,
}

impl Slices {
    /// The cells of each band, with the first of its slots.
    pub fn bands(&self) -> impl Iterator<Item = (usize, &[Cell])> {
        bands(&self.cells).scan(self.first_slot, |end, band| {
            *end += slots_of(band);
            Some((*end - slots_of(band), band))
        })
    }

    pub fn end(&self) -> usize {
        self.bands().last().map_or(self.first_slot, |(first, band)| first + slots_of(band))
    }
}

/// The slots of a report's target. Only a target of one cell has trends.
#[derive(Debug, Clone, Default)]
pub struct Layout {
    pub target: Slices,
    pub classes: Slices,
    pub by_kt: Slices,
    pub by_multiplicity: Slices,
}

impl Layout {
    pub fn new(model: &Matched) -> Self {
        // `gap` is what lies between the end of a range and the start of the next.
        let ranges = |starts: &[f64], gap: f64| {
            let end = |index: usize| starts.get(index + 1).map_or(f64::INFINITY, |next| next - gap);
            Vec::from_iter((0..starts.len()).map(|index| [Span(starts[index]), Span(end(index))]))
        };
        let mut first_slot = 0;
        let mut place = |cells: Vec<Cell>| {
            let slices = Slices { cells, first_slot };
            first_slot = slices.end();
            slices
        };
        let close = Cell::new("", vec![CLOSE]);
        let trend = Cell::new("", Formula::EXPONENTIAL.bins(1.0));
        let classes = ranges(&CLASSES, 1.0)
            .into_iter()
            .map(|multiplicity| Cell { multiplicity, ..close.clone() });
        let trends = |starts: &[f64], gap| {
            ranges(starts, gap).into_iter().filter(|_| model.target.cells.len() == 1)
        };
        Self {
            target: place(model.target.cells.clone()),
            classes: place(classes.collect()),
            by_kt: place(trends(&KT_SLICES, 0.0).map(|kt| Cell { kt, ..trend.clone() }).collect()),
            by_multiplicity: place(
                trends(&MULTIPLICITY_SLICES, 1.0)
                    .map(|multiplicity| Cell { multiplicity, ..trend.clone() })
                    .collect(),
            ),
        }
    }

    pub fn slots(&self) -> usize {
        self.by_multiplicity.end()
    }
}

#[derive(Debug, Default)]
pub struct TargetCounts {
    /// By slot: what the event adds.
    pub amounts: Vec<f64>,
    tracks: Tracks,
    layout: Option<Layout>,
}

impl TargetCounts {
    pub fn observe(&mut self, event: &EventGraph, selector: &Selector, model: &Matched) {
        let layout = self.layout.get_or_insert_with(|| Layout::new(model));
        self.tracks.select(event, selector, model.definition);
        self.amounts.clear();
        self.amounts.resize(layout.slots(), 0.0);
        for slices in [&layout.target, &layout.classes, &layout.by_kt, &layout.by_multiplicity] {
            for (first, band) in slices.bands() {
                self.tracks.count_pairs(band, &mut self.amounts[first..]);
            }
        }
    }
}
