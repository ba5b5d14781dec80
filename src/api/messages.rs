//! Remarks and errors, in the words of the library.

use std::io::ErrorKind;

use crate::Error;
use crate::job::JobError;
use crate::model::ParameterError;
use crate::remarks::{self, Advice, Message};

/// A note or a warning on a sample or a fit.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Remark {
    /// Whether a result may be wrong. Otherwise this is only a note.
    pub is_warning: bool,
    /// The word that the JSON files have for its kind, such as `mean-off`.
    pub kind: String,
    /// The text for a user. It may change between releases.
    pub message: String,
}

pub(super) fn public(remarks: &[remarks::Remark]) -> Vec<Remark> {
    let public = |remark: &remarks::Remark| Remark {
        is_warning: remark.is_warning(),
        kind: remark.kind.name(),
        message: remark.message.worded(words),
    };
    remarks.iter().map(public).collect()
}

/// The warnings as the command line prints them.
pub(super) fn warnings(remarks: &[remarks::Remark]) -> Vec<String> {
    remarks.iter().filter(|one| one.is_warning()).map(|one| one.message.to_string()).collect()
}

fn words(advice: Advice) -> String {
    let name =
        |flag: &str| if flag == "match" { "match_target".into() } else { flag.replace('-', "_") };
    match advice {
        Advice::Tune | Advice::Switch("tune") => "`tune`".into(),
        Advice::Option("params") => "the stored parameters".into(),
        Advice::Value("to", _) | Advice::Option("to") => "`to_hepmc3`".into(),
        Advice::Option(flag) | Advice::Switch(flag) | Advice::Parameter(flag) => {
            format!("`{}`", name(flag))
        }
        Advice::Value(flag, value) => format!("`{}` with {value}", name(flag)),
        Advice::Options => "the calls".into(),
        Advice::BareFactors => "the factors of a `Weigher`".into(),
    }
}

/// Errors name options by their flags, since programs may look for those in the text.
fn text_of(message: Message) -> String {
    message.worded(|advice| if advice == Advice::Tune { words(advice) } else { advice.to_string() })
}

impl From<ParameterError> for Error {
    fn from(error: ParameterError) -> Self {
        Self::Parameter(text_of(error.message()))
    }
}

pub(super) fn public_error(error: JobError) -> Error {
    let in_file = |path, error| Error::File { path, error: Box::new(error) };
    match error {
        JobError::Input { path, error } => in_file(path, error),
        JobError::Write { path, error, .. } => in_file(path, Error::Write(error)),
        JobError::Exists { path, .. } => {
            in_file(path, Error::Write(ErrorKind::AlreadyExists.into()))
        }
        JobError::Usage(message) => Error::Parameter(text_of(message)),
        JobError::Failed(_) | JobError::Fit { .. } | JobError::FrontEnd(_) => {
            Error::Event(text_of(error.message()))
        }
    }
}
