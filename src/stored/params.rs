//! The parameter file: what `tune` writes and `--params` reads.

use serde::{Deserialize, Serialize};

use super::error::{StoredError, check_stamp, version_for};
use crate::PROGRAM;
use crate::model::{
    Choices, Fitted, ModelChoices, Sample, Scheme, Setup, Tunings, Varied, check, combine,
};
use crate::user_text::with_plain_line_ends;

const FORMAT: &str = "beweight-params";
const VERSION: u32 = 3;

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    format: String,
    version: u32,
    program: String,
    events: u64,
    files: usize,
    schemes: Option<Vec<Scheme>>,
    model: ModelChoices,
    #[serde(skip_serializing_if = "Tunings::is_empty")]
    tuning: Tunings,
    fit: Option<Fitted>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    variation: Vec<Varied>,
}

pub fn parse(text: &str) -> Result<Choices, StoredError> {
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
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        StoredError::Toml { line: 1 + before.matches('\n').count(), source: error.into() }
    };
    let stamp: Stamp = toml::from_str(&text).map_err(describe)?;
    check_stamp(
        stamp.format.as_deref().unwrap_or(FORMAT),
        stamp.version.unwrap_or(1),
        FORMAT,
        VERSION,
    )?;
    let File { events, files, schemes, model, tuning, fit, variation, .. } =
        toml::from_str(&text).map_err(describe)?;
    let (sample, vary) = (Sample { events, files }, Some(variation));
    let choices = Choices { model, vary, schemes, sample, tuning, fit, ..Choices::default() };
    // Alone too, so that a fault is blamed on the file and not on the flags.
    check(&combine(&choices, &Choices::default()), &choices)?;
    Ok(choices)
}

pub fn to_toml(setup: &Setup) -> Result<String, toml::ser::Error> {
    let Choices { model, vary, schemes, sample, tuning, fit, .. } = setup.choices();
    let text = toml::to_string(&File {
        format: FORMAT.into(),
        version: version_for(setup),
        program: PROGRAM.into(),
        events: sample.events,
        files: sample.files,
        schemes,
        model,
        tuning,
        fit,
        variation: vary.unwrap_or_default(),
    })?;
    Ok(format!("# Apply with: beweight weigh --params FILE. Lengths are in fm.\n{text}"))
}
