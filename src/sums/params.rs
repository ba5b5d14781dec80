//! The result of tuning: a setup with its ξ, and how well each is known.

use std::collections::BTreeMap;

use super::RunSums;
use super::record_counts::is_rare;
use super::tuning::TuneSums;
use super::xi_solver::{RELIABLE, Status, Tuning};
use crate::choices::Choices;
use crate::physics::{Variation, XiKey};
use crate::remarks::{Level, Remark};
use crate::setup::Setup;

pub type Tunings = BTreeMap<XiKey, Tuning>;

#[derive(Debug, Clone)]
pub struct Params {
    pub setup: Setup,
    /// The size of the tuning sample.
    pub events: u64,
    pub files: usize,
    /// By model.
    pub tunings: Vec<Tunings>,
}

impl Params {
    pub fn untuned(setup: Setup) -> Self {
        Self {
            tunings: vec![Tunings::new(); 1 + setup.variations.len()],
            setup,
            events: 0,
            files: 0,
        }
    }

    /// A ξ that cannot be tuned keeps the value that the run started with.
    pub fn tuned(run: &RunSums<TuneSums>) -> Self {
        let mut params = Self {
            events: run.records.events,
            files: run.inputs.len(),
            ..Self::untuned(Setup { unmet_keys: Vec::new(), ..run.setup.clone() })
        };
        for (index, (model, setting)) in
            run.setup.models().iter().zip(run.setup.settings()).enumerate()
        {
            if setting.is_some_and(|setting| !setting.has_own_xi()) {
                params.setup.variations[index - 1].xi = params.setup.model.xi;
                continue;
            }
            let (mut xi, tunings) = (model.xi, &mut params.tunings[index]);
            for key in model.xi_keys(&run.setup.schemes) {
                let mut sums = run.sums.get(index, key).clone();
                // Hadronic WW samples have a few events with one source, too few to tune.
                let stray = |single: &Tuning| {
                    single.status != Status::Tuned && !is_common(single, run.records.events)
                };
                if key != XiKey::Dw && tunings.get(&XiKey::Single).is_some_and(stray) {
                    sums =
                        sums.including(run.sums.get(index, XiKey::Single), xi.get(XiKey::Single));
                }
                let tuning = sums.solve(xi.get(key));
                xi.set(key, tuning.xi.unwrap_or(xi.get(key)));
                tunings.insert(key, tuning);
            }
            match index {
                0 => params.setup.model.xi = xi,
                _ => params.setup.variations[index - 1].xi = xi,
            }
        }
        params
    }

    /// Each attempt at tuning: the variation if it is not the central model, the key, the result.
    pub fn attempts(&self) -> impl Iterator<Item = (Option<Variation>, XiKey, &Tuning)> {
        let models = self.setup.settings().zip(&self.tunings);
        models.flat_map(|(setting, tunings)| {
            tunings.iter().map(move |(&key, tuning)| (setting, key, tuning))
        })
    }

    /// What went wrong in tuning, or is not to be trusted.
    pub fn remarks(&self) -> Vec<Remark> {
        let (mut remarks, mut unsure, mut strays) = (Vec::new(), Vec::new(), Vec::new());
        for (setting, key, tuning) in self.attempts() {
            let (label, events) = (label(setting, key), tuning.events);
            // Every hadronic WW sample has a few of these, and the other keys make up for them.
            let stray = key == XiKey::Single && is_rare(events, self.events);
            if tuning.effective_events.is_some_and(|effective| effective < RELIABLE) {
                if stray { &mut strays } else { &mut unsure }.push(label);
            } else if let Some(reason) = &tuning.reason
                && tuning.status != Status::NoEvents
            {
                let plural = if events == 1 { "" } else { "s" };
                let message = format!("{label} ({events} event{plural}) is not tuned; {reason}");
                let level = if stray { Level::Note } else { Level::Warning };
                remarks.push(Remark::new(level, "not-tuned", events, message));
            }
        }
        for (level, labels) in [(Level::Warning, unsure), (Level::Note, strays)] {
            if labels.is_empty() {
                continue;
            }
            let message = format!(
                "too few effective events (under {RELIABLE}) to trust ξ or its error on other samples, for {}",
                labels.join(", ")
            );
            remarks.push(Remark::new(level, "tuned-on-few", self.events, message));
        }
        remarks
    }

    /// Those, and the remarks on the sample that `run` has tuned.
    pub fn all_remarks(&self, run: &RunSums<TuneSums>) -> Vec<Remark> {
        [Vec::from_iter(run.double_counting()), self.remarks(), run.remarks()].concat()
    }

    pub fn any_tuned(&self) -> bool {
        self.attempts().any(|(.., tuning)| tuning.status == Status::Tuned)
    }

    /// The keys without a value that so many events use that the mean may stay away from 1.
    pub fn serious_failures(&self, choices: &Choices) -> Vec<String> {
        let mut labels = Vec::new();
        for (setting, key, tuning) in self.attempts() {
            if tuning.status != Status::Tuned
                && is_common(tuning, self.events)
                && choices.xi(key).is_none()
            {
                labels.push(label(setting, key));
            }
        }
        labels
    }

    /// Warns of each ξ that does not fit `setup`, which `choices` have made of these parameters.
    pub fn misfits(&self, choices: &Choices, setup: &Setup) -> Vec<Remark> {
        let mut remarks = Vec::new();
        let untuned = self.serious_failures(choices);
        if !untuned.is_empty() {
            let message = format!("--params holds no tuned ξ for {}", untuned.join(", "));
            remarks.push(Remark::warning("not-tuned", 1, message));
        }
        let changed = !setup.model.tunes_like(&self.setup.model);
        let replaced = choices.model.preset.is_some();
        let mut stale = Vec::new();
        for key in setup.model.xi_keys(&setup.schemes) {
            let is_stale = match self.tunings[0].get(&key) {
                Some(tuning) => (changed || replaced) && tuning.status == Status::Tuned,
                None => self.any_tuned(),
            };
            if is_stale && choices.xi(key).is_none() {
                stale.push(key.name());
            }
        }
        if !stale.is_empty() {
            let keys = stale.join(", ");
            let message = if replaced && !changed {
                format!(
                    "--preset replaces the tuned ξ of {keys} in --params; leave it out to keep them"
                )
            } else {
                format!(
                    "the flags change the model that ξ in --params was tuned for, which leaves {keys} stale; tune again"
                )
            };
            remarks.push(Remark::warning("stale-xi", 1, message));
        }
        let mut borrowed = Vec::new();
        for &setting in choices.vary.iter().flatten() {
            let is_known = self.setup.settings().any(|known| known == Some(setting));
            if setting.has_own_xi() && !is_known && !matches!(setting, Variation::Method(_)) {
                borrowed.push(setting.to_string());
            }
        }
        if !borrowed.is_empty() {
            let message = format!(
                "{} will use the ξ of the central model, which need not give a mean of 1; --tune finds one for each variation",
                borrowed.join(", ")
            );
            remarks.push(Remark::warning("not-tuned", borrowed.len() as u64, message));
        }
        remarks
    }
}

/// Whether more than a tenth of all events use a key.
fn is_common(tuning: &Tuning, events: u64) -> bool {
    tuning.events.saturating_mul(10) > events
}

pub fn label(setting: Option<Variation>, key: XiKey) -> String {
    setting.map_or_else(|| key.name().to_owned(), |setting| format!("{} at {setting}", key.name()))
}
