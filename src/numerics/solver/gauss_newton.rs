//! The coefficients θ at which Σ pull² + cost · Σw(F − 1)² / Σw + θᵀSθ is least, under some
//! conditions.
//!
//! The problem is nearly linear. Let Ṽ be what a regression on the classes and controls leaves of
//! an event's functions V, over the events whose F is above 0. Then dF/dθ is Ṽ for those events,
//! and 0 for the others.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use super::{Calibrated, Calibration, IsCancelled, Rows, add_scaled, dot, sum_over};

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

    /// The pulls' derivatives by `width` coefficients, given those of each event's factor.
    fn derivatives(&self, factors: &[f64], width: usize, of_factors: Rows) -> DMatrix<f64>;

    /// Each row is a combination of the pulls that must be 0.
    fn conditions(&self) -> &DMatrix<f64>;
}

pub struct Problem<'a> {
    /// Their events follow each other from the first on. Any that are left keep the factor 1.
    pub groups: &'a [Calibration],
    pub weights: &'a [f64],
    /// The values V of each event.
    pub functions: &'a [&'a [f32]],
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
        let mut point = self.at(DVector::zeros(self.functions.first()?.len()), None, goal)?;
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
            let terms = Vec::from_iter(
                self.functions[places.clone()].iter().map(|row| dot(theta.as_slice(), row)),
            );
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

    /// The step, the size of its largest Lagrange multiplier, and its size in units of χ².
    fn step(&self, point: &Point, goal: &impl Goal) -> Option<(DVector<f64>, f64, f64)> {
        let (width, factors) = (point.theta.len(), &point.factors);
        let values = |event: usize, row: &mut [f64]| {
            row.iter_mut().zip(self.functions[event]).for_each(|(to, &value)| *to = value.into());
        };
        let mut regressions = Vec::new();
        for (group, places) in self.places() {
            let own = |event: usize, row: &mut [f64]| values(places.start + event, row);
            regressions.push((
                group.regress(width, &own, Some(&factors[places.clone()]))?,
                group,
                places,
            ));
        }
        let of_factors = |event: usize, row: &mut [f64]| match regressions
            .iter()
            .find(|(.., places)| places.contains(&event))
        {
            Some((regression, group, places)) if group.is_active(factors[event]) => {
                values(event, row);
                regression.subtract(event - places.start, row);
            }
            _ => row.fill(0.0),
        };
        let derivatives = goal.derivatives(factors, width, &of_factors);
        let (mut curvature, mut gradient) = self.cost_terms(factors, width, &of_factors);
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
        width: usize,
        of_factors: Rows,
    ) -> (DMatrix<f64>, DVector<f64>) {
        let total: f64 = self.weights.iter().sum();
        let sums = sum_over(0..factors.len(), width * (width + 1), |events, sums| {
            let (mut row, (gradient, curvature)) = (vec![0.0; width], sums.split_at_mut(width));
            for event in events.filter(|&event| factors[event] != 0.0) {
                let weight = self.cost * self.weights[event] / total;
                of_factors(event, &mut row);
                add_scaled(gradient, weight * (factors[event] - 1.0), &row);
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
