//! The values of ξ in a model, each with what it was tuned on.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::error::check_positive;
use super::{ParameterError, Scheme, XiKey};

pub type XiValues = BTreeMap<XiKey, f64>;
pub type Tunings = BTreeMap<XiKey, Tuning>;

#[derive(Debug, Clone)]
pub struct Xi {
    /// For the keys that the method has.
    pub values: XiValues,
    /// For those that a fit has tried to find.
    pub tunings: Tunings,
}

/// Equal values give equal factors, wherever they come from.
impl PartialEq for Xi {
    fn eq(&self, other: &Self) -> bool {
        self.values == other.values
    }
}

impl Xi {
    /// A method has as many keys as `defaults`.
    pub(super) fn new(defaults: &[f64], chosen: &XiValues) -> Self {
        let mut values = XiValues::new();
        for (key, &default) in XiKey::ALL.into_iter().zip(defaults) {
            values.insert(key, chosen.get(&key).copied().unwrap_or(default));
        }
        Self { values, tunings: Tunings::new() }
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

    pub fn status(&self, key: XiKey) -> Option<Status> {
        self.tunings.get(&key).map(|tuning| tuning.status)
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

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Tuned,
    NoEvents,
    NoSolution,
    TooFewEvents,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Tuning {
    pub status: Status,
    pub events: u64,
    #[serde(skip)]
    pub xi: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub effective_events: Option<f64>,
    /// Why there is no ξ.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

impl Tuning {
    /// Whether more than a tenth of the sample's `events` use its key.
    pub fn is_common(&self, events: u64) -> bool {
        self.events.saturating_mul(10) > events
    }
}
