//! Errors and warnings, in the words of Python.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::Error;
use crate::job::JobError;
use crate::remarks::{Advice, Message, Remark};

pub fn keywords(advice: Advice) -> String {
    match advice {
        Advice::Tune | Advice::Switch("tune") => "beweight.tune".into(),
        Advice::Option(name @ ("params" | "threshold")) | Advice::Parameter(name) => name.into(),
        Advice::Option(name) => format!("{name}="),
        Advice::Value(name @ "match-set", value) => format!("{name}={value}"),
        Advice::Value(name, value) => return format!("{}={value:?}", name.replace('-', "_")),
        Advice::Switch("allow-truncated") => "skip_bad_events=True".into(),
        Advice::Switch(name) => format!("{name}=True"),
        Advice::Options => "the keywords".into(),
        Advice::BareFactors => "the bare factors".into(),
    }
    .replace('-', "_")
}

pub fn value_error(message: impl Into<Message>) -> PyErr {
    PyValueError::new_err(message.into().worded(keywords))
}

impl From<PyErr> for JobError {
    fn from(error: PyErr) -> Self {
        Self::FrontEnd(error.into())
    }
}

/// An error of the system keeps its kind, so that a missing file is a `FileNotFoundError`.
impl From<JobError> for PyErr {
    fn from(error: JobError) -> Self {
        match error {
            JobError::Input { path, error: Error::Read(error) }
            | JobError::Write { path, error, .. } => {
                std::io::Error::new(error.kind(), format!("{}: {error}", path.display())).into()
            }
            JobError::FrontEnd(own) => {
                own.downcast().map_or_else(|own| value_error(own.to_string()), |own| *own)
            }
            other => value_error(other.message()),
        }
    }
}

/// Calls `warn` with the text and the kind of each warning.
pub fn warn_of(
    warn: &Bound<PyAny>,
    remarks: &[Remark],
    words: fn(Advice) -> String,
) -> PyResult<()> {
    for remark in remarks.iter().filter(|remark| remark.is_warning()) {
        warn.call1((remark.message.worded(words), remark.kind.name()))?;
    }
    Ok(())
}
