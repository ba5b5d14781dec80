//! The fitter of the matched method: it makes the weighted sample show a target.
//!
//! `result.rs` goes through the bands. For each, `band.rs` has the solver find the kernels that
//! meet the `pulls.rs` of its cells, and `slopes.rs` then adds the other schemes.

mod band;
mod classes;
mod describe;
mod kept;
mod pulls;
mod result;
mod slopes;
mod warnings;

pub use describe::describe;
pub use kept::{Buffers, KeptEvents};

use crate::model::{FitWarning, Matched, Scope, Setup};
use crate::numerics::solver::IsCancelled;
use crate::remarks::{Advice, Message, message};
use band::Task;
use classes::CLASS_SIZE;
use kept::{KeptEvent, has_own_fit, has_own_participants};
use result::Extent;

/// Each `place` is the start of a sentence about a cell.
#[derive(Debug, Clone)]
pub enum MatchError {
    FewEvents { place: String, effective: f64 },
    FewBins { place: String, found: usize, needed: usize },
    NoPairs { place: String },
    Solver,
    Replica(usize),
}

impl MatchError {
    pub fn message(&self) -> Message {
        match self {
            Self::FewEvents { place, effective } => message!(
                "{place}the sample is too small, with {effective:.0} effective events; it takes {CLASS_SIZE} with the same number of sources at the least, and thousands to be precise"
            ),
            Self::FewBins { place, found, needed } => message!(
                "{place}the selected particles have enough pairs in {found} of its bins, and it takes {needed}"
            ),
            Self::NoPairs { place } => {
                message!("{place}no event has two identical mesons in scope within d_max")
            }
            Self::Replica(number) => message!(
                "the solver finds no weights for replica {number}, although it does for the central fit; fit on more events, or leave out {}",
                Advice::Option("replicas")
            ),
            Self::Solver => message!(
                "the solver finds no weights that keep the sums of the classes and the means of the controls. Nominal weights that nearly cancel can cause that; more events, or {}, may help",
                FitWarning::SIGNED
            ),
        }
    }
}

/// Fits every model of `setup`. Returns how many kept events the central fit has no class for.
pub fn fit(
    setup: &mut Setup,
    kept: &KeptEvents,
    is_cancelled: IsCancelled,
) -> Result<u64, MatchError> {
    let without_class = kept.with(|events| fit_on(setup, events, is_cancelled))?;
    setup.remarks.extend(setup.fit_warnings());
    Ok(without_class)
}

fn fit_on(
    setup: &mut Setup,
    kept: &[&KeptEvent],
    is_cancelled: IsCancelled,
) -> Result<u64, MatchError> {
    let (mut central, mut selections, mut without_class) = (None, 0.., None);
    let of_scope_trial = setup.models.iter().filter(|model| has_own_participants(model)).count();
    for model in &mut setup.models {
        let Some(matched) = model.method.matched() else { continue };
        let extent = match &central {
            None => Extent::Whole { replicas: setup.replicas },
            Some(_) if has_own_fit(model) => Extent::Whole { replicas: 0 },
            Some(solution) => Extent::Slopes(solution),
        };
        let selection =
            if has_own_participants(model) { selections.next().unwrap_or(0) } else { 0 };
        let found = result::fit(Task { model: matched, selection, is_cancelled }, kept, extent)?;
        if is_cancelled()
            || found.solution.unsolved.iter().any(|scheme| setup.schemes.contains(scheme))
        {
            return Err(MatchError::Solver);
        }
        let trial = |other: Matched| {
            let has_other_scope = other.scope == Scope::Selected && matched.scope == Scope::All;
            let selection = if has_other_scope { of_scope_trial } else { selection };
            result::fit(Task { model: &other, selection, is_cancelled }, kept, Extent::Trial).ok()
        };
        let warnings = warnings::warnings(model, matched, &found, &trial);
        without_class.get_or_insert(found.without_class);
        central.get_or_insert_with(|| found.solution.clone());
        if let Some(fit) = &mut model.fit {
            (fit.solution, fit.warnings) = (Some(found.solution), warnings);
        }
    }
    Ok(without_class.unwrap_or(0))
}
