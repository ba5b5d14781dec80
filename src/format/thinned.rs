//! The mark of a thinned file, and what a writer needs to know to make such a file.

use std::fmt;

use super::{Header, Names, NewWeight, Result, WeightList, prefix_if_ours, replicated};

/// How a file was thinned, in `key=value` words.
#[derive(Debug, Clone)]
pub struct Mark {
    pub words: String,
    /// The parameters of the weight that has become the nominal one, if the header records them.
    pub model: Option<String>,
}

impl Mark {
    const KEY: &str = "unweighted=";
    /// Readers take a weight so named for no variation of the cross section.
    const IRREGULAR: &str = "IRREG__";

    /// A run attribute says it too, since ddsim copies those but not the tools. Its value is fixed,
    /// because Delphes searches attributes for words that a weight's name might hold.
    pub const ATTRIBUTE: &str = "beweight_unweighted";
    pub const WARNING: &str = "events that `unweight` has kept hold the Bose-Einstein correlations already; with further weights the effect would count twice";

    const MODEL: &str = " model: ";

    fn of(words: String) -> Self {
        Self { words, model: None }
    }

    /// For a file that has kept only the attribute.
    pub(super) fn unknown() -> Self {
        Self::of(format!("{}unknown", Self::KEY))
    }

    pub fn new(weights: &[String], threshold: f64, seed: u64, equal: bool, renumber: bool) -> Self {
        let (names, equal) = (weights.join(","), if equal { " equal=yes" } else { "" });
        let renumber = if renumber { " renumber=yes" } else { "" };
        Self::of(format!("{}{names} threshold={threshold} seed={seed}{equal}{renumber}", Self::KEY))
    }

    fn weights(&self) -> impl Iterator<Item = &str> {
        self.words[Self::KEY.len()..].split(' ').next().unwrap_or_default().split(',')
    }

    /// The weight that has become the nominal one.
    pub fn first_weight(&self) -> &str {
        self.weights().next().unwrap_or_default()
    }

    /// Whether the events were weighed again: thinning leaves of our weights only the further
    /// chosen ones, and replicas.
    pub fn has_later_weights(&self, header: &Header, names: &Names) -> bool {
        let prefixes = header.our_prefixes(names);
        let is_ours = |prefix: &[u8]| prefixes.iter().any(|own| own.as_bytes() == prefix);
        let has_stayed = |name: &[u8]| {
            replicated(name).is_some() || self.weights().skip(1).any(|own| own.as_bytes() == name)
        };
        names.list.iter().any(|name| prefix_if_ours(name).is_some_and(is_ours) && !has_stayed(name))
    }

    /// In the text of a `T` line, where the model of that weight can follow it.
    pub(super) fn in_description(description: &str) -> Option<Self> {
        let mut parts = description.splitn(2, Self::MODEL).map(String::from);
        let words = parts.next().filter(|words| words.starts_with(Self::KEY))?;
        Some(Self { words, model: parts.next() })
    }

    pub(super) fn to_description(&self, first_weight: Option<&NewWeight>) -> String {
        let model = first_weight.map(|weight| format!("{}{}", Self::MODEL, weight.parameters));
        self.words.clone() + &model.unwrap_or_default()
    }

    /// As the name of a weight, since HepMC2 has no other place for it.
    pub(super) fn to_name(&self) -> Vec<u8> {
        format!("{}{}", Self::IRREGULAR, self.words.replace(' ', "__").replace(',', "__and="))
            .into()
    }

    pub(super) fn is_name(name: &[u8]) -> bool {
        let rest = name.strip_prefix(Self::IRREGULAR.as_bytes());
        rest.is_some_and(|rest| rest.starts_with(Self::KEY.as_bytes()))
    }

    /// The mark of events that have these names, if they were thinned.
    pub fn find(header: &Header, names: &Names) -> Option<Self> {
        header.mark.clone().or_else(|| {
            let name = names.list.iter().find(|name| Self::is_name(name))?;
            let mut words =
                String::from_utf8_lossy(&name[Self::IRREGULAR.len()..]).replace("__and=", ",");
            for key in ["threshold", "seed", "equal", "renumber"] {
                words = words.replace(&format!("__{key}="), &format!(" {key}="));
            }
            Some(Self::of(words))
        })
    }
}

impl fmt::Display for Mark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.words)
    }
}

/// The weights of a file that go into its thinned copy. The indices are those of the input.
#[derive(Debug, Clone, PartialEq)]
pub struct Retained {
    pub nominal: usize,
    /// The weights that stay, in their order.
    pub staying: Vec<usize>,
}

/// What a writer needs to know about thinning.
pub trait Thinner: fmt::Debug + Sync {
    fn mark(&self) -> Mark;

    fn retained(&self, header: &Header, given: &WeightList) -> Result<Retained>;
}
