//! The correlation that a weighted sample must show, and how it is measured.

mod bins;
mod built_in;
mod cell;
mod cell_file;
mod comparison;
mod error;
mod formula;
mod source;
mod table;

use serde::{Deserialize, Serialize};

use super::error::{check_positive, require};
use super::words::digest;
use super::{Baseline, Observable, ParameterError, Particles};
use crate::remarks::{Advice, Message, message};
pub use bins::{Bin, FEWEST_BINS};
pub use built_in::BuiltIn;
pub use cell::{Cell, bands};
pub use comparison::{Agreement, BinCounts, Comparison, EVENTS_SLOT, TRACKS_SLOT, slots_of};
pub use error::TargetError;
pub use formula::Formula;
pub use source::{CellSource, TargetSource};
pub use table::{Axis, TableChoices};

/// What is counted, and of which particles. The cuts refer to the z axis of the event's frame.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Definition {
    pub observable: Observable,
    pub particles: Particles,
    /// In GeV.
    pub min_pt: f64,
    pub max_eta: Option<f64>,
}

impl Definition {
    const USUAL: Self = Self {
        observable: Observable::DoubleRatio,
        particles: Particles::Pions,
        min_pt: 0.0,
        max_eta: None,
    };

    /// The selected particles, in words.
    pub fn describe(self) -> String {
        let mut cuts =
            Vec::from_iter((self.min_pt > 0.0).then(|| format!("pT ≥ {} GeV", self.min_pt)));
        cuts.extend(self.max_eta.map(|eta| format!("|η| < {eta}")));
        let particles = match self.particles {
            Particles::Pions => "primary π±",
            Particles::Kaons => "primary K±",
            Particles::Primaries => "primary charged particles",
        };
        format!("{particles}{}{}", if cuts.is_empty() { "" } else { " with " }, cuts.join(" and "))
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Written", into = "Written")]
pub struct Target {
    /// The name, formula or path that the user gave.
    pub name: String,
    /// Sorted by multiplicity, then by kT. A target that a file's header only names has none.
    pub cells: Vec<Cell>,
    /// The flags with which its values were read, each as one word.
    pub flags: Vec<String>,
}

/// Files have the values of a target without ranges at its top.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Written {
    name: String,
    free_baseline: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    read_as: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    flags: Vec<String>,
    bins: Vec<Bin>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    cells: Vec<Cell>,
}

impl From<Written> for Target {
    fn from(Written { name, free_baseline, read_as, flags, bins, mut cells }: Written) -> Self {
        if !bins.is_empty() {
            cells.push(Cell { free_baseline, read_as, ..Cell::new(&name, bins) });
        }
        Self { flags, ..Self::new(&name, cells) }.with_derived_flags()
    }
}

impl From<Target> for Written {
    fn from(target: Target) -> Self {
        let (name, free_baseline) = (target.name.clone(), target.has_free_baseline());
        match target.cells.first().filter(|_| !target.is_list()).cloned() {
            Some(Cell { read_as, bins, .. }) => {
                Self { name, free_baseline, read_as, flags: target.flags, bins, cells: Vec::new() }
            }
            None => Self {
                name,
                free_baseline,
                flags: target.flags,
                cells: target.cells,
                ..Self::default()
            },
        }
    }
}

impl Target {
    pub fn new(name: &str, mut cells: Vec<Cell>) -> Self {
        cells.sort_by(|a, b| {
            a.multiplicity[0]
                .0
                .total_cmp(&b.multiplicity[0].0)
                .then(a.kt[0].0.total_cmp(&b.kt[0].0))
        });
        Self { name: name.into(), cells, flags: Vec::new() }
    }

    /// Records the choices that have shaped its values.
    pub(super) fn add_flags(
        &mut self,
        max_q: Option<f64>,
        baseline: Option<Baseline>,
        axis: Option<Axis>,
        set: Option<usize>,
    ) {
        let given = [
            ("max-q", max_q.map(|q| q.to_string())),
            ("baseline", baseline.map(|kind| kind.name().into())),
            ("axis", axis.map(String::from)),
            ("set", set.map(|number| number.to_string())),
        ];
        for (name, value) in given {
            let (Some(value), start) = (value, format!("--match-{name}=")) else { continue };
            self.flags.retain(|flag| !flag.starts_with(&start));
            self.flags.push(start + &value);
        }
    }

    pub fn built_in(&self) -> Option<&'static BuiltIn> {
        BuiltIn::named(&self.name)
    }

    pub fn of_cell(cell: Cell) -> Self {
        Self::new(&cell.name.clone(), vec![cell])
    }

    /// Errors name the cells by their places in this list.
    fn of_cells(name: &str, cells: Vec<Cell>) -> Result<Self, TargetError> {
        check_ranges(name, &cells)?;
        Ok(Self::new(name, cells))
    }

    /// The target that a header names, with the number of its `bins` and the hash of its `values`.
    /// It has no cells unless it is built in or a formula.
    pub fn recorded(name: &str, bins: usize, values: &str, free_baseline: bool) -> Self {
        let mut meanings =
            Cell::ever_named(name).unwrap_or_default().into_iter().map(|mut cell| {
                cell.bins.truncate(bins);
                Self::of_cell(Cell { free_baseline, ..cell })
            });
        meanings
            .find(|target| target.digest() == values)
            .map_or_else(|| Self::new(name, Vec::new()), Self::with_derived_flags)
    }

    /// Files before version 5 hold no flags, but a built-in target or a formula shows its own.
    fn with_derived_flags(mut self) -> Self {
        if let (Ok(Some(usual)), [own], []) =
            (Cell::named(&self.name), &self.cells[..], &self.flags[..])
        {
            let end = |cell: &Cell| cell.bins.last().map(|bin| bin.high);
            let max_q = end(own).filter(|&own| Some(own) != end(&usual));
            let baseline = if own.free_baseline { Baseline::Free } else { Baseline::Fixed };
            let baseline = Some(baseline).filter(|_| own.free_baseline != usual.free_baseline);
            self.add_flags(max_q, baseline, None, None);
        }
        self
    }

    /// Whether the user has given it as a list of cells.
    pub fn is_list(&self) -> bool {
        self.cells.len() > 1
            || self.cells.iter().any(|cell| cell.has_ranges() || cell.name != self.name)
    }

    pub fn has_free_baseline(&self) -> bool {
        !self.cells.is_empty() && self.cells.iter().all(|cell| cell.free_baseline)
    }

    /// The cells of each range of multiplicity.
    pub fn bands(&self) -> impl Iterator<Item = &[Cell]> {
        bands(&self.cells)
    }

    /// The band that has an event with so many selected particles, or else the nearest, with its index.
    pub fn nearest_band(&self, multiplicity: usize) -> (usize, &[Cell]) {
        let distance = |(_, band): &(usize, &[Cell])| band[0].distance_to(multiplicity);
        self.bands()
            .enumerate()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or_default()
    }

    pub fn bins(&self) -> usize {
        self.cells.iter().map(|cell| cell.bins.len()).sum()
    }

    pub fn digest(&self) -> String {
        let mut numbers = Vec::new();
        for cell in &self.cells {
            if cell.has_ranges() {
                numbers.extend([cell.multiplicity, cell.kt].as_flattened().iter().map(|end| end.0));
                numbers.push(cell.free_baseline.into());
            }
            numbers.extend(cell.bins.iter().copied().flat_map(<[f64; 4]>::from));
        }
        digest(numbers.into_iter())
    }

    /// How it is measured, unless the user says otherwise.
    pub fn definition(&self) -> Definition {
        self.built_in().map_or(Definition::USUAL, |target| target.definition)
    }

    pub(super) fn check(&self, definition: Definition) -> Result<(), ParameterError> {
        let Definition { observable, min_pt, max_eta, .. } = definition;
        let refuse = |cause: Message| Err(ParameterError::Target(self.name.clone(), cause));
        require(min_pt.is_finite() && min_pt >= 0.0, "match-min-pt", "0 or more", min_pt)?;
        max_eta.map_or(Ok(()), |eta| check_positive("match-max-eta", eta))?;
        check_ranges(&self.name, &self.cells)?;
        if self.built_in().is_some() && definition != self.definition() {
            return refuse("it has an observable, particles and cuts of its own; a file of cells can take its values for others".into());
        }
        // The fit numbers the slots of a band with 16 bits.
        if self.bands().any(|band| slots_of(band) > usize::from(u16::MAX)) {
            return refuse("it has over 32,766 bins for one range of multiplicity".into());
        }
        for cell in &self.cells {
            if let Some(fault) = fault_of_values(cell, observable) {
                return refuse(message!("{}{}", self.place_of(cell), fault));
            }
        }
        Ok(())
    }

    /// The start of a sentence about one of its cells; nothing if it is the whole target.
    pub fn place_of(&self, cell: &Cell) -> String {
        if cell.has_ranges() { format!("in the cell of {cell}, ") } else { String::new() }
    }
}

fn check_ranges(target: &str, cells: &[Cell]) -> Result<(), TargetError> {
    if cells.is_empty() {
        return Err(TargetError::Text(target.into(), "it has no cell".into()));
    }
    for (index, cell) in cells.iter().enumerate() {
        let overlap = cells[..index].iter().position(|earlier| earlier.overlaps(cell)).map(|other| {
            format!("it overlaps cell {} ({}). Two cells need ranges of multiplicity that are apart, with both ends counted, or the same one with ranges of kt that are apart", other + 1, cells[other])
        });
        if let Some(fault) = cell.fault_of_ranges().map(String::from).or(overlap) {
            return Err(TargetError::Text(cell.to_string(), fault).in_cell(target, index));
        }
    }
    Ok(())
}

fn fault_of_values(cell: &Cell, observable: Observable) -> Option<Message> {
    let is_ratio = cell.bins.iter().filter(|bin| bin.value > 0.3).count() * 2 > cell.bins.len();
    if let Err((_, fault)) = bins::check(&cell.bins) {
        Some(fault.to_string().into())
    } else if !observable.is_ratio() && cell.free_baseline {
        Some("a formula describes a ratio, as does a free baseline, and not delta".into())
    } else if observable.is_ratio() && !is_ratio {
        let delta = Advice::Value("match-observable", "delta");
        Some(message!("its values are far from 1, so they are no ratio; for Δ(Q), give {}", delta))
    } else {
        None
    }
}
