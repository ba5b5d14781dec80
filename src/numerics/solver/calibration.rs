//! The offsets and coefficients at which factors keep each class's sum and each control's mean.
//!
//! With z for an event's class and controls, β for the offsets and coefficients, and t for the
//! rest of its factor, F = max(0, β·z + t). The conditions Σw(F − 1)z = 0 hold where
//! Φ = Σw(F²/2 − β·z) is least. Each of Newton's steps towards that is a linear regression of
//! 1 − F on z, over the events whose F is above 0.

use std::ops::Range;

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::{Rows, add_scaled, column, dot, sum_over};

/// A condition holds if it is missed by less than this share of its terms' size.
const TOLERANCE: f64 = 1e-10;
/// A control drops out if the classes and the earlier controls leave less of its mean square.
const LEAST_VARIANCE: f64 = 1e-9;
/// Usual factors need five steps, and those that are nearly all 0 about fifty.
const MOST_STEPS: usize = 100;

/// Events that share one set of coefficients.
#[derive(Clone)]
pub struct Calibration {
    classes: Vec<Range<usize>>,
    /// The events' own weights, with the sign that makes their sum positive.
    weights: Vec<f64>,
    /// For each control that was given, whether it has stayed.
    stays: Vec<bool>,
    /// A column for each event: 1, then the controls that have stayed.
    regressors: DMatrix<f64>,
    /// Σ|w|zz, which gives the scale of all other sums.
    sizes: DMatrix<f64>,
    /// Whether factors may be negative.
    is_signed: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Calibrated {
    pub offsets: Vec<f64>,
    /// 0 for a control that has dropped out.
    pub coefficients: Vec<f64>,
    pub factors: Vec<f64>,
}

/// The linear regression of each column of a table on the classes and controls.
pub struct Regression<'a> {
    events: &'a Calibration,
    /// A column for each class and control, and a row for each column of the table.
    coefficients: DMatrix<f64>,
}

impl Regression<'_> {
    /// Turns an event's `row` of the table into its residuals.
    pub fn subtract(&self, event: usize, row: &mut [f64]) {
        let (classes, of) = (&self.events.classes, |place| column(&self.coefficients, place));
        add_scaled(row, -1.0, of(classes.partition_point(|class| class.end <= event)));
        for (control, value) in self.events.row(event)[1..].iter().enumerate() {
            add_scaled(row, -value, of(classes.len() + control));
        }
    }
}

impl Calibration {
    /// `classes` cut the events into stretches. A control drops out if it does not vary within
    /// them, or only together with earlier controls.
    pub fn new(
        classes: Vec<Range<usize>>,
        mut weights: Vec<f64>,
        controls: &[impl AsRef<[f64]>],
        is_signed: bool,
    ) -> Self {
        let sign = weights.iter().sum::<f64>().signum();
        weights.iter_mut().for_each(|weight| *weight *= sign);
        let stays = vec![true; controls.first().map_or(0, |row| row.as_ref().len())];
        let mut events = Self {
            classes,
            weights,
            stays,
            regressors: DMatrix::zeros(0, 0),
            sizes: DMatrix::zeros(0, 0),
            is_signed,
        };
        events.take_controls(controls);
        events.stays = independent(events.sizes.clone()).split_off(events.classes.len());
        events.take_controls(controls);
        events
    }

    fn take_controls(&mut self, controls: &[impl AsRef<[f64]>]) {
        let mut values = Vec::new();
        for row in controls {
            values.push(1.0);
            let all = row.as_ref().iter().zip(&self.stays);
            values.extend(all.filter(|(_, stays)| **stays).map(|(value, _)| value));
        }
        self.regressors = DMatrix::from_vec(values.len() / self.events(), self.events(), values);
        self.sizes = self.matrix(&|event| self.weights[event].abs());
    }

    /// The same classes and controls, with each weight multiplied by a positive number.
    pub fn reweighted(&self, multipliers: &[f64]) -> Self {
        let mut events = self.clone();
        events.weights.iter_mut().zip(multipliers).for_each(|(weight, by)| *weight *= by);
        events.sizes = events.matrix(&|event| events.weights[event].abs());
        events
    }

    pub fn events(&self) -> usize {
        self.weights.len()
    }

    /// Whether an event with this factor follows its line, and is not cut off at 0.
    pub fn is_active(&self, factor: f64) -> bool {
        self.is_signed || factor > 0.0
    }

    fn row(&self, event: usize) -> &[f64] {
        column(&self.regressors, event)
    }

    /// For each class, the sum of its events' own rows times their `values`, which are left out if
    /// their `weight` is 0.
    fn by_class(
        &self,
        width: usize,
        weight: &(dyn Fn(usize) -> f64 + Sync),
        values: Rows,
    ) -> Vec<DMatrix<f64>> {
        let height = self.row(0).len();
        let add = |events: Range<usize>, sums: &mut [f64]| {
            let mut row = vec![0.0; width];
            for (event, weight) in
                events.map(|event| (event, weight(event))).filter(|(_, weight)| *weight != 0.0)
            {
                values(event, &mut row);
                for (sums, z) in sums.chunks_exact_mut(width).zip(self.row(event)) {
                    add_scaled(sums, weight * z, &row);
                }
            }
        };
        let of_class = |class: &Range<usize>| {
            DMatrix::from_row_slice(height, width, &sum_over(class.clone(), height * width, add))
        };
        self.classes.par_iter().map(of_class).collect()
    }

    /// Σ weight · z · values, with a row for each class and control.
    fn products(
        &self,
        width: usize,
        weight: &(dyn Fn(usize) -> f64 + Sync),
        values: Rows,
    ) -> DMatrix<f64> {
        let (classes, controls) = (self.classes.len(), self.row(0).len() - 1);
        let mut products = DMatrix::zeros(classes + controls, width);
        for (class, sums) in self.by_class(width, weight, values).iter().enumerate() {
            products.set_row(class, &sums.row(0));
            let mut of_controls = products.rows_mut(classes, controls);
            of_controls += sums.rows(1, controls);
        }
        products
    }

    /// Σ weight · zz, the matrix of a regression.
    fn matrix(&self, weight: &(dyn Fn(usize) -> f64 + Sync)) -> DMatrix<f64> {
        let classes = self.classes.len();
        let sums = self.products(self.row(0).len(), weight, &|event, row| {
            row.copy_from_slice(self.row(event))
        });
        DMatrix::from_fn(sums.nrows(), sums.nrows(), |row, column| {
            match (row < classes, column < classes) {
                (true, true) if row == column => sums[(row, 0)],
                (true, true) => 0.0,
                (false, true) => sums[(column, 1 + row - classes)],
                (_, false) => sums[(row, 1 + column - classes)],
            }
        })
    }

    /// The regression is made cautious by adding `damping` times the sums of all events.
    fn solve_linear(
        &self,
        matrix: &DMatrix<f64>,
        products: &DMatrix<f64>,
        damping: f64,
    ) -> Option<DMatrix<f64>> {
        let found = (matrix + &self.sizes * damping).lu().solve(products)?;
        found.iter().all(|value| value.is_finite()).then_some(found)
    }

    /// The weight of an event that is active under these `factors`, and 0 for any other.
    fn active_weight<'a>(&'a self, factors: Option<&'a [f64]>) -> impl Fn(usize) -> f64 + Sync {
        move |event| {
            if factors.is_none_or(|all| self.is_active(all[event])) {
                self.weights[event]
            } else {
                0.0
            }
        }
    }

    /// Over the events that are active under `factors`; without those, over all.
    pub fn regress(
        &self,
        width: usize,
        values: Rows,
        factors: Option<&[f64]>,
    ) -> Option<Regression<'_>> {
        let weight = &self.active_weight(factors);
        let (matrix, products) = (self.matrix(weight), self.products(width, weight, values));
        // Too few events may be active for some class or control.
        let found = [0.0, 1e-6]
            .into_iter()
            .find_map(|damping| self.solve_linear(&matrix, &products, damping))?;
        Some(Regression { events: self, coefficients: found.transpose() })
    }

    /// The factors for each event's `terms` t. With positive weights they always exist. `before` are
    /// factors for similar terms, which shorten the search.
    pub fn solve(&self, terms: &[f64], before: Option<&[f64]>) -> Option<Calibrated> {
        // Negative weights can make the solution a saddle of Φ, which only free steps find.
        let (found, factors) =
            self.newton(terms, before, true).or_else(|| self.newton(terms, None, false))?;
        let (offsets, staying) = found.as_slice().split_at(self.classes.len());
        let mut staying = staying.iter().copied();
        let coefficient = |&stays: &bool| if stays { staying.next().unwrap_or(0.0) } else { 0.0 };
        Some(Calibrated {
            offsets: offsets.into(),
            coefficients: self.stays.iter().map(coefficient).collect(),
            factors,
        })
    }

    /// The factors at β, and Φ there.
    fn evaluate(&self, beta: &DMatrix<f64>, terms: &[f64]) -> (Vec<f64>, f64) {
        let (offsets, coefficients) = beta.as_slice().split_at(self.classes.len());
        let (mut factors, mut potential) = (Vec::with_capacity(terms.len()), 0.0);
        for (class, offset) in self.classes.iter().zip(offsets) {
            for event in class.clone() {
                let linear = offset + dot(coefficients, &self.row(event)[1..]);
                let factor =
                    if self.is_active(linear + terms[event]) { linear + terms[event] } else { 0.0 };
                potential += self.weights[event] * (0.5 * factor * factor - linear);
                factors.push(factor);
            }
        }
        (factors, potential)
    }

    /// If it must `descend`, a step that raises Φ is tried again with more damping.
    fn newton(
        &self,
        terms: &[f64],
        before: Option<&[f64]>,
        descend: bool,
    ) -> Option<(DMatrix<f64>, Vec<f64>)> {
        let weight = &|event: usize| self.weights[event];
        // The start is the solution if the same events stay active.
        let active = &self.active_weight(before);
        let wanted = self.products(1, weight, &|event, row| {
            row[0] = if active(event) == 0.0 { 1.0 } else { 1.0 - terms[event] }
        });
        let mut matrix = self.matrix(active);
        let mut counted = Vec::from_iter((0..terms.len()).map(active));
        let mut beta = [0.0, 1e-6]
            .into_iter()
            .find_map(|damping| self.solve_linear(&matrix, &wanted, damping))?;
        let ((mut factors, mut potential), mut damping) = (self.evaluate(&beta, terms), 0.0);
        let total: f64 = self.weights.iter().map(|weight| weight.abs()).sum();
        for _ in 0..MOST_STEPS {
            let missed = self.products(1, weight, &|event, row| row[0] = 1.0 - factors[event]);
            let holds = |(place, missed): (usize, &f64)| {
                missed.abs() <= TOLERANCE * (total * self.sizes[(place, place)]).sqrt()
            };
            if missed.iter().enumerate().all(holds) {
                return Some((beta, factors));
            }
            // Few events start or cease to be active, so only their terms are added.
            let now = Vec::from_iter((0..terms.len()).map(self.active_weight(Some(&factors))));
            matrix += self.matrix(&|event| now[event] - counted[event]);
            counted = now;
            let next = self.solve_linear(&matrix, &missed, damping).map(|step| &beta + step);
            let rounding = 1e-12 * (potential.abs() + total);
            match next.map(|next| (self.evaluate(&next, terms), next)) {
                Some((there, next)) if !descend || there.1 <= potential + rounding => {
                    ((factors, potential), beta, damping) = (there, next, damping / 10.0)
                }
                _ => damping = f64::max(10.0 * damping, 1e-4),
            }
        }
        None
    }
}

/// For each column of a matrix of products, whether the earlier ones leave anything of it.
fn independent(mut products: DMatrix<f64>) -> Vec<bool> {
    let (squares, mut stays) = (products.diagonal(), Vec::new());
    for (place, square) in squares.iter().enumerate() {
        let (left, column) = (products[(place, place)], products.column(place).into_owned());
        stays.push(left > LEAST_VARIANCE * square);
        if stays[place] {
            products.ger(-1.0 / left, &column, &column, 1.0);
        }
    }
    stays
}
