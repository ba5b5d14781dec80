//! The job `weigh`.

use std::io::{Read, Write};
use std::path::Path;

use super::fit::Request;
use super::table::{self, CsvRows};
use super::{
    Failures, FrontEnd, Inputs, JobError, Plan, Reader, Result, ResultFile, Results, Sample, resume,
};
use crate::Error;
use crate::event_loop::FileJob;
use crate::format::{Edits, Format};
use crate::model::Setup;
use crate::remarks::{Advice, Kind, Remark, message};
use crate::stored::part::Part;
use crate::stored::recorded::fit_to_record;
use crate::stream::{Compression, EventRange, Sink};
use crate::sums::summary::{Failure, WeighSummary, WeighSums};
use crate::sums::{Accumulator, RunSums};

/// What a weighing of files does beside adding the weights.
#[derive(Default)]
pub struct Options {
    pub replace: bool,
    pub for_pythia: bool,
    pub table: Option<ResultFile>,
    pub results: Results,
    pub save_params: Option<ResultFile>,
}

/// One bad file does not stop the others. There is no summary if none was weighed.
pub fn files(
    inputs: &Inputs,
    request: Request,
    plan: &Plan,
    options: Options,
) -> Result<(Option<WeighSummary>, Failures)> {
    let Options { replace, for_pythia, mut table, results, save_params } = options;
    let keeps_fit = !request.fits_first || save_params.is_some();
    let setup = request.prepare(inputs, save_params, inputs.front)?;
    let (weights, target) = (setup.new_weights(), plan.asked.to);
    resume::check(plan, inputs, |header| resume::compare_weights(header, &weights))?;
    inputs.warn_of_missing();
    table.as_mut().map(|file| file.append(table::heading(&weights).as_bytes())).transpose()?;
    let fit = Some(fit_to_record(&setup).map_err(JobError::failed)?);
    let edits = Edits { weights, fit, replace, for_pythia, target, thinning: None };
    let job = FileJob { edits, ..FileJob::new(&setup, inputs.range) };
    let has_table = table.is_some();
    let has_results = has_table || results.json.is_some() || results.part.is_some();
    let weigh = |index: usize, path: &Path, input: &mut Reader| {
        let name = path.to_string_lossy();
        let mut rows = has_table.then(|| CsvRows::new(&name));
        let (run, facts) = plan.destinations[index].write(path, has_results, |sink| {
            job.run(WeighSums::new(&setup), &name, input, sink, |batch| {
                rows.as_mut().map_or(Ok(()), |rows| rows.add(batch))
            })
        })?;
        resume::check_length(&plan.destinations[index], facts.events)?;
        Ok((run, facts, rows))
    };
    let mut run = RunSums::new(&setup);
    // A skipped file is still read if a table or summary has to cover the whole batch.
    let is_chosen = |&index: &usize| has_results || plan.writes(index);
    let failures = inputs.process(is_chosen, weigh, |(file, facts, rows)| {
        run.merge(file);
        run.remarks.extend(plan.asked.check_formats(&facts));
        let written =
            target.or(facts.formats.first().copied()).filter(|_| plan.asked.writes_events());
        run.remarks.extend((!keeps_fit && written == Some(Format::Hepmc2)).then(fit_not_kept));
        rows.zip(table.as_mut()).map_or(Ok(()), |(rows, table)| rows.append_to(table))
    })?;
    if run.inputs.is_empty() {
        return Ok((None, failures));
    }
    table.map(ResultFile::finish).transpose()?;
    Ok((Some(conclude(&Part::new(run), results, failures.to_list())?), failures))
}

fn fit_not_kept() -> Remark {
    let message = message!(
        "HepMC2 has no place for the fit, which a report and further files need; {} keeps it",
        Advice::Option("save-params")
    );
    Remark::note(Kind::FitNotKept, 1, message)
}

/// For a sample that takes the factors itself, as it is summed.
#[cfg_attr(not(feature = "python"), expect(dead_code))]
pub fn factors(
    sample: &impl Sample,
    request: Request,
    results: Results,
    front: &dyn FrontEnd,
) -> Result<WeighSummary> {
    let setup = request.prepare(sample, None, front)?;
    conclude(&Part::new(sample.sum(&setup)?), results, Vec::new())
}

/// For an input that can be read only once, so its `setup` must need no fit.
pub fn stream(
    input: impl Read + Send,
    mut output: impl Write + Send,
    setup: &Setup,
) -> std::result::Result<WeighSummary, Error> {
    let mut job = FileJob::new(setup, EventRange::default());
    job.edits.weights = setup.new_weights();
    job.edits.fit =
        Some(fit_to_record(setup).map_err(|error| Error::Parameter(error.to_string()))?);
    let sink = Sink { writer: &mut output, compression: Compression::default() };
    let mut run = RunSums::new(setup);
    run.merge(job.run(WeighSums::new(setup), "", input, Some(sink), |_| Ok(()))?.0);
    Ok(WeighSummary::of(&run))
}

/// A part of only some inputs would pass for all in a merge, so failures leave none.
pub(super) fn conclude(
    whole: &Part<WeighSums>,
    results: Results,
    failures: Vec<Failure>,
) -> Result<WeighSummary> {
    results.part.filter(|_| failures.is_empty()).map(|file| file.write_part(whole)).transpose()?;
    let mut summary = WeighSummary::of(&whole.run);
    summary.failures = failures;
    results.json.map(|file| file.write_json(&summary)).transpose()?;
    Ok(summary)
}
