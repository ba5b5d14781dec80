//! Whether a parameter file that beweight has written is whole.

use super::params::File;
use crate::model::{Model, Setup, value_of};

/// Fails with what the `file` lacks. `setup` is what it gives.
///
/// Files before version 5 do not mark their end, so they must hold what their start announces. A
/// cut just before one of their variations or warnings cannot be seen.
pub fn check(file: &File, setup: &Setup) -> Result<(), String> {
    if file.has_end {
        return file.end.as_ref().map(drop).ok_or("its last line, [end]".into());
    }
    if file.made_for.is_none() && file.model.sources.is_none() {
        return Err("its model".into());
    }
    let made_for =
        [&file.made_for].into_iter().chain(file.variation.iter().map(|entry| &entry.made_for));
    for (model, made_for) in setup.models.iter().zip(made_for) {
        let is_announced = match model.setting {
            None => file.events > 0 || made_for.is_some(),
            // The strengths take the central ξ.
            Some(setting) => {
                made_for.is_some() && (setting.needs_own_fit() || model.method.xi().is_none())
            }
        };
        if is_announced && !has_whole_fit(model, setup, file.version) {
            return Err(format!("all or part of {}", model.label("its fit")));
        }
    }
    Ok(())
}

fn has_whole_fit(model: &Model, setup: &Setup, version: u32) -> bool {
    let Some(fit) = &model.fit else { return false };
    let Some(solution) = &fit.solution else {
        let keys = model.method.xi().map(|xi| xi.keys(&setup.schemes)).unwrap_or_default();
        return keys.iter().all(|key| fit.xi.contains_key(key));
    };
    // The means of the sample come last, and version 3 had none.
    let has_means = solution.sample.as_ref().is_some_and(|sample| sample.means.len() >= 6);
    match value_of(&fit.made_for, "unbalanced") {
        _ if version < 4 => true,
        Some("false") => has_means && solution.is_balanced(),
        Some("true") => has_means,
        // Release 0.4.0 has written a fit of version 3 again.
        _ => true,
    }
}
