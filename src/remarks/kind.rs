//! The kinds of remarks, and what each means for merging and for a report's grade.

use serde::{Deserialize, Serialize};

use super::thresholds::is_most;

/// In JSON a kind is its name in kebab case, which scripts rely on.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    // These can decide a report's verdict, and the first that does names it.
    NoHadrons,
    OffShell,
    ZeroNominal,
    Unweighted,
    MaybeShifted,
    Collapsed,
    HugeFactors,
    AlreadyShifted,
    OtherWeights,

    AtBound,
    Baseline,
    DroppedEvents,
    DroppedReplicas,
    EqualNumbers,
    FewParticipants,
    File,
    FitNotKept,
    Groups,
    HeldOut,
    LeftOut,
    MeanOff,
    MissingInput,
    MixedSources,
    NegativeFactors,
    NoEvents,
    NoFmVertices,
    NoHistory,
    NoSource,
    NotTuned,
    OlderPart,
    OneVertex,
    OtherSample,
    OtherSet,
    OutOfReach,
    PileUp,
    RepeatedInput,
    Scope,
    SomeWithoutSource,
    StaleXi,
    TargetTable,
    TunedOnFew,
    UncheckedOutput,
    UnequalWeights,
    UnknownStatus,
    UnknownTarget,
    UnlistedHadrons,
    Unnumbered,
    WideScope,
    WrongTarget,
    WrongUnit,
    /// A kind of the Python package's readers, or one that a later release has stored.
    #[serde(untagged)]
    Other(String),
}

impl Kind {
    #[cfg(feature = "python")]
    pub fn named(name: &str) -> Self {
        serde_json::from_value(name.into()).unwrap_or_else(|_| Self::Other(name.into()))
    }

    pub fn name(&self) -> String {
        serde_json::to_value(self).and_then(serde_json::from_value).unwrap_or_default()
    }

    /// Every part of a campaign repeats the remarks on its fit, so their counts must not add up.
    pub fn is_about_fit(&self) -> bool {
        use Kind::*;
        matches!(self, AtBound | Baseline | Collapsed | MaybeShifted | NotTuned | OutOfReach)
            || matches!(self, HeldOut | StaleXi | TargetTable | TunedOnFew | WideScope)
    }

    /// The headline of a report, if such a remark on `count` of its `events` outweighs all results.
    pub fn headline(&self, count: u64, events: u64, with_hadrons: u64) -> Option<&'static str> {
        Some(match self {
            Self::NoHadrons if count == events => {
                "There is nothing to weigh: these events have no hadrons."
            }
            Self::OffShell if is_most(count, with_hadrons) => {
                "Do not use these weights: the pions' momenta do not give a pion's mass."
            }
            Self::ZeroNominal if is_most(count, events) => {
                "Do not use these weights: the nominal weights are 0, and so are they."
            }
            Self::Unweighted => {
                "Do not use these weights: the sample is thinned, and has the correlations."
            }
            Self::MaybeShifted => {
                "Check that the generator's own Bose-Einstein model was off: the mean is far above 1."
            }
            Self::Collapsed => "Do not use these weights: a few events carry the sample.",
            Self::HugeFactors => "Do not use these weights: the factors are huge.",
            Self::AlreadyShifted => {
                "Do not use these weights: the generator has added the correlations already."
            }
            Self::OtherWeights => {
                "This report does not hold for the file: it has other weights than these parameters give."
            }
            _ => return None,
        })
    }

    /// Whether its headline only asks for a check, and does not condemn the weights.
    pub fn is_suspicion(&self) -> bool {
        matches!(self, Self::MaybeShifted | Self::OtherWeights)
    }
}
