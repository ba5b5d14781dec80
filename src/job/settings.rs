//! The small files that choose a model.

use std::collections::BTreeMap;
use std::path::Path;

use super::{JobError, Result};
use crate::files::local_path;
use crate::files::user_text::{self, SettingsError};
use crate::model::Stored;
use crate::physics::lifetime_table;
use crate::remarks::message;
use crate::stored::{StoredError, params, recorded};
use crate::stream::peek_header;

pub fn read(path: &Path) -> Result<Vec<u8>> {
    user_text::read(path).map_err(|error| blame(path, error))
}

fn blame(path: &Path, error: SettingsError) -> JobError {
    match error {
        SettingsError::Read(error) => JobError::read(path, error),
        SettingsError::NotText(what) => JobError::about(path, what),
    }
}

/// The text of a parameter file, and what it holds. A weighted file has one in its header for
/// each set of weights, of which `prefix` may name one.
pub fn read_params(path: &Path, prefix: Option<&str>) -> Result<(String, Stored)> {
    let name = path.display();
    let refuse = |error: StoredError| JobError::Failed(message!("{name}: {}", error.message()));
    let input = local_path::open(path).map_err(|error| JobError::read(path, error))?;
    let text = match peek_header(input) {
        (Some(header), _) => recorded::params_of(&header, prefix).map_err(refuse)?,
        (None, input) => {
            let bytes = user_text::read_from(input).map_err(|error| blame(path, error))?;
            String::from_utf8_lossy(&bytes).into_owned()
        }
    };
    let stored = params::parse(&text).map_err(refuse)?;
    Ok((text, stored))
}

pub fn read_lifetimes(path: &Path) -> Result<BTreeMap<u32, f64>> {
    lifetime_table::parse(&String::from_utf8_lossy(&read(path)?))
        .map_err(|cause| JobError::about(path, cause))
}
