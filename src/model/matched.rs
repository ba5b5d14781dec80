//! The parameters of the matched method: a target, and how it is to be matched.

use serde::{Deserialize, Deserializer, Serialize};

use super::error::{check_strength, require};
use super::targets::{Cell, Definition, Target};
use super::words::percent_encoded;
use super::{
    Baseline, MethodKind, ModelChoices, Observable, Parameter, ParameterError, Particles, Scope,
};

/// The `[model.match]` table of a parameter file.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MatchChoices {
    pub observable: Option<Observable>,
    pub particles: Option<Particles>,
    pub min_pt: Option<f64>,
    pub max_eta: Option<f64>,
    pub max_q: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub baseline: Option<Baseline>,
    pub scope: Option<Scope>,
    pub events: Option<u64>,
    pub signed: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unbalanced: Option<bool>,
    #[serde(deserialize_with = "target_or_name")]
    pub target: Option<Target>,
    /// The strength relative to the target's, which only a variation sets.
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
    let target = Cell::named(&name).map_err(serde::de::Error::custom)?.map(Target::of_cell);
    let unknown = || serde::de::Error::custom(format!("{name:?} is not lep, lhc or a formula"));
    target.map(Some).ok_or_else(unknown)
}

impl MatchChoices {
    pub fn is_open(&self) -> bool {
        Self { strength: None, ..self.clone() } == Self::default()
    }

    pub(super) fn over(&self, mut lower: Self) -> Self {
        // How an earlier target was measured says nothing about a new one.
        if self.target.is_some() {
            let Self { events, signed, unbalanced, .. } = lower;
            lower = Self { events, signed, unbalanced, ..Self::default() };
        }
        Self {
            observable: self.observable.or(lower.observable),
            particles: self.particles.or(lower.particles),
            min_pt: self.min_pt.or(lower.min_pt),
            max_eta: self.max_eta.or(lower.max_eta),
            max_q: self.max_q.or(lower.max_q),
            baseline: self.baseline.or(lower.baseline),
            scope: self.scope.or(lower.scope),
            events: self.events.or(lower.events),
            signed: self.signed.or(lower.signed),
            unbalanced: self.unbalanced.or(lower.unbalanced),
            target: self.target.clone().or(lower.target),
            strength: self.strength,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Matched {
    /// The target, cut to the range of Q that was asked for.
    pub target: Target,
    pub definition: Definition,
    pub scope: Scope,
    /// The most events that the fit keeps.
    pub events: u64,
    /// Whether factors may be negative.
    pub signed: bool,
    /// Whether a new fit leaves out the controls.
    pub unbalanced: bool,
    /// The strength, relative to the one that the target calls for.
    pub strength: f64,
    /// κ, the strength between sources relative to that within one.
    pub inter_strength: f64,
}

impl Matched {
    pub(super) const PARAMETERS: &[Parameter] = &[Parameter::Match, Parameter::InterStrength];
    pub(super) const VARIED: &[Parameter] =
        &[Parameter::Match, Parameter::Strength, Parameter::InterStrength];

    pub(super) fn new(choices: &ModelChoices) -> Self {
        let chosen = &choices.matching;
        let mut target = chosen.target.clone().unwrap_or_default();
        for cell in &mut target.cells {
            chosen.max_q.into_iter().for_each(|max_q| cell.end_at(max_q));
            cell.free_baseline =
                chosen.baseline.map_or(cell.free_baseline, |it| it == Baseline::Free);
        }
        target.add_flags(chosen.max_q, chosen.baseline, None, None);
        let usual = target.definition();
        Self {
            definition: Definition {
                observable: chosen.observable.unwrap_or(usual.observable),
                particles: chosen.particles.unwrap_or(usual.particles),
                min_pt: chosen.min_pt.unwrap_or(usual.min_pt),
                max_eta: chosen.max_eta.or(usual.max_eta),
            },
            target,
            scope: chosen.scope.unwrap_or(Scope::All),
            events: chosen.events.unwrap_or(300_000),
            signed: chosen.signed.unwrap_or(false),
            unbalanced: chosen.unbalanced.unwrap_or(false),
            strength: chosen.strength.unwrap_or(1.0),
            inter_strength: choices.inter_strength.unwrap_or(1.0),
        }
    }

    pub(super) fn choices(&self) -> ModelChoices {
        let matching = MatchChoices {
            observable: Some(self.definition.observable),
            particles: Some(self.definition.particles),
            min_pt: Some(self.definition.min_pt),
            max_eta: self.definition.max_eta,
            scope: Some(self.scope),
            events: Some(self.events),
            signed: Some(self.signed),
            unbalanced: self.unbalanced.then_some(true),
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
        if self.target.name.is_empty() && self.target.cells.is_empty() {
            return Err(ParameterError::NoTarget);
        }
        self.target.check(self.definition)?;
        require(self.events > 0, "match-events", "above 0", 0.0)?;
        check_strength("inter-strength", self.inter_strength)
    }

    pub(super) fn signature(&self) -> String {
        let Self { events, signed, unbalanced, strength, inter_strength, .. } = self;
        format!(
            "{} match-events={events} signed={signed} unbalanced={unbalanced} strength={strength} inter-strength={inter_strength}",
            self.target_words()
        )
    }

    /// The target and how it is measured, with a hash for its bins.
    pub(super) fn target_words(&self) -> String {
        let Definition { observable, particles, min_pt, max_eta } = self.definition;
        format!(
            "target={} match-observable={} match-particles={} match-min-pt={min_pt} match-max-eta={} match-baseline={} bins={} values={} match-scope={}",
            percent_encoded(&self.target.name, "_.:,/-"),
            observable.name(),
            particles.name(),
            max_eta.unwrap_or(f64::INFINITY),
            if self.target.has_free_baseline() { "free" } else { "fixed" },
            self.target.bins(),
            self.target.digest(),
            self.scope.name(),
        )
    }

    /// The pairs that get a correlation, in words.
    pub fn describe_scope(&self) -> String {
        match self.scope {
            Scope::All => "all pairs of identical participating mesons".into(),
            Scope::Selected => format!(
                "only the pairs of participating mesons that are {}",
                self.definition.describe()
            ),
        }
    }
}
