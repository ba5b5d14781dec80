//! Why a parameter file or a part cannot be used.

use crate::PROGRAM;
use crate::model::{MethodKind, ParameterError, Setup};
use crate::remarks::Message;

#[derive(Debug, thiserror::Error)]
pub enum StoredError {
    #[error("its format is {found:?}, not {expected:?}")]
    OtherFormat { found: String, expected: &'static str },
    #[error("it has format version {found}, but {PROGRAM} reads up to {newest}; upgrade beweight")]
    LaterVersion { found: u32, newest: u32 },
    #[error("the file is empty")]
    Empty,
    #[error("it is cut short: beweight wrote it, but it lacks {0}; copy it again, or fit again")]
    CutShort(String),
    #[error("these events have no Bose-Einstein weights, and so no parameters")]
    NotWeighted,
    #[error(
        "it does not record how its weights were made, for which HepMC2 has no place; give the parameter file that --save-params keeps"
    )]
    NotRecorded,
    #[error(
        "its header does not hold the fit of its weights, as those of 0.4.0 and before do not; give their parameter file"
    )]
    NoFit,
    #[error("line {line}: {}", source.message())]
    Toml { line: usize, source: Box<toml::de::Error> },
    #[error(transparent)]
    Parameter(#[from] ParameterError),
    #[error("it is not a whole part ({0})")]
    NoPart(#[source] serde_json::Error),
    #[error("it is a part of {found:?}, but the first is a part of {expected:?}")]
    OtherKind { found: String, expected: &'static str },
    #[error("it is damaged: {0}")]
    Damaged(#[from] serde_json::Error),
    #[error("it is damaged: its sums do not fit its parameters")]
    WrongShape,
    #[error("its sums are on another grid of ξ")]
    OtherGrid,
    #[error("the sums are too large to save: some factors are beyond all measure")]
    NotFinite,
}

impl StoredError {
    pub fn message(&self) -> Message {
        if let Self::Parameter(error) = self { error.message() } else { self.to_string().into() }
    }
}

/// The oldest version of parts that holds a setup, so that as many releases
/// as possible read it. Each version only adds keys.
pub fn version_for(setup: &Setup) -> u32 {
    match setup.central().method.kind() {
        MethodKind::Matched => 5,
        _ if setup.from_files.is_some() || setup.fitted_on().is_some() => 5,
        MethodKind::Clusters | MethodKind::Pairs => 2,
    }
}

/// Refuses a stored file of another kind, or of a version that this release does not know.
pub fn check_stamp(
    format: &str,
    version: u32,
    expected: &'static str,
    newest: u32,
) -> Result<(), StoredError> {
    if !format.eq_ignore_ascii_case(expected) {
        return Err(StoredError::OtherFormat { found: format.into(), expected });
    }
    if !(1..=newest).contains(&version) {
        return Err(StoredError::LaterVersion { found: version, newest });
    }
    Ok(())
}
