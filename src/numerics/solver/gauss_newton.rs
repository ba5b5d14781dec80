//! The coefficients θ at which Σ pull² + cost · Σw(F − 1)² / Σw + θᵀSθ is least, under some
//! conditions.
//!
//! The problem is nearly linear. Let Ṽ be what a regression on the classes and controls leaves of
//! an event's functions V, over the events whose F is above 0. Then dF/dθ is Ṽ for those events,
//! and 0 for the others.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::{Calibrated, Calibration, IsCancelled, add_scaled, column, dot, sum_over};

/// Healthy fits take three to seven steps.
const MOST_STEPS: usize = 25;
/// A step that must be cut shorter than this leads nowhere.
const SHORTEST_STEP: f64 = 1.0 / 256.0;
/// A step is the last if it gains less than this share of the objective, and no condition is missed
/// by more than that. Below about half that share, events that cross F = 0 only move θ to and fro.
const GAIN_TOLERANCE: f64 = 5e-3;
const CONDITION_TOLERANCE: f64 = 3e-3;

/// What the factors are to achieve.
pub trait Goal {
    fn pulls(&self, factors: &[f64]) -> DVector<f64>;

    /// The pulls' derivatives by the coefficients. `of_factors` has those of each event's factor,
    /// in a column of its own.
    fn derivatives(&self, factors: &[f64], of_factors: &DMatrix<f64>) -> DMatrix<f64>;

    /// Each row is a combination of the pulls that must be 0.
    fn conditions(&self) -> &DMatrix<f64>;
}

pub struct Problem<'a> {
    /// Their events follow each other from the first on. Any that are left keep the factor 1.
    pub groups: &'a [Calibration],
    pub weights: &'a [f64],
    /// The values V, with a column for each event.
    pub functions: &'a DMatrix<f32>,
    /// How much χ² a variance of the factors of 1 is worth.
    pub cost: f64,
    /// The symmetric matrix S, which holds the coefficients that the events say nothing about.
    pub stiffness: &'a DMatrix<f64>,
}

/// Some coefficients, and all that follows from them.
struct Point {
    theta: DVector<f64>,
    factors: Vec<f64>,
    pulls: DVector<f64>,
    objective: f64,
    missed: DVector<f64>,
}

impl Problem<'_> {
    /// The best θ that could be found, which need not meet the conditions. None if even θ = 0
    /// has no solution, or if the fit is cancelled.
    pub fn solve(&self, goal: &impl Goal, is_cancelled: IsCancelled) -> Option<Vec<f64>> {
        let mut point = self.at(DVector::zeros(self.functions.nrows()), None, goal)?;
        let (mut length, mut penalty) = (1.0, 0.0);
        for _ in 0..MOST_STEPS {
            let Some((step, multiplier, gain)) = self.step(&point, goal) else { break };
            let is_small = gain <= GAIN_TOLERANCE * point.objective.abs();
            if is_small && point.missed.amax() < CONDITION_TOLERANCE {
                point.theta += step;
                break;
            }
            // A penalty above every multiplier makes the solution the minimum of the merit.
            penalty = f64::max(penalty, 4.0 * multiplier);
            let merit = |point: &Point| point.objective + penalty * point.missed.lp_norm(1);
            length = f64::min(1.0, 4.0 * length);
            let better = loop {
                if is_cancelled() {
                    return None;
                }
                match self.at(&point.theta + &step * length, Some(&point.factors), goal) {
                    Some(next) if merit(&next) < merit(&point) => break Some(next),
                    _ if length <= SHORTEST_STEP => break None,
                    _ => length /= 2.0,
                }
            };
            let Some(better) = better else { break };
            point = better;
        }
        Some(point.theta.as_slice().into())
    }

    /// Each group, with the places of its events.
    fn places(&self) -> impl Iterator<Item = (&Calibration, Range<usize>)> {
        self.groups.iter().scan(0, |end, group| {
            *end += group.events();
            Some((group, *end - group.events()..*end))
        })
    }

    fn at(&self, theta: DVector<f64>, before: Option<&[f64]>, goal: &impl Goal) -> Option<Point> {
        let mut factors = Vec::new();
        for (group, places) in self.places() {
            let term = |event| dot(theta.as_slice(), column(self.functions, event));
            let terms = Vec::from_iter(places.clone().map(term));
            let Calibrated { factors: of_group, .. } =
                group.solve(&terms, before.map(|all| &all[places]))?;
            factors.extend(of_group);
        }
        factors.resize(self.weights.len(), 1.0);
        let spread: f64 =
            self.weights.iter().zip(&factors).map(|(w, factor)| w * (factor - 1.0).powi(2)).sum();
        let pulls = goal.pulls(&factors);
        let objective = pulls.norm_squared()
            + self.cost * spread / self.weights.iter().sum::<f64>()
            + theta.dot(&(self.stiffness * &theta));
        Some(Point { theta, factors, missed: goal.conditions() * &pulls, pulls, objective })
    }

    /// dF/dθ, with a column for each event.
    fn derivatives_of_factors(&self, factors: &[f64]) -> Option<DMatrix<f64>> {
        let width = self.functions.nrows();
        let mut derivatives = vec![0.0; width * factors.len()];
        for (group, places) in self.places() {
            let values = |event: usize, row: &mut [f64]| {
                let given = column(self.functions, places.start + event);
                row.iter_mut().zip(given).for_each(|(to, &value)| *to = value.into());
            };
            let own = &factors[places.clone()];
            let regression = group.regress(width, &values, Some(own))?;
            let rows = derivatives[width * places.start..width * places.end].par_chunks_mut(width);
            rows.enumerate().filter(|&(event, _)| group.is_active(own[event])).for_each(
                |(event, row)| {
                    values(event, row);
                    regression.subtract(event, row);
                },
            );
        }
        Some(DMatrix::from_vec(width, factors.len(), derivatives))
    }

    /// The step, the size of its largest Lagrange multiplier, and its size in units of χ².
    fn step(&self, point: &Point, goal: &impl Goal) -> Option<(DVector<f64>, f64, f64)> {
        let (width, factors) = (point.theta.len(), &point.factors);
        let of_factors = self.derivatives_of_factors(factors)?;
        let derivatives = goal.derivatives(factors, &of_factors);
        let (mut curvature, mut gradient) = self.cost_terms(factors, &of_factors);
        curvature += derivatives.tr_mul(&derivatives) + self.stiffness;
        gradient += derivatives.tr_mul(&point.pulls) + self.stiffness * &point.theta;

        let conditions = goal.conditions();
        let size = width + conditions.nrows();
        let slope = |condition: usize, column: usize| {
            conditions.row(condition).tr_dot(&derivatives.column(column))
        };
        // The ridge keeps a function that no event has at 0, and a condition that none can move finite.
        let ridge = 1e-10 * curvature.diagonal().amax();
        let system =
            DMatrix::from_fn(size, size, |row, column| match (row < width, column < width) {
                (true, true) => curvature[(row, column)] + if row == column { ridge } else { 0.0 },
                (true, false) => slope(column - width, row),
                (false, true) => slope(row - width, column),
                (false, false) => {
                    if row == column {
                        -1e-14
                    } else {
                        0.0
                    }
                }
            });
        let wanted =
            DVector::from_iterator(size, gradient.iter().chain(&point.missed).map(|value| -value));
        let found = system
            .lu()
            .solve(&wanted)
            .filter(|found| found.iter().all(|value| value.is_finite()))?;
        let step = found.rows(0, width).into_owned();
        let gain = step.dot(&(&curvature * &step));
        Some((step, found.rows(width, size - width).amax(), gain))
    }

    /// Half the cost's curvature and half its gradient. The curvature takes |w|, so that it stays
    /// positive with negative weights; that changes the way, but not its end.
    fn cost_terms(
        &self,
        factors: &[f64],
        of_factors: &DMatrix<f64>,
    ) -> (DMatrix<f64>, DVector<f64>) {
        let (width, total) = (of_factors.nrows(), self.weights.iter().sum::<f64>());
        let sums = sum_over(0..factors.len(), width * (width + 1), |events, sums| {
            let (gradient, curvature) = sums.split_at_mut(width);
            for event in events.filter(|&event| factors[event] != 0.0) {
                let weight = self.cost * self.weights[event] / total;
                let row = column(of_factors, event);
                add_scaled(gradient, weight * (factors[event] - 1.0), row);
                for (place, sums) in curvature.chunks_exact_mut(width).enumerate() {
                    add_scaled(sums, weight.abs() * row[place], &row[..=place]);
                }
            }
        });
        let curvature =
            DMatrix::from_fn(width, width, |a, b| sums[width * (1 + a.max(b)) + a.min(b)]);
        (curvature, DVector::from_column_slice(&sums[..width]))
    }
}
