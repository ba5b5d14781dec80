//! `beweight._core`, the extension module under the package in `python/`. It is private to that.

mod columns;
mod outcome;
mod run;
mod thinning;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::exceptions::{PySystemExit, PyValueError};
use pyo3::prelude::*;

use crate::cli::edm4hep;
use crate::format::{Names, WeightList};
use crate::model::{self, Choices, TargetSource};
use crate::physics::lifetime_table;
use crate::stored::params;
use crate::user_text::{self, SettingsError};

fn value_error(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// Keeps the kind, so that a missing file is a `FileNotFoundError`.
fn os_error(name: &str, error: &std::io::Error) -> PyErr {
    std::io::Error::new(error.kind(), format!("{name}: {error}")).into()
}

fn read_settings(path: &std::path::Path) -> PyResult<String> {
    match user_text::read(path) {
        Ok(bytes) => Ok(String::from_utf8_lossy(&bytes).into()),
        Err(SettingsError::Read(error)) => Err(os_error(&path.to_string_lossy(), &error)),
        Err(error) => Err(value_error(format!("{}: {error}", path.display()))),
    }
}

/// The models of a run.
#[pyclass(frozen, module = "beweight._core")]
pub struct Setup(model::Setup);

#[pymethods]
impl Setup {
    /// `params` is the text of a parameter file, and `choices` JSON.
    #[new]
    fn new(params: Option<&str>, choices: &str) -> PyResult<Self> {
        let stored = params.map(params::parse).transpose().map_err(value_error)?;
        // By way of a value, so that errors name no place in a text that the user never saw.
        let given: Choices =
            serde_json::from_str(choices).and_then(serde_json::from_value).map_err(value_error)?;
        model::resolve(&stored.unwrap_or_default(), &given).map(Self).map_err(value_error)
    }

    /// The setup of a file's own weights, if it has some and the `choices` name no model.
    #[staticmethod]
    fn of_weighted(path: PathBuf, choices: &str) -> Option<Self> {
        let given = serde_json::from_str(choices).ok().filter(Choices::leave_model_open)?;
        let header = crate::stream::first_header(std::fs::File::open(path).ok()?)?;
        model::Setup::of_weighted(&header, &given).map(Self)
    }

    /// The names of the new weights.
    #[getter]
    fn names(&self) -> Vec<String> {
        self.0.weights().into_iter().map(|weight| weight.name).collect()
    }

    /// What a fit to a target has found, line by line.
    fn describe(&self) -> Vec<String> {
        crate::fit::describe(&self.0)
    }

    fn check_fit_has_parts(&self) -> PyResult<()> {
        self.0.check_fit_has_parts().map_err(value_error)
    }

    /// The text of a parameter file.
    fn to_toml(&self) -> PyResult<String> {
        params::to_toml(&self.0).map_err(value_error)
    }

    /// The content of a parameter file, as JSON.
    fn to_json(&self) -> PyResult<String> {
        serde_json::to_string(&self.to_toml()?.parse::<toml::Table>().map_err(value_error)?)
            .map_err(value_error)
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
        found.map_err(|error: PyErr| anyhow::anyhow!("{}", error.value(matches.py())))
    };
    let (request, setup) = edm4hep::parse(arguments, &matches).map_err(PySystemExit::new_err)?;
    Ok((request, Setup(setup)))
}

/// The text of a parameter file, checked.
#[pyfunction]
fn read_params(path: PathBuf) -> PyResult<String> {
    let text = read_settings(&path)?;
    params::parse(&text).map_err(|error| value_error(format!("{}: {error}", path.display())))?;
    Ok(text)
}

/// The source of a target, as JSON.
#[pyfunction]
fn find_target(name: PathBuf) -> PyResult<String> {
    serde_json::to_string(&TargetSource::find(&name).map_err(value_error)?).map_err(value_error)
}

#[pyfunction]
fn refuse_url(path: PathBuf) -> PyResult<()> {
    crate::local_path::refuse_url(&path).map_err(|error| os_error(&path.to_string_lossy(), &error))
}

#[pyfunction]
fn read_lifetimes(path: PathBuf) -> PyResult<std::collections::BTreeMap<u32, f64>> {
    lifetime_table::parse(&read_settings(&path)?)
        .map_err(|error| value_error(format!("{}: {error}", path.display())))
}

/// The index of the nominal weight, and a warning if that is in doubt.
#[pyfunction]
fn find_nominal(names: Vec<String>, wanted: Option<&str>) -> PyResult<(usize, Option<String>)> {
    let names = Arc::new(Names::given(names.into_iter().map(String::into_bytes).collect()));
    let list =
        WeightList::new(&names, false, wanted).map_err(|fault| value_error(fault.cause()))?;
    Ok((list.nominal, list.doubt))
}

/// Writes a whole file or none, compressed as its suffix says.
#[pyfunction]
fn write_file(path: PathBuf, content: &[u8]) -> PyResult<()> {
    let written = crate::output::create_compressed(&path, true).and_then(|mut encoder| {
        encoder.write(&[content])?;
        encoder.finish()?.finish()
    });
    written.map_err(|error| os_error(&path.to_string_lossy(), &error))
}

#[pymodule]
fn _core(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("THINNED_WARNING", crate::format::Mark::WARNING)?;
    module.add_class::<columns::Columns>()?;
    module.add_class::<outcome::Outcome>()?;
    module.add_class::<outcome::Command>()?;
    module.add_class::<run::Run>()?;
    module.add_class::<Setup>()?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(edm4hep_request, module)?)?;
    module.add_function(wrap_pyfunction!(read_params, module)?)?;
    module.add_function(wrap_pyfunction!(find_target, module)?)?;
    module.add_function(wrap_pyfunction!(refuse_url, module)?)?;
    module.add_function(wrap_pyfunction!(thinning::weight_names, module)?)?;
    module.add_function(wrap_pyfunction!(read_lifetimes, module)?)?;
    module.add_function(wrap_pyfunction!(find_nominal, module)?)?;
    module.add_function(wrap_pyfunction!(write_file, module)?)?;
    module.add_function(wrap_pyfunction!(thinning::unweight, module)?)?;
    module.add_function(wrap_pyfunction!(outcome::merge, module)?)
}
