//! What a run or a merge hands to Python, in the formats of the command line.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use pyo3::prelude::*;

use super::{Setup, value_error};
use crate::fit::{FitSums, Fitting};
use crate::merge::Merged;
use crate::remarks::Remark;
use crate::report::{Report, ReportSums};
use crate::stored::part::{Part, Storable};
use crate::sums::RunSums;
use crate::sums::summary::{WeighSummary, WeighSums};

#[pyclass(eq, frozen, from_py_object, module = "beweight._core")]
#[derive(Clone, Copy, PartialEq)]
pub enum Command {
    Weigh,
    Tune,
    Report,
}

#[pyclass(frozen, module = "beweight._core")]
pub struct Outcome {
    #[pyo3(get)]
    command: Command,
    /// The JSON of a summary or report.
    #[pyo3(get)]
    text: String,
    #[pyo3(get)]
    html: String,
    #[pyo3(get)]
    part: Option<Vec<u8>>,
    remarks: Vec<Remark>,
    fit: Option<Fitting>,
}

#[pymethods]
impl Outcome {
    /// A JSON list.
    fn remarks(&self) -> PyResult<String> {
        serde_json::to_string(&self.remarks).map_err(value_error)
    }

    fn to_hand_over(&self) -> PyResult<Setup> {
        let fit = self.fit.as_ref().ok_or_else(|| value_error("this is no fit"))?;
        let fitted = fit.to_hand_over().map_err(|failure| value_error(fit.explain(failure)))?;
        Ok(Setup(fitted.clone()))
    }

    fn to_apply(&self) -> PyResult<Setup> {
        let fit = self.fit.as_ref().ok_or_else(|| value_error("this is no fit"))?;
        fit.to_apply().cloned().map(Setup).map_err(value_error)
    }
}

impl Outcome {
    fn new(command: Command, remarks: Vec<Remark>) -> Self {
        Self { command, text: String::new(), html: String::new(), part: None, remarks, fit: None }
    }
}

pub trait Finish: Storable + Sync + 'static {
    fn results(run: &RunSums<Self>, stop: &AtomicBool) -> serde_json::Result<Outcome>;

    fn finish(part: &Part<Self>, with_part: bool, stop: &AtomicBool) -> PyResult<Outcome> {
        let outcome = Self::results(&part.run, stop).map_err(value_error)?;
        let part = if with_part { Some(part.to_json().map_err(value_error)?) } else { None };
        Ok(Outcome { part, ..outcome })
    }
}

impl Finish for WeighSums {
    fn results(run: &RunSums<Self>, _: &AtomicBool) -> serde_json::Result<Outcome> {
        let summary = WeighSummary::of(run);
        Ok(Outcome {
            text: serde_json::to_string(&summary)?,
            ..Outcome::new(Command::Weigh, summary.remarks)
        })
    }
}

impl Finish for FitSums {
    fn results(run: &RunSums<Self>, stop: &AtomicBool) -> serde_json::Result<Outcome> {
        let fit = Fitting::of(run, &|| !stop.load(Ordering::Relaxed));
        let outcome = Outcome::new(Command::Tune, fit.remarks());
        Ok(Outcome { fit: Some(fit), ..outcome })
    }
}

impl Finish for ReportSums {
    fn results(run: &RunSums<Self>, _: &AtomicBool) -> serde_json::Result<Outcome> {
        let report = Report::of(run);
        let (text, html) = (serde_json::to_string_pretty(&report)?, report.to_html());
        Ok(Outcome { text, html, ..Outcome::new(Command::Report, report.remarks) })
    }
}

#[pyfunction]
pub fn merge(py: Python, paths: Vec<PathBuf>, with_part: bool) -> PyResult<Outcome> {
    let fail = |error: anyhow::Error| match error.downcast_ref::<std::io::Error>() {
        Some(cause) => super::os_error(&error.to_string(), cause),
        None => value_error(error),
    };
    let never = &AtomicBool::new(false);
    py.detach(|| match crate::merge::merge(&paths).map_err(fail)? {
        Merged::Weigh(whole) => Finish::finish(&whole, with_part, never),
        Merged::Tune(whole) => Finish::finish(&whole, with_part, never),
        Merged::Report(whole) => Finish::finish(&whole, with_part, never),
    })
}
