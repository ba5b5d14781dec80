//! The small files that choose a model.

use std::collections::BTreeMap;
use std::path::Path;

use super::{JobError, Result};
use crate::files::user_text::{self, SettingsError};
use crate::model::Stored;
use crate::physics::lifetime_table;
use crate::remarks::message;
use crate::stored::params;

pub fn read(path: &Path) -> Result<Vec<u8>> {
    user_text::read(path).map_err(|error| match error {
        SettingsError::Read(error) => JobError::read(path, error),
        SettingsError::NotText(what) => JobError::about(path, what),
    })
}

/// The text of a parameter file, and what it holds.
pub fn read_params(path: &Path) -> Result<(String, Stored)> {
    let (text, name) = (String::from_utf8_lossy(&read(path)?).into_owned(), path.display());
    let stored = params::parse(&text)
        .map_err(|error| JobError::Failed(message!("{name}: {}", error.message())))?;
    Ok((text, stored))
}

pub fn read_lifetimes(path: &Path) -> Result<BTreeMap<u32, f64>> {
    lifetime_table::parse(&String::from_utf8_lossy(&read(path)?))
        .map_err(|cause| JobError::about(path, cause))
}
