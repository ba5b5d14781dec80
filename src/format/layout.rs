//! The weights that a run adds, and where they go among an event's own.

use std::ops::Range;

use super::Format;
use super::fault::{Fault, quote};
use super::names::WeightList;
use super::number::{push_bare_real, push_real};
use super::patch::Patch;
use crate::InputKind;

#[derive(Debug, Clone)]
pub struct NewWeight {
    /// Of characters that need no escaping in any format, as is `parameters`.
    pub name: String,
    pub parameters: String,
}

/// How an output differs from its input.
#[derive(Debug, Clone, Default)]
pub struct Edits {
    pub weights: Vec<NewWeight>,
    pub replace: bool,
    /// Whether to change an LHE file so that PYTHIA reads its weights.
    pub for_pythia: bool,
    pub target: Option<Format>,
}

impl Edits {
    pub(super) fn allow_replacing(&self, name: &str) -> Result<(), Fault> {
        if self.replace {
            return Ok(());
        }
        Err(Fault::new(0, format!("it already has the weight {name}"))
            .of_kind(InputKind::AlreadyWeighed))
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

/// The weights of an event after ours are added.
#[derive(Debug, Clone, PartialEq)]
pub struct Layout {
    /// The file's own, then those that we append.
    pub names: Vec<Vec<u8>>,
    /// How many are the file's own.
    pub kept: usize,
    /// Whether we made up the names of those.
    pub invented: bool,
    pub nominal: usize,
    /// The index of each of our weights. Below `kept`, it replaces a value.
    pub slots: Vec<usize>,
}

impl Layout {
    pub fn new(given: &WeightList, edits: &Edits) -> Result<Self, Fault> {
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
            let cause = format!(
                "the nominal weight {} is one of those to write",
                quote(&names[given.nominal])
            );
            return Err(Fault::new(0, cause).of_kind(InputKind::Unsuitable));
        }
        Ok(Self { names, kept, invented: given.names.invented, nominal: given.nominal, slots })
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
        let ours =
            |index: usize| self.slots.iter().position(|&slot| slot == index).map(|at| values[at]);
        for (&slot, &value) in self.slots.iter().zip(values) {
            if let Some(place) = places.get(slot) {
                push_bare_real(patch.replace(place.clone()), value);
            }
        }
        let out = patch.insert(end);
        for index in places.len()..self.names.len() {
            push_real(out, ours(index).unwrap_or(1.0));
        }
    }

    /// The names that the file does not have yet, made-up ones included.
    pub fn new_names(&self) -> &[Vec<u8>] {
        &self.names[if self.invented { 0 } else { self.kept }..]
    }
}
