//! The mark of a thinned file, and what thinning does with each of a file's weights.

use std::fmt;

use super::fault::{Fault, quote};
use super::names::prefix_if_ours;
use super::{Header, Names, NewWeight, WeightList};
use crate::InputKind;
use crate::thinning::Thinning;

/// How a file was thinned, as the name of a weight: HepMC2 has no other place for it.
#[derive(Debug, Clone, PartialEq)]
pub struct Mark(pub(super) Vec<u8>);

impl Mark {
    const KEY: &str = "unweighted=";
    /// Readers take a weight so named for no variation of the cross section.
    const IRREGULAR: &str = "IRREG__";

    /// The same for a `T` line, where the nominal's new model can follow.
    pub(super) fn describe(thinning: &Thinning) -> String {
        let (weights, threshold) = (thinning.weights().join(","), thinning.threshold());
        format!("{}{weights} threshold={threshold} seed={}", Self::KEY, thinning.seed())
    }

    pub fn of(thinning: &Thinning) -> Self {
        Self::named_after(&Self::describe(thinning))
    }

    pub(super) fn in_description(description: &str) -> Option<Self> {
        description.starts_with(Self::KEY).then(|| Self::named_after(description))
    }

    fn named_after(description: &str) -> Self {
        let words: Vec<_> = description.split_whitespace().take(3).collect();
        Self(format!("{}{}", Self::IRREGULAR, words.join("__").replace(',', "__and=")).into())
    }

    pub(super) fn is_name(name: &[u8]) -> bool {
        let rest = name.strip_prefix(Self::IRREGULAR.as_bytes());
        rest.is_some_and(|rest| rest.starts_with(Self::KEY.as_bytes()))
    }

    pub(super) fn among(names: &Names) -> Option<Self> {
        names.list.iter().find(|name| Self::is_name(name)).cloned().map(Self)
    }

    /// The mark of events that have these names, if they were thinned.
    pub fn find(header: &Header, names: &Names) -> Option<Self> {
        header.mark.clone().or_else(|| Self::among(names))
    }
}

impl fmt::Display for Mark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&String::from_utf8_lossy(&self.0[Self::IRREGULAR.len()..]).replace("__", " "))
    }
}

/// What thinning does with each weight of a list. All indices are those of the input.
#[derive(Debug, Clone, PartialEq)]
pub struct Roles {
    pub nominal: usize,
    pub chosen: Vec<usize>,
    /// The generator's weights, and the chosen ones but for the first, in their order.
    pub staying: Vec<usize>,
    /// Those of them that are flags or bare ratios, and keep their values.
    pub irregular: Vec<usize>,
    /// Warnings about what had to be guessed.
    pub doubts: Vec<String>,
}

fn unsuitable(cause: String) -> Fault {
    Fault::new(0, cause).of_kind(InputKind::Unsuitable)
}

impl Roles {
    pub const NOT_WEIGHED: &str = "it has no Bose-Einstein weights; weigh it first";

    pub fn new(header: &Header, given: &WeightList, thinning: &Thinning) -> Result<Self, Fault> {
        let names = &given.names;
        if Mark::find(header, names).is_some() {
            let cause = "it is thinned already; start again from the weighted file";
            return Err(unsuitable(cause.into()));
        }
        let is_ours = which_are_ours(header, names, thinning);
        let mut chosen = Vec::new();
        for name in thinning.weights() {
            let found = names.find(name.as_bytes()).filter(|&index| is_ours[index]);
            chosen.push(found.ok_or_else(|| missing(name, names, &is_ours))?);
        }
        let recorded = header.record_of(&thinning.weights()[0]).and_then(NewWeight::nominal);
        let list = match recorded {
            Some(name) if !given.is_wanted => &WeightList::new(names, false, Some(&name))?,
            _ => given,
        };
        let nominal = list.nominal;
        if is_ours[nominal] {
            let name = quote(&names.list[nominal]);
            return Err(unsuitable(format!("the nominal weight {name} is a Bose-Einstein weight")));
        }
        let (mut staying, mut doubts) = (Vec::new(), Vec::from_iter(list.doubt.clone()));
        let mut irregular = Vec::new();
        for (index, name) in names.list.iter().enumerate() {
            if !is_ours[index] || chosen[1..].contains(&index) {
                staying.push(index);
            }
            if is_ours[index] || index == nominal {
                continue;
            }
            if name.trim_ascii().to_ascii_uppercase().starts_with(b"IRREG") {
                irregular.push(index);
            } else if prefix_if_ours(name).is_some() {
                doubts.push(format!(
                    "{} is taken for a weight of the generator. If it is a Bose-Einstein weight, it now counts the effect twice",
                    quote(name)
                ));
            }
        }
        Ok(Self { nominal, chosen, staying, irregular, doubts })
    }
}

/// HepMC2 and converted files record nothing, so a name also counts if its prefix is the usual
/// one, or that of a chosen weight, or comes with several schemes.
fn which_are_ours(header: &Header, names: &Names, thinning: &Thinning) -> Vec<bool> {
    let prefixes: Vec<_> = names.list.iter().map(|name| prefix_if_ours(name)).collect();
    let is_known = |prefix: &[u8]| {
        let is_chosen = |name: &String| prefix_if_ours(name.as_bytes()) == Some(prefix);
        let siblings = prefixes.iter().filter(|other| **other == Some(prefix)).count();
        prefix == b"BE_" || thinning.weights().iter().any(is_chosen) || siblings > 1
    };
    let mut is_ours = Vec::new();
    for (name, prefix) in names.list.iter().zip(&prefixes) {
        let is_recorded = header.recorded.iter().any(|weight| weight.name.as_bytes() == name);
        is_ours.push(is_recorded || prefix.is_some_and(is_known));
    }
    is_ours
}

fn missing(wanted: &str, names: &Names, is_ours: &[bool]) -> Fault {
    let mut known = Vec::new();
    for (name, &is_ours) in names.list.iter().zip(is_ours) {
        if is_ours || prefix_if_ours(name).is_some() {
            known.push(quote(name));
        }
    }
    unsuitable(if known.is_empty() {
        Roles::NOT_WEIGHED.into()
    } else {
        format!("no Bose-Einstein weight is named {wanted}; there are {}", known.join(", "))
    })
}
