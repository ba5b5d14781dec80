//! Weight names, and which of them is the nominal.

use std::sync::Arc;

use super::{Fault, Mark, Result, quote};
use crate::remarks::{Advice, Message, message};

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

/// The prefix with which this program could have given the name, for any scheme and variation.
pub fn prefix_if_ours(name: &[u8]) -> Option<&[u8]> {
    let central = memchr::memmem::rfind(name, b"W__").map_or(name, |at| &name[..=at]);
    let before_scheme =
        |name| ["SW+DW", "SW", "DW"].iter().find_map(|s| <[u8]>::strip_suffix(name, s.as_bytes()));
    before_scheme(name).or_else(|| before_scheme(central))
}

/// The name of a replica of a weight. Their `number` counts from 1.
pub fn replica_name(weight: &str, number: usize) -> String {
    format!("{weight}__REP={number}")
}

/// The weight that a name is a replica of, if it is one.
pub fn replicated(name: &[u8]) -> Option<&[u8]> {
    let start = memchr::memmem::rfind(name, b"__REP=")?;
    Some(&name[..start])
}

/// An event's weights, as its file has them.
#[derive(Debug, PartialEq)]
pub struct WeightList {
    pub names: Arc<Names>,
    pub nominal: usize,
    /// Whether the user has named it.
    pub is_wanted: bool,
    /// A warning, if the nominal is in doubt.
    pub doubt: Option<Message>,
}

impl WeightList {
    /// `first_is_nominal` holds for LHE, whatever the other weights are called.
    pub fn new(names: &Arc<Names>, first_is_nominal: bool, wanted: Option<&str>) -> Result<Self> {
        let name = |index: usize| quote(&names.list[index]);
        let (mut doubt, choice) = (None, Advice::Option("nominal"));
        let nominal = match (wanted, names.nominal_candidates().as_slice()) {
            (Some(wanted), _) => names.find(wanted.as_bytes()).ok_or_else(|| {
                let known: Vec<_> = (0..names.list.len().min(8)).map(name).collect();
                let more = if names.list.len() > known.len() { ", ..." } else { "" };
                let cause =
                    format!("no weight is named {wanted:?}; there are {}{more}", known.join(", "));
                Fault::unsuitable(0, cause)
            })?,
            _ if first_is_nominal => 0,
            (None, []) => {
                let others =
                    names.places_of(|name| prefix_if_ours(name).is_none() && !Mark::is_name(name));
                if let [first, _, ..] = others[..] {
                    let (count, taken) = (others.len(), name(first));
                    doubt = Some(message!(
                        "none of the {count} weights has a standard name, so the nominal weight is a guess: {taken} is used, and {} chooses another",
                        choice
                    ));
                }
                others.first().copied().unwrap_or(0)
            }
            (None, &[only]) => only,
            (None, &[first, second, ..]) => {
                let (taken, other) = (name(first), name(second));
                doubt = Some(message!(
                    "both {taken} and {other} could be the nominal weight; {taken} is used, and {} chooses another",
                    choice
                ));
                first
            }
        };
        Ok(Self { names: names.clone(), nominal, is_wanted: wanted.is_some(), doubt })
    }
}
