//! Why an event cannot be weighed.

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum EventError {
    #[error("{bosons} source bosons mix in too many ways")]
    TooManyMixtures { bosons: usize },
    #[error(
        "the factor of its {participants} participants is not finite; the cluster method is made for LEP multiplicities"
    )]
    FactorNotFinite { participants: usize },
    #[error(transparent)]
    Model(#[from] crate::model::ParameterError),
    #[error("the nominal weight {nominal:e} times the factor is not finite")]
    WeightNotFinite { nominal: f64 },
}

impl From<EventError> for crate::Error {
    fn from(error: EventError) -> Self {
        Self::Event(error.to_string())
    }
}
