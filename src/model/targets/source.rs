//! A target as the user names it. Its table is read only once all choices are known.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::table::TableFault;
use super::{TableChoices, Target, TargetError};
use crate::files::local_path::refuse_url;
use crate::files::user_text;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct TargetSource {
    name: String,
    /// The text of its table, unless it is built in or a formula.
    text: Option<String>,
}

impl TargetSource {
    /// A built-in target, a formula, or the path of a table.
    pub fn find(path: &Path) -> Result<Self, TargetError> {
        let name = path.to_string_lossy().into_owned();
        if Target::named(&name)?.is_some() {
            return Ok(Self { name, text: None });
        }
        refuse_url(path).map_err(|error| TargetError::Text(name.clone(), error.to_string()))?;
        if !path.exists() {
            return Err(TargetError::Unknown(name));
        }
        let text = user_text::read(path).map_err(|error| match name.to_lowercase() {
            packed if packed.ends_with(".yoda.gz") => TargetError::Table(
                name.clone(),
                TableFault::OtherFormat("Rivet's YODA format").into(),
            ),
            packed if packed.ends_with(".tar.gz") => TargetError::Text(
                name.clone(),
                "this is an archive; unpack it, and give the CSV of one table".into(),
            ),
            _ => TargetError::Text(name.clone(), error.to_string()),
        })?;
        Ok(Self { name, text: Some(String::from_utf8_lossy(&text).into()) })
    }

    pub fn read(&self, choices: TableChoices) -> Result<Target, TargetError> {
        match &self.text {
            Some(text) => Target::of_table(&self.name, text, choices),
            None if choices.axis.is_some() || choices.set.is_some() => Err(TargetError::NoTable),
            None => {
                Target::named(&self.name)?.ok_or_else(|| TargetError::Unknown(self.name.clone()))
            }
        }
    }

    /// Fails for a table that no choice can make readable.
    pub fn check(&self) -> Result<(), TargetError> {
        match self.read(TableChoices::default()) {
            Err(TargetError::Table(_, error)) if error.fault.depends_on_choices() => Ok(()),
            result => result.map(drop),
        }
    }
}
