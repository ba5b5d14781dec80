//! Why a model cannot be used, or an event cannot be weighed.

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
    #[error("no scheme is chosen")]
    NoScheme,
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum EventError {
    #[error("{bosons} source bosons mix in too many ways")]
    TooManyMixtures { bosons: usize },
    #[error(
        "the factor of its {participants} participants is not finite; the cluster method is made for LEP multiplicities"
    )]
    FactorNotFinite { participants: usize },
    #[error("the nominal weight {nominal:e} times the factor is not finite")]
    WeightNotFinite { nominal: f64 },
}

impl From<ParameterError> for crate::Error {
    fn from(error: ParameterError) -> Self {
        Self::Parameter(error.to_string())
    }
}

impl From<EventError> for crate::Error {
    fn from(error: EventError) -> Self {
        Self::Event(error.to_string())
    }
}
