//! Why a job has failed, and which of its inputs have.

use std::io;
use std::path::{Path, PathBuf};

use crate::error::ALLOW_TRUNCATED;
use crate::files::output::{is_standard_stream, is_stdout};
use crate::fit::Fitting;
use crate::model::ParameterError;
use crate::remarks::{Advice, Message, message};
use crate::sums::count;
use crate::sums::summary::Failure;
use crate::{Error, InputKind};

pub type Result<T> = std::result::Result<T, JobError>;

#[derive(Debug)]
pub enum JobError {
    /// The request is wrong, whatever the files hold.
    Usage(Message),
    Failed(Message),
    Input {
        path: PathBuf,
        error: Error,
    },
    Exists {
        path: PathBuf,
        can_be_skipped: bool,
    },
    /// `files_lost` if other results stay unwritten.
    Write {
        path: PathBuf,
        error: io::Error,
        files_lost: bool,
    },
    /// `to_apply` if the job was to weigh with the fit, and not to hand it over.
    Fit {
        fit: Box<Fitting>,
        to_apply: bool,
    },
    /// The front end's own error, such as an exception of Python.
    FrontEnd(Box<dyn std::error::Error + Send + Sync>),
}

pub fn usage(message: impl Into<Message>) -> JobError {
    JobError::Usage(message.into())
}

impl JobError {
    pub fn failed(cause: impl ToString) -> Self {
        Self::Failed(cause.to_string().into())
    }

    pub fn input(path: &Path, error: Error) -> Self {
        Self::Input { path: path.into(), error }
    }

    pub fn write(path: &Path, error: io::Error, files_lost: bool) -> Self {
        Self::Write { path: path.into(), error, files_lost }
    }

    /// Whether the reader of stdout has seen enough.
    pub fn is_closed_pipe(&self) -> bool {
        matches!(self, Self::Write { path, error, .. } if error.kind() == io::ErrorKind::BrokenPipe && is_stdout(path))
    }

    pub fn message(&self) -> Message {
        let name = |path: &Path, stream: &str| {
            if is_standard_stream(path) { stream.into() } else { path.display().to_string() }
        };
        match self {
            Self::Usage(message) | Self::Failed(message) => message.clone(),
            Self::Input { path, error } => {
                // Unpacking can give its advice only as the text of an `io::Error`.
                let cause = Message::restored(error.to_string(), &[ALLOW_TRUNCATED]);
                message!("{}: {}{}", name(path, "stdin"), cause, advice_on(error))
            }
            Self::Exists { path, can_be_skipped } => {
                let skip = if *can_be_skipped { ", and --skip-existing leaves it" } else { "" };
                format!("{} exists; --force overwrites it{skip}", path.display()).into()
            }
            Self::Write { path, error, .. } => {
                format!("{}: cannot write it: {error}", name(path, "standard output")).into()
            }
            Self::Fit { fit, .. } => fit.explain(),
            Self::FrontEnd(error) => error.to_string().into(),
        }
    }
}

fn advice_on(error: &Error) -> Message {
    match error {
        Error::Input { kind: InputKind::CutOff, .. } => {
            message!("; {} keeps the complete events", ALLOW_TRUNCATED)
        }
        Error::Input { kind: InputKind::AlreadyWeighed, .. } => message!(
            "; {} recomputes it, and {} adds another set",
            Advice::Switch("replace"),
            Advice::Option("prefix")
        ),
        Error::Input { kind: InputKind::Malformed, index: Some(_), source: None, .. } => message!(
            "; {} drops damaged events outside LHE groups",
            Advice::Switch("skip-bad-events")
        ),
        _ => Message::default(),
    }
}

/// A fault of a target's file is no wrong request.
impl From<ParameterError> for JobError {
    fn from(error: ParameterError) -> Self {
        match &error {
            ParameterError::Unreadable(cause) if cause.is_about_file() => {
                Self::Failed(error.message())
            }
            _ => Self::Usage(error.message()),
        }
    }
}

/// The inputs that failed, with their errors, and how many were tried.
pub struct Failures(pub Vec<(String, JobError)>, pub usize);

impl Failures {
    pub fn to_list(&self) -> Vec<Failure> {
        let failure = |(file, error): &(String, JobError)| Failure {
            file: file.clone(),
            error: error.message().to_string(),
        };
        self.0.iter().map(failure).collect()
    }

    pub fn into_result(mut self) -> Result<()> {
        let (failures, files) = (self.to_list(), self.1);
        let Some(first) = failures.first() else { return Ok(()) };
        if files == 1 {
            return Err(self.0.remove(0).1);
        }
        let failed = format!("{} of {} failed", failures.len(), count(files as u64, "file"));
        if failures.len() == files && failures.iter().all(|other| cause(other) == cause(first)) {
            return Err(JobError::failed(format!(
                "{failed}, all like the first:\n  {}",
                first.error
            )));
        }
        let errors: Vec<_> = failures.iter().map(|failure| &failure.error[..]).collect();
        Err(JobError::failed(format!("{failed}:\n  {}", errors.join("\n  "))))
    }
}

/// The message without the file's name and the place in it.
fn cause(Failure { file, error }: &Failure) -> &str {
    let rest = error.strip_prefix(file).and_then(|rest| rest.strip_prefix(": ")).unwrap_or(error);
    match rest.split_once(": ") {
        Some((place, cause)) if place.starts_with("line ") => cause,
        _ => rest,
    }
}
