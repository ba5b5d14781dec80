//! What a run or a merge hands to Python, in the formats of the command line.

use std::path::PathBuf;

use pyo3::prelude::*;

use super::value_error;
use crate::choices::Choices;
use crate::cli::merge::{blame, join, read};
use crate::remarks::Remark;
use crate::report::{Report, ReportSums};
use crate::stored::params;
use crate::stored::part::{Part, Storable, Unopened};
use crate::sums::RunSums;
use crate::sums::params::Params;
use crate::sums::summary::{WeighSummary, WeighSums};
use crate::sums::tuning::TuneSums;

#[pyclass(frozen, get_all, module = "beweight._core")]
#[derive(Default)]
pub struct Outcome {
    kind: &'static str,
    /// The JSON of a summary or report, or the TOML of parameters. Empty if no ξ was found.
    text: String,
    html: String,
    /// A JSON list.
    remarks: String,
    /// The keys without a tuned ξ that many events use.
    untuned: Vec<String>,
    part: Option<Vec<u8>>,
}

pub trait Finish: Storable + Sync + 'static {
    /// Without `kind`, `remarks` and `part`.
    fn results(run: &RunSums<Self>) -> anyhow::Result<(Outcome, Vec<Remark>)>;

    fn finish(part: &Part<Self>, with_part: bool) -> PyResult<Outcome> {
        let (outcome, remarks) = Self::results(&part.run).map_err(value_error)?;
        let remarks = serde_json::to_string(&remarks).map_err(value_error)?;
        let part = if with_part { Some(part.to_json().map_err(value_error)?) } else { None };
        Ok(Outcome { kind: Self::KIND, remarks, part, ..outcome })
    }
}

impl Finish for WeighSums {
    fn results(run: &RunSums<Self>) -> anyhow::Result<(Outcome, Vec<Remark>)> {
        let summary = WeighSummary::of(run);
        Ok((
            Outcome { text: serde_json::to_string(&summary)?, ..Outcome::default() },
            summary.remarks,
        ))
    }
}

impl Finish for TuneSums {
    fn results(run: &RunSums<Self>) -> anyhow::Result<(Outcome, Vec<Remark>)> {
        let tuned = Params::tuned(run);
        let text = if tuned.any_tuned() { params::to_toml(&tuned)? } else { String::new() };
        let untuned = tuned.serious_failures(&Choices::default());
        Ok((Outcome { text, untuned, ..Outcome::default() }, tuned.all_remarks(run)))
    }
}

impl Finish for ReportSums {
    fn results(run: &RunSums<Self>) -> anyhow::Result<(Outcome, Vec<Remark>)> {
        let report = Report::of(run);
        let text = serde_json::to_string_pretty(&report)?;
        Ok((Outcome { text, html: report.to_html(), ..Outcome::default() }, report.remarks))
    }
}

#[pyfunction]
pub fn merge(py: Python, paths: Vec<PathBuf>, with_part: bool) -> PyResult<Outcome> {
    let fail = |error: anyhow::Error| match error.downcast_ref::<std::io::Error>() {
        Some(cause) => super::os_error(&error.to_string(), cause),
        None => value_error(error),
    };
    py.detach(|| {
        let path = paths.first().ok_or_else(|| value_error("there is no part to merge"))?;
        let json = read(path).map_err(fail)?;
        let first = blame(path, Unopened::new(&json)).map_err(fail)?;
        match first.kind() {
            TuneSums::KIND => TuneSums::finish(&join(&paths, first).map_err(fail)?, with_part),
            ReportSums::KIND => ReportSums::finish(&join(&paths, first).map_err(fail)?, with_part),
            _ => WeighSums::finish(&join(&paths, first).map_err(fail)?, with_part),
        }
    })
}
