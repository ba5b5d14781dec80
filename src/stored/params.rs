//! The parameter file: what `tune` writes and `--params` reads.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::error::{StoredError, check_stamp};
use crate::PROGRAM;
use crate::physics::{Model, Scheme, Variation, Xi, XiKey};
use crate::remarks::Remark;
use crate::settings::with_plain_line_ends;
use crate::setup::{Setup, Varied};
use crate::sums::RunSums;
use crate::sums::tuning::TuneSums;
use crate::sums::xi_solver::{RELIABLE, Status, Tuning};

const FORMAT: &str = "beweight-params";
const VERSION: u32 = 1;

pub type Tunings = BTreeMap<XiKey, Tuning>;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct TunedVariation {
    setting: Variation,
    #[serde(default)]
    xi: Xi,
    #[serde(default)]
    tuning: Tunings,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Params {
    format: String,
    version: u32,
    program: String,
    /// The size of the tuning sample.
    events: u64,
    files: usize,
    schemes: Vec<Scheme>,
    model: Model,
    tuning: Tunings,
    #[serde(rename = "variation", skip_serializing_if = "Vec::is_empty")]
    variations: Vec<TunedVariation>,
}

impl Default for Params {
    fn default() -> Self {
        Self {
            format: FORMAT.into(),
            version: VERSION,
            program: PROGRAM.into(),
            events: 0,
            files: 0,
            schemes: Scheme::ALL.to_vec(),
            model: Model::default(),
            tuning: Tunings::new(),
            variations: Vec::new(),
        }
    }
}

impl Params {
    /// A ξ that cannot be tuned keeps the value that the run started with.
    pub fn tuned(run: &RunSums<TuneSums>) -> Self {
        let setup = &run.setup;

        let tune = |model: usize, mut xi: Xi| {
            let mut tunings = Tunings::new();
            for key in setup.xi_keys() {
                let mut sums = run.sums.get(model, key).clone();
                // Hadronic WW samples have a few events with one source, too few to tune.
                let stray = |single: &Tuning| {
                    single.status != Status::Tuned && !is_common(single, run.records.events)
                };
                if key != XiKey::Dw && tunings.get(&XiKey::Single).is_some_and(stray) {
                    sums =
                        sums.including(run.sums.get(model, XiKey::Single), xi.get(XiKey::Single));
                }
                let tuning = sums.solve(xi.get(key));
                xi.set(key, tuning.xi.unwrap_or(xi.get(key)));
                tunings.insert(key, tuning);
            }
            (xi, tunings)
        };
        let variation = |(model, varied): (usize, &Varied)| {
            let (xi, tuning) = tune(model, varied.xi);
            TunedVariation { setting: varied.setting, xi, tuning }
        };
        let (xi, tuning) = tune(0, setup.model.xi);
        Self {
            events: run.records.events,
            files: run.inputs.len(),
            schemes: setup.schemes.clone(),
            model: Model { xi, ..setup.model.clone() },
            tuning,
            variations: (1..).zip(&setup.variations).map(variation).collect(),
            ..Self::default()
        }
    }

    pub fn parse(text: &str) -> Result<Self, StoredError> {
        /// Read first, since a later version may have fields that this one refuses.
        #[derive(Deserialize)]
        struct Stamp {
            format: Option<String>,
            version: Option<u32>,
        }
        let text = &*String::from_utf8_lossy(&with_plain_line_ends(text.as_bytes())).into_owned();
        let describe = |error: toml::de::Error| {
            let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
            StoredError::Toml { line: 1 + before.matches('\n').count(), source: error.into() }
        };
        let stamp: Stamp = toml::from_str(text).map_err(describe)?;
        if text.trim().is_empty() {
            return Err(StoredError::Empty);
        }
        check_stamp(
            stamp.format.as_deref().unwrap_or(FORMAT),
            stamp.version.unwrap_or(1),
            FORMAT,
            VERSION,
        )?;
        let params: Self = toml::from_str(text).map_err(describe)?;
        params.setup().check()?;
        Ok(params)
    }

    pub fn to_toml(&self) -> Result<String, toml::ser::Error> {
        Ok(format!(
            "# Apply with: beweight weigh --params FILE. Lengths are in fm.\n{}",
            toml::to_string(self)?
        ))
    }

    pub fn setup(&self) -> Setup {
        Setup {
            model: self.model.clone(),
            variations: self
                .variations
                .iter()
                .map(|v| Varied { setting: v.setting, xi: v.xi })
                .collect(),
            schemes: self.schemes.clone(),
            ..Setup::default()
        }
    }

    /// Each attempt at tuning: the variation if it is not the central model, the key, the result.
    pub fn tunings(&self) -> impl Iterator<Item = (Option<Variation>, XiKey, &Tuning)> {
        let varied = self.variations.iter().map(|varied| (Some(varied.setting), &varied.tuning));
        let models = [(None, &self.tuning)].into_iter().chain(varied);
        models.flat_map(|(setting, tunings)| {
            tunings.iter().map(move |(&key, tuning)| (setting, key, tuning))
        })
    }

    /// What went wrong in tuning, or is not to be trusted.
    pub fn remarks(&self) -> Vec<Remark> {
        let (mut remarks, mut unsure) = (Vec::new(), Vec::new());
        for (setting, key, tuning) in self.tunings() {
            let (label, events) = (label(setting, key), tuning.events);
            if tuning.effective_events.is_some_and(|effective| effective < RELIABLE) {
                unsure.push(label);
            } else if let Some(reason) = &tuning.reason
                && tuning.status != Status::NoEvents
            {
                let plural = if events == 1 { "" } else { "s" };
                let message = format!("{label} ({events} event{plural}) is not tuned; {reason}");
                remarks.push(Remark::warning("not-tuned", events, message));
            }
        }
        if !unsure.is_empty() {
            let message = format!(
                "too few effective events (under {RELIABLE}) to trust ξ or its error on other samples, for {}",
                unsure.join(", ")
            );
            remarks.push(Remark::warning("tuned-on-few", self.events, message));
        }
        remarks
    }

    pub fn any_tuned(&self) -> bool {
        self.tunings().any(|(.., tuning)| tuning.status == Status::Tuned)
    }

    /// The keys that `setup` uses and that were tuned for another model, or not for its schemes.
    pub fn stale_keys(&self, setup: &Setup) -> Vec<XiKey> {
        let Model { seed, xi, .. } = self.model;
        let changed = Model { seed, xi, ..setup.model.clone() } != self.model;
        let mut keys = setup.xi_keys();
        keys.retain(|key| match self.tuning.get(key) {
            Some(tuning) => changed && tuning.status == Status::Tuned,
            None => self.any_tuned(),
        });
        keys
    }

    /// The keys without a value that so many events use that the mean may stay away from 1.
    pub fn serious_failures(&self, ignored: &[XiKey]) -> Vec<String> {
        let serious =
            |tuning: &Tuning| tuning.status != Status::Tuned && is_common(tuning, self.events);
        self.tunings()
            .filter(|(_, key, tuning)| serious(tuning) && !ignored.contains(key))
            .map(|(setting, key, _)| label(setting, key))
            .collect()
    }
}

/// Whether more than a tenth of all events use a key.
fn is_common(tuning: &Tuning, events: u64) -> bool {
    tuning.events.saturating_mul(10) > events
}

pub fn label(setting: Option<Variation>, key: XiKey) -> String {
    setting.map_or_else(|| key.name().to_owned(), |setting| format!("{} at {setting}", key.name()))
}
