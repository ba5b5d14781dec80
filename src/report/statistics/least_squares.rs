//! Least-squares fits of the two shapes that the paper uses.

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::storage::Owned;
use nalgebra::{DMatrix, DVector, Dyn};

use crate::physics::HBAR_C;

#[derive(Debug, Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    pub error: f64,
}

/// A function's value at x, and its derivatives by the parameters.
pub type Shape<const N: usize> = dyn Fn(f64, &[f64; N]) -> (f64, [f64; N]);

/// N(1 + βQ)(1 + λ exp(-Q²R²)), with Q in GeV and R in fm.
pub fn correlation(q: f64, &[norm, beta, lambda, radius]: &[f64; 4]) -> (f64, [f64; 4]) {
    let scaled = q / HBAR_C;
    let gauss = (-(scaled * radius).powi(2)).exp();
    let (slope, peak) = (1.0 + beta * q, 1.0 + lambda * gauss);
    let by_lambda = norm * slope * gauss;
    let by_radius = -2.0 * scaled * scaled * radius * lambda * by_lambda;
    (norm * slope * peak, [slope * peak, norm * q * peak, by_lambda, by_radius])
}

/// The relativistic Breit-Wigner h·M²Γ² / ((m² - M²)² + M²Γ²), of height h.
pub fn breit_wigner(m: f64, &[height, mass, width]: &[f64; 3]) -> (f64, [f64; 3]) {
    let offset = (m * m - mass * mass) / (mass * width);
    let shape = 1.0 / (1.0 + offset * offset);
    let by_offset = -2.0 * height * offset * shape * shape;
    let offset_by_mass = -(m * m / (mass * mass) + 1.0) / width;
    (height * shape, [shape, by_offset * offset_by_mass, -by_offset * offset / width])
}

struct Problem<'a, const N: usize> {
    shape: &'a Shape<N>,
    points: &'a [Point],
    parameters: [f64; N],
}

impl<const N: usize> LeastSquaresProblem<f64, Dyn, Dyn> for Problem<'_, N> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, values: &DVector<f64>) {
        self.parameters.copy_from_slice(values.as_slice());
    }

    fn params(&self) -> DVector<f64> {
        DVector::from_column_slice(&self.parameters)
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        let residual = |p: &Point| ((self.shape)(p.x, &self.parameters).0 - p.y) / p.error;
        let residuals = DVector::from_iterator(self.points.len(), self.points.iter().map(residual));
        residuals.iter().all(|value| value.is_finite()).then_some(residuals)
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let row = |p: &Point| (self.shape)(p.x, &self.parameters).1.map(|slope| slope / p.error);
        let jacobian =
            DMatrix::from_row_iterator(self.points.len(), N, self.points.iter().flat_map(row));
        jacobian.iter().all(|value| value.is_finite()).then_some(jacobian)
    }
}

impl<const N: usize> Problem<'_, N> {
    /// Half the gradient of χ².
    fn gradient(&self, parameters: &DVector<f64>) -> Option<DVector<f64>> {
        let mut there = Self { ..*self };
        there.set_params(parameters);
        Some(there.jacobian()?.tr_mul(&there.residuals()?))
    }

    /// χ² is flat to rounding within 1e-8 of its minimum, but its gradient is not. Newton's steps
    /// on that make shifts of MeV in 80 GeV independent of the order in which events were added.
    /// None if this is no true minimum.
    fn polish(&mut self) -> Option<()> {
        const STEP: f64 = 1e-6;
        let mut best = self.params();
        let mut curvature = DMatrix::zeros(N, N);
        for i in 0..N {
            let step = DVector::from_fn(N, |row, _| if row == i { STEP } else { 0.0 });
            let change = self.gradient(&(&best + &step))? - self.gradient(&(&best - &step))?;
            curvature.set_column(i, &(change / (2.0 * STEP)));
        }
        let curvature = curvature.cholesky()?;
        let mut last_step = f64::INFINITY;
        for _ in 0..8 {
            let step = curvature.solve(&self.gradient(&best)?);
            last_step = step.norm();
            best -= step;
        }
        self.set_params(&best);
        (last_step < 1e-10).then_some(())
    }
}

/// The parameters at the least χ², and that χ². None if the points do not fix them.
pub fn fit<const N: usize>(
    shape: &Shape<N>,
    points: &[Point],
    start: [f64; N],
) -> Option<([f64; N], f64)> {
    if points.len() <= N {
        return None;
    }
    let (mut problem, report) =
        LevenbergMarquardt::new().minimize(Problem { shape, points, parameters: start });
    if !report.termination.was_successful() {
        return None;
    }
    problem.polish()?;
    Some((problem.parameters, problem.residuals()?.norm_squared()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn points(xs: impl Iterator<Item = f64>, curve: impl Fn(f64) -> f64) -> Vec<Point> {
        xs.map(|x| Point { x, y: curve(x), error: 0.01 }).collect()
    }

    fn assert_close<const N: usize>(found: [f64; N], expected: [f64; N]) {
        assert!(found.iter().zip(expected).all(|(a, b)| (a / b - 1.0).abs() < 1e-10), "{found:?}");
    }

    #[test]
    fn the_correlation_fit_recovers_its_input() {
        let curve = |q: f64| {
            0.97 * (1.0 + 0.05 * q) * (1.0 + 0.18 * (-(q * 0.75 / 0.1973269804).powi(2)).exp())
        };
        let points = points((0..25).map(|i| 0.02 + 0.04 * f64::from(i)), curve);
        assert_close(
            fit(&correlation, &points, [1.0, 0.0, 0.1, 1.0]).unwrap().0,
            [0.97, 0.05, 0.18, 0.75],
        );
    }

    #[test]
    fn the_breit_wigner_fit_recovers_its_input() {
        let curve = |m: f64| {
            3.0 * (80.4f64 * 2.1).powi(2)
                / ((m * m - 80.4 * 80.4).powi(2) + (80.4f64 * 2.1).powi(2))
        };
        let points = points((0..40).map(|i| 75.0 + 0.25 * f64::from(i)), curve);
        assert_close(fit(&breit_wigner, &points, [1.0, 80.0, 3.0]).unwrap().0, [3.0, 80.4, 2.1]);
    }

    #[test]
    fn a_flat_curve_fixes_no_radius() {
        let points = points((0..25).map(|i| 0.04 * f64::from(i)), |_| 1.0);
        assert!(fit(&correlation, &points, [1.0, 0.0, 0.0, 1.0]).is_none());
    }
}
