//! The one way from choices to models. A parameter file is `stored`; flags and keywords are `given`.

use super::{
    Choices, Fitted, Method, Model, ModelChoices, Parameter, ParameterError, Scheme, Setup, Status,
    Variation, Varied,
};
use crate::remarks::Remark;

/// The models that `given` makes of `stored`, checked, with warnings of each ξ that may not fit.
pub fn resolve(stored: &Choices, given: &Choices) -> Result<Setup, ParameterError> {
    let mut setup = combine(stored, given);
    check(&setup, given)?;
    let untuned = setup.commonly_untuned();
    if !untuned.is_empty() {
        let message = format!("--params holds no tuned ξ for {}", untuned.join(", "));
        setup.remarks.push(Remark::warning("not-tuned", 1, message));
    }
    setup.remarks.extend(stale_xi(&combine(stored, &Choices::default()), given, &setup));
    setup.remarks.extend(borrowed_xi(stored, &setup));
    Ok(setup)
}

/// Also refuses a parameter that is `chosen`, but that no model has.
pub fn check(setup: &Setup, chosen: &Choices) -> Result<(), ParameterError> {
    for parameter in chosen.model.given().into_iter().chain(chosen.every_xi.map(|_| Parameter::Xi))
    {
        if !setup.models.iter().any(|model| model.method.kind().parameters().contains(&parameter)) {
            let method = setup.central().method.kind().name();
            return Err(ParameterError::Unused { parameter: parameter.name(), method });
        }
    }
    setup.check()
}

/// The models that `given` makes of `stored`, unchecked.
pub fn combine(stored: &Choices, given: &Choices) -> Setup {
    let earlier = stored.model.over(&ModelChoices::default());
    let mut chosen = given.model.over(&earlier);
    let keeps_fit = given.model.preset.is_none() && chosen.method_kind() == earlier.method_kind();
    let mut central = Model::new(&chosen, None);
    if let Some(xi) = central.method.xi_mut() {
        for (&key, value) in &mut xi.values {
            *value = given.xi(key).unwrap_or(*value);
            chosen.xi.insert(key, *value);
        }
        xi.tunings = stored.tuning.clone();
        xi.tunings.retain(|&key, _| keeps_fit && given.xi(key).is_none());
    }
    // A target that is given asks for a new fit.
    let keeps_match = given.model.matching.target.is_none();
    settle_match(&mut central, stored.fit.as_ref().filter(|_| keeps_match), &earlier);
    let mut models = vec![central];
    for &Varied { setting, .. } in
        given.vary.as_ref().or(stored.vary.as_ref()).into_iter().flatten()
    {
        let mut model = Model::new(&setting.choices().over(&chosen), Some(setting));
        let own = stored_variation(stored, setting).filter(|_| keeps_fit);
        settle_xi(&mut model, &models[0], own, &chosen, given);
        let fit = own.and_then(|own| own.fit.as_ref()).filter(|_| keeps_match);
        settle_match(&mut model, fit, &setting.choices().over(&earlier));
        models.push(model);
    }
    let schemes = match &given.schemes {
        Some(schemes) => Scheme::ALL.into_iter().filter(|s| schemes.contains(s)).collect(),
        None => stored.schemes.clone().unwrap_or(Scheme::ALL.to_vec()),
    };
    Setup {
        models,
        schemes,
        prefix: given.prefix.clone().or(stored.prefix.clone()).unwrap_or("BE_".into()),
        nominal: given.nominal.clone().or(stored.nominal.clone()),
        sample: stored.sample,
        remarks: Vec::new(),
    }
}

fn stored_variation(stored: &Choices, setting: Variation) -> Option<&Varied> {
    stored.vary.iter().flatten().find(|varied| varied.setting == setting)
}

/// A stored fit holds for the model that the `earlier` choices gave, and for no other.
fn settle_match(model: &mut Model, fit: Option<&Fitted>, earlier: &ModelChoices) {
    if model.fits_like(&Model::new(earlier, model.setting))
        && let Method::Matched(matched) = &mut model.method
    {
        matched.fitted = fit.cloned();
    }
}

/// A variation keeps the ξ that a file gives it as its `own`. A ξ that is `given` is the central
/// model's, and reaches a variation only where that has none, or for a key that is its alone.
fn settle_xi(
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
        let tuning = own.tuning.get(&key);
        let is_replaced = if is_its_alone {
            given.model.xi.contains_key(&key)
        } else {
            let has_failed = tuning.is_some_and(|tuning| tuning.status != Status::Tuned);
            is_same_method && has_failed && given.xi(key).is_some()
        };
        if !is_replaced {
            *value = own.xi.get(&key).copied().unwrap_or(*value);
            xi.tunings.extend(tuning.map(|tuning| (key, tuning.clone())));
        }
    }
}

/// Warns if `given` has changed the models that the ξ of `earlier` were tuned for.
fn stale_xi(earlier: &Setup, given: &Choices, setup: &Setup) -> Option<Remark> {
    let is_changed = |new: &Model| {
        earlier.models.iter().any(|old| old.setting == new.setting && !old.fits_like(new))
    };
    let changed = setup.models.iter().any(is_changed);
    let replaced = given.model.preset.is_some();
    let mut stale = Vec::new();
    for key in setup.central().method.xi()?.keys(&setup.schemes) {
        let is_stale = match earlier.central().method.xi()?.status(key) {
            Some(status) => (changed || replaced) && status == Status::Tuned,
            None => earlier.has_tuned_xi(),
        };
        if is_stale && given.xi(key).is_none() {
            stale.push(key.name());
        }
    }
    // `--xi` does not mend the variations that have their own.
    let is_tuned = |model: &Model| model.method.xi().is_some_and(|xi| !xi.tunings.is_empty());
    if stale.is_empty() && changed && setup.variations().iter().any(is_tuned) {
        stale.push("that of the variations");
    }
    let keys = stale.join(", ");
    let message = if replaced && !changed {
        format!("--preset replaces the tuned ξ of {keys} in --params; leave it out to keep them")
    } else {
        format!(
            "the flags change the model that ξ in --params was tuned for, which leaves {keys} stale; tune again"
        )
    };
    (!stale.is_empty()).then(|| Remark::warning("stale-xi", 1, message))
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
    let message = format!(
        "{} will use the ξ of the central model, which need not give a mean of 1; --tune finds one for each variation",
        borrowed.join(", ")
    );
    (!borrowed.is_empty()).then(|| Remark::warning("not-tuned", borrowed.len() as u64, message))
}
