//! The parameter file: what `tune` writes and `--params` reads.

use serde::{Deserialize, Serialize};

use super::entries::{ModelEntry, gather};
use super::error::{StoredError, check_stamp, version_for};
use crate::PROGRAM;
use crate::files::user_text::{line_at, with_plain_line_ends};
use crate::model::{
    Choices, FitWarning, ModelChoices, Sample, Scheme, Setup, Solution, Stored, Varied,
};
use crate::model::{XiFits, check, combine};

const FORMAT: &str = "beweight-params";
const VERSION: u32 = 5;

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    format: String,
    version: u32,
    program: String,
    events: u64,
    files: usize,
    schemes: Option<Vec<Scheme>>,
    made_for: Option<String>,
    model: ModelChoices,
    #[serde(skip_serializing_if = "XiFits::is_empty")]
    tuning: XiFits,
    fit: Option<Solution>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warning: Vec<FitWarning>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    variation: Vec<ModelEntry>,
}

pub fn parse(text: &str) -> Result<Stored, StoredError> {
    /// Read first, since a later version may have fields that this one refuses.
    #[derive(Deserialize)]
    struct Stamp {
        format: Option<String>,
        version: Option<u32>,
    }
    let text = String::from_utf8_lossy(&with_plain_line_ends(text.as_bytes())).into_owned();
    if text.trim().is_empty() {
        return Err(StoredError::Empty);
    }
    let describe = |error: toml::de::Error| {
        let line = line_at(&text, error.span().map_or(0, |span| span.start));
        StoredError::Toml { line, source: error.into() }
    };
    let Stamp { format, version } = toml::from_str(&text).map_err(describe)?;
    check_stamp(format.as_deref().unwrap_or(FORMAT), version.unwrap_or(1), FORMAT, VERSION)?;
    let File {
        events, files, schemes, made_for, model, tuning, fit, warning, mut variation, ..
    } = toml::from_str(&text).map_err(describe)?;
    variation.insert(0, ModelEntry { made_for, tuning, fit, warning, ..ModelEntry::default() });
    let choices = Choices { model, schemes, ..Choices::default() };
    let stored = gather(choices, Sample { events, files }, variation);
    // The file is checked alone too, so that its faults are not blamed on the flags.
    check(&combine(&stored, &Choices::default()), &stored.choices)?;
    Ok(stored)
}

pub fn to_toml(setup: &Setup) -> Result<String, toml::ser::Error> {
    let stored = setup.to_stored();
    let entry = |setting| stored.fit_of(setting).map(ModelEntry::of_fit).unwrap_or_default();
    let ModelEntry { made_for, tuning, fit, warning, .. } = entry(None);
    let Sample { events, files } = stored.fit_of(None).map(|fit| fit.sample).unwrap_or_default();
    let Choices { model, vary, schemes, .. } = stored.choices.clone();
    let varied =
        |Varied { setting, xi }| ModelEntry { setting: Some(setting), xi, ..entry(Some(setting)) };
    let text = toml::to_string(&File {
        format: FORMAT.into(),
        // A fit has said what it was made for since version 4.
        version: version_for(setup).max(if stored.fits.is_empty() { 1 } else { 4 }),
        program: PROGRAM.into(),
        events,
        files,
        schemes,
        made_for,
        model,
        tuning,
        fit,
        warning,
        variation: vary.into_iter().flatten().map(varied).collect(),
    })?;
    Ok(format!("# Apply with: beweight weigh --params FILE. Lengths are in fm.\n{text}"))
}
