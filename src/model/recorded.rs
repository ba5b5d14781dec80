//! The way back from a weighted file to the setup that has made its weights.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::words::{percent_decoded, value_of};
use super::{
    Band, ByScheme, Choices, Curve, Fit, MatchChoices, Model, ModelChoices, Sample, Scheme, Setup,
};
use super::{Solution, Span, Target, Variation, XiKey};
use crate::format::{Header, Mark, prefix_if_ours};

/// Marks a setup whose factors are read from the files, and not computed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FileWeights {
    /// By weight, the parameters that the header records. HepMC2 has no place for them.
    pub recorded: Vec<Option<String>>,
}

impl FileWeights {
    /// Whether the header records every weight's model. If not, the setup's models are mere defaults.
    pub fn knows_model(&self) -> bool {
        self.recorded.iter().all(Option::is_some)
    }
}

/// The name of the weight that ours multiply, if the user had chosen that.
pub fn recorded_nominal(words: &str) -> Option<String> {
    percent_decoded(value_of(words, "nominal")?)
}

impl Setup {
    /// The setup of the weights that a file has, if it has any. `given` may choose among them by
    /// prefix and schemes, and name the nominal weight.
    pub fn of_weighted(header: &Header, given: &Choices) -> Option<Self> {
        if Mark::find(header, &header.names).is_some() {
            return None;
        }
        let trimmed = header.names.list.iter().map(|name| name.trim_ascii());
        let names = Vec::from_iter(trimmed.map(String::from_utf8_lossy));
        let has = |name: &str| names.iter().any(|known| known == name);
        let schemes_of = |prefix: &str| {
            let is_present = |scheme: &Scheme| has(&format!("{prefix}{}", scheme.name()));
            Vec::from_iter(Scheme::ALL.into_iter().filter(is_present))
        };
        let prefix = given.prefix.clone().or_else(|| {
            let recorded =
                header.recorded.iter().filter_map(|weight| prefix_if_ours(weight.name.as_bytes()));
            let mut prefixes =
                [&b"BE_"[..]].into_iter().chain(recorded).map(String::from_utf8_lossy);
            prefixes.find(|prefix| !schemes_of(prefix).is_empty()).map(String::from)
        })?;
        let mut schemes = schemes_of(&prefix);
        schemes
            .retain(|scheme| given.schemes.as_ref().is_none_or(|wanted| wanted.contains(scheme)));
        let first = format!("{prefix}{}", schemes.first()?.name());
        let words_of = |name: &str| header.record_of(name).map(|weight| weight.parameters.clone());
        let mut models = vec![model_of(words_of(&first).as_deref(), None)];
        for name in &names {
            if let Some(setting) = name.strip_prefix(&first).and_then(Variation::of_suffix)
                && schemes.iter().all(|s| has(&format!("{prefix}{}{}", s.name(), setting.suffix())))
            {
                models.push(model_of(words_of(name).as_deref(), Some(setting)));
            }
        }
        let nominal = given.nominal.clone().or_else(|| recorded_nominal(&words_of(&first)?));
        let mut setup = Self { models, schemes, prefix, nominal, ..Self::default() };
        let recorded = setup.weights().iter().map(|weight| words_of(&weight.name)).collect();
        setup.from_files = Some(FileWeights { recorded });
        Some(setup)
    }
}

/// As far as the `words` of a header tell it. A solution has no classes, so it cannot weigh.
fn model_of(words: Option<&str>, setting: Option<Variation>) -> Model {
    let words = words.unwrap_or_default();
    let mut model = Model::new(&choices_of(words), setting);
    if model.check_recorded().is_err() {
        model = Model::new(&ModelChoices::default(), setting);
    }
    let solution = || {
        let slopes = ByScheme(list::<f64>(words, "slopes")?.try_into().ok()?);
        let curve =
            Curve { radius: value(words, "radius")?, alpha: value(words, "alpha")?, slopes };
        let coefficients = (value(words, "balanced") == Some(true)).then(Default::default);
        let bands = vec![Band { coefficients, ..Band::default() }];
        Some(Solution { curve, bands, ..Solution::default() })
    };
    model.fit = Some(Fit { solution: solution(), ..Fit::new(&model, Sample::default()) });
    model
}

/// A number, a flag or a name.
fn parse<T: DeserializeOwned>(text: &str) -> Option<T> {
    serde_json::from_str(text).or_else(|_| serde_json::from_value(text.into())).ok()
}

fn value<T: DeserializeOwned>(words: &str, key: &str) -> Option<T> {
    parse(value_of(words, key)?)
}

fn list<T: DeserializeOwned>(words: &str, key: &str) -> Option<Vec<T>> {
    value_of(words, key)?.split(',').map(parse).collect()
}

fn pairs<K: DeserializeOwned>(words: &str, key: &str) -> impl Iterator<Item = (K, f64)> {
    let entries = value_of(words, key).unwrap_or_default().split(',');
    let halves = entries.filter_map(|entry| entry.split_once(':'));
    halves.filter_map(|(key, value)| Some((parse(key)?, parse(value)?)))
}

fn choices_of(words: &str) -> ModelChoices {
    ModelChoices {
        preset: None,
        method: value(words, "method"),
        radius: value(words, "radius"),
        d_max: value(words, "d-max"),
        n_max: value(words, "n-max"),
        cluster_edge: value(words, "cluster-edge"),
        rapidity_span: value::<Span>(words, "rapidity-span"),
        strength: value(words, "strength"),
        inter_strength: value(words, "inter-strength"),
        flight: value(words, "flight"),
        seed: value(words, "seed"),
        sources: list(words, "sources"),
        xi: pairs::<XiKey>(words, "xi").collect(),
        lifetimes: pairs(words, "lifetimes").collect(),
        matching: MatchChoices {
            observable: value(words, "match-observable"),
            particles: value(words, "match-particles"),
            min_pt: value(words, "match-min-pt"),
            max_eta: value(words, "match-max-eta"),
            scope: value(words, "match-scope"),
            signed: value(words, "signed"),
            target: Some(target_of(words)),
            ..MatchChoices::default()
        },
    }
}

fn target_of(words: &str) -> Target {
    let name = value_of(words, "target").and_then(percent_decoded).unwrap_or_default();
    let bins = value(words, "bins").unwrap_or(0);
    let values = value_of(words, "values").unwrap_or_default();
    Target::recorded(&name, bins, values, value_of(words, "match-baseline") == Some("free"))
}
