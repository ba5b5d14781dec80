//! The two shapes that the paper fits.

use crate::model::Formula;

/// N(1 + βQ)(1 + λ exp(-Q²R²)), with Q in GeV and R in fm.
pub fn correlation(q: f64, parameters: &[f64; 4]) -> (f64, [f64; 4]) {
    Formula::evaluate(2.0, q, parameters)
}

/// The relativistic Breit-Wigner h·M²Γ² / ((m² - M²)² + M²Γ²), of height h.
pub fn breit_wigner(m: f64, &[height, mass, width]: &[f64; 3]) -> (f64, [f64; 3]) {
    let offset = (m * m - mass * mass) / (mass * width);
    let shape = 1.0 / (1.0 + offset * offset);
    let by_offset = -2.0 * height * offset * shape * shape;
    let offset_by_mass = -(m * m / (mass * mass) + 1.0) / width;
    (height * shape, [shape, by_offset * offset_by_mass, -by_offset * offset / width])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::least_squares::{Point, fit};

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
        let (found, _) = fit(&correlation, &points, [1.0, 0.0, 0.1, 1.0]).unwrap();
        assert_close(found, [0.97, 0.05, 0.18, 0.75]);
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
