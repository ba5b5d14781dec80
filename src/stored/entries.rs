//! The models and fits of a parameter file or a part, as the files arrange them.

use serde::{Deserialize, Serialize};

use crate::model::{Choices, Fit, FitWarning, Sample, Solution, Stored, Variation, Varied};
use crate::model::{XiFits, XiValues, combine};

/// One model's own ξ and its fit. For the central model, a file has these keys at its top.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ModelEntry {
    #[serde(deserialize_with = "required")]
    pub setting: Option<Variation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub made_for: Option<String>,
    #[serde(default, skip_serializing_if = "XiValues::is_empty")]
    pub xi: XiValues,
    #[serde(default, skip_serializing_if = "XiFits::is_empty")]
    pub tuning: XiFits,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fit: Option<Solution>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warning: Vec<FitWarning>,
}

fn required<'a, D: serde::Deserializer<'a>>(from: D) -> Result<Option<Variation>, D::Error> {
    Variation::deserialize(from).map(Some)
}

impl ModelEntry {
    pub fn of_fit(fit: &Fit) -> Self {
        let Fit { made_for, xi: tuning, solution: fit, warnings: warning, .. } = fit.clone();
        Self { made_for: Some(made_for), tuning, fit, warning, ..Self::default() }
    }
}

/// `entries` are the central model's, then each variation's.
pub fn gather(choices: Choices, sample: Sample, entries: Vec<ModelEntry>) -> Stored {
    let varied =
        |entry: &ModelEntry| Some(Varied { setting: entry.setting?, xi: entry.xi.clone() });
    let vary = Some(entries.iter().filter_map(varied).collect());
    let mut stored = Stored { choices: Choices { vary, ..choices }, fits: Vec::new() };
    for (model, entry) in combine(&stored, &Choices::default()).models.iter().zip(entries) {
        let ModelEntry { setting, made_for, tuning: xi, fit: solution, warning: warnings, .. } =
            entry;
        if solution.is_some() || !xi.is_empty() {
            // Versions before 4 do not say, so their fits count as made for the file's own models.
            // They have no controls, which `--unbalanced` may say but need not.
            let own = || model.signature().replace("unbalanced=false", "unbalanced=*");
            let made_for = made_for.unwrap_or_else(own);
            stored.fits.push(Fit {
                setting,
                made_for,
                sample: sample.clone(),
                xi,
                solution,
                warnings,
            });
        }
    }
    stored
}
