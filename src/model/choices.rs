//! What a user has chosen, by flags, in a file or in code. What is absent is left open.

use std::collections::BTreeMap;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

use super::{Axis, ClusterEdge, Flight, MatchChoices, MethodKind, Preset, Scheme};
use super::{TargetError, TargetSource, Variation, XiKey, XiValues};
use crate::remarks::{Advice, Message, message};

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Choices {
    pub model: ModelChoices,
    /// A target that has yet to be read into `model.matching`, and how to read its table.
    pub target: Option<TargetSource>,
    pub axis: Option<Axis>,
    pub set: Option<usize>,
    /// For the keys that `model.xi` leaves out.
    pub every_xi: Option<f64>,
    /// Variations that are given replace the stored ones.
    pub vary: Option<Vec<Varied>>,
    pub replicas: Option<usize>,
    pub schemes: Option<Vec<Scheme>>,
    pub prefix: Option<String>,
    pub nominal: Option<String>,
}

/// A variation, with the ξ that it does not take from the central model.
#[derive(Debug, Clone, Deserialize)]
#[serde(from = "Variation")]
pub struct Varied {
    pub setting: Variation,
    pub xi: XiValues,
}

impl From<Variation> for Varied {
    fn from(setting: Variation) -> Self {
        Self { setting, xi: XiValues::new() }
    }
}

/// The `[model]` table of a parameter file.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ModelChoices {
    pub preset: Option<Preset>,
    pub method: Option<MethodKind>,
    pub radius: Option<f64>,
    pub d_max: Option<f64>,
    pub n_max: Option<usize>,
    pub cluster_edge: Option<ClusterEdge>,
    pub rapidity_span: Option<Span>,
    pub strength: Option<f64>,
    pub inter_strength: Option<f64>,
    pub flight: Option<Flight>,
    pub seed: Option<u64>,
    pub sources: Option<Vec<i32>>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub xi: XiValues,
    #[serde(skip_serializing_if = "BTreeMap::is_empty", deserialize_with = "read_lifetimes")]
    pub lifetimes: BTreeMap<u32, f64>,
    #[serde(rename = "match", skip_serializing_if = "MatchChoices::is_open")]
    pub matching: MatchChoices,
}

/// What can be chosen or varied, but not with every method.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Parameter {
    Preset,
    Match,
    Method,
    Radius,
    NMax,
    ClusterEdge,
    RapiditySpan,
    Xi,
    XiOfBoth,
    Strength,
    InterStrength,
}

impl Parameter {
    pub fn name(self) -> Message {
        let name = match self {
            Self::Preset => "a preset",
            Self::Match => return message!("{} or its options", Advice::Option("match")),
            Self::Method => "method",
            Self::Radius => "radius",
            Self::NMax => "n-max",
            Self::ClusterEdge => "cluster-edge",
            Self::RapiditySpan => "rapidity-span",
            Self::Xi => "xi",
            Self::XiOfBoth => "xi sw+dw",
            Self::Strength => "strength",
            Self::InterStrength => "inter-strength",
        };
        Advice::Parameter(name).into()
    }
}

impl Choices {
    /// Whether they choose at most the names of weights, and nothing of a model.
    pub fn leave_model_open(&self) -> bool {
        self.model == ModelChoices::default()
            && self.every_xi.is_none()
            && self.vary.is_none()
            && self.target.is_none()
    }

    pub fn with_target_read(&self) -> Result<Self, TargetError> {
        let (mut choices, axis, set) = (self.clone(), self.axis, self.set);
        let matching = &self.model.matching;
        match choices.target.take() {
            Some(source) => choices.model.matching = source.read(matching, axis, set)?,
            None if axis.is_some() || set.is_some() => return Err(TargetError::NoTable),
            None => {}
        }
        Ok(choices)
    }

    pub fn xi(&self, key: XiKey) -> Option<f64> {
        self.model.xi.get(&key).copied().or(self.every_xi)
    }
}

impl ModelChoices {
    pub fn method_kind(&self) -> MethodKind {
        self.method.unwrap_or(MethodKind::Clusters)
    }

    pub(super) fn given(&self) -> Vec<Parameter> {
        let all = [
            (Parameter::Preset, self.preset.is_some()),
            (Parameter::Match, !self.matching.is_open()),
            (Parameter::Radius, self.radius.is_some()),
            (Parameter::NMax, self.n_max.is_some()),
            (Parameter::ClusterEdge, self.cluster_edge.is_some()),
            (Parameter::RapiditySpan, self.rapidity_span.is_some()),
            (Parameter::Xi, !self.xi.is_empty()),
            (Parameter::XiOfBoth, self.xi.contains_key(&XiKey::SwDw)),
            (Parameter::Strength, self.strength.is_some()),
            (Parameter::InterStrength, self.inter_strength.is_some()),
        ];
        all.into_iter().filter(|&(_, is_given)| is_given).map(|(parameter, _)| parameter).collect()
    }

    /// These choices, with those of their preset and then of `lower` where they leave one open.
    pub fn over(&self, lower: &Self) -> Self {
        let mut lower = match self.preset {
            Some(preset) => preset.choices().over(&Self { xi: XiValues::new(), ..lower.clone() }),
            None => lower.clone(),
        };
        let method = self.method.or(self.matching.target.as_ref().map(|_| MethodKind::Matched));
        // A ξ has no meaning for another method.
        if method.is_some_and(|method| method != lower.method_kind()) {
            lower.xi.clear();
        }
        lower.xi.extend(&self.xi);
        lower.lifetimes.extend(&self.lifetimes);
        Self {
            preset: None,
            method: method.or(lower.method),
            radius: self.radius.or(lower.radius),
            d_max: self.d_max.or(lower.d_max),
            n_max: self.n_max.or(lower.n_max),
            cluster_edge: self.cluster_edge.or(lower.cluster_edge),
            rapidity_span: self.rapidity_span.or(lower.rapidity_span),
            strength: self.strength.or(lower.strength),
            inter_strength: self.inter_strength.or(lower.inter_strength),
            flight: self.flight.or(lower.flight),
            seed: self.seed.or(lower.seed),
            sources: self.sources.clone().or(lower.sources),
            xi: lower.xi,
            lifetimes: lower.lifetimes,
            matching: self.matching.over(lower.matching),
        }
    }
}

impl Preset {
    /// `docs/method.md` says where the values come from.
    pub(super) fn choices(self) -> ModelChoices {
        let (method, radius, strength, xi): (_, _, _, &[f64]) = match self {
            Self::Paper => (MethodKind::Clusters, 0.9, 1.0, &[]),
            Self::Lep => (MethodKind::Pairs, 0.8, 1.7, &[1.03, 1.03, 1.10]),
            Self::Lhc => (MethodKind::Pairs, 1.3, 1.0, &[1.38, 1.38, 1.38]),
        };
        ModelChoices {
            method: Some(method),
            radius: Some(radius),
            strength: Some(strength),
            inter_strength: Some(1.0),
            xi: XiKey::ALL.into_iter().zip(xi.iter().copied()).collect(),
            ..ModelChoices::default()
        }
    }
}

/// A number that may be infinite. JSON has no number for infinity, so files have a word for it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Span(pub f64);

impl Serialize for Span {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        if self.0.is_finite() { to.serialize_f64(self.0) } else { to.serialize_str("inf") }
    }
}

impl<'a> Deserialize<'a> for Span {
    fn deserialize<D: Deserializer<'a>>(from: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "expected a number or inf")]
        enum Written {
            Number(f64),
            Word(String),
        }
        match Written::deserialize(from)? {
            Written::Number(span) => Ok(Self(span)),
            Written::Word(word) => word.parse().map(Self).map_err(D::Error::custom),
        }
    }
}

/// JSON cannot hold an infinite cτ either, so a huge one stands for it.
pub fn storable_ctau(ctau: f64) -> f64 {
    const FOREVER: f64 = 1e40;
    if ctau > FOREVER { FOREVER } else { ctau }
}

fn read_lifetimes<'a, D: Deserializer<'a>>(from: D) -> Result<BTreeMap<u32, f64>, D::Error> {
    let entry = |(id, ctau): (String, f64)| match id.parse() {
        Ok(id) => Ok((id, storable_ctau(ctau))),
        Err(_) => Err(D::Error::custom(format!("{id:?} is not an absolute PDG id"))),
    };
    BTreeMap::deserialize(from)?.into_iter().map(entry).collect()
}
