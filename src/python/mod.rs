//! `beweight._core`, the extension module under the package in `python/`. It is private to that.

mod columns;
mod feed;
mod jobs;
mod messages;
mod thinning;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::exceptions::PySystemExit;
use pyo3::prelude::*;

use crate::cli::edm4hep;
use crate::format::{Names, WeightList};
use crate::job::fit::Request;
use crate::job::{self, JobError, ResultFile, settings};
use crate::model::{self, Choices, TargetSource};
use crate::stored::params;
use crate::stream::FileName;
use messages::{keywords, value_error};

fn to_toml(setup: &model::Setup) -> job::Result<String> {
    params::to_toml(setup).map_err(JobError::failed)
}

/// The models that a call asks for.
#[pyclass(frozen, module = "beweight._core")]
pub struct Setup(Request);

#[pymethods]
impl Setup {
    /// `params` is the text of a parameter file, and `choices` JSON.
    #[new]
    fn new(params: Option<&str>, choices: &str) -> PyResult<Self> {
        let stored =
            params.map(params::parse).transpose().map_err(|error| value_error(error.message()))?;
        // A value comes in between, so that no error names a place in text that the user never saw.
        let given: Choices = serde_json::from_str(choices)
            .and_then(serde_json::from_value)
            .map_err(JobError::failed)?;
        Ok(Self(Request::new(stored.as_ref(), &given, false)?))
    }

    #[getter]
    fn fits_first(&self) -> bool {
        self.0.fits_first
    }

    /// The names of the new weights.
    #[getter]
    fn names(&self) -> Vec<String> {
        self.0.setup.weights().into_iter().map(|weight| weight.name).collect()
    }

    /// What a fit to a target has found, line by line.
    fn describe(&self) -> Vec<String> {
        crate::fit::describe(&self.0.setup)
    }

    /// The text of a parameter file.
    fn to_toml(&self) -> job::Result<String> {
        to_toml(&self.0.setup)
    }

    /// The content of a parameter file, as JSON.
    fn to_json(&self) -> job::Result<String> {
        let table: toml::Table = self.to_toml()?.parse().map_err(JobError::failed)?;
        serde_json::to_string(&table).map_err(JobError::failed)
    }
}

/// The `beweight` command.
#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| crate::cli::main(arguments))
}

/// What the flags of `beweight-edm4hep` ask for. `matches` gives the files that a pattern means.
#[pyfunction]
fn edm4hep_request(
    arguments: Vec<OsString>,
    matches: &Bound<PyAny>,
) -> PyResult<(edm4hep::Request, Setup)> {
    let matches = |pattern: &std::path::Path| {
        let found = matches.call1((pattern.as_os_str(),)).and_then(|files| files.extract());
        found.map_err(|error: PyErr| JobError::failed(error.value(matches.py())))
    };
    let (request, setup) = edm4hep::parse(arguments, &matches).map_err(PySystemExit::new_err)?;
    Ok((request, Setup(setup)))
}

/// The text of a parameter file, checked.
#[pyfunction]
fn read_params(path: PathBuf, prefix: Option<&str>) -> job::Result<String> {
    Ok(settings::read_params(&path, prefix)?.0)
}

/// The source of a target, as JSON.
#[pyfunction]
fn find_target(name: PathBuf) -> job::Result<String> {
    let source = TargetSource::find(&name).map_err(model::ParameterError::from)?;
    serde_json::to_string(&source).map_err(JobError::failed)
}

#[pyfunction]
fn refuse_url(path: PathBuf) -> job::Result<()> {
    crate::files::local_path::refuse_url(&path).map_err(|error| JobError::read(&path, error))
}

#[pyfunction]
fn read_lifetimes(path: PathBuf) -> job::Result<std::collections::BTreeMap<u32, f64>> {
    settings::read_lifetimes(&path)
}

/// The suffix that tells a file's format, before those of compression and of Rucio.
#[pyfunction]
fn format_suffix(path: PathBuf) -> String {
    let name = FileName::of(&path);
    name.stem.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The index of the nominal weight, and a warning if that is in doubt.
#[pyfunction]
fn find_nominal(names: Vec<String>, wanted: Option<&str>) -> PyResult<(usize, Option<String>)> {
    let names = Arc::new(Names::given(names.into_iter().map(String::into_bytes).collect()));
    let list = WeightList::new(&names, false, wanted);
    let list = list.map_err(|fault| JobError::failed(fault.cause))?;
    Ok((list.nominal, list.doubt.map(|doubt| doubt.worded(keywords))))
}

/// Writes a whole file or none, compressed as its suffix says.
#[pyfunction]
fn write_file(path: PathBuf, content: &[u8]) -> job::Result<()> {
    ResultFile::create(&path, true)?.write(content)
}

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::jobs::{merge, prepare, run};
    #[pymodule_export]
    use super::thinning::{unweight, weight_names};
    #[pymodule_export]
    use super::{Setup, columns::Columns, edm4hep_request, find_nominal, find_target};
    #[pymodule_export]
    use super::{format_suffix, main, read_lifetimes, read_params, refuse_url, write_file};

    #[pymodule_export]
    #[allow(non_upper_case_globals, reason = "Python's name for it")]
    const __version__: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const THINNED_WARNING: &str = crate::format::Mark::WARNING;
}
