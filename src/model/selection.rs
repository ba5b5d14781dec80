//! The parameters that decide which mesons participate, whatever the method.

use std::collections::BTreeMap;

use super::error::check_positive;
use super::words::digest;
use super::{Flight, ModelChoices, ParameterError};
use crate::event::pdg;

#[derive(Debug, Clone, PartialEq)]
pub struct Selection {
    /// In fm.
    pub d_max: f64,
    pub flight: Flight,
    pub seed: u64,
    /// Absolute PDG ids of the bosons that start a source, in rising order.
    pub sources: Vec<u32>,
    /// cτ in fm by absolute PDG id, in place of the built-in values.
    pub lifetimes: BTreeMap<u32, f64>,
}

impl Selection {
    pub(super) fn new(choices: &ModelChoices) -> Self {
        let ids = choices.sources.as_deref().unwrap_or(&[pdg::W]);
        let mut sources: Vec<_> = ids.iter().map(|id| id.unsigned_abs()).collect();
        sources.sort_unstable();
        sources.dedup();
        Self {
            d_max: choices.d_max.unwrap_or(10.0),
            flight: choices.flight.unwrap_or(Flight::Mean),
            seed: choices.seed.unwrap_or(0),
            sources,
            lifetimes: choices.lifetimes.clone(),
        }
    }

    pub(super) fn choices(&self) -> ModelChoices {
        ModelChoices {
            d_max: Some(self.d_max),
            flight: Some(self.flight),
            seed: Some(self.seed),
            sources: Some(self.sources.iter().map(|&id| id as i32).collect()),
            lifetimes: self.lifetimes.clone(),
            ..ModelChoices::default()
        }
    }

    pub(super) fn check(&self) -> Result<(), ParameterError> {
        check_positive("d-max", self.d_max)?;
        if self.sources.is_empty() || self.sources.contains(&0) {
            return Err(ParameterError::NoSources);
        }
        let invalid = self.lifetimes.iter().find(|(_, ctau)| ctau.is_nan() || **ctau < 0.0);
        if let Some((id, &found)) = invalid {
            let name = format!("the cτ of {id}").into();
            return Err(ParameterError::OutOfRange { name, expected: "0 or more", found });
        }
        Ok(())
    }

    pub(super) fn listed_sources(&self) -> String {
        Vec::from_iter(self.sources.iter().map(u32::to_string)).join(",")
    }

    /// The seed is no part of it: another one changes single events, but no fit.
    pub(super) fn signature(&self) -> String {
        let (flight, sources) = (self.flight.name(), self.listed_sources());
        let words = format!("d-max={} flight={flight} sources={sources}", self.d_max);
        if self.lifetimes.is_empty() {
            return words;
        }
        format!("{words} lifetimes={}", self.lifetime_digest())
    }

    fn lifetime_digest(&self) -> String {
        digest(self.lifetimes.iter().flat_map(|(&id, &ctau)| [id.into(), ctau]))
    }

    /// More lifetimes than this would push a header's line towards the readers' limits.
    pub fn has_many_lifetimes(&self) -> bool {
        self.lifetimes.len() > 50
    }

    /// For a header: the changed lifetimes, or else their number and a hash.
    pub(super) fn lifetime_words(&self) -> Option<String> {
        let count = self.lifetimes.len();
        if self.has_many_lifetimes() {
            return Some(format!(
                "lifetimes={count}-overrides lifetime-hash={}",
                self.lifetime_digest()
            ));
        }
        let listed =
            Vec::from_iter(self.lifetimes.iter().map(|(id, ctau)| format!("{id}:{ctau:e}")));
        (count > 0).then(|| format!("lifetimes={}", listed.join(",")))
    }
}
