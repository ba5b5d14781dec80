//! Why a job has failed, and which of its inputs have.

use std::path::{Path, PathBuf};
use std::{fmt, io};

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
    /// Any failure that no front end needs to tell apart from others.
    Failed(Message),
    /// An input cannot be read, or has a fault.
    Input { path: PathBuf, error: Error },
    /// An output exists, and may not be overwritten.
    Exists { path: PathBuf, can_be_skipped: bool },
    /// An output cannot be written. `files_lost` is set if other results stay unwritten too.
    Write { path: PathBuf, error: io::Error, files_lost: bool },
    /// A fit has failed. `to_apply` is set if the job was to weigh with it.
    Fit { fit: Box<Fitting>, to_apply: bool },
    /// The front end's own error, such as an exception of Python.
    #[cfg_attr(not(feature = "python"), expect(dead_code))]
    FrontEnd(Box<dyn std::error::Error + Send + Sync>),
}

pub fn usage(message: impl Into<Message>) -> JobError {
    JobError::Usage(message.into())
}

impl JobError {
    pub fn failed(cause: impl ToString) -> Self {
        Self::Failed(cause.to_string().into())
    }

    /// A failure whose message starts with the name of a file.
    pub fn about(path: &Path, cause: impl fmt::Display) -> Self {
        Self::failed(format!("{}: {cause}", path.display()))
    }

    pub fn read(path: &Path, error: io::Error) -> Self {
        Self::input(path, Error::Read(error))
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
        let is_about_file =
            matches!(&error, ParameterError::Unreadable(why) if why.is_about_file());
        if is_about_file { Self::Failed(error.message()) } else { Self::Usage(error.message()) }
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
            let message = format!("{failed}, all like the first:\n  {}", first.error);
            return Err(JobError::failed(message));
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
