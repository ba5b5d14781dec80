//! Why a model cannot be used.

use crate::remarks::{Advice, Message, message};

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{}", self.message())]
pub enum ParameterError {
    OutOfRange { name: Message, expected: &'static str, found: f64 },
    NoSources,
    NoSetting,
    CannotVary(String),
    UnknownValue { name: String, value: String },
    Prefix(String),
    WeightTwice(String),
    Unused { parameter: Message, method: &'static str },
    NoTarget,
    Unreadable(#[from] super::TargetError),
    Target(String, Message),
    NotFitted,
    IncompleteFit,
    Unsolved(&'static str),
    VariationNotFitted(String),
    Changed { fitted: String, now: String },
    ReplicasWithoutTarget,
    FewReplicas(usize),
    NoParts,
    NoScheme,
}

impl ParameterError {
    pub fn message(&self) -> Message {
        let refit = |cause: String| message!("{cause}; fit it with {}", Advice::Tune);
        match self.clone() {
            Self::OutOfRange { name, expected, found } => {
                message!("{} must be {expected}, not {found}", name)
            }
            Self::NoSources => "sources must be one or more PDG ids other than 0".into(),
            Self::NoSetting => "expected NAME=VALUE, such as radius=0.6; or signed, or unbalanced".into(),
            Self::CannotVary(name) => message!(
                "{name:?} cannot be varied; method, radius, d-max, flight, n-max, cluster-edge, rapidity-span, strength, inter-strength, signed and unbalanced can"
            ),
            Self::UnknownValue { name, value } => message!("{value:?} is not a value of {name}"),
            Self::Prefix(prefix) => message!(
                "the prefix {prefix:?} may hold only ASCII letters, digits and = _ . + -, and not start with = + -"
            ),
            Self::WeightTwice(name) => message!("the weight {name} is asked for twice"),
            Self::Unused { parameter, method } => {
                message!("the method {method} does not use {}", parameter)
            }
            Self::NoTarget => {
                message!("the method matched needs a target; give {}", Advice::Option("match"))
            }
            Self::Unreadable(error) => error.message(),
            Self::Target(name, cause) => message!("the target {name}: {}", cause),
            Self::NotFitted => refit("the model has no fit to its target".into()),
            Self::IncompleteFit => refit(
                "the stored fit lacks a band, a class, a kernel or a coefficient that its target needs"
                    .into(),
            ),
            Self::Unsolved(scheme) => {
                refit(format!("the stored fit has no solution for the scheme {scheme}"))
            }
            Self::VariationNotFitted(setting) => {
                refit(format!("the stored fit has no variation {setting}"))
            }
            Self::ReplicasWithoutTarget => message!(
                "{} repeats the fit to a target, so it needs {}",
                Advice::Option("replicas"),
                Advice::Option("match")
            ),
            Self::FewReplicas(stored) => {
                refit(format!("the stored fit has {stored} replicas, and more are asked for"))
            }
            Self::Changed { fitted, now } => refit(format!(
                "the fit was made for {fitted}, but the model has been changed since, to {now}"
            )),
            Self::NoParts => {
                "a fit to a target has no parts; run it as one job, on as many files as it needs"
                    .into()
            }
            Self::NoScheme => "no scheme is chosen".into(),
        }
    }
}

pub fn require(
    holds: bool,
    name: &'static str,
    expected: &'static str,
    found: f64,
) -> Result<(), ParameterError> {
    let name = Advice::Parameter(name).into();
    if holds { Ok(()) } else { Err(ParameterError::OutOfRange { name, expected, found }) }
}

pub fn check_positive(name: &'static str, value: f64) -> Result<(), ParameterError> {
    require(value.is_finite() && value > 0.0, name, "a finite number above 0", value)
}

pub fn check_strength(name: &'static str, value: f64) -> Result<(), ParameterError> {
    require(value.is_finite() && value >= 0.0, name, "a finite number of 0 or more", value)
}
