//! One parameter of a model, set to another value.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{
    ClusterEdge, Flight, MethodKind, Model, ModelChoices, Parameter, ParameterError, Span,
};

/// Written `radius=0.6` on the command line and in files.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum Variation {
    Radius(f64),
    DMax(f64),
    NMax(usize),
    ClusterEdge(ClusterEdge),
    Flight(Flight),
    Method(MethodKind),
    RapiditySpan(f64),
    Strength(f64),
    InterStrength(f64),
    Signed(bool),
    Unbalanced(bool),
}

impl Variation {
    pub(super) fn choices(self) -> ModelChoices {
        let mut choices = ModelChoices::default();
        match self {
            Self::Radius(value) => choices.radius = Some(value),
            Self::DMax(value) => choices.d_max = Some(value),
            Self::NMax(value) => choices.n_max = Some(value),
            Self::ClusterEdge(value) => choices.cluster_edge = Some(value),
            Self::Flight(value) => choices.flight = Some(value),
            Self::Method(value) => choices.method = Some(value),
            Self::RapiditySpan(value) => choices.rapidity_span = Some(Span(value)),
            Self::Strength(value) => {
                (choices.strength, choices.matching.strength) = (Some(value), Some(value))
            }
            Self::InterStrength(value) => choices.inter_strength = Some(value),
            Self::Signed(value) => choices.matching.signed = Some(value),
            Self::Unbalanced(value) => choices.matching.unbalanced = Some(value),
        }
        choices
    }

    /// The flag's name, the key in weight names, and the value.
    fn parts(self) -> (&'static str, &'static str, String) {
        match self {
            Self::Radius(value) => ("radius", "R", value.to_string()),
            Self::DMax(value) => ("d-max", "DMAX", value.to_string()),
            Self::NMax(value) => ("n-max", "NMAX", value.to_string()),
            Self::ClusterEdge(value) => ("cluster-edge", "EDGE", value.name().into()),
            Self::Flight(value) => ("flight", "FLIGHT", value.name().into()),
            Self::Method(value) => ("method", "METHOD", value.name().into()),
            Self::RapiditySpan(value) => ("rapidity-span", "SPAN", value.to_string()),
            Self::Strength(value) => ("strength", "STRENGTH", value.to_string()),
            Self::InterStrength(value) => ("inter-strength", "INTER", value.to_string()),
            Self::Signed(value) => ("signed", "SIGNED", value.to_string()),
            Self::Unbalanced(value) => ("unbalanced", "UNBALANCED", value.to_string()),
        }
    }

    /// The parameter that it varies, unless every method has that one.
    pub(super) fn parameter(self) -> Option<Parameter> {
        match self {
            Self::Method(_) => Some(Parameter::Method),
            other => other.choices().given().pop(),
        }
    }

    /// The strengths change neither the ξ that gives a mean of 1, nor the shape of a correlation.
    pub fn needs_own_fit(self) -> bool {
        !matches!(self, Self::Strength(_) | Self::InterStrength(_))
    }

    pub fn changes_participants(self) -> bool {
        matches!(self, Self::DMax(_) | Self::Flight(_))
    }

    /// Reads `radius=0.6,1.2`.
    pub fn parse_list(text: &str) -> Result<Vec<Self>, ParameterError> {
        let Some((name, values)) = text.split_once('=') else { return Ok(vec![text.parse()?]) };
        values.split(',').map(|value| format!("{name}={value}").parse()).collect()
    }

    /// The variation that adds `suffix` to a weight's name.
    pub fn of_suffix(suffix: &str) -> Option<Self> {
        let (_, value) = suffix.split_once('=')?;
        let flags = [
            "radius",
            "d-max",
            "n-max",
            "cluster-edge",
            "flight",
            "method",
            "rapidity-span",
            "strength",
            "inter-strength",
            "signed",
            "unbalanced",
        ];
        let mut candidates =
            flags.iter().filter_map(|flag| format!("{flag}={value}").parse::<Self>().ok());
        candidates.find(|variation| variation.suffix() == suffix)
    }

    /// What this variation adds to a weight's name.
    pub fn suffix(self) -> String {
        let (_, key, value) = self.parts();
        format!("__{key}={value}")
    }
}

impl fmt::Display for Variation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (flag, _, value) = self.parts();
        write!(f, "{flag}={value}")
    }
}

impl FromStr for Variation {
    type Err = ParameterError;

    fn from_str(text: &str) -> Result<Self, ParameterError> {
        let is_switch =
            ["signed", "unbalanced"].contains(&text.trim().to_ascii_lowercase().as_str());
        let setting = text.split_once('=').or(is_switch.then_some((text, "true")));
        let (key, value) = setting.ok_or(ParameterError::NoSetting)?;
        let value = value.trim();
        let has_xi = |kind: &MethodKind| *kind != MethodKind::Matched;
        let variation = match key.trim().to_ascii_lowercase().replace('_', "-").as_str() {
            "radius" => value.parse().ok().map(Self::Radius),
            "d-max" => value.parse().ok().map(Self::DMax),
            "n-max" => value.parse().ok().map(Self::NMax),
            "cluster-edge" => ClusterEdge::named(value).map(Self::ClusterEdge),
            "flight" => Flight::named(value).map(Self::Flight),
            "method" => MethodKind::named(value).filter(has_xi).map(Self::Method),
            "rapidity-span" => value.parse().ok().map(Self::RapiditySpan),
            "strength" => value.parse().ok().map(Self::Strength),
            "inter-strength" => value.parse().ok().map(Self::InterStrength),
            "signed" => truth(value).map(Self::Signed),
            "unbalanced" => truth(value).map(Self::Unbalanced),
            _ => return Err(ParameterError::CannotVary(key.into())),
        };
        let Some(variation) = variation else {
            return Err(ParameterError::UnknownValue { name: key.into(), value: value.into() });
        };
        for method in [MethodKind::Clusters, MethodKind::Pairs] {
            Model::new(&ModelChoices { method: Some(method), ..variation.choices() }, None)
                .check()?;
        }
        Ok(variation)
    }
}

fn truth(word: &str) -> Option<bool> {
    match word.to_ascii_lowercase().as_str() {
        "true" | "yes" | "on" | "1" => Some(true),
        "false" | "no" | "off" | "0" => Some(false),
        _ => None,
    }
}

impl TryFrom<String> for Variation {
    type Error = ParameterError;

    fn try_from(text: String) -> Result<Self, ParameterError> {
        text.parse()
    }
}

impl From<Variation> for String {
    fn from(variation: Variation) -> Self {
        variation.to_string()
    }
}
