//! The job `report`.

use super::fit::Request;
use super::{FrontEnd, Progress, Result, ResultFile, Results, Sample};
use crate::format::{Header, Mark};
use crate::model::Setup;
use crate::remarks::Kind;
use crate::report::{Report, ReportSums};
use crate::stored::part::Part;
use crate::stored::recorded;

/// None if only a part is wanted.
pub fn report(
    sample: &impl Sample,
    mut request: Request,
    save_params: Option<ResultFile>,
    results: Results,
    front: &dyn FrontEnd,
) -> Result<Option<Report>> {
    let has_model_flags = request.fits_first || !request.given.leave_model_open();
    if !has_model_flags && let Some(header) = sample.first_header() {
        request.setup = setup_for(&header, &request);
    }
    let expects_other_weights = has_model_flags && !request.has_params;
    let mut run = sample.sum(&request.prepare(sample, save_params, front)?)?;
    if expects_other_weights {
        run.remarks.make_notes_of(Kind::OtherWeights);
    }
    conclude(&Part::new(run), results, front)
}

/// A file's own weights serve if it has some, unless a parameter file is to be checked against them.
fn setup_for(header: &Header, Request { setup, given, has_params, .. }: &Request) -> Setup {
    if let Some(mark) = Mark::find(header, &header.names) {
        return recorded::of_thinned(header, &mark, given, has_params.then(|| setup.clone()));
    }
    match recorded::of_weighted(header, given) {
        Some(own) if *has_params => {
            Setup { prefix: own.prefix, nominal: own.nominal, ..setup.clone() }
        }
        Some(own) => own,
        None => setup.clone(),
    }
}

pub(super) fn conclude(
    whole: &Part<ReportSums>,
    results: Results,
    front: &dyn FrontEnd,
) -> Result<Option<Report>> {
    results.part.map(|file| file.write_part(whole)).transpose()?;
    if results.only_part {
        front.show(Progress::Remarks(&whole.run.remarks()));
        return Ok(None);
    }
    let report = Report::of(&whole.run);
    results.main.map(|file| file.write(report.to_html().as_bytes())).transpose()?;
    results.json.map(|file| file.write_json(&report)).transpose()?;
    Ok(Some(report))
}
