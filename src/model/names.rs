//! The choices that have names, as flags and files spell them.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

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

named_values!(MethodKind { Clusters: "clusters", Pairs: "pairs", Matched: "matched" });
named_values!(Observable { DoubleRatio: "double-ratio", LikeSign: "like-sign", Delta: "delta" });
named_values!(Particles { Pions: "pions", Kaons: "kaons", Primaries: "primaries" });
named_values!(Scope { All: "all", Selected: "selected" });
named_values!(Baseline { Fixed: "fixed", Free: "free" });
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
    /// This project's own: a sum over pairs that is fitted to give a measured correlation.
    /// [`Parameters::match_target`](crate::Parameters::match_target) chooses it.
    Matched,
}

/// What a target's values are, in each bin of Q.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Observable {
    /// Like-sign over unlike-sign pairs, divided by the same without weights.
    DoubleRatio,
    /// Like-sign pairs per event, divided by the same without weights.
    LikeSign,
    /// Unlike-sign minus like-sign pairs per particle, in events with three or more.
    Delta,
}

/// Whose pairs a target counts. Those from the decay of a hadron with cτ above 10 mm never do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Particles {
    /// Charged pions.
    Pions,
    /// All charged particles, given the pion's mass.
    Primaries,
    /// Charged kaons.
    Kaons,
}

/// Which pairs matched weights correlate. Any other pair gets no correlation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Scope {
    /// The pairs of all participants.
    All,
    /// Only the pairs of participants that the target also selects, which costs fewer events.
    Selected,
}

/// Whether a target's values stand as they are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Baseline {
    /// The values are matched as they are given.
    Fixed,
    /// The values take a factor N(1 + βQ), which is fitted. A ratio that was scaled to 1 at high Q needs that.
    Free,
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
#[non_exhaustive]
pub enum Scheme {
    /// SW: mesons from the same source.
    #[serde(rename = "SW")]
    Same,
    /// DW: mesons from different sources.
    #[serde(rename = "DW")]
    Different,
    /// SW+DW: all mesons.
    #[serde(rename = "SW+DW")]
    Both,
}

impl Scheme {
    /// One scheme for each ξ that an event with so many sources uses.
    pub(crate) fn per_xi_key(sources: usize) -> &'static [Self] {
        if sources <= 1 { &[Self::Same] } else { &Self::ALL }
    }

    /// The ξ that this scheme uses in an event with so many sources.
    pub(crate) fn xi_key(self, sources: usize) -> XiKey {
        match self {
            _ if sources <= 1 => XiKey::Single,
            Self::Same => XiKey::Sw,
            Self::Different => XiKey::Dw,
            Self::Both => XiKey::SwDw,
        }
    }
}

/// A value for each of SW, DW and SW+DW.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(bound(deserialize = "T: Deserialize<'de>"))]
pub struct ByScheme<T>(#[serde(deserialize_with = "super::fixed_list::one")] pub [T; 3]);

impl<T> ByScheme<T> {
    pub fn map<U>(&self, value: impl Fn(&T) -> U) -> ByScheme<U> {
        ByScheme(self.0.each_ref().map(value))
    }
}

impl<T> Index<Scheme> for ByScheme<T> {
    type Output = T;

    fn index(&self, scheme: Scheme) -> &T {
        &self.0[scheme as usize]
    }
}

impl<T> IndexMut<Scheme> for ByScheme<T> {
    fn index_mut(&mut self, scheme: Scheme) -> &mut T {
        &mut self.0[scheme as usize]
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

/// What happens to the meson that crosses a cluster's rapidity limit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ClusterEdge {
    /// The meson still belongs to the cluster.
    Inclusive,
    /// The meson opens the next cluster.
    Strict,
}

/// How far a meson's ancestors fly.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Flight {
    /// Each ancestor lives for its mean lifetime.
    Mean,
    /// Each proper time is drawn from an exponential.
    Sampled,
    /// The event's own vertex positions are used.
    Recorded,
}
