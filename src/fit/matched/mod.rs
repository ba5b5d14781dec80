//! The fitter of the matched method: it makes the weighted sample show a target.
//!
//! `search.rs` varies SW's shape, `lines.rs` gives the factors for each slope that it tries, and
//! `balance.rs` finds their offsets and coefficients. `schemes.rs` then adds the other schemes.

mod balance;
mod classes;
mod comparison;
mod kept;
mod lines;
mod schemes;
mod search;
mod warnings;

pub use kept::KeptEvents;

use super::IsCancelled;
use crate::model::{FitWarning, Scheme, Setup, Solution};
use crate::remarks::Message;
use crate::sums::{Estimate, percent};
use classes::{CLASS_SIZE, Classified, effective};
use kept::{KeptEvent, has_own_fit};

#[derive(Debug, Clone, thiserror::Error)]
pub enum MatchError {
    #[error(
        "the sample is too small, with {0:.0} effective events; it takes {CLASS_SIZE} with the same number of sources at the least, and thousands to be precise"
    )]
    FewEvents(f64),
    #[error("the selected particles have pairs in {found} of its bins, and it takes {needed}")]
    FewBins { found: usize, needed: usize },
    #[error("no event has two identical mesons within d_max")]
    NoPairs,
    #[error("χ² has no minimum that could be found")]
    NoMinimum,
    #[error(
        "the solver finds no weights that keep the sums of the classes and the means of the controls. Nominal weights that nearly cancel can cause that; more events, or {}, may help",
        FitWarning::SIGNED
    )]
    Solver,
}

impl MatchError {
    pub fn message(&self) -> Message {
        Message::restored(self.to_string(), &[FitWarning::SIGNED])
    }
}

/// Fits every model of `setup`.
pub fn fit(
    setup: &mut Setup,
    kept: &KeptEvents,
    is_cancelled: IsCancelled,
) -> Result<(), MatchError> {
    kept.with(|events| fit_on(setup, events, is_cancelled))?;
    setup.remarks.extend(setup.fit_warnings());
    Ok(())
}

fn fit_on(
    setup: &mut Setup,
    kept: &[&KeptEvent],
    is_cancelled: IsCancelled,
) -> Result<(), MatchError> {
    let (mut central, mut selections) = (None, 0..);
    for model in &mut setup.models {
        let Some(matched) = model.method.matched() else { continue };
        let shape = central.filter(|_| !has_own_fit(model));
        let selection = if shape.is_none() { selections.next().unwrap_or(0) } else { 0 };
        let events = Classified::new(kept, selection, matched.unbalanced);
        if events.groups.is_empty() {
            return Err(MatchError::FewEvents(effective(kept.iter().map(|event| event.weight))));
        }
        let found = schemes::solve(matched, &events, shape, is_cancelled)?;
        if found.solution.unsolved.iter().any(|scheme| setup.schemes.contains(scheme)) {
            return Err(MatchError::Solver);
        }
        central.get_or_insert(found.shape);
        let trial = |other| schemes::solve(&other, &events, None, is_cancelled).ok();
        let warnings = warnings::warnings(model, matched, &found, &trial);
        if let Some(fit) = &mut model.fit {
            (fit.solution, fit.warnings) = (Some(found.solution), warnings);
        }
    }
    Ok(())
}

/// What the fit has found, in lines for the user.
pub fn describe(setup: &Setup) -> Vec<String> {
    let mut lines = Vec::new();
    for model in &setup.models {
        let (Some(matched), Some(solution)) = (model.method.matched(), model.solution()) else {
            continue;
        };
        let Solution { radius, alpha, slopes, quality, .. } = solution;
        let title = match model.setting {
            None => format!("fitted to {} on {} events", matched.target.name, quality.events),
            Some(setting) => format!("at {setting}"),
        };
        let reach =
            quality.reach.zip(quality.reach_error).map(|(value, error)| Estimate { value, error });
        let strength = reach
            .map(|reach| format!("{} of the target's strength, ", reach.to_share()))
            .unwrap_or_default();
        lines
            .push(format!("{title}: {strength}χ² = {:.1} for {} bins", quality.chi2, quality.bins));
        if let Some([norm, beta, lambda, radius]) = quality.formula {
            lines.push(format!("  the formula, fitted to the result: λ = {lambda:.3}, R = {radius:.3} fm, N = {norm:.3}, β = {beta:.3}/GeV"));
        }
        if has_own_fit(model) {
            lines.push(format!(
                "  the weights' inner parameters: R = {radius:.3} fm, α = {alpha:.3}"
            ));
        }
        let is_alone = solution.distinct_schemes() == [Scheme::Same];
        for &scheme in if is_alone { solution.distinct_schemes() } else { &setup.schemes } {
            lines.push(format!(
                "  {}b = {:.3}, {} effective, {} {}",
                if is_alone { String::new() } else { format!("{:<7}", scheme.name()) },
                slopes[scheme],
                percent(quality.effective_share[scheme], 1),
                percent(quality.zero_share[scheme], 1),
                if matched.signed { "negative" } else { "zeros" }
            ));
        }
    }
    lines
}
