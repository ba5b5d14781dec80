//! The job `tune`, and the fit with which other jobs may begin.
//!
//! This is the one rule for failure: a complete fit is applied, a partial one is only handed to a
//! user who has asked for it, and any other gives nothing.

use super::{FrontEnd, JobError, Progress, Result, ResultFile, Results, Sample};
use crate::fit::{FitSums, Fitting, Shortfall};
use crate::model::{Choices, Setup, Stored, resolve};
use crate::remarks::Kind;
use crate::stored::part::Part;
use crate::sums::RunSums;

/// The models that a user has asked for.
#[derive(Clone)]
pub struct Request {
    pub setup: Setup,
    /// Whether to fit before the job's own work, which a new target implies.
    pub fits_first: bool,
    /// What the user has chosen beside a parameter file, and whether there is one.
    pub given: Choices,
    pub has_params: bool,
}

impl Request {
    pub fn new(stored: Option<&Stored>, given: &Choices, tune: bool) -> Result<Self> {
        let setup = resolve(stored.unwrap_or(&Stored::default()), given)?;
        let fits_first = tune || given.target.is_some();
        Ok(Self { setup, fits_first, given: given.clone(), has_params: stored.is_some() })
    }

    /// The models to weigh with. They go into the file `save` too.
    pub fn prepare(
        self,
        sample: &impl Sample,
        save: Option<ResultFile>,
        front: &dyn FrontEnd,
    ) -> Result<Setup> {
        if !self.fits_first {
            self.setup.check_fitted()?;
            front.show(Progress::Remarks(&self.setup.remarks));
            save.map(|file| file.write_params(&self.setup)).transpose()?;
            return Ok(self.setup);
        }
        let fit = front.fit(&sum(sample, &self.setup, front)?)?;
        if fit.shortfall.is_some() {
            front.show(Progress::Remarks(&fit.on_sample));
            return Err(JobError::Fit { fit: fit.into(), to_apply: true });
        }
        save.map(|file| file.write_params(&fit.setup)).transpose()?;
        Ok(fit.setup)
    }
}

/// None if only a part is wanted.
pub fn tune(
    sample: &impl Sample,
    setup: &Setup,
    results: Results,
    front: &dyn FrontEnd,
) -> Result<Option<Fitting>> {
    if results.part.is_some() {
        setup.check_fit_has_parts()?;
    }
    conclude(&Part::new(sum(sample, setup, front)?), results, front)
}

/// Says first how a table was read, so that the user need not wait for the fit to see a mistake.
fn sum(sample: &impl Sample, setup: &Setup, front: &dyn FrontEnd) -> Result<RunSums<FitSums>> {
    let notes = setup.remarks.iter().filter(|remark| remark.kind == Kind::TargetTable);
    front.show(Progress::Remarks(&Vec::from_iter(notes.cloned())));
    sample.sum(setup)
}

pub(super) fn conclude(
    whole: &Part<FitSums>,
    results: Results,
    front: &dyn FrontEnd,
) -> Result<Option<Fitting>> {
    let run = &whole.run;
    results.part.map(|file| file.write_part(whole)).transpose()?;
    front.show(Progress::Summed { events: run.records.events, files: run.inputs.len() });
    if results.only_part {
        front.show(Progress::Remarks(&run.remarks()));
        return Ok(None);
    }
    let fit = front.fit(run)?;
    front.show(Progress::Remarks(&fit.on_sample));
    if let Some(Shortfall::NoXi | Shortfall::NoMatch(_)) = fit.shortfall {
        return Err(JobError::Fit { fit: fit.into(), to_apply: false });
    }
    results.main.map(|file| file.write_params(&fit.setup)).transpose()?;
    Ok(Some(fit))
}
