//! Problems that are solved by hand.
#![allow(clippy::single_range_in_vec_init, reason = "one class")]

use nalgebra::{DMatrix, DVector};

use super::*;

const NO_CONTROLS: [[f64; 0]; 4] = [[]; 4];

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() < tolerance);
    assert!(is_near && found.len() == expected.len(), "{found:?} is not {expected:?}");
}

#[test]
fn each_class_keeps_its_weighted_sum() {
    // (a + 0) + 3(a + 1) = 4, and (a + 2) + (a + 1) = 2.
    let events = Calibration::new(vec![0..2, 2..4], vec![1.0, 3.0, 1.0, 1.0], &NO_CONTROLS, false);
    let found = events.solve(&[0.0, 1.0, 2.0, 1.0], None).unwrap();
    assert_near(&found.offsets, &[0.25, -0.5], 1e-12);
    assert_near(&found.factors, &[0.25, 1.25, 1.5, 0.5], 1e-12);
}

#[test]
fn factors_are_cut_off_at_zero_unless_they_are_signed() {
    let solve = |is_signed| {
        let events = Calibration::new(vec![0..4], vec![1.0; 4], &NO_CONTROLS, is_signed);
        events.solve(&[-9.0, 0.0, 3.0, 2.0], None).unwrap().factors
    };
    assert_near(&solve(true), &[-7.0, 2.0, 5.0, 4.0], 1e-12);
    // Three events would need a = -1/3, which cuts off the second too. Then 2a + 5 = 4.
    assert_near(&solve(false), &[0.0, 0.0, 2.5, 1.5], 1e-9);
}

#[test]
fn a_control_keeps_its_mean_and_those_that_add_nothing_drop_out() {
    // The second is constant, and the third twice the first.
    let controls = [[0.0, 5.0, 0.0], [0.0, 5.0, 0.0], [1.0, 5.0, 2.0], [1.0, 5.0, 2.0]];
    let events = Calibration::new(vec![0..4], vec![1.0; 4], &controls, false);
    let found = events.solve(&[0.0, 1.0, 2.0, 2.5], None).unwrap();
    assert_near(&found.coefficients, &[-1.75, 0.0, 0.0], 1e-12);
    assert_near(&found.factors, &[0.5, 1.5, 0.75, 1.25], 1e-12);
}

#[test]
fn negative_weights_count_with_their_sign() {
    // 2a + 2(a + 1) − (a + 0.5) + (a + 0.5) = 4.
    let events = Calibration::new(vec![0..4], vec![2.0, 2.0, -1.0, 1.0], &NO_CONTROLS, false);
    assert_near(&events.solve(&[0.0, 1.0, 0.5, 0.5], None).unwrap().offsets, &[0.5], 1e-12);
}

/// The pulls are the first and the third factor, each less its wanted value.
struct Wanted([f64; 2], DMatrix<f64>);

impl Goal for Wanted {
    fn pulls(&self, factors: &[f64]) -> DVector<f64> {
        DVector::from_vec(vec![factors[0] - self.0[0], factors[2] - self.0[1]])
    }

    fn derivatives(&self, _: &[f64], of_factors: &DMatrix<f64>) -> DMatrix<f64> {
        DMatrix::from_fn(2, 3, |pull, function| of_factors[(function, 2 * pull)])
    }

    fn conditions(&self) -> &DMatrix<f64> {
        &self.1
    }
}

/// The factors are 1 ± θ₁ and 1 ± θ₂, and no event has the third function.
fn fit(wanted: [f64; 2], conditions: &[f64], is_cancelled: IsCancelled) -> Option<Vec<f64>> {
    let functions =
        DMatrix::from_vec(3, 4, [[2.0, 0.0, 0.0], [0.0; 3], [0.0, 2.0, 0.0], [0.0; 3]].concat());
    let groups = [Calibration::new(vec![0..2, 2..4], vec![1.0; 4], &NO_CONTROLS, false)];
    let stiffness = &DMatrix::zeros(3, 3);
    let problem = Problem {
        groups: &groups,
        weights: &[1.0; 4],
        functions: &functions,
        cost: 2.0,
        stiffness,
    };
    let conditions = DMatrix::from_row_slice(conditions.len() / 2, 2, conditions);
    problem.solve(&Wanted(wanted, conditions), is_cancelled)
}

#[test]
fn the_cost_halves_the_coefficients_unless_a_condition_holds_them() {
    // (θ₁ − 0.8)² + (θ₂ − 0.4)² + θ₁² + θ₂² is least at half of each.
    assert_near(&fit([1.8, 1.4], &[], &|| false).unwrap(), &[0.4, 0.2, 0.0], 1e-8);
    // With θ₁ + θ₂ = 1.2, both rise by the same.
    assert_near(&fit([1.8, 1.4], &[1.0, 1.0], &|| false).unwrap(), &[0.7, 0.5, 0.0], 1e-8);
}

#[test]
fn a_condition_out_of_reach_ends_at_the_limit_and_a_fit_can_be_cancelled() {
    // No factor of a class of two can pass 2, which it reaches at θ₁ = 1.
    let found = fit([3.0, 1.0], &[1.0, 0.0], &|| false).unwrap();
    assert!(found[0] >= 1.0 && found[0].is_finite(), "{found:?}");
    assert_eq!(fit([1.8, 1.4], &[], &|| true), None);
}
