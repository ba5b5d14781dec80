//! Least-squares fits of the two shapes that the paper uses.

use nalgebra::DMatrix;

use crate::least_squares::minimise_exactly;
use crate::physics::HBAR_C;

#[derive(Debug, Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    pub error: f64,
}

/// A function's value at x, and its derivatives by the parameters.
pub type Function<const N: usize> = dyn Fn(f64, &[f64; N]) -> (f64, [f64; N]);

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
    let slopes = |at: &[f64; N], _: &_| {
        let row = |p: &Point| shape(p.x, at).1.map(|slope| slope / p.error);
        DMatrix::from_row_iterator(points.len(), N, points.iter().flat_map(row))
    };
    minimise_exactly(&pulls, &slopes, start)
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
