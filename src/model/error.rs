//! Why a model cannot be used.

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum ParameterError {
    #[error("{name} must be {expected}, not {found}")]
    OutOfRange { name: String, expected: &'static str, found: f64 },
    #[error("sources must be one or more PDG ids other than 0")]
    NoSources,
    #[error("expected NAME=VALUE, such as radius=0.6")]
    NoSetting,
    #[error(
        "{0:?} cannot be varied; method, radius, d-max, flight, n-max, cluster-edge, rapidity-span, strength and inter-strength can"
    )]
    CannotVary(String),
    #[error("{value:?} is not a value of {name}")]
    UnknownValue { name: String, value: String },
    #[error(
        "the prefix {0:?} may hold only ASCII letters, digits and = _ . + -, and not start with = + -"
    )]
    Prefix(String),
    #[error("the weight {0} is asked for twice")]
    WeightTwice(String),
    #[error("the method {method} does not use {parameter}")]
    Unused { parameter: &'static str, method: &'static str },
    #[error("the method matched needs a target; give --match")]
    NoTarget,
    #[error(transparent)]
    Unreadable(#[from] super::TargetError),
    #[error("the target {0}: {1}")]
    Target(String, String),
    #[error("the model has no fit to its target; fit it with `beweight tune`")]
    NotFitted,
    #[error("the stored fit has no solution for the scheme {0}; fit it with `beweight tune`")]
    Unsolved(&'static str),
    #[error("the stored fit has no variation {0}; fit it with `beweight tune`")]
    VariationNotFitted(String),
    #[error(
        "the fit was made for {fitted}, but the model has been changed since, to {now}; fit it with `beweight tune`"
    )]
    Changed { fitted: String, now: String },
    #[error("a fit to a target has no parts; run it as one job, on as many files as it needs")]
    NoParts,
    #[error("no scheme is chosen")]
    NoScheme,
}

impl From<ParameterError> for crate::Error {
    fn from(error: ParameterError) -> Self {
        Self::Parameter(error.to_string())
    }
}

pub fn require(
    holds: bool,
    name: &str,
    expected: &'static str,
    found: f64,
) -> Result<(), ParameterError> {
    if holds {
        Ok(())
    } else {
        Err(ParameterError::OutOfRange { name: name.into(), expected, found })
    }
}

pub fn check_positive(name: &str, value: f64) -> Result<(), ParameterError> {
    require(value.is_finite() && value > 0.0, name, "a finite number above 0", value)
}

pub fn check_strength(name: &str, value: f64) -> Result<(), ParameterError> {
    require(value.is_finite() && value >= 0.0, name, "a finite number of 0 or more", value)
}
