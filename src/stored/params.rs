//! The parameter file: what `tune` writes and `--params` reads.

use serde::{Deserialize, Serialize};

use super::entries::{ModelEntry, gather};
use super::error::{StoredError, check_stamp};
use super::whole;
use crate::PROGRAM;
use crate::files::user_text::{line_at, with_plain_line_ends};
use crate::model::{
    Choices, FitWarning, ModelChoices, Sample, Scheme, Setup, Solution, Stored, Varied,
};
use crate::model::{XiFits, check, combine};

const FORMAT: &str = "beweight-params";
const VERSION: u32 = 5;

const FIRST_LINE: &str = "# Apply with: beweight weigh --params FILE. Lengths are in fm.";

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct File {
    /// Announces `end`. It comes first, so that no start of the file passes for a whole one.
    pub has_end: bool,
    format: String,
    pub version: u32,
    pub program: String,
    pub events: u64,
    files: usize,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    inputs: Vec<String>,
    content_hash: Option<String>,
    schemes: Option<Vec<Scheme>>,
    replicas: Option<usize>,
    pub made_for: Option<String>,
    pub model: ModelChoices,
    #[serde(skip_serializing_if = "XiFits::is_empty")]
    tuning: XiFits,
    fit: Option<Solution>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warning: Vec<FitWarning>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub variation: Vec<ModelEntry>,
    pub end: Option<End>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct End {}

pub fn parse(text: &str) -> Result<Stored, StoredError> {
    /// Read first, since a later version may have fields that this one refuses.
    #[derive(Deserialize)]
    struct Stamp {
        format: Option<String>,
        version: Option<u32>,
    }
    let text = String::from_utf8_lossy(&with_plain_line_ends(text.as_bytes())).into_owned();
    if text.lines().all(|line| line.trim().is_empty() || line.trim().starts_with('#')) {
        return Err(StoredError::Empty);
    }
    let describe = |error: toml::de::Error| {
        let line = line_at(&text, error.span().map_or(0, |span| span.start));
        StoredError::Toml { line, source: error.into() }
    };
    let Stamp { format, version } = toml::from_str(&text).map_err(describe)?;
    check_stamp(format.as_deref().unwrap_or(FORMAT), version.unwrap_or(1), FORMAT, VERSION)?;
    let file: File = toml::from_str(&text).map_err(describe)?;
    let stored = file.to_stored();
    let setup = combine(&stored, &Choices::default());
    if text.starts_with(FIRST_LINE) || file.has_end || file.made_for.is_some() {
        whole::check(&file, &setup).map_err(StoredError::CutShort)?;
    }
    // The file is checked alone too, so that its faults are not blamed on the flags.
    check(&setup, &stored.choices)?;
    Ok(stored)
}

impl File {
    fn to_stored(&self) -> Stored {
        let Self { program, events, files, inputs, content_hash, schemes, replicas, .. } =
            self.clone();
        let Self { made_for, model, tuning, fit, warning, mut variation, .. } = self.clone();
        variation.insert(0, ModelEntry { made_for, tuning, fit, warning, ..ModelEntry::default() });
        let choices = Choices { model, schemes, replicas, ..Choices::default() };
        gather(choices, Sample { program, events, files, inputs, content_hash }, variation)
    }
}

pub fn to_toml(setup: &Setup) -> Result<String, toml::ser::Error> {
    let stored = setup.to_stored();
    let entry = |setting| stored.fit_of(setting).map(ModelEntry::of_fit).unwrap_or_default();
    let ModelEntry { made_for, tuning, fit, warning, .. } = entry(None);
    let Sample { program, events, files, inputs, content_hash } =
        setup.fitted_on().cloned().unwrap_or_default();
    let Choices { model, vary, schemes, replicas, .. } = stored.choices.clone();
    let varied =
        |Varied { setting, xi }| ModelEntry { setting: Some(setting), xi, ..entry(Some(setting)) };
    let text = toml::to_string(&File {
        has_end: true,
        format: FORMAT.into(),
        version: VERSION,
        program: if program.is_empty() { PROGRAM.into() } else { program },
        events,
        files,
        inputs,
        content_hash,
        schemes,
        replicas,
        made_for,
        model,
        tuning,
        fit,
        warning,
        variation: vary.into_iter().flatten().map(varied).collect(),
        end: Some(End {}),
    })?;
    Ok(format!("{FIRST_LINE}\n{text}"))
}
