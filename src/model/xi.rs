//! The values of ξ in a model.

use std::collections::BTreeMap;
use std::fmt;

use super::error::check_positive;
use super::{ParameterError, Scheme, XiKey};

pub type XiValues = BTreeMap<XiKey, f64>;

#[derive(Debug, Clone, PartialEq)]
pub struct Xi {
    /// For the keys that the method has.
    pub values: XiValues,
}

impl Xi {
    /// A method has as many keys as `defaults`.
    pub(super) fn new(defaults: &[f64], chosen: &XiValues) -> Self {
        let mut values = XiValues::new();
        for (key, &default) in XiKey::ALL.into_iter().zip(defaults) {
            values.insert(key, chosen.get(&key).copied().unwrap_or(default));
        }
        Self { values }
    }

    /// The keys that some schemes depend on.
    pub fn keys(&self, schemes: &[Scheme]) -> Vec<XiKey> {
        let uses = |scheme: Scheme, key: XiKey| match scheme {
            // With one source DW is 1 whatever ξ is.
            Scheme::Different => key == XiKey::Dw,
            Scheme::Both if !self.values.contains_key(&XiKey::SwDw) => true,
            Scheme::Same | Scheme::Both => key == XiKey::Single || key == scheme.xi_key(2),
        };
        self.values.keys().copied().filter(|&key| schemes.iter().any(|&s| uses(s, key))).collect()
    }

    pub(super) fn check(&self) -> Result<(), ParameterError> {
        self.values.values().try_for_each(|&value| check_positive("xi", value))
    }
}

impl fmt::Display for Xi {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = self.values.iter().map(|(key, value)| format!("{}:{value}", key.name()));
        f.write_str(&Vec::from_iter(entries).join(","))
    }
}
