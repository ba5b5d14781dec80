//! The mark of a thinned file, and what a writer needs to know to make such a file.

use std::fmt;

use super::{Header, Names, Result, WeightList};

/// How a file was thinned, in `key=value` words.
#[derive(Debug, Clone, PartialEq)]
pub struct Mark(String);

impl Mark {
    const KEY: &str = "unweighted=";
    /// Readers take a weight so named for no variation of the cross section.
    const IRREGULAR: &str = "IRREG__";

    /// A run attribute says it too, since ddsim copies those but not the tools. Its value is fixed,
    /// because Delphes searches attributes for words that a weight's name might hold.
    pub const ATTRIBUTE: &str = "beweight_unweighted";
    pub const WARNING: &str = "events that `unweight` has kept hold the Bose-Einstein correlations already; with further weights the effect would count twice";

    /// For a file that has kept only the attribute.
    pub(super) fn unknown() -> Self {
        Self(format!("{}unknown", Self::KEY))
    }

    pub fn new(weights: &[String], threshold: f64, seed: u64, equal: bool) -> Self {
        let (names, equal) = (weights.join(","), if equal { " equal=yes" } else { "" });
        Self(format!("{}{names} threshold={threshold} seed={seed}{equal}", Self::KEY))
    }

    /// The weight that has become the nominal one.
    pub(super) fn first_weight(&self) -> &str {
        self.0[Self::KEY.len()..].split([',', ' ']).next().unwrap_or_default()
    }

    /// In the text of a `T` line, where the model of that weight can follow it.
    pub(super) fn in_description(description: &str) -> Option<Self> {
        let words = description.split(" model: ").next()?;
        words.starts_with(Self::KEY).then(|| Self(words.into()))
    }

    /// As the name of a weight, since HepMC2 has no other place for it.
    pub(super) fn to_name(&self) -> Vec<u8> {
        format!("{}{}", Self::IRREGULAR, self.0.replace(' ', "__").replace(',', "__and=")).into()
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
            for key in ["threshold", "seed", "equal"] {
                words = words.replace(&format!("__{key}="), &format!(" {key}="));
            }
            Some(Self(words))
        })
    }
}

impl fmt::Display for Mark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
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
