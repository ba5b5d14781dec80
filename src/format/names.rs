//! Weight names: which is the nominal, and where the new ones go.

use std::ops::Range;

use super::fault::quote;
use super::number::{push_bare_real, push_real};
use super::{EditOptions, Patch};

/// Weight names as bytes, since headers need not be UTF-8.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Names {
    pub list: Vec<Vec<u8>>,
    /// Whether we made them up.
    pub invented: bool,
}

impl Names {
    /// The name for a weight that a file leaves unnamed, and that Rivet takes as nominal.
    pub const NOMINAL: &[u8] = b"Weight";

    pub fn given(list: Vec<Vec<u8>>) -> Self {
        Self { list, invented: false }
    }

    /// Names for so many unnamed weights, and at least for a nominal.
    pub fn unnamed(count: usize) -> Self {
        let others = (1..count).map(|index| format!("Weight_{index}").into_bytes());
        Self { list: [Self::NOMINAL.to_vec()].into_iter().chain(others).collect(), invented: true }
    }

    pub fn find(&self, name: &[u8]) -> Option<usize> {
        let exact = self.list.iter().position(|known| known == name);
        exact.or_else(|| self.list.iter().position(|known| known.trim_ascii() == name.trim_ascii()))
    }

    fn places_of(&self, wanted: impl Fn(&[u8]) -> bool) -> Vec<usize> {
        (0..self.list.len()).filter(|&index| wanted(self.list[index].trim_ascii())).collect()
    }

    /// Rivet's order: an empty name, then the standard ones. Failing those, MadGraph's name in a
    /// merged sample with one merging scale.
    fn nominal_candidates(&self) -> Vec<usize> {
        const STANDARD: [&[u8]; 4] = [b"weight", b"0", b"default", b"nominal"];
        let mut found = self.places_of(<[u8]>::is_empty);
        found.extend(self.places_of(|name| STANDARD.iter().any(|s| name.eq_ignore_ascii_case(s))));
        let merged = self.places_of(|name| name.starts_with(b"Weight_MERGING="));
        if found.is_empty() && merged.len() == 1 { merged } else { found }
    }
}

/// Whether this program could have given the name, with any prefix and variation.
fn looks_like_ours(name: &[u8]) -> bool {
    let central = memchr::memmem::rfind(name, b"W__").map_or(name, |at| &name[..=at]);
    central.ends_with(b"SW") || central.ends_with(b"DW")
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
    /// A warning, if the nominal is in doubt.
    pub doubt: Option<String>,
}

impl Layout {
    /// `first_is_nominal` holds for LHE, whatever the other weights are called.
    pub fn new(
        given: &Names,
        first_is_nominal: bool,
        options: &EditOptions,
    ) -> Result<Self, String> {
        let mut names = given.list.clone();
        let mut slots = Vec::new();
        for weight in &options.weights {
            let existing = given.find(weight.name.as_bytes());
            if existing.is_some() {
                options.allow_replacing(&weight.name)?;
            } else {
                names.push(weight.name.clone().into_bytes());
            }
            slots.push(existing.unwrap_or(names.len() - 1));
        }
        let mut doubt = None;
        let nominal = match (&options.nominal, given.nominal_candidates().as_slice()) {
            (Some(name), _) => given.find(name.as_bytes()).ok_or_else(|| {
                let known: Vec<_> = given.list.iter().take(8).map(|name| quote(name)).collect();
                let more = if given.list.len() > known.len() { ", ..." } else { "" };
                format!("no weight is named {name:?}; there are {}{more}", known.join(", "))
            })?,
            _ if first_is_nominal => 0,
            (None, []) => {
                let first = (0..given.list.len()).find(|index| !slots.contains(index)).unwrap_or(0);
                let others = given.places_of(|name| !looks_like_ours(name)).len();
                if others > 1 {
                    doubt = Some(format!(
                        "none of the {others} weights has a standard name, so the nominal weight is a guess: {} is used, and --nominal chooses another",
                        quote(&names[first])
                    ));
                }
                first
            }
            (None, [only]) => *only,
            (None, [first, second, ..]) => {
                let (taken, other) = (quote(&names[*first]), quote(&names[*second]));
                doubt = Some(format!(
                    "both {taken} and {other} could be the nominal weight; {taken} is used, and --nominal chooses another"
                ));
                *first
            }
        };
        if slots.contains(&nominal) {
            return Err(format!(
                "the nominal weight {} is one of those to write",
                quote(&names[nominal])
            ));
        }
        Ok(Self { names, kept: given.list.len(), invented: given.invented, nominal, slots, doubt })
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
