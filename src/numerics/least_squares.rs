//! Finding the parameters at which a sum of squared pulls is least.

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::storage::Owned;
use nalgebra::{DMatrix, DVector, Dyn};

type Pulls<'a, const N: usize> = &'a dyn Fn(&[f64; N]) -> Vec<f64>;
/// The derivatives of the pulls by the parameters.
type Slopes<'a, const N: usize> = &'a dyn Fn(&[f64; N]) -> DMatrix<f64>;

struct Problem<'a, const N: usize> {
    pulls: Pulls<'a, N>,
    slopes: Slopes<'a, N>,
    parameters: [f64; N],
    /// The pulls at those parameters.
    residuals: DVector<f64>,
}

impl<const N: usize> LeastSquaresProblem<f64, Dyn, Dyn> for Problem<'_, N> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, values: &DVector<f64>) {
        self.parameters.copy_from_slice(values.as_slice());
        self.residuals = (self.pulls)(&self.parameters).into();
    }

    fn params(&self) -> DVector<f64> {
        DVector::from_column_slice(&self.parameters)
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        self.residuals.iter().all(|value| value.is_finite()).then(|| self.residuals.clone())
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let jacobian = (self.slopes)(&self.parameters);
        jacobian.iter().all(|value| value.is_finite()).then_some(jacobian)
    }
}

impl<const N: usize> Problem<'_, N> {
    /// Half the gradient of χ².
    fn gradient(&mut self, parameters: &DVector<f64>) -> Option<DVector<f64>> {
        self.set_params(parameters);
        Some(self.jacobian()?.tr_mul(&self.residuals()?))
    }
}

/// The parameters and the least χ², or none if that is no true minimum.
///
/// χ² is flat to rounding within 1e-8 of its minimum, but its gradient is not. Newton's steps
/// on that make shifts of MeV in 80 GeV independent of the order in which events were added.
fn minimise<const N: usize>(
    pulls: Pulls<N>,
    slopes: Slopes<N>,
    start: [f64; N],
) -> Option<([f64; N], f64)> {
    const STEP: f64 = 1e-6;
    let problem = Problem { pulls, slopes, parameters: start, residuals: pulls(&start).into() };
    let (mut problem, report) = LevenbergMarquardt::new().minimize(problem);
    report.termination.was_successful().then_some(())?;
    let (mut best, mut curvature) = (problem.params(), DMatrix::zeros(N, N));
    for i in 0..N {
        let step = DVector::from_fn(N, |row, _| if row == i { STEP } else { 0.0 });
        let change = problem.gradient(&(&best + &step))? - problem.gradient(&(&best - &step))?;
        curvature.set_column(i, &(change / (2.0 * STEP)));
    }
    let (curvature, mut last_step) = (curvature.cholesky()?, f64::INFINITY);
    for _ in 0..8 {
        let step = curvature.solve(&problem.gradient(&best)?);
        last_step = step.norm();
        best -= step;
    }
    problem.set_params(&best);
    (last_step < 1e-10).then_some((problem.parameters, problem.residuals()?.norm_squared()))
}

#[derive(Debug, Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    pub error: f64,
}

/// A function's value at x, and its derivatives by the parameters.
pub type Function<const N: usize> = dyn Fn(f64, &[f64; N]) -> (f64, [f64; N]);

/// The parameters at the least χ², and that χ². None if the points do not fix them.
pub fn fit<const N: usize>(
    shape: &Function<N>,
    points: &[Point],
    start: [f64; N],
) -> Option<([f64; N], f64)> {
    if points.len() <= N {
        return None;
    }
    let pulls = |at: &[f64; N]| points.iter().map(|p| (shape(p.x, at).0 - p.y) / p.error).collect();
    let slopes = |at: &[f64; N]| {
        let row = |p: &Point| shape(p.x, at).1.map(|slope| slope / p.error);
        DMatrix::from_row_iterator(points.len(), N, points.iter().flat_map(row))
    };
    minimise(&pulls, &slopes, start)
}
