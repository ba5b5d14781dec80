//! What the header of a weighted file records, and the way back from there to a setup.

use serde::de::DeserializeOwned;

use super::{StoredError, params};
use crate::format::{Header, Mark, RecordedFit, prefix_if_ours, replica_name};
use crate::model::{
    Choices, FileWeights, MatchChoices, Model, ModelChoices, Scheme, Setup, Span, Stored,
};
use crate::model::{Target, Variation, XiKey, combine, first_difference, resolve};
use crate::model::{percent_decoded, percent_encoded, recorded_nominal, value_of};
use crate::remarks::{Kind, Remark};

const USUAL_PREFIX: &str = "BE_";

/// Two dashes in a row would end an XML comment.
fn encoded(text: &str) -> String {
    percent_encoded(text, "=_.,:/+-[]").replace("--", "-%2D")
}

/// The parameter file for a header. It has no text if the words of the weights say all.
pub fn fit_to_record(setup: &Setup) -> Result<RecordedFit, toml::ser::Error> {
    let central = setup.central();
    let is_needed = central.fit.is_some() || central.selection.has_many_lifetimes();
    let text = if is_needed { encoded(&params::to_toml(setup)?) } else { String::new() };
    Ok(RecordedFit { prefix: encoded(&setup.prefix), text })
}

fn recorded_fit(header: &Header, prefix: &str) -> Option<String> {
    let fit = header.fits.iter().find(|fit| fit.prefix == encoded(prefix))?;
    Some(percent_decoded(&fit.text).unwrap_or_default())
}

/// The set of weights that a user means who names none: that of a thinned file's nominal weight,
/// or else the usual one, or else the first.
pub fn usual_prefix(header: &Header) -> Option<String> {
    if let Some(mark) = Mark::find(header, &header.names) {
        let prefix = prefix_if_ours(mark.first_weight().as_bytes());
        return Some(prefix.map_or(USUAL_PREFIX.into(), |it| String::from_utf8_lossy(it).into()));
    }
    let prefixes = header.our_prefixes(&header.names);
    prefixes.iter().find(|prefix| *prefix == USUAL_PREFIX).or(prefixes.first()).cloned()
}

/// The parameter file of the set of weights with the `wanted` prefix, or else of the usual set.
pub fn params_of(header: &Header, wanted: Option<&str>) -> Result<String, StoredError> {
    let is_there =
        |prefix: &&str| header.our_prefixes(&header.names).iter().any(|own| own == prefix);
    let prefix = wanted.filter(is_there).map(String::from).or_else(|| usual_prefix(header));
    let prefix = prefix.ok_or(StoredError::NotWeighted)?;
    if let Some(text) = recorded_fit(header, &prefix) {
        return Ok(text);
    }
    let own = of_weighted(header, &Choices { prefix: Some(prefix), ..Choices::default() });
    let own = own.filter(Setup::knows_model).ok_or(StoredError::NotRecorded)?;
    // Words that stand for a fit, or that come from several runs, give other weights.
    let again = combine(&own.to_stored(), &Choices::default());
    let recorded = own.from_files.iter().flat_map(|own| own.recorded.iter().flatten());
    if !again.new_weights().iter().zip(recorded).all(|(new, old)| is_same(old, &new.parameters)) {
        return Err(StoredError::NoFit);
    }
    params::to_toml(&again).map_err(|_| StoredError::NoFit)
}

/// Whether two lists of words describe one model, whichever weight its factors multiply.
fn is_same(recorded: &str, other: &str) -> bool {
    let [recorded, other] =
        [recorded, other].map(|words| words.split(" nominal=").next().unwrap_or(words));
    first_difference(recorded, other).is_none()
}

/// The setup of the fit that a header holds. Only a report asks, and that can do without one.
fn fitted_setup(header: &Header, prefix: &str, schemes: &[Scheme]) -> Option<Setup> {
    let stored: Stored = params::parse(&recorded_fit(header, prefix)?).ok()?;
    let setup =
        resolve(&stored, &Choices { schemes: Some(schemes.into()), ..Choices::default() }).ok()?;
    setup.check_fitted().is_ok().then_some(setup)
}

/// The one of the `fitted` models that these `words` describe.
fn find_model<'a>(fitted: &'a Setup, words: &str, setting: Option<Variation>) -> Option<&'a Model> {
    fitted
        .models
        .iter()
        .find(|model| model.setting == setting && is_same(words, &model.to_string()))
}

/// The setup of the weights that a file has, if it has any. `given` may choose among them by
/// prefix, schemes and replicas, and name the nominal weight.
pub fn of_weighted(header: &Header, given: &Choices) -> Option<Setup> {
    let prefix = given.prefix.clone().or_else(|| usual_prefix(header))?;
    let name_of = |scheme: &Scheme| format!("{prefix}{}", scheme.name());
    let has = |name: String| header.names.find(name.as_bytes()).is_some();
    let mut schemes = Vec::from_iter(Scheme::ALL.into_iter().filter(|scheme| has(name_of(scheme))));
    schemes.retain(|scheme| given.schemes.as_ref().is_none_or(|wanted| wanted.contains(scheme)));
    let first = name_of(schemes.first()?);
    let words_of = |name: &str| header.record_of(name).map(|weight| weight.parameters.clone());
    let fitted = fitted_setup(header, &prefix, &schemes);
    let whole = |name: &str, setting| find_model(fitted.as_ref()?, &words_of(name)?, setting);
    let model = |name: &str, setting| {
        let from_words = || model_of(&words_of(name).unwrap_or_default(), setting);
        whole(name, setting).cloned().unwrap_or_else(from_words)
    };
    // `--replace` may have left the variations and replicas of an earlier fit.
    let (mut models, mut remarks) = (vec![model(&first, None)], Vec::new());
    let has_fit = models[0].fit.is_some();
    for name in header.names.list.iter().map(|name| String::from_utf8_lossy(name.trim_ascii())) {
        if let Some(setting) = name.strip_prefix(&first).and_then(Variation::of_suffix)
            && schemes.iter().all(|scheme| has(name_of(scheme) + &setting.suffix()))
        {
            if has_fit && whole(&name, Some(setting)).is_none() {
                let message = format!(
                    "the variation {setting} is left out, since it is no part of the file's fit"
                );
                remarks.push(Remark::note(Kind::OtherSet, 1, message));
            } else {
                models.push(model(&name, Some(setting)));
            }
        }
    }
    let is_replica = |&number: &usize| {
        schemes.iter().all(|scheme| has(replica_name(&name_of(scheme), number)))
            && words_of(&replica_name(&first, number)) == words_of(&first)
    };
    let replicas = (1..=given.replicas.unwrap_or(usize::MAX)).take_while(is_replica).count();
    let nominal = given.nominal.clone().or_else(|| recorded_nominal(&words_of(&first)?));
    remarks.extend(fitted.filter(|_| has_fit).into_iter().flat_map(|fitted| fitted.remarks));
    let mut setup = Setup { models, replicas, schemes, prefix, nominal, from_files: None, remarks };
    let recorded = setup.weights().iter().map(|weight| words_of(&weight.name)).collect();
    setup.from_files = Some(FileWeights { recorded, thinned_for: None });
    Some(setup)
}

/// The setup of a file with this `mark`, whose nominal weight holds all factors. A fit that the
/// user has `stored` takes the place of the header's.
pub fn of_thinned(header: &Header, mark: &Mark, given: &Choices, stored: Option<Setup>) -> Setup {
    let (prefix, name) = (usual_prefix(header).unwrap_or_default(), mark.first_weight());
    let rest = name.strip_prefix(&prefix).unwrap_or_default();
    let (scheme, suffix) = rest.split_at(rest.find("__").unwrap_or(rest.len()));
    let (schemes, setting) =
        (vec![Scheme::named(scheme).unwrap_or(Scheme::Both)], Variation::of_suffix(suffix));
    let is_made_by = |fitted: &Setup| {
        mark.model.as_ref().is_none_or(|words| find_model(fitted, words, setting).is_some())
    };
    let own = || fitted_setup(header, &prefix, &schemes).filter(is_made_by);
    let (model, words, remarks) = match stored.or_else(own) {
        Some(fitted) => {
            let words = mark.model.clone().unwrap_or_else(|| fitted.central().to_string());
            let mut remarks = fitted.remarks.clone();
            remarks.extend((!is_made_by(&fitted)).then(FileWeights::other_weights));
            (fitted.central().clone(), Some(words), remarks)
        }
        None => (
            model_of(mark.model.as_deref().unwrap_or_default(), None),
            mark.model.clone(),
            Vec::new(),
        ),
    };
    let nominal = given.nominal.clone().or_else(|| recorded_nominal(words.as_ref()?));
    let from_files = Some(FileWeights { recorded: vec![words], thinned_for: Some(name.into()) });
    Setup { models: vec![model], replicas: 0, schemes, prefix, nominal, from_files, remarks }
}

/// As far as the `words` of a header tell it, and so without a fit.
fn model_of(words: &str, setting: Option<Variation>) -> Model {
    let model = Model::new(&choices_of(words), setting);
    if model.check_recorded().is_ok() {
        model
    } else {
        Model::new(&ModelChoices::default(), setting)
    }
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
            unbalanced: value(words, "balanced").map(|balanced: bool| !balanced),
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
