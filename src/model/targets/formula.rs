//! The targets `levy:λ,R,α`, `gauss:λ,R` and `exp:λ,R`.

use super::{Bin, TargetError};
use crate::event::vector::HBAR_C;
use crate::numerics::least_squares::{Point, fit};

/// In GeV: where a formula's bins end unless the user says otherwise, and at the latest.
pub const USUAL_END: f64 = 1.0;
const LAST_END: f64 = 2.0;

/// 1 + λ exp(-(RQ/ħc)^α).
#[derive(Debug, Clone, Copy)]
pub struct Formula {
    pub lambda: f64,
    /// R, in fm.
    pub radius: f64,
    pub alpha: f64,
}

impl Formula {
    /// The shape by which a correlation without a formula of its own is described.
    pub const EXPONENTIAL: Self = Self { lambda: 0.5, radius: 1.5, alpha: 1.0 };

    /// The formula that a name in lower case spells, if it begins like one.
    pub fn parse(name: &str) -> Result<Option<Self>, TargetError> {
        let (shape, numbers) = name.split_once(':').unwrap_or((name, ""));
        let positive =
            |text: &str| text.trim().parse().ok().filter(|x: &f64| x.is_finite() && *x > 0.0);
        let formula = |lambda, radius, alpha| Ok(Some(Self { lambda, radius, alpha }));
        match (shape, &Vec::from_iter(numbers.split(',').map(positive))[..]) {
            ("gauss", &[Some(lambda), Some(radius)]) => formula(lambda, radius, 2.0),
            ("exp", &[Some(lambda), Some(radius)]) => formula(lambda, radius, 1.0),
            ("levy", &[Some(lambda), Some(radius), Some(alpha @ ..=2.0)]) => {
                formula(lambda, radius, alpha)
            }
            ("gauss" | "exp" | "levy", _) => Err(TargetError::Formula(name.into())),
            _ => Ok(None),
        }
    }

    /// Bins of 20 MeV up to `max_q`.
    pub fn bins(self, max_q: f64) -> Vec<Bin> {
        self.bins_of(50.0, max_q.min(LAST_END))
    }

    pub(super) fn bins_of(self, per_gev: f64, max_q: f64) -> Vec<Bin> {
        let mut bins = Vec::new();
        for index in 0..(max_q * per_gev + 1e-6) as u32 {
            let (low, high) = (f64::from(index) / per_gev, f64::from(index + 1) / per_gev);
            let peak = (-power(self.radius * 0.5 * (low + high) / HBAR_C, self.alpha)).exp();
            bins.push(Bin { low, high, value: 1.0 + self.lambda * peak, error: 0.0 });
        }
        bins
    }

    /// N(1 + βQ) times the formula with this `alpha`, and its derivatives by N, β, λ and R.
    pub fn evaluate(
        alpha: f64,
        q: f64,
        &[norm, beta, lambda, radius]: &[f64; 4],
    ) -> (f64, [f64; 4]) {
        let exponent = power(q / HBAR_C * radius.abs(), alpha);
        let (slope, peak) = (1.0 + beta * q, 1.0 + lambda * (-exponent).exp());
        let by_lambda = norm * slope * (-exponent).exp();
        let by_radius = -alpha * exponent / radius * lambda * by_lambda;
        (norm * slope * peak, [slope * peak, norm * q * peak, by_lambda, by_radius])
    }

    /// N, β, λ and R, as a fit of this formula to `points` gives them. α stays as it is.
    pub fn measure(self, points: &[Point]) -> Option<[f64; 4]> {
        let function = move |q, parameters: &[f64; 4]| Self::evaluate(self.alpha, q, parameters);
        let ([norm, beta, lambda, radius], _) =
            fit(&function, points, [1.0, 0.0, self.lambda, self.radius])?;
        Some([norm, beta, lambda, radius.abs()])
    }
}

/// Whole powers are exact products, since stored files hold a hash of the values.
fn power(base: f64, exponent: f64) -> f64 {
    if exponent.fract() == 0.0 { base.powi(exponent as i32) } else { base.powf(exponent) }
}
