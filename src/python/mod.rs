//! `beweight._core`, the extension module under the package in `python/`. It is private to that.

mod columns;
mod outcome;
mod run;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::exceptions::{PyOSError, PySystemExit, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::cli::overwrite::OverwriteCheck;
use crate::cli::results::ResultFile;
use crate::format::{Names, WeightList};
use crate::physics::lifetime_table;
use crate::settings::{self, SettingsError};
use crate::stored::params;
use crate::sums::params::Params;

fn value_error(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// Keeps the kind, so that a missing file is a `FileNotFoundError`.
fn os_error(name: &str, error: &std::io::Error) -> PyErr {
    std::io::Error::new(error.kind(), format!("{name}: {error}")).into()
}

fn read_settings(path: &std::path::Path) -> PyResult<String> {
    match settings::read(path) {
        Ok(bytes) => Ok(String::from_utf8_lossy(&bytes).into()),
        Err(SettingsError::Read(error)) => Err(os_error(&path.to_string_lossy(), &error)),
        Err(error) => Err(value_error(format!("{}: {error}", path.display()))),
    }
}

/// The `beweight` command.
#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| crate::cli::main(arguments))
}

/// What the flags of `beweight-edm4hep` ask for. `matches` gives the files that a pattern means.
#[pyfunction]
fn edm4hep_request<'py>(
    py: Python<'py>,
    arguments: Vec<OsString>,
    matches: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyDict>> {
    let matches = |pattern: &std::path::Path| {
        let found = matches.call1((pattern.as_os_str(),)).and_then(|files| files.extract());
        found.map_err(|error: PyErr| anyhow::anyhow!("{}", error.value(py)))
    };
    let request = crate::cli::edm4hep::parse(arguments, &matches).map_err(PySystemExit::new_err)?;
    let fields = PyDict::new(py);
    fields.set_item("jobs", request.jobs)?;
    fields.set_item("collection", request.collection)?;
    fields.set_item("csv", request.csv)?;
    fields.set_item("tune", request.tune)?;
    fields.set_item("save_params", request.save_params)?;
    fields.set_item("threads", request.threads)?;
    fields.set_item("quiet", request.quiet)?;
    fields.set_item("prefix", &request.setup.prefix)?;
    fields.set_item(
        "params",
        params::to_toml(&Params::untuned(request.setup)).map_err(value_error)?,
    )?;
    Ok(fields)
}

/// The text of a parameter file, checked.
#[pyfunction]
fn read_params(path: PathBuf) -> PyResult<String> {
    let text = read_settings(&path)?;
    params::parse(&text).map_err(|error| value_error(format!("{}: {error}", path.display())))?;
    Ok(text)
}

/// The same content as JSON, with every default filled in.
#[pyfunction]
fn describe_params(text: &str) -> PyResult<String> {
    let whole = params::to_toml(&params::parse(text).map_err(value_error)?).map_err(value_error)?;
    serde_json::to_string(&whole.parse::<toml::Table>().map_err(value_error)?).map_err(value_error)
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
    let file = ResultFile::open(
        Some(&path),
        "the result",
        &mut OverwriteCheck::new(std::iter::empty(), true),
    );
    let written = file.and_then(|file| file.map_or(Ok(()), |file| file.write(content)));
    written.map_err(|error| PyOSError::new_err(format!("{error:#}")))
}

#[pymodule]
fn _core(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<columns::Columns>()?;
    module.add_class::<outcome::Outcome>()?;
    module.add_class::<run::Run>()?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(edm4hep_request, module)?)?;
    module.add_function(wrap_pyfunction!(read_params, module)?)?;
    module.add_function(wrap_pyfunction!(describe_params, module)?)?;
    module.add_function(wrap_pyfunction!(read_lifetimes, module)?)?;
    module.add_function(wrap_pyfunction!(find_nominal, module)?)?;
    module.add_function(wrap_pyfunction!(write_file, module)?)?;
    module.add_function(wrap_pyfunction!(outcome::merge, module)?)
}
