//! The parameter file: what `tune` writes and `--params` reads.

use serde::{Deserialize, Serialize};

use super::error::{StoredError, check_stamp};
use crate::PROGRAM;
use crate::choices::{Choices, ModelChoices, XiChoices, xi_of};
use crate::physics::{Scheme, Variation};
use crate::settings::with_plain_line_ends;
use crate::setup::Setup;
use crate::sums::params::{Params, Tunings};
use crate::sums::xi_solver::Status;

const FORMAT: &str = "beweight-params";
/// Version 2 adds keys to those of version 1.
const VERSION: u32 = 2;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct FileVariation {
    setting: Variation,
    #[serde(default, skip_serializing_if = "XiChoices::is_empty")]
    xi: XiChoices,
    #[serde(default, skip_serializing_if = "Tunings::is_empty")]
    tuning: Tunings,
}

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
    tuning: Tunings,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    variation: Vec<FileVariation>,
}

pub fn parse(text: &str) -> Result<Params, StoredError> {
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
    let file: File = toml::from_str(&text).map_err(describe)?;

    let vary = Some(file.variation.iter().map(|varied| varied.setting).collect());
    let mut setup =
        Choices { model: file.model, vary, ..Choices::default() }.resolve(&Setup::default())?;
    setup.schemes = file.schemes.unwrap_or(setup.schemes);
    let unmet = file.tuning.iter().filter(|(_, tuning)| tuning.status == Status::NoEvents);
    setup.unmet_keys = unmet.map(|(&key, _)| key).collect();
    let mut tunings = vec![file.tuning];
    for (varied, read) in setup.variations.iter_mut().zip(file.variation) {
        if varied.setting.has_own_xi() {
            varied.xi = varied.setting.apply(&setup.model).method.default_xi();
            read.xi.into_iter().for_each(|(key, value)| varied.xi.set(key, value));
        }
        tunings.push(read.tuning);
    }
    setup.check()?;
    Ok(Params { setup, events: file.events, files: file.files, tunings })
}

pub fn to_toml(params: &Params) -> Result<String, toml::ser::Error> {
    let Params { setup, events, files, tunings } = params;
    let mut variation = Vec::new();
    for (index, model) in setup.models().iter().enumerate().skip(1) {
        let setting = setup.variations[index - 1].setting;
        let xi = if setting.has_own_xi() { xi_of(model) } else { XiChoices::new() };
        variation.push(FileVariation { setting, xi, tuning: tunings[index].clone() });
    }
    let text = toml::to_string(&File {
        format: FORMAT.into(),
        version: VERSION,
        program: PROGRAM.into(),
        events: *events,
        files: *files,
        schemes: Some(setup.schemes.clone()),
        model: ModelChoices::of(setup),
        tuning: tunings[0].clone(),
        variation,
    })?;
    Ok(format!("# Apply with: beweight weigh --params FILE. Lengths are in fm.\n{text}"))
}
