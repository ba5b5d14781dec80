//! The report, for programs.

use std::borrow::Borrow;
use std::path::Path;

use super::messages::{public, public_error};
use super::sample::{InMemory, Silent, files};
use super::{Event, Parameters, Remark};
use crate::Error;
use crate::job::{self, Results, Sample};

/// What the weights do to a sample, as `beweight report` writes it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The verdict's grade: `good`, `caution` or `bad`.
    pub grade: String,
    /// The verdict in one sentence.
    pub headline: String,
    /// The notes and warnings.
    pub remarks: Vec<Remark>,
    /// The page, which needs no other file.
    pub html: String,
    /// All numbers of the page.
    pub json: String,
}

/// Reports on events in memory. `examples/match_in_memory.rs` shows it.
pub fn report(
    events: impl IntoIterator<Item = impl Borrow<Event>>,
    parameters: &Parameters,
) -> Result<Report, Error> {
    report_on(&InMemory::new(events), parameters)
}

/// Reports on files. If the parameters choose no model and the files are weighted, it takes the
/// weights that they have.
pub fn report_files(paths: &[impl AsRef<Path>], parameters: &Parameters) -> Result<Report, Error> {
    report_on(&files(paths), parameters)
}

fn report_on(sample: &impl Sample, parameters: &Parameters) -> Result<Report, Error> {
    let found =
        job::report::report(sample, parameters.fitted()?, None, Results::default(), &Silent);
    let Some(report) = found.map_err(public_error)? else { unreachable!("no part was asked for") };
    Ok(Report {
        grade: report.verdict.grade.name(),
        headline: report.verdict.headline.clone(),
        remarks: public(&report.remarks),
        html: report.to_html(),
        json: serde_json::to_string_pretty(&report).map_err(|error| Error::Write(error.into()))?,
    })
}
