//! Everything that decides which weights a run gives.

use std::collections::BTreeSet;

use super::{
    Choices, Flight, Model, ParameterError, Scheme, Status, Tuning, Variation, Varied, XiKey,
};
use super::{ModelChoices, Tunings, XiValues, combine};
use crate::format::NewWeight;
use crate::remarks::Remark;

#[derive(Debug, Clone)]
pub struct Setup {
    /// The central one, then each variation.
    pub models: Vec<Model>,
    pub schemes: Vec<Scheme>,
    pub prefix: String,
    /// The name of the nominal weight, if the user chose it.
    pub nominal: Option<String>,
    /// What the models were fitted on.
    pub sample: Sample,
    /// Doubts about their fitted values, which every run that uses those must tell.
    pub remarks: Vec<Remark>,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Sample {
    pub events: u64,
    pub files: usize,
}

/// One of the weights that a run adds.
#[derive(Debug, Clone)]
pub struct Weight<'a> {
    pub name: String,
    pub scheme: Scheme,
    pub model: &'a Model,
}

impl Default for Setup {
    fn default() -> Self {
        combine(&Choices::default(), &Choices::default())
    }
}

/// Whether two setups give the same weights.
impl PartialEq for Setup {
    fn eq(&self, other: &Self) -> bool {
        (&self.models, &self.schemes, &self.prefix, &self.nominal)
            == (&other.models, &other.schemes, &other.prefix, &other.nominal)
    }
}

impl Setup {
    pub fn central(&self) -> &Model {
        &self.models[0]
    }

    pub fn variations(&self) -> &[Model] {
        &self.models[1..]
    }

    pub fn check(&self) -> Result<(), ParameterError> {
        self.models.iter().try_for_each(Model::check)?;
        let method = self.central().method.kind();
        for parameter in self.models.iter().filter_map(|model| model.setting?.parameter()) {
            if !method.varied().contains(&parameter) {
                return Err(ParameterError::Unused {
                    parameter: parameter.name(),
                    method: method.name(),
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

    /// The choices that give this setup, with all that was fitted.
    pub fn choices(&self) -> Choices {
        let central = self.central();
        let tunings =
            |model: &Model| model.method.xi().map(|xi| xi.tunings.clone()).unwrap_or_default();
        let (mut model, mut vary) = (central.choices(), Vec::new());
        for varied in self.variations() {
            let Some(setting) = varied.setting else { continue };
            // The parameters of another method have their place among the central ones.
            if let Variation::Method(_) = setting {
                model = model.over(&ModelChoices { xi: XiValues::new(), ..varied.choices() });
            }
            let is_own = setting.needs_own_fit() || varied.method.xi() != central.method.xi();
            let xi = if is_own { varied.choices().xi } else { XiValues::new() };
            vary.push(Varied {
                setting,
                xi,
                tuning: tunings(varied),
                fit: varied.fitted().cloned(),
            });
        }
        Choices {
            model,
            every_xi: None,
            vary: Some(vary),
            schemes: Some(self.schemes.clone()),
            prefix: Some(self.prefix.clone()),
            nominal: self.nominal.clone(),
            sample: self.sample,
            tuning: tunings(central),
            fit: central.fitted().cloned(),
        }
    }

    /// Every other method has values to start from, but the matched one has none before its fit.
    pub fn check_fitted(&self) -> Result<(), ParameterError> {
        let mut matched = self.models.iter().filter_map(|model| model.method.matched());
        if matched.all(|matched| matched.fitted.is_some()) {
            Ok(())
        } else {
            Err(ParameterError::NotFitted)
        }
    }

    pub fn check_fit_has_parts(&self) -> Result<(), ParameterError> {
        self.central().method.matched().map_or(Ok(()), |_| Err(ParameterError::NoParts))
    }

    pub fn needs_positions(&self) -> bool {
        self.models.iter().any(|model| model.selection.flight == Flight::Recorded)
    }

    /// For each model, one weight per scheme.
    pub fn weights(&self) -> Vec<Weight<'_>> {
        let mut weights = Vec::new();
        for model in &self.models {
            let suffix = model.setting.map(Variation::suffix).unwrap_or_default();
            for &scheme in &self.schemes {
                let name = format!("{}{}{suffix}", self.prefix, scheme.name());
                weights.push(Weight { name, scheme, model });
            }
        }
        weights
    }

    /// Those as an event file records them.
    pub fn new_weights(&self) -> Vec<NewWeight> {
        // Percent-encoded, since the user's text goes into headers.
        let encode = |byte: u8| {
            if byte.is_ascii_alphanumeric() || b"_.".contains(&byte) {
                char::from(byte).into()
            } else {
                format!("%{byte:02X}")
            }
        };
        let nominal = match &self.nominal {
            Some(name) => format!(" nominal={}", name.bytes().map(encode).collect::<String>()),
            None => String::new(),
        };
        let record = |Weight { name, model, .. }| NewWeight {
            name,
            parameters: format!("{model}{nominal}"),
        };
        self.weights().into_iter().map(record).collect()
    }

    /// Each attempt at tuning a ξ, with what the user calls that one.
    pub fn tunings(&self) -> Vec<(String, XiKey, &Tuning)> {
        let mut attempts = Vec::new();
        for model in &self.models {
            let place = model.setting.map(|setting| format!(" at {setting}")).unwrap_or_default();
            for (&key, tuning) in model.method.xi().into_iter().flat_map(|xi| &xi.tunings) {
                attempts.push((format!("{}{place}", key.name()), key, tuning));
            }
        }
        attempts
    }

    /// Takes in what the central model's ξ were tuned on.
    pub fn add_tunings(&mut self, tunings: Tunings) {
        if let Some(xi) = self.models[0].method.xi_mut() {
            xi.tunings.extend(tunings);
        }
    }

    pub fn has_tuned_xi(&self) -> bool {
        self.tunings().iter().any(|(.., tuning)| tuning.status == Status::Tuned)
    }

    /// The keys without a tuned ξ that so many events use that the mean may stay away from 1.
    pub fn commonly_untuned(&self) -> Vec<String> {
        let mut failures = self.tunings();
        failures.retain(|(.., t)| t.status != Status::Tuned && t.is_common(self.sample.events));
        failures.into_iter().map(|(label, ..)| label).collect()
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
