//! What thinning does with each of a file's weights.

use super::Thinning;
use crate::format::{Fault, Header, Mark, Names, Retained, Thinner, WeightList};
use crate::format::{prefix_if_ours, quote, replicated};
use crate::model::{first_difference, recorded_nominal};
use crate::remarks::{Message, message};

impl Thinner for Thinning {
    fn mark(&self) -> Mark {
        Mark::new(&self.weights, self.threshold, self.seed, self.equal, self.renumber)
    }

    fn retained(&self, header: &Header, given: &WeightList) -> Result<Retained, Fault> {
        let WeightRoles { nominal, staying, .. } = WeightRoles::new(header, given, self)?;
        Ok(Retained { nominal, staying })
    }
}

/// All indices are those of the input.
#[derive(Debug, Clone, PartialEq)]
pub struct WeightRoles {
    pub nominal: usize,
    /// With their replicas behind them, unless copies stand for the factors.
    pub chosen: Vec<usize>,
    pub drops_replicas: bool,
    /// The generator's weights, and the chosen ones but for the first, in their order.
    pub staying: Vec<usize>,
    /// The staying weights that are flags, constants or bare ratios, and keep their values.
    pub irregular: Vec<usize>,
    /// Warnings about what had to be guessed.
    pub doubts: Vec<Message>,
}

impl WeightRoles {
    pub fn new(header: &Header, given: &WeightList, thinning: &Thinning) -> Result<Self, Fault> {
        let names = &given.names;
        if Mark::find(header, names).is_some() {
            let cause = "it is thinned already; start again from the weighted file";
            return Err(Fault::unsuitable(0, cause));
        }
        let is_ours = which_are_ours(header, names, thinning);
        let mut chosen = Vec::new();
        for name in thinning.weights() {
            let found = names.find(name.as_bytes()).filter(|&index| is_ours[index]);
            chosen.push(found.ok_or_else(|| missing(name, names, &is_ours))?);
        }
        for first in &thinning.models {
            let own = header.record_of(&first.name);
            if let Some(difference) =
                own.and_then(|own| first_difference(&first.parameters, &own.parameters))
            {
                let name = &first.name;
                let cause = format!(
                    "the first input has other parameters for {name}: {difference}; thin such files apart"
                );
                return Err(Fault::unsuitable(0, cause));
            }
        }
        let replicas = (0..names.list.len()).filter(|&index| {
            let name = names.list[index].trim_ascii();
            is_replica_of(thinning.weights(), name) && !is_of_earlier_fit(header, name)
        });
        let drops_replicas = thinning.equal && replicas.clone().next().is_some();
        chosen.extend(replicas.filter(|_| !thinning.equal));
        let record = header.record_of(&thinning.weights()[0]);
        let recorded = record.and_then(|weight| recorded_nominal(&weight.parameters));
        let list = match recorded {
            Some(name) if !given.is_wanted => &WeightList::new(names, false, Some(&name))?,
            _ => given,
        };
        let nominal = list.nominal;
        if is_ours[nominal] {
            let name = quote(&names.list[nominal]);
            let cause = format!("the nominal weight {name} is a Bose-Einstein weight");
            return Err(Fault::unsuitable(0, cause));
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
            if is_irregular(name) {
                irregular.push(index);
            } else if prefix_if_ours(name).is_some() {
                doubts.push(message!(
                    "{} is taken for a weight of the generator. If it is a Bose-Einstein weight, it now counts the effect twice",
                    quote(name)
                ));
            }
        }
        Ok(Self { nominal, chosen, drops_replicas, staying, irregular, doubts })
    }
}

/// Users divide by Sherpa's normalisation, so scaling it would cancel the factor.
fn is_irregular(name: &[u8]) -> bool {
    let name = name.trim_ascii().to_ascii_uppercase();
    let bare = name.strip_prefix(b"EXTRA__").unwrap_or(&name);
    name.starts_with(b"IRREG") || bare == b"WEIGHTNORMALISATION"
}

/// Whether a name is that of a replica of a `chosen` weight, and not itself chosen.
pub fn is_replica_of(chosen: &[String], name: &[u8]) -> bool {
    let is_chosen = |name: &[u8]| chosen.iter().any(|one| one.as_bytes() == name);
    replicated(name).is_some_and(is_chosen) && !is_chosen(name)
}

/// `weigh --replace` can leave a `replica` behind, with other parameters than its central weight.
fn is_of_earlier_fit(header: &Header, replica: &[u8]) -> bool {
    let words = |name| header.record_of(&String::from_utf8_lossy(name)).map(|it| &it.parameters);
    words(replica) != replicated(replica).and_then(words)
}

/// Whether a name is only a scheme, whose prefix [`full_names`] must look up.
fn is_bare_scheme(name: &str) -> bool {
    prefix_if_ours(name.trim().to_ascii_uppercase().as_bytes()) == Some(b"")
}

/// The weights that the user means, of those that are `known`. A scheme, as `--schemes` spells it,
/// gets the one prefix that it has there, or else the usual one.
pub fn full_names(wanted: &[String], known: &[Vec<u8>]) -> Vec<String> {
    let mut names = Vec::new();
    for name in wanted.iter().map(|name| name.trim()) {
        let is_known = known.iter().any(|other| other == name.as_bytes());
        if is_known || !is_bare_scheme(name) {
            names.push(name.to_owned());
            continue;
        }
        let has_scheme = |other: &&Vec<u8>| {
            prefix_if_ours(other)
                .is_some_and(|prefix| other[prefix.len()..].eq_ignore_ascii_case(name.as_bytes()))
        };
        names.push(match Vec::from_iter(known.iter().filter(has_scheme))[..] {
            [only] => String::from_utf8_lossy(only).into(),
            _ => {
                let (scheme, variation) = name.split_at(name.find("__").unwrap_or(name.len()));
                format!("BE_{}{variation}", scheme.to_ascii_uppercase())
            }
        });
    }
    names
}

/// A prefix also counts as ours if a chosen weight has it.
fn which_are_ours(header: &Header, names: &Names, thinning: &Thinning) -> Vec<bool> {
    let known = header.our_prefixes(names);
    let is_known = |prefix: &[u8]| {
        let is_chosen = |name: &String| prefix_if_ours(name.as_bytes()) == Some(prefix);
        known.iter().any(|own| own.as_bytes() == prefix) || thinning.weights().iter().any(is_chosen)
    };
    let is_ours = |name: &Vec<u8>| {
        let is_recorded = header.recorded.iter().any(|weight| weight.name.as_bytes() == name);
        is_recorded || prefix_if_ours(name).is_some_and(is_known)
    };
    names.list.iter().map(is_ours).collect()
}

fn missing(wanted: &str, names: &Names, is_ours: &[bool]) -> Fault {
    let mut known = Vec::new();
    for (name, &is_ours) in names.list.iter().zip(is_ours) {
        if (is_ours || prefix_if_ours(name).is_some()) && replicated(name).is_none() {
            known.push(quote(name));
        }
    }
    if known.is_empty() {
        return Fault::unsuitable(0, "it has no Bose-Einstein weights; weigh it first");
    }
    let known = known.join(", ");
    Fault::unsuitable(0, format!("no Bose-Einstein weight is named {wanted}; there are {known}"))
}
