//! The parameters of the pair method.

use super::error::{check_positive, check_strength};
use super::{MethodKind, ModelChoices, Parameter, ParameterError, Xi};

#[derive(Debug, Clone, PartialEq)]
pub struct Pairs {
    /// R, in fm.
    pub radius: f64,
    /// s and κ.
    pub strength: f64,
    pub inter_strength: f64,
    pub xi: Xi,
}

impl Pairs {
    pub(super) const PARAMETERS: &[Parameter] = {
        use Parameter::*;
        &[Preset, Method, Radius, Xi, Strength, InterStrength]
    };

    pub fn new(choices: &ModelChoices) -> Self {
        Self {
            radius: choices.radius.unwrap_or(0.9),
            strength: choices.strength.unwrap_or(1.0),
            inter_strength: choices.inter_strength.unwrap_or(1.0),
            xi: Xi::new(&[1.12, 1.12, 1.18], &choices.xi),
        }
    }

    pub(super) fn choices(&self) -> ModelChoices {
        ModelChoices {
            method: Some(MethodKind::Pairs),
            radius: Some(self.radius),
            strength: Some(self.strength),
            inter_strength: Some(self.inter_strength),
            xi: self.xi.values.clone(),
            ..ModelChoices::default()
        }
    }

    pub(super) fn check(&self) -> Result<(), ParameterError> {
        check_positive("radius", self.radius)?;
        self.xi.check()?;
        check_strength("strength", self.strength)?;
        check_strength("inter-strength", self.inter_strength)
    }
}
