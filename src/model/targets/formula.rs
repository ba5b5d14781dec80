//! The targets `gauss:λ,R` and `exp:λ,R`.

use super::pulls::Measured;
use super::{Bin, TargetError};
use crate::event::vector::HBAR_C;
use crate::numerics::least_squares::{Point, fit};

/// 1 + λ exp(-(RQ/ħc)^k).
#[derive(Debug, Clone, Copy)]
pub struct Formula {
    /// k: 2 or 1.
    power: i32,
    lambda: f64,
    /// In fm.
    radius: f64,
}

impl Formula {
    /// The formula that a name in lower case spells, if it begins like one.
    pub fn parse(name: &str) -> Result<Option<Self>, TargetError> {
        let (power, numbers) = match name.split_once(':').unwrap_or((name, "")) {
            ("gauss", numbers) => (2, numbers),
            ("exp", numbers) => (1, numbers),
            _ => return Ok(None),
        };
        let positive =
            |text: &str| text.trim().parse().ok().filter(|x: &f64| x.is_finite() && *x > 0.0);
        match Vec::from_iter(numbers.split(',').map(positive))[..] {
            [Some(lambda), Some(radius)] => Ok(Some(Self { power, lambda, radius })),
            _ => Err(TargetError::Formula(name.into())),
        }
    }

    pub fn bins(self) -> Vec<Bin> {
        let mut bins = Vec::new();
        for index in 0..25 {
            let (low, high) = (f64::from(index) / 25.0, f64::from(index + 1) / 25.0);
            let peak = (-(self.radius * 0.5 * (low + high) / HBAR_C).powi(self.power)).exp();
            bins.push(Bin { low, high, value: 1.0 + self.lambda * peak, error: 0.0 });
        }
        bins
    }

    /// N(1 + βQ) times the formula with this `power`, and its derivatives by N, β, λ and R.
    pub fn evaluate(
        power: i32,
        q: f64,
        &[norm, beta, lambda, radius]: &[f64; 4],
    ) -> (f64, [f64; 4]) {
        let scaled = q / HBAR_C;
        let fall = (-(scaled * radius).powi(power)).exp();
        let (slope, peak) = (1.0 + beta * q, 1.0 + lambda * fall);
        let by_lambda = norm * slope * fall;
        let by_radius =
            -f64::from(power) * scaled.powi(power) * radius.powi(power - 1) * lambda * by_lambda;
        (norm * slope * peak, [slope * peak, norm * q * peak, by_lambda, by_radius])
    }

    /// N, β, λ and R, as a fit of this formula to the values `found` in `bins` gives them.
    pub fn measure(self, bins: &[Bin], found: &Measured) -> Option<[f64; 4]> {
        let mut points = Vec::new();
        for (bin, found) in bins.iter().zip(found) {
            let known = found.filter(|(value, _)| value.is_finite());
            points.extend(known.map(|(y, error)| Point { x: bin.centre(), y, error }));
        }
        let function = move |q, parameters: &[f64; 4]| Self::evaluate(self.power, q, parameters);
        Some(fit(&function, &points, [1.0, 0.0, self.lambda, self.radius])?.0)
    }
}
