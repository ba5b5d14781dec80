//! The weights that a run writes, and where they go among an event's own.

use std::ops::Range;

use super::number::{push_bare_real, push_real};
use super::{
    Fault, Format, Header, Names, NewWeight, Patch, RecordedFit, Result, Retained, Thinner,
    WeightList, quote,
};
use crate::InputKind;
use crate::remarks::{Kind, Remark};

/// How an output differs from its input.
#[derive(Debug, Clone, Default)]
pub struct Edits<'a> {
    pub weights: Vec<NewWeight>,
    /// The fit of those. Without a text, it only removes an earlier one.
    pub fit: Option<RecordedFit>,
    pub replace: bool,
    /// Whether to change an LHE file so that PYTHIA reads its weights.
    pub for_pythia: bool,
    pub target: Option<Format>,
    /// In place of adding weights, those that stay are written anew.
    pub thinning: Option<&'a dyn Thinner>,
}

impl Edits<'_> {
    pub(super) fn replaces_fit(&self, prefix: &str) -> bool {
        self.fit.as_ref().is_some_and(|fit| fit.prefix == prefix)
    }

    /// Warns of variations and replicas among a file's `names` whose central weight gets another
    /// model without them.
    pub(super) fn stale_weights(&self, header: &Header, names: &Names) -> Option<Remark> {
        let is_new = |name: &[u8]| self.weights.iter().any(|new| new.name.as_bytes() == name);
        let changes = |new: &&NewWeight| {
            header.record_of(&new.name).is_none_or(|old| old.parameters != new.parameters)
        };
        let starts = Vec::from_iter(
            self.weights.iter().filter(changes).map(|new| format!("{}__", new.name)),
        );
        let is_stale = |name: &&Vec<u8>| {
            !is_new(name) && starts.iter().any(|start| name.starts_with(start.as_bytes()))
        };
        let name = quote(names.list.iter().find(is_stale)?);
        let message = format!(
            "variations or replicas such as {name} stay as they are, so they belong to the earlier fit or model"
        );
        Some(Remark::warning(Kind::File, 1, message))
    }

    pub(super) fn allow_replacing(&self, name: &str) -> Result<()> {
        if self.replace {
            return Ok(());
        }
        let cause = format!("it already has the weight {name}");
        Err(Fault::new(0, cause).of_kind(InputKind::AlreadyWeighed))
    }
}

/// The index that each new weight gets: that of its name if it is there, or else one at the end.
pub fn slots(given: &WeightList, new: &[NewWeight]) -> Vec<usize> {
    let mut end = given.names.list.len();
    let mut slots = Vec::new();
    for weight in new {
        let existing = given.names.find(weight.name.as_bytes());
        slots.push(existing.unwrap_or(end));
        end += usize::from(existing.is_none());
    }
    slots
}

/// The weights of an event in the output.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Layout {
    /// The file's own, then those that we append.
    pub names: Vec<Vec<u8>>,
    /// How many are the file's own.
    pub kept: usize,
    /// Whether we made up the names of those.
    pub invented: bool,
    /// The index of the nominal weight in the input.
    pub nominal: usize,
    /// The index of each value that is given. Below `kept`, it replaces one.
    pub slots: Vec<usize>,
    /// Set if the events are thinned.
    pub retained: Option<Retained>,
    /// Set if we add a thinning mark as the last name: the index of the weight that it copies.
    pub mark_copies: Option<usize>,
}

impl Layout {
    pub fn new(header: &Header, given: &WeightList, edits: &Edits) -> Result<Self> {
        let (mut layout, mark) = match &edits.thinning {
            // A block without events may have no names, and then has nothing to thin.
            Some(thinning) if !given.names.invented => {
                (Self::thinned(given, thinning.retained(header, given)?), Some(thinning.mark()))
            }
            _ => (Self::extended(given, edits)?, header.mark.clone()),
        };
        if let Some(mark) = mark
            && edits.target.unwrap_or(header.format) == Format::Hepmc2
        {
            let staying = layout.retained.as_ref().map(|retained| &retained.staying);
            let moved = staying.map(|staying| staying.partition_point(|&at| at < layout.nominal));
            layout.mark_copies = Some(moved.unwrap_or(layout.nominal));
            layout.names.push(mark.to_name());
        }
        Ok(layout)
    }

    fn thinned(given: &WeightList, retained: Retained) -> Self {
        let Retained { nominal, ref staying } = retained;
        let names = staying.iter().map(|&index| given.names.list[index].clone()).collect();
        let (kept, slots) = (staying.len(), (0..staying.len()).collect());
        Self { names, kept, nominal, slots, retained: Some(retained), ..Self::default() }
    }

    fn extended(given: &WeightList, edits: &Edits) -> Result<Self> {
        let (mut names, slots) = (given.names.list.clone(), slots(given, &edits.weights));
        let kept = names.len();
        for (weight, &slot) in edits.weights.iter().zip(&slots) {
            if slot < kept {
                edits.allow_replacing(&weight.name)?;
            } else {
                names.push(weight.name.clone().into_bytes());
            }
        }
        if slots.contains(&given.nominal) {
            let name = quote(&names[given.nominal]);
            let cause = format!("the nominal weight {name} is one of those to write");
            return Err(Fault::unsuitable(0, cause));
        }
        let (invented, nominal) = (given.names.invented, given.nominal);
        Ok(Self { names, kept, invented, nominal, slots, retained: None, mark_copies: None })
    }

    /// Puts our values into a HepMC list of weights, which has its values at `places` and ends
    /// at `end`. An empty list first gets a 1 for each of the file's names.
    pub fn splice_values(
        &self,
        places: &[Range<usize>],
        end: usize,
        values: &[f64],
        patch: &mut Patch,
    ) {
        let given = |index| self.slots.iter().position(|&slot| slot == index).map(|at| values[at]);
        let mark = self.mark_copies.and_then(given).map(|value| (self.names.len() - 1, value));
        for (slot, value) in self.slots.iter().copied().zip(values.iter().copied()).chain(mark) {
            if let Some(place) = places.get(slot) {
                push_bare_real(patch.replace(place.clone()), value);
            }
        }
        if places.len() > self.names.len() {
            patch.replace(places[self.names.len() - 1].end..end);
        }
        let out = patch.insert(end);
        for index in places.len()..self.names.len() {
            push_real(out, given(index).unwrap_or(1.0));
        }
    }

    /// The names that the file does not have yet, made-up ones included.
    pub fn new_names(&self) -> &[Vec<u8>] {
        &self.names[if self.invented { 0 } else { self.kept }..]
    }
}
