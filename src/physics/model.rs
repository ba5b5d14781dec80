//! The parameters of the method.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::error::ParameterError;
use crate::event::pdg;

pub const LARGEST_CLUSTER: usize = 8;

/// Gives an enum its `ALL` and its names, which files and flags may write in any letter case.
macro_rules! named_values {
    ($kind:ident { $($value:ident: $name:literal),+ }) => {
        impl $kind {
            pub(crate) const ALL: [Self; [$($name),+].len()] = [$(Self::$value),+];

            pub(crate) fn name(self) -> &'static str {
                match self {
                    $(Self::$value => $name),+
                }
            }

            pub(crate) fn named(name: &str) -> Option<Self> {
                Self::ALL.into_iter().find(|value| value.name().eq_ignore_ascii_case(name.trim()))
            }
        }

        impl<'a> Deserialize<'a> for $kind {
            fn deserialize<D: serde::Deserializer<'a>>(from: D) -> Result<Self, D::Error> {
                let name = String::deserialize(from)?;
                Self::named(&name).ok_or_else(|| serde::de::Error::unknown_variant(&name, &[$($name),+]))
            }
        }
    };
}

named_values!(Scheme { Same: "SW", Different: "DW", Both: "SW+DW" });
named_values!(XiKey { Single: "single", Sw: "sw", Dw: "dw", SwDw: "sw+dw" });
named_values!(ClusterEdge { Inclusive: "inclusive", Strict: "strict" });
named_values!(Flight { Mean: "mean", Sampled: "sampled", Recorded: "recorded" });

named_values!(MethodKind { Clusters: "clusters", Pairs: "pairs" });
named_values!(Preset { Paper: "paper", Lep: "lep", Lhc: "lhc" });

/// How an event's factor is built from its participants.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum MethodKind {
    /// The paper's: a product over small clusters. It is made for LEP multiplicities.
    Clusters,
    /// This project's own: one plus a sum over all pairs. Its factors can be negative.
    Pairs,
}

/// A method with its R, strengths and ξ.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Preset {
    /// The paper's weights.
    Paper,
    /// Pairs, matched to PYTHIA 6's momentum shifts as DELPHI tuned them.
    Lep,
    /// Pairs, fitted to ATLAS's minimum-bias data at 7 TeV.
    Lhc,
}

/// Which mesons may trade places.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub enum Scheme {
    #[serde(rename = "SW")]
    Same,
    #[serde(rename = "DW")]
    Different,
    #[serde(rename = "SW+DW")]
    Both,
}

impl Scheme {
    /// One scheme for each ξ that an event with so many sources uses.
    pub fn per_xi_key(sources: usize) -> &'static [Self] {
        if sources <= 1 { &[Self::Same] } else { &Self::ALL }
    }

    /// The ξ that this scheme uses in an event with so many sources.
    pub fn xi_key(self, sources: usize) -> XiKey {
        if sources <= 1 { XiKey::Single } else { XiKey::ALL[self as usize + 1] }
    }
}

/// One of the four values of ξ.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum XiKey {
    /// All schemes, in events with at most one source.
    Single,
    /// SW, in events with several sources.
    Sw,
    /// DW, in events with several sources.
    Dw,
    /// SW+DW, in events with several sources.
    #[serde(rename = "sw+dw")]
    SwDw,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Xi {
    pub(super) single: f64,
    pub(super) sw: f64,
    pub(super) dw: f64,
    #[serde(rename = "sw+dw")]
    pub(super) sw_dw: f64,
}

impl Default for Xi {
    fn default() -> Self {
        Self { single: 1.125, sw: 1.048, dw: 1.008, sw_dw: 1.094 }
    }
}

impl Xi {
    pub fn get(&self, key: XiKey) -> f64 {
        [self.single, self.sw, self.dw, self.sw_dw][key as usize]
    }

    pub fn set(&mut self, key: XiKey, value: f64) {
        *[&mut self.single, &mut self.sw, &mut self.dw, &mut self.sw_dw][key as usize] = value;
    }
}

/// What happens to the meson that crosses a cluster's rapidity limit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ClusterEdge {
    /// It still belongs to the cluster.
    Inclusive,
    /// It opens the next cluster.
    Strict,
}

/// How far a meson's ancestors fly.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Flight {
    /// Each lives for its mean lifetime.
    Mean,
    /// Each proper time is drawn from an exponential.
    Sampled,
    /// The event's own vertex positions are used.
    Recorded,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Model {
    /// R, in fm.
    pub radius: f64,
    /// In fm.
    pub d_max: f64,
    pub n_max: usize,
    pub cluster_edge: ClusterEdge,
    pub flight: Flight,
    pub seed: u64,
    /// Absolute PDG ids of the bosons that start a source.
    pub sources: Vec<u32>,
    pub xi: Xi,
    pub method: MethodKind,
    /// Δy_max times the number of participants of a species.
    #[serde(with = "span")]
    pub rapidity_span: f64,
    /// s and κ of the pair method.
    pub strength: f64,
    pub inter_strength: f64,
    /// cτ in fm by absolute PDG id, in place of the built-in values.
    #[serde(skip_serializing_if = "BTreeMap::is_empty", with = "super::lifetimes::stored")]
    pub lifetimes: BTreeMap<u32, f64>,
}

impl Default for Model {
    fn default() -> Self {
        Self {
            radius: 0.9,
            d_max: 10.0,
            n_max: 4,
            cluster_edge: ClusterEdge::Inclusive,
            flight: Flight::Mean,
            seed: 0,
            sources: vec![pdg::W as u32],
            xi: Xi::default(),
            method: MethodKind::Clusters,
            rapidity_span: 6.0,
            strength: 1.0,
            inter_strength: 1.0,
            lifetimes: BTreeMap::new(),
        }
    }
}

impl Model {
    pub fn check(&self) -> Result<(), ParameterError> {
        let refuse = |name: &str, expected, found| {
            Err(ParameterError::OutOfRange { name: name.into(), expected, found })
        };
        let lengths = [("radius", self.radius), ("d-max", self.d_max)];
        for (name, value) in lengths.into_iter().chain(XiKey::ALL.map(|k| ("xi", self.xi.get(k)))) {
            if !(value.is_finite() && value > 0.0) {
                return refuse(name, "a finite number above 0", value);
            }
        }
        for (name, value) in [("strength", self.strength), ("inter-strength", self.inter_strength)]
        {
            if !(value.is_finite() && value >= 0.0) {
                return refuse(name, "a finite number of 0 or more", value);
            }
        }
        if self.rapidity_span.is_nan() || self.rapidity_span <= 0.0 {
            return refuse("rapidity-span", "above 0, or inf", self.rapidity_span);
        }
        if !(2..=LARGEST_CLUSTER).contains(&self.n_max) {
            return refuse("n-max", "2 to 8", self.n_max as f64);
        }
        if self.sources.is_empty() || self.sources.contains(&0) {
            return Err(ParameterError::NoSources);
        }
        for (id, &ctau) in &self.lifetimes {
            if ctau.is_nan() || ctau < 0.0 {
                return refuse(&format!("the cτ of {id}"), "0 or more", ctau);
            }
        }
        Ok(())
    }

    /// Whether the same ξ gives both models a mean of 1.
    pub fn tunes_like(&self, other: &Self) -> bool {
        let Self { seed, xi, strength, inter_strength, .. } = *other;
        Self { seed, xi, strength, inter_strength, ..self.clone() } == *other
    }

    /// The values of ξ that some schemes depend on.
    pub fn xi_keys(&self, schemes: &[Scheme]) -> Vec<XiKey> {
        let uses = |scheme, key| match (scheme, self.method) {
            // With one source DW is 1 whatever ξ is.
            (Scheme::Different, _) => key == XiKey::Dw,
            (Scheme::Both, MethodKind::Pairs) => key != XiKey::SwDw,
            _ => key == XiKey::Single || key == scheme.xi_key(2),
        };
        XiKey::ALL.into_iter().filter(|&key| schemes.iter().any(|&s| uses(s, key))).collect()
    }

    /// Sets the source bosons in a canonical form, so that equal models compare equal.
    pub fn set_sources(&mut self, ids: &[i32]) {
        self.sources = ids.iter().map(|id| id.unsigned_abs()).collect();
        self.sources.sort_unstable();
        self.sources.dedup();
    }
}

/// The rapidity span in files. JSON has no number for infinity, so that is a word.
pub mod span {
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(span: &f64, to: S) -> Result<S::Ok, S::Error> {
        if span.is_finite() { to.serialize_f64(*span) } else { to.serialize_str("inf") }
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<f64, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "expected a number or inf")]
        enum Span {
            Number(f64),
            Word(String),
        }
        match Span::deserialize(from)? {
            Span::Number(span) => Ok(span),
            Span::Word(word) => word.parse().map_err(serde::de::Error::custom),
        }
    }
}

/// The parameters as `key=value` words, safe in any header.
impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// More than this would push a header line towards the readers' limits.
        const LISTED_LIFETIMES: usize = 50;
        let entry = |key: XiKey| format!("{}:{}", key.name(), self.xi.get(key));
        let xi = Vec::from_iter(self.xi_keys(&Scheme::ALL).into_iter().map(entry)).join(",");
        write!(f, "radius={} d-max={}", self.radius, self.d_max)?;
        match self.method {
            MethodKind::Clusters => write!(
                f,
                " n-max={} xi={xi} cluster-edge={}",
                self.n_max,
                self.cluster_edge.name()
            )?,
            MethodKind::Pairs => write!(
                f,
                " strength={} inter-strength={} xi={xi}",
                self.strength, self.inter_strength
            )?,
        }
        let sources: Vec<_> = self.sources.iter().map(u32::to_string).collect();
        write!(
            f,
            " flight={} seed={} sources={}",
            self.flight.name(),
            self.seed,
            sources.join(",")
        )?;
        write!(f, " method={}", self.method.name())?;
        if self.method == MethodKind::Clusters {
            write!(f, " rapidity-span={}", self.rapidity_span)?;
        }
        let lifetimes: Vec<_> =
            self.lifetimes.iter().map(|(id, t)| format!("{id}:{t:e}")).collect();
        match lifetimes.len() {
            0 => Ok(()),
            1..=LISTED_LIFETIMES => write!(f, " lifetimes={}", lifetimes.join(",")),
            count => write!(f, " lifetimes={count}-overrides"),
        }
    }
}
