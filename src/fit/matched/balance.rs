//! The offsets and coefficients at which weights keep each class's sum and each control's mean.
//!
//! With z for an event's class and controls, and θ for the offsets and coefficients, the factor is
//! F = max(0, θ·z + b·U). The conditions Σw(F − 1)z = 0 hold where Φ = Σw(F²/2 − θ·z) is least.
//! Each of Newton's steps towards that is a linear regression of 1 − F on z, over the events
//! whose F is above 0.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use crate::model::{CONTROLS, Controls, Matched};
use crate::physics::matched::dot;

/// Events per task. It does not depend on the threads, so neither do the sums.
pub const CHUNK: usize = 4096;
/// A condition holds if it is missed by less than this share of its terms' size.
const TOLERANCE: f64 = 1e-10;
/// A control drops out if the classes and the earlier controls leave less of its mean square.
const LEAST_VARIANCE: f64 = 1e-9;
/// Usual slopes need five steps, and the highest about fifty.
const MOST_STEPS: usize = 200;

/// θ: an offset for each class, and a coefficient for each control.
#[derive(Debug, Clone, Default)]
pub struct Coefficients {
    pub offsets: Vec<f64>,
    pub coefficients: Controls,
}

/// What one event gives to a regression of some value on z.
struct Term {
    /// Its weight in the matrix of the regression.
    weight: f64,
    weighted_value: f64,
    /// What it adds to Φ.
    potential: f64,
}

/// The sums of the terms of one class, with X for the controls.
#[derive(Debug, Clone, Default)]
struct ClassSums {
    weight: f64,
    weight_x: Controls,
    weight_xx: [Controls; CONTROLS],
    value: f64,
    value_x: Controls,
    potential: f64,
}

fn add_scaled(sums: &mut Controls, scale: f64, values: &Controls) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += scale * value;
    }
}

impl ClassSums {
    fn push(&mut self, term: Term, x: &Controls) {
        self.value += term.weighted_value;
        self.potential += term.potential;
        add_scaled(&mut self.value_x, term.weighted_value, x);
        if term.weight != 0.0 {
            self.weight += term.weight;
            add_scaled(&mut self.weight_x, term.weight, x);
            for (row, first) in self.weight_xx.iter_mut().zip(x) {
                add_scaled(row, term.weight * first, x);
            }
        }
    }

    fn add(&mut self, scale: f64, other: &Self) {
        self.weight += scale * other.weight;
        self.value += scale * other.value;
        self.potential += scale * other.potential;
        add_scaled(&mut self.weight_x, scale, &other.weight_x);
        add_scaled(&mut self.value_x, scale, &other.value_x);
        for (row, other) in self.weight_xx.iter_mut().zip(&other.weight_xx) {
            add_scaled(row, scale, other);
        }
    }
}

/// The events of one group, which have one set of coefficients.
pub struct Balance {
    classes: Vec<Range<usize>>,
    /// The nominal weights, with the sign that makes their sum positive.
    weights: Vec<f64>,
    controls: Vec<Controls>,
    /// The controls that have not dropped out.
    varying: Vec<usize>,
    /// By class, the sums with |w| for a weight. They give the scale of all others.
    sizes: Vec<ClassSums>,
}

impl Balance {
    pub fn new(classes: Vec<Range<usize>>, mut weights: Vec<f64>, controls: Vec<Controls>) -> Self {
        let sign = weights.iter().sum::<f64>().signum();
        weights.iter_mut().for_each(|weight| *weight *= sign);
        let mut group = Self { classes, weights, controls, varying: Vec::new(), sizes: Vec::new() };
        let size = |_, event: usize| Term {
            weight: group.weights[event].abs(),
            weighted_value: 0.0,
            potential: 0.0,
        };
        group.sizes = group.sums(size);
        for control in 0..CONTROLS {
            group.varying.push(control);
            let last = group.varying.len() - 1;
            let left = group
                .covariance(&group.sizes)
                .cholesky()
                .map_or(0.0, |root| root.l()[(last, last)]);
            if left * left <= LEAST_VARIANCE * group.square_of(control) {
                group.varying.pop();
            }
        }
        group
    }

    /// Σ|w|X² of one control.
    fn square_of(&self, control: usize) -> f64 {
        self.sizes.iter().map(|class| class.weight_xx[control][control]).sum()
    }

    /// By class. `term` gets the index of a class and that of an event.
    fn sums(&self, term: impl Fn(usize, usize) -> Term + Sync) -> Vec<ClassSums> {
        let mut tasks = Vec::new();
        for (class, events) in self.classes.iter().enumerate() {
            let starts = events.clone().step_by(CHUNK);
            tasks.extend(starts.map(|start| (class, start..events.end.min(start + CHUNK))));
        }
        let work = |(class, events): (usize, Range<usize>)| {
            let mut sums = ClassSums::default();
            events.for_each(|event| sums.push(term(class, event), &self.controls[event]));
            (class, sums)
        };
        let mut by_class = vec![ClassSums::default(); self.classes.len()];
        for (class, sums) in tasks.into_par_iter().map(work).collect::<Vec<_>>() {
            by_class[class].add(1.0, &sums);
        }
        by_class
    }

    /// The covariance of the varying controls within the classes, times the sum of weights.
    fn covariance(&self, sums: &[ClassSums]) -> DMatrix<f64> {
        DMatrix::from_fn(self.varying.len(), self.varying.len(), |row, column| {
            let (i, j) = (self.varying[row], self.varying[column]);
            sums.iter().map(|s| s.weight_xx[i][j] - s.weight_x[i] * s.weight_x[j] / s.weight).sum()
        })
    }

    /// The result of a regression, unless its weights leave it without one.
    fn regression(&self, sums: &[ClassSums]) -> Option<Coefficients> {
        let with_value = |&i: &usize| {
            sums.iter().map(|s| s.value_x[i] - s.weight_x[i] * s.value / s.weight).sum()
        };
        let products =
            DVector::from_iterator(self.varying.len(), self.varying.iter().map(with_value));
        let found = if self.varying.is_empty() {
            products
        } else {
            self.covariance(sums).lu().solve(&products)?
        };
        let mut coefficients = [0.0; CONTROLS];
        for (&control, &found) in self.varying.iter().zip(&found) {
            coefficients[control] = found;
        }
        let offset = |s: &ClassSums| (s.value - dot(&coefficients, &s.weight_x)) / s.weight;
        let offsets: Vec<_> = sums.iter().map(offset).collect();
        offsets
            .iter()
            .all(|offset| offset.is_finite())
            .then_some(Coefficients { offsets, coefficients })
    }

    /// The regression, made cautious by adding `damping` times the sums of all events.
    fn damped_regression(&self, sums: &[ClassSums], damping: f64) -> Option<Coefficients> {
        let mut damped = sums.to_vec();
        damped.iter_mut().zip(&self.sizes).for_each(|(class, size)| class.add(damping, size));
        self.regression(&damped)
    }

    /// The fitted that describes `values` best, over the events that `count`.
    pub fn regress(
        &self,
        values: &[f64],
        count: impl Fn(usize) -> bool + Sync,
    ) -> Option<Coefficients> {
        let sums = self.sums(|_, event| {
            let weight = if count(event) { self.weights[event] } else { 0.0 };
            Term { weight, weighted_value: weight * values[event], potential: 0.0 }
        });
        // Too few events may count for some class or control.
        [0.0, 1e-6].into_iter().find_map(|damping| self.damped_regression(&sums, damping))
    }

    /// θ·z of each event.
    pub fn predictions(&self, fitted: &Coefficients) -> Vec<f64> {
        let mut predictions = Vec::with_capacity(self.controls.len());
        for (events, offset) in self.classes.iter().zip(&fitted.offsets) {
            predictions.extend(
                self.controls[events.clone()].iter().map(|x| offset + dot(&fitted.coefficients, x)),
            );
        }
        predictions
    }

    /// The fitted at which all conditions hold, for each event's b·U. With positive weights there
    /// is always one.
    pub fn solve(&self, model: &Matched, pair_terms: &[f64]) -> Option<Coefficients> {
        // Negative weights can make the solution a saddle of Φ, which only free steps find.
        self.newton(model, pair_terms, true).or_else(|| self.newton(model, pair_terms, false))
    }

    /// If it must `descend`, a step that raises Φ is tried again with more damping.
    fn newton(&self, model: &Matched, pair_terms: &[f64], descend: bool) -> Option<Coefficients> {
        let sums_at = |fitted: &Coefficients| {
            self.sums(|class, event| {
                let prediction =
                    fitted.offsets[class] + dot(&fitted.coefficients, &self.controls[event]);
                let (w, factor) =
                    (self.weights[event], model.factor(prediction + pair_terms[event]));
                Term {
                    weight: if model.signed || factor > 0.0 { w } else { 0.0 },
                    weighted_value: w * (1.0 - factor),
                    potential: w * (0.5 * factor * factor - prediction),
                }
            })
        };
        let potential = |sums: &[ClassSums]| sums.iter().map(|class| class.potential).sum::<f64>();
        // This start is the solution for signed factors.
        let mut fitted =
            self.regress(&Vec::from_iter(pair_terms.iter().map(|term| 1.0 - term)), |_| true)?;
        let (mut sums, mut damping) = (sums_at(&fitted), 0.0);
        let rounding = 1e-12
            * sums
                .iter()
                .zip(&self.sizes)
                .map(|(s, size)| s.potential.abs() + size.weight)
                .sum::<f64>();
        for _ in 0..MOST_STEPS {
            if self.holds(&sums) {
                return Some(fitted);
            }
            let trial = self.damped_regression(&sums, damping).map(|mut next| {
                add_scaled(&mut next.coefficients, 1.0, &fitted.coefficients);
                next.offsets.iter_mut().zip(&fitted.offsets).for_each(|(step, old)| *step += old);
                (sums_at(&next), next)
            });
            match trial
                .filter(|(there, _)| !descend || potential(there) <= potential(&sums) + rounding)
            {
                Some(better) => ((sums, fitted), damping) = (better, damping / 10.0),
                None => damping = f64::max(10.0 * damping, 1e-4),
            }
        }
        None
    }

    fn holds(&self, sums: &[ClassSums]) -> bool {
        let weight: f64 = self.sizes.iter().map(|class| class.weight).sum();
        let keeps_mean = |&control: &usize| {
            let missed: f64 = sums.iter().map(|class| class.value_x[control]).sum();
            missed.abs() <= TOLERANCE * (weight * self.square_of(control)).sqrt()
        };
        let mut classes = sums.iter().zip(&self.sizes);
        classes.all(|(class, size)| class.value.abs() <= TOLERANCE * size.weight)
            && self.varying.iter().all(keeps_mean)
    }
}
