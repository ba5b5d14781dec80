//! The jobs, with their results in the formats of the command line.

use std::path::PathBuf;

use pyo3::prelude::*;

use super::Setup;
use super::feed::Feed;
use crate::job::merge::Outcome;
use crate::job::{self, JobError, ResultFile, Results};

/// The job's name; the text of its summary, parameter file or report; and a report's page.
type Texts = (&'static str, String, String);

/// Python overwrites the files that it is told to write.
fn create(path: Option<PathBuf>) -> job::Result<Option<ResultFile>> {
    path.map(|path| ResultFile::create(&path, true)).transpose()
}

fn hand_over(outcome: Outcome, feed: &Feed) -> PyResult<Texts> {
    let (name, text, html) = match outcome {
        Outcome::Weigh(summary) => {
            feed.warn(&summary.remarks)?;
            ("weigh", serde_json::to_string(&summary), String::new())
        }
        Outcome::Report(Some(report)) => {
            feed.warn(&report.remarks)?;
            ("report", serde_json::to_string_pretty(&report), report.to_html())
        }
        Outcome::Tune(Some(fit)) => ("tune", Ok(super::to_toml(&fit.setup)?), String::new()),
        Outcome::Report(None) | Outcome::Tune(None) => {
            unreachable!("a part is never all that Python wants")
        }
    };
    Ok((name, text.map_err(JobError::failed)?, html))
}

/// Runs the job `weigh`, `tune` or `report` on the events of a feed.
#[pyfunction]
pub fn run(
    job: &str,
    setup: &Setup,
    feed: &Bound<PyAny>,
    save_part: Option<PathBuf>,
) -> PyResult<Texts> {
    let (feed, request) = (Feed::new(feed, job == "tune")?, setup.0.clone());
    let results = Results { part: create(save_part)?, ..Results::default() };
    let outcome = match job {
        "weigh" => Outcome::Weigh(job::weigh::factors(&feed, request, results, &feed)?),
        "tune" => Outcome::Tune(job::fit::tune(&feed, &request.setup, results, &feed)?),
        _ => Outcome::Report(job::report::report(&feed, request, None, results, &feed)?),
    };
    hand_over(outcome, &feed)
}

/// The feed has no events here. It only gives the threads, and the way to warn.
#[pyfunction]
pub fn merge(
    paths: Vec<PathBuf>,
    feed: &Bound<PyAny>,
    save_part: Option<PathBuf>,
) -> PyResult<Texts> {
    let (py, feed) = (feed.py(), Feed::new(feed, true)?);
    let results = Results { part: create(save_part)?, ..Results::default() };
    hand_over(py.detach(|| job::merge::merge(&paths, results, &feed))?, &feed)
}

/// For `beweight-edm4hep`, which applies one setup to many files: the first step of a weighing.
#[pyfunction]
pub fn prepare(
    setup: &Setup,
    feed: &Bound<PyAny>,
    save_params: Option<PathBuf>,
) -> PyResult<Setup> {
    let feed = Feed::new(feed, true)?;
    match setup.0.clone().prepare(&feed, create(save_params)?, &feed) {
        Err(JobError::Fit { fit, to_apply }) => Err(JobError::failed(fit.loss(to_apply)).into()),
        fitted => {
            Ok(Setup(job::fit::Request { setup: fitted?, fits_first: false, ..setup.0.clone() }))
        }
    }
}
