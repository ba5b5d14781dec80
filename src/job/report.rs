//! The job `report`.

use super::fit::Request;
use super::{FrontEnd, Progress, Result, ResultFile, Results, Sample};
use crate::model::Setup;
use crate::report::{Report, ReportSums};
use crate::stored::part::Part;

/// Takes the first input's own weights, if it has some and no model is chosen. None if only a
/// part is wanted.
pub fn report(
    sample: &impl Sample,
    mut request: Request,
    save_params: Option<ResultFile>,
    results: Results,
    front: &dyn FrontEnd,
) -> Result<Option<Report>> {
    let own = |given| Setup::of_weighted(&*sample.first_header()?, &given);
    request.setup = request.open.take().and_then(own).unwrap_or(request.setup);
    let setup = request.prepare(sample, save_params, front)?;
    conclude(&Part::new(sample.sum(&setup)?), results, front)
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
