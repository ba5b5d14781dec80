//! Everything that decides which weights a run gives.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::format::NewWeight;
use crate::physics::{Model, ParameterError, Scheme, Variation, Xi, XiKey};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Varied {
    pub setting: Variation,
    pub xi: Xi,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    pub model: Model,
    pub variations: Vec<Varied>,
    pub schemes: Vec<Scheme>,
    pub prefix: String,
    /// The name of the nominal weight, if the user chose it.
    pub nominal: Option<String>,
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            model: Model::default(),
            variations: Vec::new(),
            schemes: Scheme::ALL.to_vec(),
            prefix: "BE_".into(),
            nominal: None,
        }
    }
}

impl Setup {
    pub fn check(&self) -> Result<(), ParameterError> {
        self.models().iter().try_for_each(Model::check)?;
        // The MCnet standard's characters need no escaping in HepMC, XML or CSV.
        let allowed = |c: char| c.is_ascii_alphanumeric() || "=_.+-".contains(c);
        if !self.prefix.chars().all(allowed) || self.prefix.starts_with(['=', '+', '-']) {
            return Err(ParameterError::Prefix(self.prefix.clone()));
        }
        if self.schemes.is_empty() {
            return Err(ParameterError::NoScheme);
        }
        let mut names = BTreeSet::new();
        for weight in self.weights() {
            if let Some(twice) = names.replace(weight.name) {
                return Err(ParameterError::WeightTwice(twice));
            }
        }
        Ok(())
    }

    /// The central model, then each variation.
    pub fn models(&self) -> Vec<Model> {
        let varied = |v: &Varied| Model { xi: v.xi, ..v.setting.apply(&self.model) };
        [self.model.clone()].into_iter().chain(self.variations.iter().map(varied)).collect()
    }

    /// The values of ξ that the chosen schemes depend on.
    pub fn xi_keys(&self) -> Vec<XiKey> {
        let mut keys = XiKey::ALL.to_vec();
        // With one source DW is 1 whatever ξ is.
        let uses = |scheme: Scheme, key| {
            scheme.xi_key(2) == key || (key == XiKey::Single && scheme != Scheme::Different)
        };
        keys.retain(|&key| self.schemes.iter().any(|&scheme| uses(scheme, key)));
        keys
    }

    /// What sets each of [`Self::models`] apart.
    pub fn settings(&self) -> impl Iterator<Item = Option<Variation>> {
        [None].into_iter().chain(self.variations.iter().map(|varied| Some(varied.setting)))
    }

    /// For each model, one weight per scheme.
    pub fn weights(&self) -> Vec<NewWeight> {
        // Percent-encoded, since the user's text goes into headers.
        let encode = |byte: u8| {
            if byte.is_ascii_alphanumeric() || b"_.".contains(&byte) {
                char::from(byte).into()
            } else {
                format!("%{byte:02X}")
            }
        };
        let nominal = self
            .nominal
            .as_ref()
            .map(|name| format!(" nominal={}", name.bytes().map(encode).collect::<String>()))
            .unwrap_or_default();
        let mut weights = Vec::new();
        for (model, setting) in self.models().iter().zip(self.settings()) {
            let suffix = setting.map(Variation::suffix).unwrap_or_default();
            weights.extend(self.schemes.iter().map(|scheme| NewWeight {
                name: format!("{}{}{suffix}", self.prefix, scheme.name()),
                parameters: format!("{model}{nominal}"),
            }));
        }
        weights
    }
}

/// The first `key=value` word in which two records of parameters differ.
pub fn first_difference(a: &str, b: &str) -> Option<String> {
    let value = |record: &str, key: &str| {
        let word = record.split(' ').find(|word| word.split('=').next() == Some(key));
        word.map_or_else(|| format!("no {key}"), String::from)
    };
    let keys = a.split(' ').chain(b.split(' ')).filter_map(|word| word.split('=').next());
    let (a, b) = keys.map(|key| (value(a, key), value(b, key))).find(|(a, b)| a != b)?;
    Some(format!("{a} against {b}"))
}
