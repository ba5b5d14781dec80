//! The one fit. Any source of events fills [`FitSums`], and [`Fitting`] makes fitted models of them.

mod matched;
mod sums;
mod xi;
mod xi_solver;

pub use matched::describe;
pub use sums::FitSums;
pub use xi_solver::XiSums;

use crate::model::{Fit, Sample, Setup, TABLE_NOTE};
use crate::remarks::{Remark, warnings};
use crate::sums::{RunSums, unmet_sources, wrong_target};

/// How a fit falls short. This is the rule for every front end: a complete fit is applied, a
/// partial one is only handed to a user who has asked for it, and any other is nothing.
#[derive(Debug, Clone, thiserror::Error)]
pub enum Shortfall {
    #[error("no ξ could be tuned")]
    NoXi,
    #[error("ξ could not be tuned for {}; the other keys have values", .0.join(", "))]
    Partial(Vec<String>),
    #[error("the target cannot be matched: {0}")]
    NoMatch(matched::MatchError),
}

/// Asked at each step of a long fit, which fails once the answer is no.
pub type GoesOn<'a> = &'a (dyn Fn() -> bool + Sync);

pub struct Fitting {
    /// What could not be fitted keeps the value that the run started with.
    pub setup: Setup,
    pub shortfall: Option<Shortfall>,
    /// The remarks on the events, as against those on the fit that `setup` carries.
    pub on_sample: Vec<Remark>,
}

impl Fitting {
    pub fn of(run: &RunSums<FitSums>, goes_on: GoesOn) -> Self {
        let sample = Sample { events: run.records.events, files: run.inputs.len() };
        let mut setup = run.setup.clone();
        // All other remarks are about the earlier fit.
        setup.remarks.retain(|remark| remark.kind == TABLE_NOTE);
        for model in &mut setup.models {
            model.fit = Some(Fit::new(model, sample));
        }
        let shortfall = match &run.sums {
            FitSums::Xi(sums) => xi::fit(&mut setup, sums, &run.records),
            FitSums::Matched(rows) => {
                matched::fit(&mut setup, rows, goes_on).err().map(Shortfall::NoMatch)
            }
        };
        // It explains any other warning of the fit, so it comes first.
        setup.remarks.splice(..0, wrong_target(&run.records, &setup));
        let mut on_sample = run.remarks();
        on_sample.extend(unmet_sources(&run.records, &setup));
        Self { setup, shortfall, on_sample }
    }

    /// The fitted models, for a user who has asked for them.
    pub fn to_hand_over(&self) -> Result<&Setup, &Shortfall> {
        match &self.shortfall {
            None | Some(Shortfall::Partial(_)) => Ok(&self.setup),
            Some(failure @ (Shortfall::NoXi | Shortfall::NoMatch(_))) => Err(failure),
        }
    }

    /// The fitted models, to weigh with at once.
    pub fn to_apply(&self) -> Result<&Setup, String> {
        match &self.shortfall {
            None => Ok(&self.setup),
            Some(failure @ Shortfall::NoMatch(_)) => Err(failure.to_string()),
            Some(Shortfall::NoXi | Shortfall::Partial(_)) => {
                Err("ξ could not be tuned on these inputs".into())
            }
        }
    }

    /// A failure with its reasons, for a front end that has shown no remarks.
    pub fn explain(&self, failure: &Shortfall) -> String {
        match warnings(self.remarks()).join("; ") {
            reasons if reasons.is_empty() => failure.to_string(),
            reasons => format!("{failure}: {reasons}"),
        }
    }

    /// All remarks, for a front end that has no exit code to tell of a partial fit.
    pub fn remarks(&self) -> Vec<Remark> {
        let mut remarks = [&self.setup.remarks[..], &self.on_sample].concat();
        if let Some(partial @ Shortfall::Partial(keys)) = &self.shortfall {
            remarks.push(Remark::warning("not-tuned", keys.len() as u64, partial.to_string()));
        }
        remarks
    }
}
