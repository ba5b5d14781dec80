//! What a fit has found for one model, and the one rule for whether that still holds.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Choices, Difference, Model, Solution, Variation, XiKey, first_difference};
use crate::remarks::{Advice, Kind, Message, Remark};

pub type XiFits = BTreeMap<XiKey, XiFit>;

/// What a parameter file holds: the choices of a user, and the fits that were made for them.
#[derive(Debug, Clone, Default)]
pub struct Stored {
    pub choices: Choices,
    pub fits: Vec<Fit>,
}

#[derive(Debug, Clone, Default)]
pub struct Fit {
    /// The variation that it belongs to; none for the central model.
    pub setting: Option<Variation>,
    /// The [`Model::signature`] of the model that was fitted.
    pub made_for: String,
    pub sample: Sample,
    /// How each ξ was found. The values are parameters of the method, which users may also type.
    pub xi: XiFits,
    /// The result of a fit to a target.
    pub solution: Option<Solution>,
    pub warnings: Vec<FitWarning>,
}

/// The events that a fit has read.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Sample {
    /// The release that made the fit.
    pub program: String,
    pub events: u64,
    pub files: usize,
    /// The first names of those, in sorted order. Files before version 5 have none.
    pub inputs: Vec<String>,
    /// A hash of the events, whatever their files, order and numbers.
    pub content_hash: Option<String>,
}

impl Sample {
    /// Thousands of names would fill every header.
    pub const LISTED_INPUTS: usize = 10;
}

/// A warning of a fit, which every run that applies the fit repeats.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FitWarning {
    pub kind: Kind,
    pub count: u64,
    pub message: String,
    /// The [labels](Model::label) of the ξ or schemes that it concerns; empty if it concerns all.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub about: Vec<String>,
}

impl Stored {
    pub fn fit_of(&self, setting: Option<Variation>) -> Option<&Fit> {
        self.fits.iter().find(|fit| fit.setting == setting)
    }
}

impl Fit {
    pub fn new(model: &Model, sample: Sample) -> Self {
        Self { setting: model.setting, made_for: model.signature(), sample, ..Self::default() }
    }

    /// A fit holds for the model that it was made for. For any other, this names what differs.
    pub fn change_to(&self, model: &Model) -> Option<Difference> {
        first_difference(&self.made_for, &model.signature())
    }
}

impl FitWarning {
    pub const SIGNED: Advice = Advice::Switch("signed");
    pub const MAX_Q: Advice = Advice::Option("match-max-q");
    pub const SELECTED_SCOPE: Advice = Advice::Value("match-scope", "selected");
    pub const FREE_BASELINE: Advice = Advice::Value("match-baseline", "free");

    pub fn new(warning: Remark, about: Vec<String>) -> Self {
        let Remark { kind, count, message, .. } = warning;
        Self { kind, count, message: message.to_string(), about }
    }

    pub fn to_remark(&self) -> Remark {
        let advice = [Self::SIGNED, Self::MAX_Q, Self::FREE_BASELINE, Self::SELECTED_SCOPE];
        let message = Message::restored(self.message.clone(), &advice);
        Remark::warning(self.kind.clone(), self.count, message)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    #[serde(rename = "tuned")]
    Found,
    NoEvents,
    NoSolution,
    TooFewEvents,
}

/// The attempt to find one ξ.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct XiFit {
    pub status: Status,
    pub events: u64,
    #[serde(skip)]
    pub xi: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub effective_events: Option<f64>,
    /// Why there is no ξ.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

impl XiFit {
    /// Whether more than a tenth of the sample's `events` use its key.
    pub fn is_common(&self, events: u64) -> bool {
        self.events.saturating_mul(10) > events
    }
}
