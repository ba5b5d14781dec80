//! Everything that decides which weights a run gives.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::error::require;
use super::words::{percent_encoded, value_of};
use super::{
    Choices, Difference, Flight, Model, ModelChoices, ParameterError, Sample, Scheme, Status,
};
use super::{Stored, Variation, Varied, XiFit, XiFits, XiKey, XiValues, combine};
use crate::format::{NewWeight, replica_name};
use crate::remarks::{Advice, Kind, Remark, message};

#[derive(Debug, Clone)]
pub struct Setup {
    /// The central one, then each variation.
    pub models: Vec<Model>,
    /// How many replicas of the central fit get weights.
    pub replicas: usize,
    pub schemes: Vec<Scheme>,
    pub prefix: String,
    /// The name of the nominal weight, if the user chose it.
    pub nominal: Option<String>,
    pub from_files: Option<FileWeights>,
    /// The remarks on the fitted values, which every run that uses those values must tell.
    pub remarks: Vec<Remark>,
}

/// Marks a setup whose factors are read from the files, and not computed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FileWeights {
    /// By weight, the parameters that the header records. HepMC2 has no place for them.
    pub recorded: Vec<Option<String>>,
    /// Set if the files are thinned: the name of the weight that has become their nominal one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub thinned_for: Option<String>,
}

impl FileWeights {
    pub fn other_weights() -> Remark {
        let message = message!(
            "the input holds other weights than these parameters give. The report describes the file's own only without {} and model flags, and if the first input has them",
            Advice::Option("params")
        );
        Remark::warning(Kind::OtherWeights, 1, message)
    }
}

/// One of the weights that a run adds.
#[derive(Debug, Clone)]
pub struct Weight<'a> {
    pub name: String,
    pub scheme: Scheme,
    pub model: &'a Model,
    /// Which replica of that model's fit it is, from 1.
    pub replica: Option<usize>,
}

impl Default for Setup {
    fn default() -> Self {
        combine(&Stored::default(), &Choices::default())
    }
}

/// Whether two setups give the same weights.
impl PartialEq for Setup {
    fn eq(&self, other: &Self) -> bool {
        (&self.models, &self.schemes, &self.prefix, &self.nominal)
            == (&other.models, &other.schemes, &other.prefix, &other.nominal)
            && (self.replicas, &self.from_files) == (other.replicas, &other.from_files)
    }
}

impl Setup {
    pub fn central(&self) -> &Model {
        &self.models[0]
    }

    pub fn variations(&self) -> &[Model] {
        &self.models[1..]
    }

    /// How many sets of factors an event gets: one for each model, then one for each replica.
    pub fn factor_sets(&self) -> usize {
        self.models.len() + self.replicas
    }

    pub fn check(&self) -> Result<(), ParameterError> {
        const MOST_REPLICAS: usize = 1000;
        require(self.replicas <= MOST_REPLICAS, "replicas", "at most 1000", self.replicas as f64)?;
        if self.from_files.is_some() {
            return self.models.iter().try_for_each(Model::check_recorded);
        }
        self.models.iter().try_for_each(Model::check)?;
        let method = self.central().method.kind();
        for parameter in self.models.iter().filter_map(|model| model.setting?.parameter()) {
            if !method.varied().contains(&parameter) {
                let (parameter, method) = (parameter.name(), method.name());
                return Err(ParameterError::Unused { parameter, method });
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

    /// The choices that give this setup, and its fits.
    pub fn to_stored(&self) -> Stored {
        let central = self.central();
        let (mut model, mut vary) = (central.choices(), Vec::new());
        for varied in self.variations() {
            let Some(setting) = varied.setting else { continue };
            // The parameters of another method have their place among the central ones.
            if let Variation::Method(_) = setting {
                model = model.over(&ModelChoices { xi: XiValues::new(), ..varied.choices() });
            }
            let is_own = setting.needs_own_fit() || varied.method.xi() != central.method.xi();
            let xi = if is_own { varied.choices().xi } else { XiValues::new() };
            vary.push(Varied { setting, xi });
        }
        let choices = Choices {
            model,
            vary: Some(vary),
            replicas: Some(self.replicas).filter(|&count| count > 0),
            schemes: Some(self.schemes.clone()),
            prefix: Some(self.prefix.clone()),
            nominal: self.nominal.clone(),
            ..Choices::default()
        };
        Stored { choices, fits: self.models.iter().filter_map(|model| model.fit.clone()).collect() }
    }

    /// Every other method has values to start from, but the matched one needs a fit that holds.
    pub fn check_fitted(&self) -> Result<(), ParameterError> {
        if self.from_files.is_some() {
            return Ok(());
        }
        for model in &self.models {
            let Some(matched) = model.method.matched() else { continue };
            let (Some(fit), Some(solution)) = (&model.fit, model.solution()) else {
                let of_variation =
                    |setting: Variation| ParameterError::VariationNotFitted(setting.into());
                return Err(model.setting.map_or(ParameterError::NotFitted, of_variation));
            };
            if let Some(Difference(fitted, now)) = fit.change_to(model) {
                return Err(ParameterError::Changed { fitted, now });
            }
            if !solution.is_whole(&matched.target) {
                return Err(ParameterError::IncompleteFit);
            }
            if model.setting.is_none() && solution.replicas.len() < self.replicas {
                return Err(ParameterError::FewReplicas(solution.replicas.len()));
            }
            if let Some(scheme) = solution.unsolved.iter().find(|s| self.schemes.contains(s)) {
                return Err(ParameterError::Unsolved(scheme.name()));
            }
        }
        Ok(())
    }

    pub fn check_fit_has_parts(&self) -> Result<(), ParameterError> {
        self.central().method.matched().map_or(Ok(()), |_| Err(ParameterError::NoParts))
    }

    /// False for weights of a file that does not say how they were made.
    pub fn knows_model(&self) -> bool {
        self.from_files.as_ref().is_none_or(|own| own.recorded.iter().all(Option::is_some))
    }

    pub fn thinned_for(&self) -> Option<&str> {
        self.from_files.as_ref()?.thinned_for.as_deref()
    }

    /// The R of the model with this `index`, in fm. A header without the whole fit still has that.
    pub fn radius(&self, index: usize) -> f64 {
        let recorded = || {
            let words = self.from_files.as_ref()?.recorded.get(index * self.schemes.len())?;
            value_of(words.as_deref()?, "radius")?.parse().ok()
        };
        let own = self.models[index].radius();
        if own.is_nan() { recorded().unwrap_or(own) } else { own }
    }

    /// The events that the models were fitted on, if they were.
    pub fn fitted_on(&self) -> Option<&Sample> {
        Some(&self.central().fit.as_ref()?.sample).filter(|sample| sample.events > 0)
    }

    pub fn needs_positions(&self) -> bool {
        self.models.iter().any(|model| model.selection.flight == Flight::Recorded)
    }

    /// For each model and then for each replica, one weight per scheme.
    pub fn weights(&self) -> Vec<Weight<'_>> {
        let mut weights = Vec::new();
        for model in &self.models {
            let suffix = model.setting.map(Variation::suffix).unwrap_or_default();
            for &scheme in &self.schemes {
                let name = format!("{}{}{suffix}", self.prefix, scheme.name());
                weights.push(Weight { name, scheme, model, replica: None });
            }
        }
        for number in 1..=self.replicas {
            for central in 0..self.schemes.len() {
                let name = replica_name(&weights[central].name, number);
                weights.push(Weight { name, replica: Some(number), ..weights[central] });
            }
        }
        weights
    }

    /// The weights as an event file records them.
    pub fn new_weights(&self) -> Vec<NewWeight> {
        let encoded = self.nominal.as_ref().map(|name| percent_encoded(name, "_."));
        let nominal = encoded.map(|name| format!(" nominal={name}")).unwrap_or_default();
        let words = Vec::from_iter(self.models.iter().map(|model| format!("{model}{nominal}")));
        let record = |(index, Weight { name, .. })| {
            // The replicas belong to the central fit.
            let parameters = words.get(index / self.schemes.len()).unwrap_or(&words[0]);
            NewWeight { name, parameters: parameters.clone() }
        };
        self.weights().into_iter().enumerate().map(record).collect()
    }

    /// Each attempt to find a ξ, with the label of that ξ.
    pub fn xi_fits(&self) -> Vec<(String, XiKey, &XiFit)> {
        let mut attempts = Vec::new();
        for model in &self.models {
            for (&key, attempt) in model.fit.iter().flat_map(|fit| &fit.xi) {
                attempts.push((model.label(key.name()), key, attempt));
            }
        }
        attempts
    }

    pub fn central_xi_fits(&self) -> XiFits {
        self.central().fit.as_ref().map(|fit| fit.xi.clone()).unwrap_or_default()
    }

    pub fn has_fitted_xi(&self) -> bool {
        self.xi_fits().iter().any(|(.., attempt)| attempt.status == Status::Found)
    }

    /// The labels of those ξ without a fit that so many events use that the mean may stay away from 1.
    pub fn commonly_unfitted(&self) -> Vec<String> {
        let events = self.central().fit.as_ref().map_or(0, |fit| fit.sample.events);
        let mut failures = self.xi_fits();
        failures
            .retain(|(.., attempt)| attempt.status != Status::Found && attempt.is_common(events));
        failures.into_iter().map(|(label, ..)| label).collect()
    }

    /// The warnings of the fits, as far as they concern a ξ or a scheme that is in use.
    pub fn fit_warnings(&self) -> Vec<Remark> {
        let mut used = Vec::from_iter(self.xi_fits().into_iter().map(|(label, ..)| label));
        // A common ξ without a fit gets a warning of its own when the choices are resolved.
        used.retain(|label| !self.commonly_unfitted().contains(label));
        used.extend(self.weights().iter().map(|weight| weight.model.label(weight.scheme.name())));
        let mut remarks = Vec::new();
        for warning in self.models.iter().flat_map(|model| &model.fit).flat_map(|fit| &fit.warnings)
        {
            if warning.about.is_empty() || warning.about.iter().any(|label| used.contains(label)) {
                remarks.push(warning.to_remark());
            }
        }
        remarks
    }
}
