//! The parameters of the matched method: a target, and what a fit to it has found.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize};

use super::error::{check_positive, check_strength, require};
use super::target::{Bin, Definition, Target};
use super::{ByScheme, MethodKind, ModelChoices, Observable, Parameter, ParameterError, Particles};
use crate::event::scramble;

/// The `[model.match]` table of a parameter file.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MatchChoices {
    pub observable: Option<Observable>,
    pub particles: Option<Particles>,
    pub min_pt: Option<f64>,
    pub max_eta: Option<f64>,
    pub max_q: Option<f64>,
    pub events: Option<u64>,
    pub signed: Option<bool>,
    #[serde(deserialize_with = "target_or_name")]
    pub target: Option<Target>,
    /// Only a variation sets it.
    #[serde(skip)]
    pub strength: Option<f64>,
}

fn target_or_name<'a, D: Deserializer<'a>>(from: D) -> Result<Option<Target>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a target's name, or a table with its bins")]
    enum Written {
        Name(String),
        Whole(Target),
    }
    let name = match Option::deserialize(from)? {
        None => return Ok(None),
        Some(Written::Whole(target)) => return Ok(Some(target)),
        Some(Written::Name(name)) => name,
    };
    let target = Target::named(&name).map_err(serde::de::Error::custom)?;
    let unknown = || serde::de::Error::custom(format!("{name:?} is not lep, lhc or a formula"));
    target.map(Some).ok_or_else(unknown)
}

impl MatchChoices {
    pub fn is_open(&self) -> bool {
        Self { strength: None, ..self.clone() } == Self::default()
    }

    pub(super) fn over(&self, lower: Self) -> Self {
        // How an earlier target was measured says nothing about a new one.
        let lower = match self.target {
            Some(_) => Self { events: lower.events, signed: lower.signed, ..Self::default() },
            None => lower,
        };
        Self {
            observable: self.observable.or(lower.observable),
            particles: self.particles.or(lower.particles),
            min_pt: self.min_pt.or(lower.min_pt),
            max_eta: self.max_eta.or(lower.max_eta),
            max_q: self.max_q.or(lower.max_q),
            events: self.events.or(lower.events),
            signed: self.signed.or(lower.signed),
            target: self.target.clone().or(lower.target),
            strength: self.strength,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Matched {
    /// Within the range of Q that was asked for.
    pub target: Target,
    pub definition: Definition,
    /// The most that the fit keeps.
    pub events: u64,
    /// Whether factors may be negative.
    pub signed: bool,
    /// Relative to the one that the target calls for.
    pub strength: f64,
    /// κ.
    pub inter_strength: f64,
    pub fitted: Option<Fitted>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fitted {
    /// R, in fm.
    pub radius: f64,
    pub alpha: f64,
    pub slopes: ByScheme<f64>,
    pub quality: Quality,
    /// The classes of events with at most one source, and with more.
    pub one_source: Vec<Class>,
    pub several_sources: Vec<Class>,
}

/// On the events that the fit kept.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Quality {
    pub events: u64,
    pub chi2: f64,
    pub bins: usize,
    pub effective_share: ByScheme<f64>,
    /// Of factors that are 0, or below.
    pub zero_share: ByScheme<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Class {
    /// The least and the most charged particles that the fit saw in it.
    pub charged: [u32; 2],
    pub offsets: ByScheme<f64>,
}

impl Fitted {
    /// The nearest class; none if the fit saw no event with so many sources.
    pub fn class_of(&self, sources: usize, charged: u32) -> Option<&Class> {
        let classes = if sources <= 1 { &self.one_source } else { &self.several_sources };
        let distance = |[least, most]: [u32; 2]| {
            least.saturating_sub(charged).max(charged.saturating_sub(most))
        };
        classes.iter().min_by_key(|class| distance(class.charged))
    }

    fn numbers(&self) -> impl Iterator<Item = f64> {
        let classes = self.one_source.iter().chain(&self.several_sources);
        let of_classes = classes
            .flat_map(|class| class.offsets.0.into_iter().chain(class.charged.map(f64::from)));
        self.slopes.0.into_iter().chain(of_classes)
    }
}

impl Matched {
    pub(super) const PARAMETERS: &[Parameter] = &[Parameter::Match, Parameter::InterStrength];
    pub(super) const VARIED: &[Parameter] = &[Parameter::Strength, Parameter::InterStrength];

    pub(super) fn new(choices: &ModelChoices) -> Self {
        let chosen = &choices.matching;
        let mut target = chosen.target.clone().unwrap_or_default();
        target.bins.retain(|bin| chosen.max_q.is_none_or(|most| bin.high <= most + 1e-9));
        let usual = target.definition();
        Self {
            definition: Definition {
                observable: chosen.observable.unwrap_or(usual.observable),
                particles: chosen.particles.unwrap_or(usual.particles),
                min_pt: chosen.min_pt.unwrap_or(usual.min_pt),
                max_eta: chosen.max_eta.or(usual.max_eta),
            },
            target,
            events: chosen.events.unwrap_or(300_000),
            signed: chosen.signed.unwrap_or(false),
            strength: chosen.strength.unwrap_or(1.0),
            inter_strength: choices.inter_strength.unwrap_or(1.0),
            fitted: None,
        }
    }

    pub(super) fn choices(&self) -> ModelChoices {
        let matching = MatchChoices {
            observable: Some(self.definition.observable),
            particles: Some(self.definition.particles),
            min_pt: Some(self.definition.min_pt),
            max_eta: self.definition.max_eta,
            events: Some(self.events),
            signed: Some(self.signed),
            target: Some(self.target.clone()),
            ..MatchChoices::default()
        };
        ModelChoices {
            method: Some(MethodKind::Matched),
            inter_strength: Some(self.inter_strength),
            matching,
            ..ModelChoices::default()
        }
    }

    pub(super) fn check(&self) -> Result<(), ParameterError> {
        if self.target == Target::default() {
            return Err(ParameterError::NoTarget);
        }
        self.target.check(self.definition)?;
        require(self.events > 0, "match-events", "above 0", 0.0)?;
        check_strength("inter-strength", self.inter_strength)?;
        let Some(fitted) = &self.fitted else { return Ok(()) };
        check_positive("the fitted radius", fitted.radius)?;
        require(
            fitted.alpha > 0.0 && fitted.alpha < 1.0,
            "alpha",
            "between 0 and 1",
            fitted.alpha,
        )?;
        fitted.numbers().try_for_each(|x| require(x.is_finite(), "a slope or offset", "finite", x))
    }

    /// Whether one fit serves both.
    pub(super) fn fits_like(&self, other: &Self) -> bool {
        Self { fitted: other.fitted.clone(), ..self.clone() } == *other
    }

    pub fn bins(&self) -> &[Bin] {
        &self.target.bins
    }
}

/// As `key=value` words. A hash stands for the offsets, and the target's name is the user's text.
impl fmt::Display for Matched {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "inter-strength={} signed={}", self.inter_strength, self.signed)?;
        let Some(fitted) = &self.fitted else { return Ok(()) };
        let slopes = fitted.slopes.0.map(|slope| slope.to_string()).join(",");
        let hash = fitted.numbers().fold(0, |hash, number| scramble(hash ^ number.to_bits()));
        write!(f, " alpha={} slopes={slopes} offsets={hash:016x}", fitted.alpha)
    }
}
