//! Least squares where the derivatives have no formula.

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::storage::Owned;
use nalgebra::{DMatrix, DVector, Dyn};

/// Large enough to step over the kinks that single events leave.
const STEP: f64 = 1e-3;

type Pulls<'a, const N: usize> = &'a dyn Fn([f64; N]) -> Vec<f64>;

struct Problem<'a, const N: usize> {
    pulls: Pulls<'a, N>,
    parameters: [f64; N],
    /// At those parameters.
    residuals: DVector<f64>,
}

impl<const N: usize> LeastSquaresProblem<f64, Dyn, Dyn> for Problem<'_, N> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, values: &DVector<f64>) {
        self.parameters.copy_from_slice(values.as_slice());
        self.residuals = (self.pulls)(self.parameters).into();
    }

    fn params(&self) -> DVector<f64> {
        DVector::from_column_slice(&self.parameters)
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        self.residuals.iter().all(|value| value.is_finite()).then(|| self.residuals.clone())
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let mut jacobian = DMatrix::zeros(self.residuals.len(), N);
        for index in 0..N {
            let mut moved = self.parameters;
            moved[index] += STEP;
            let change = DVector::from((self.pulls)(moved)) - &self.residuals;
            jacobian.set_column(index, &(change / STEP));
        }
        Some(jacobian)
    }
}

/// The parameters, each of order 1, at which the sum of the squared pulls is least.
pub fn minimise<const N: usize>(pulls: Pulls<N>, start: [f64; N]) -> Option<[f64; N]> {
    let problem = Problem { pulls, parameters: start, residuals: pulls(start).into() };
    let minimiser = LevenbergMarquardt::new().with_scale_diag(false).with_stepbound(0.5);
    let (problem, report) = minimiser.with_ftol(1e-4).with_xtol(1e-5).minimize(problem);
    report.termination.was_successful().then_some(problem.parameters)
}
