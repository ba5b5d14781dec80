//! The correlation that a weighted sample must show, and how it is measured.

mod bins;
mod formula;
mod pulls;
mod source;
mod table;

use serde::{Deserialize, Serialize};

use super::error::{check_positive, require};
use super::{Observable, ParameterError, Particles};
use crate::remarks::{Advice, Message, message};
pub use bins::{Bin, FEWEST_BINS};
pub use formula::Formula;
pub use pulls::{chi2, has_shape, reach};
pub use source::TargetSource;
use table::TableError;
pub use table::{Axis, TableChoices};

/// What is counted, and of which particles. The cuts refer to the z axis of the event's frame.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Definition {
    pub observable: Observable,
    pub particles: Particles,
    /// In GeV.
    pub min_pt: f64,
    pub max_eta: Option<f64>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Target {
    /// The name, formula or path that the user gave.
    #[serde(default)]
    pub name: String,
    /// Whether the values still take a factor N(1 + βQ), which is fitted as experiments do.
    #[serde(default)]
    pub free_baseline: bool,
    /// How its table was read, in words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub read_as: Option<String>,
    /// The bins, in the order of rising Q.
    pub bins: Vec<Bin>,
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{}", self.message())]
pub enum TargetError {
    Formula(String),
    Unknown(String),
    Text(String, String),
    NoTable,
    Table(String, TableError),
}

impl TargetError {
    pub fn message(&self) -> Message {
        let [axis, set, target] = ["match-axis", "match-set", "match"].map(Advice::Option);
        match self {
            Self::Formula(name) => message!(
                "{name:?} is no target: write gauss:LAMBDA,R or exp:LAMBDA,R with both above 0, such as gauss:0.5,0.9"
            ),
            Self::Unknown(name) => message!(
                "{name}: no such file, and no target such as lep, lhc, gauss:0.5,0.9 or exp:0.6,1.5"
            ),
            Self::Text(name, cause) => message!("{name}: {cause}"),
            Self::NoTable => {
                message!("{} and {} say how to read a table, but {} names none", axis, set, target)
            }
            Self::Table(name, error) => message!("{name}: {}", error.message()),
        }
    }

    pub fn is_about_file(&self) -> bool {
        !matches!(self, Self::Formula(_) | Self::NoTable)
    }
}

impl Target {
    fn of_table(name: &str, text: &str, choices: TableChoices) -> Result<Self, TargetError> {
        let (bins, read_as) =
            table::parse(text, choices).map_err(|error| TargetError::Table(name.into(), error))?;
        Ok(Self { name: name.into(), free_baseline: false, read_as: Some(read_as), bins })
    }

    /// The built-in target or the formula of that name, if it is one.
    pub fn named(name: &str) -> Result<Option<Self>, TargetError> {
        let name = name.trim().to_ascii_lowercase();
        let (name, text) = match name.trim_end_matches(':') {
            "lep" => ("lep", include_str!("lep.csv")),
            "lhc" => ("lhc", include_str!("lhc.csv")),
            _ => {
                return Ok(Formula::parse(&name)?.map(|formula| Self {
                    name,
                    free_baseline: true,
                    read_as: None,
                    bins: formula.bins(),
                }));
            }
        };
        Ok(Some(Self { read_as: None, ..Self::of_table(name, text, TableChoices::default())? }))
    }

    pub fn digest(&self) -> String {
        super::words::digest(self.bins.iter().copied().flat_map(<[f64; 4]>::from))
    }

    pub fn formula(&self) -> Option<Formula> {
        Formula::parse(&self.name).ok()?
    }

    /// How it is measured, unless the user says otherwise.
    pub fn definition(&self) -> Definition {
        let observable = Observable::DoubleRatio;
        match self.name.as_str() {
            "lhc" => Definition {
                observable,
                particles: Particles::Primaries,
                min_pt: 0.1,
                max_eta: Some(2.5),
            },
            _ => Definition { observable, particles: Particles::Pions, min_pt: 0.0, max_eta: None },
        }
    }

    pub(super) fn check(&self, definition: Definition) -> Result<(), ParameterError> {
        let Definition { observable, min_pt, max_eta, .. } = definition;
        let refuse = |cause: Message| Err(ParameterError::Target(self.name.clone(), cause));
        require(min_pt.is_finite() && min_pt >= 0.0, "match-min-pt", "0 or more", min_pt)?;
        max_eta.map_or(Ok(()), |eta| check_positive("match-max-eta", eta))?;
        if let Err(fault) = bins::check(&self.bins) {
            return refuse(fault.1.to_string().into());
        }
        if matches!(self.name.as_str(), "lep" | "lhc") && definition != self.definition() {
            return refuse("it has an observable, particles and cuts of its own".into());
        }
        let is_ratio = self.bins.iter().filter(|bin| bin.value > 0.3).count() * 2 > self.bins.len();
        match observable {
            Observable::Delta if self.free_baseline => {
                refuse("a formula describes a ratio, as does a free baseline, and not delta".into())
            }
            Observable::DoubleRatio | Observable::LikeSign if !is_ratio => refuse(message!(
                "its values are far from 1, so they are no ratio; for Δ(Q), give {}",
                Advice::Value("match-observable", "delta")
            )),
            _ => Ok(()),
        }
    }
}
