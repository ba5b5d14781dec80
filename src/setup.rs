//! Everything that decides which weights a run gives.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::format::NewWeight;
use crate::physics::{Flight, Model, ParameterError, Scheme, Variation, Xi, XiKey};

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
    /// The keys whose ξ is untuned because the tuning sample had no such events.
    #[serde(skip)]
    pub unmet_keys: Vec<XiKey>,
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            model: Model::default(),
            variations: Vec::new(),
            schemes: Scheme::ALL.to_vec(),
            prefix: "BE_".into(),
            nominal: None,
            unmet_keys: Vec::new(),
        }
    }
}

impl Setup {
    pub fn check(&self) -> Result<(), ParameterError> {
        self.models().iter().try_for_each(Model::check)?;
        for Varied { setting, .. } in &self.variations {
            if !self.model.method.uses(setting.parameter()) {
                return Err(ParameterError::Unused {
                    parameter: setting.parameter(),
                    method: self.model.method.name(),
                });
            }
        }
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
        let varied = |v: &Varied| {
            let xi = if v.setting.has_own_xi() { v.xi } else { self.model.xi };
            Model { xi, ..v.setting.apply(&self.model) }
        };
        [self.model.clone()].into_iter().chain(self.variations.iter().map(varied)).collect()
    }

    pub fn needs_positions(&self) -> bool {
        self.models().iter().any(|model| model.flight == Flight::Recorded)
    }

    /// Whether the method of any model has a parameter.
    pub fn uses(&self, parameter: &str) -> bool {
        self.models().iter().any(|model| model.method.uses(parameter))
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
        match (word, key) {
            (Some(word), _) => word.to_owned(),
            // The first release knew no other values, and did not record them.
            (None, "method") => "method=clusters".into(),
            (None, "rapidity-span") => "rapidity-span=6".into(),
            (None, _) => format!("no {key}"),
        }
    };
    let words = ["method"].into_iter().chain(a.split(' ')).chain(b.split(' '));
    let keys = words.filter_map(|word| word.split('=').next());
    let (a, b) = keys.map(|key| (value(a, key), value(b, key))).find(|(a, b)| a != b)?;
    Some(format!("{a} against {b}"))
}
