//! The one way from choices to models. A parameter file is `stored`; flags and keywords are `given`.

use super::{Cell, Setup, Status, Stored, Variation, Varied};
use super::{Choices, Difference, Model, ModelChoices, Parameter, ParameterError, Scheme};
use crate::remarks::{Advice, Kind, Remark, message};

const PARAMS: Advice = Advice::Option("params");

/// The models that `given` makes of `stored`, checked, with the warnings that their fits call for.
pub fn resolve(stored: &Stored, given: &Choices) -> Result<Setup, ParameterError> {
    let given = &given.with_target_read()?;
    let mut setup = combine(stored, given);
    check(&setup, given)?;
    let cells = given.model.matching.target.iter().flat_map(|target| &target.cells);
    for Cell { name, read_as, .. } in cells {
        let note = |read_as| Remark::note(Kind::TargetTable, 1, format!("in {name}, {read_as}"));
        setup.remarks.extend(read_as.as_ref().map(note));
    }
    let unfitted = setup.commonly_unfitted();
    if !unfitted.is_empty() {
        let message = message!("{} holds no tuned ξ for {}", PARAMS, unfitted.join(", "));
        setup.remarks.push(Remark::warning(Kind::NotTuned, 1, message));
    }
    setup.remarks.extend(stale_xi(stored, given, &setup));
    setup.remarks.extend(borrowed_xi(&stored.choices, &setup));
    setup.remarks.extend(setup.fit_warnings());
    Ok(setup)
}

/// Checks every value, and refuses a parameter that is `chosen`, but that no model has.
pub fn check(setup: &Setup, chosen: &Choices) -> Result<(), ParameterError> {
    for parameter in chosen.model.given().into_iter().chain(chosen.every_xi.map(|_| Parameter::Xi))
    {
        if !setup.models.iter().any(|model| model.method.kind().parameters().contains(&parameter)) {
            let method = setup.central().method.kind().name();
            return Err(ParameterError::Unused { parameter: parameter.name(), method });
        }
    }
    if chosen.replicas > Some(0) && setup.central().method.matched().is_none() {
        return Err(ParameterError::ReplicasWithoutTarget);
    }
    setup.check()
}

/// The models that `given` makes of `stored`, unchecked.
pub fn combine(file: &Stored, given: &Choices) -> Setup {
    let stored = &file.choices;
    let earlier = stored.model.over(&ModelChoices::default());
    let mut chosen = given.model.over(&earlier);
    // A preset or another method brings values of its own, and a target asks for a new fit.
    let keeps_fits = given.model.preset.is_none()
        && given.model.matching.target.is_none()
        && chosen.method_kind() == earlier.method_kind();
    let model = |choices: &ModelChoices, setting| Model {
        fit: file.fit_of(setting).filter(|_| keeps_fits).cloned(),
        ..Model::new(choices, setting)
    };
    let mut central = model(&chosen, None);
    for (&key, value) in central.method.xi_mut().into_iter().flat_map(|xi| &mut xi.values) {
        *value = given.xi(key).unwrap_or(*value);
        chosen.xi.insert(key, *value);
    }
    if let Some(fit) = &mut central.fit {
        fit.xi.retain(|&key, _| given.xi(key).is_none());
    }
    let mut models = vec![central];
    let vary = given.vary.as_ref().or(stored.vary.as_ref());
    for &Varied { setting, .. } in vary.into_iter().flatten() {
        let mut varied = model(&setting.choices().over(&chosen), Some(setting));
        let own = stored_variation(stored, setting).filter(|_| keeps_fits);
        choose_xi(&mut varied, &models[0], own, &chosen, given);
        models.push(varied);
    }
    let schemes = match &given.schemes {
        Some(schemes) => Scheme::ALL.into_iter().filter(|s| schemes.contains(s)).collect(),
        None => stored.schemes.clone().unwrap_or(Scheme::ALL.to_vec()),
    };
    let inherited = stored.replicas.filter(|_| models[0].method.matched().is_some());
    Setup {
        models,
        replicas: given.replicas.or(inherited).unwrap_or(0),
        schemes,
        prefix: given.prefix.clone().or(stored.prefix.clone()).unwrap_or("BE_".into()),
        nominal: given.nominal.clone().or(stored.nominal.clone()),
        from_files: None,
        remarks: Vec::new(),
    }
}

fn stored_variation(stored: &Choices, setting: Variation) -> Option<&Varied> {
    stored.vary.iter().flatten().find(|varied| varied.setting == setting)
}

/// A variation keeps the ξ that a file gives it as its `own`. A ξ that is `given` is the central
/// model's, and reaches a variation only where that has none, or for a key that is its alone.
fn choose_xi(
    model: &mut Model,
    central: &Model,
    own: Option<&Varied>,
    chosen: &ModelChoices,
    given: &Choices,
) {
    let is_same_method = model.method.kind() == central.method.kind();
    let (Some(xi), Some(central_xi)) = (model.method.xi_mut(), central.method.xi()) else { return };
    for (&key, value) in &mut xi.values {
        let is_its_alone = !central_xi.values.contains_key(&key);
        if is_its_alone {
            *value = chosen.xi.get(&key).copied().unwrap_or(*value);
        }
        let Some(own) = own else { continue };
        let attempt = model.fit.as_ref().and_then(|fit| fit.xi.get(&key));
        let is_replaced = if is_its_alone {
            given.model.xi.contains_key(&key)
        } else {
            let has_failed = attempt.is_some_and(|attempt| attempt.status != Status::Found);
            is_same_method && has_failed && given.xi(key).is_some()
        };
        if !is_replaced {
            *value = own.xi.get(&key).copied().unwrap_or(*value);
        } else if let Some(fit) = &mut model.fit {
            fit.xi.remove(&key);
        }
    }
}

/// Unlike a fit to a target, a ξ can serve a model that it was not made for, with this warning.
fn stale_xi(stored: &Stored, given: &Choices, setup: &Setup) -> Option<Remark> {
    let earlier = combine(stored, &Choices::default());
    let change = |model: &Model| stored.fit_of(model.setting)?.change_to(model);
    let mut changed = change(setup.central());
    let replaced = given.model.preset.is_some();
    let mut stale = Vec::new();
    earlier.central().method.xi()?;
    for key in setup.central().method.xi()?.keys(&setup.schemes) {
        let is_stale = match earlier.central().xi_status(key) {
            Some(status) => (changed.is_some() || replaced) && status == Status::Found,
            None => earlier.has_fitted_xi(),
        };
        if is_stale && given.xi(key).is_none() {
            stale.push(key.name());
        }
    }
    // `--xi` does not mend the variations that have their own.
    if stale.is_empty() {
        let has_own = |model: &&Model| model.fit.iter().any(|fit| !fit.xi.is_empty());
        changed = Some(setup.variations().iter().filter(has_own).find_map(change)?);
        stale.push("that of the variations");
    }
    let keys = stale.join(", ");
    let is_edited = earlier.models.iter().any(|model| change(model).is_some());
    let cause =
        if is_edited { "an edit changes".into() } else { message!("{} change", Advice::Options) };
    let detail = changed.map(|Difference(fitted, now)| format!(", from {fitted} to {now}"));
    let message = if replaced && detail.is_none() {
        message!(
            "{} replaces the tuned ξ of {keys} in {}; leave it out to keep them",
            Advice::Option("preset"),
            PARAMS
        )
    } else {
        let detail = detail.unwrap_or_default();
        message!(
            "{} the model that ξ in {} was tuned for{detail}, which leaves {keys} stale; tune again",
            cause,
            PARAMS
        )
    };
    Some(Remark::warning(Kind::StaleXi, 1, message))
}

fn borrowed_xi(stored: &Choices, setup: &Setup) -> Option<Remark> {
    setup.central().method.xi()?;
    let mut borrowed = Vec::new();
    for setting in setup.models.iter().filter_map(|model| model.setting) {
        let has_own = stored_variation(stored, setting).is_some_and(|own| !own.xi.is_empty());
        if setting.needs_own_fit() && !has_own && !matches!(setting, Variation::Method(_)) {
            borrowed.push(setting.to_string());
        }
    }
    let message = message!(
        "{} will use the ξ of the central model, which need not give a mean of 1; {} finds one for each variation",
        borrowed.join(", "),
        Advice::Switch("tune")
    );
    (!borrowed.is_empty()).then(|| Remark::warning(Kind::NotTuned, borrowed.len() as u64, message))
}
