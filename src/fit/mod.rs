//! The one fit. Any source of events fills [`FitSums`], and [`Fitting`] makes fitted models of them.

mod matched;
mod sums;
mod xi;
mod xi_solver;

pub use matched::describe;
pub use sums::FitSums;
pub use xi_solver::XiSums;

use crate::model::{Fit, Setup};
use crate::numerics::solver::IsCancelled;
use crate::remarks::{Kind, Message, Remark, message};
use crate::sums::{RunSums, unmet_sources, wrong_target};

/// How a fit falls short. `job/fit.rs` says what follows from that.
#[derive(Debug, Clone)]
pub enum Shortfall {
    NoXi,
    Partial(Vec<String>),
    NoMatch(matched::MatchError),
}

impl Shortfall {
    pub fn message(&self) -> Message {
        match self {
            Self::NoXi => "no ξ could be tuned".into(),
            Self::Partial(keys) => {
                message!("ξ could not be tuned for {}; the other keys have values", keys.join(", "))
            }
            Self::NoMatch(error) => message!("the target cannot be matched: {}", error.message()),
        }
    }
}

#[derive(Debug)]
pub struct Fitting {
    /// What could not be fitted keeps the value that the run started with.
    pub setup: Setup,
    pub shortfall: Option<Shortfall>,
    /// The remarks on the fit, and those on its events.
    pub on_fit: Vec<Remark>,
    pub on_sample: Vec<Remark>,
}

impl Fitting {
    pub fn of(run: &RunSums<FitSums>, is_cancelled: IsCancelled) -> Self {
        let sample = run.sample();
        let mut setup = run.setup.clone();
        // All other remarks are about the earlier fit.
        setup.remarks.retain(|remark| remark.kind == Kind::TargetTable);
        for model in &mut setup.models {
            model.fit = Some(Fit::new(model, sample.clone()));
        }
        let mut records = run.records.clone();
        let shortfall = match &run.sums {
            FitSums::Xi(sums) => xi::fit(&mut setup, sums, &run.records),
            FitSums::Matched(rows) => {
                let fitted = matched::fit(&mut setup, rows, is_cancelled);
                fitted.map(|count| records.without_class = count).err().map(Shortfall::NoMatch)
            }
        };
        let mut on_sample = run.remarks();
        on_sample.extend(unmet_sources(&records, &setup));
        // A wrong target explains any other warning of the fit, so it comes first.
        let on_fit =
            wrong_target(&run.records, &setup).into_iter().chain(setup.remarks.clone()).collect();
        Self { setup, shortfall, on_fit, on_sample }
    }

    /// The shortfall with its reasons, for a front end that has shown no remarks.
    pub fn explain(&self) -> Message {
        let mut message = self.shortfall.as_ref().map(Shortfall::message).unwrap_or_default();
        for (index, reason) in self.remarks().into_iter().filter(Remark::is_warning).enumerate() {
            message.push(message!("{} {}", if index == 0 { ":" } else { ";" }, reason.message));
        }
        message
    }

    /// The shortfall and what it leaves unwritten, for a command that has shown the remarks.
    pub fn loss(&self, to_apply: bool) -> String {
        let cause = match &self.shortfall {
            Some(Shortfall::NoXi | Shortfall::Partial(_)) if to_apply => {
                "ξ could not be tuned on these inputs".into()
            }
            shortfall => shortfall.as_ref().map(Shortfall::message).unwrap_or_default(),
        };
        format!("{cause}, so {} is written", if to_apply { "nothing" } else { "no parameter file" })
    }

    /// All remarks, for a front end that has no exit code to tell of a partial fit.
    pub fn remarks(&self) -> Vec<Remark> {
        let mut remarks = [&self.on_fit[..], &self.on_sample].concat();
        if let Some(partial @ Shortfall::Partial(keys)) = &self.shortfall {
            remarks.push(Remark::warning(Kind::NotTuned, keys.len() as u64, partial.message()));
        }
        remarks
    }
}
