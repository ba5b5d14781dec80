//! How far a sample is from a target.

use super::Target;
use crate::remarks::thresholds::COLLAPSED_MATCHED_SHARE;

/// A sample's value in each bin of a target, with the error that it is judged by. A bin without
/// pairs has none.
pub type Measured = [Option<(f64, f64)>];

impl Target {
    /// The values of the target. With a free baseline, they take the N(1 + βQ) that brings them
    /// nearest to those `found`.
    pub fn values_for(&self, found: &Measured) -> Vec<f64> {
        let (mut moments, mut products) = ([0.0; 3], [0.0; 2]);
        for (bin, found) in self.bins.iter().zip(found) {
            let Some((value, error)) = found.filter(|(value, error)| (value / error).is_finite())
            else {
                continue;
            };
            let (q, shape) = (bin.centre(), bin.value / error);
            for (power, moment) in (0..).zip(&mut moments) {
                *moment += shape * shape * q.powi(power);
            }
            for (power, product) in (0..).zip(&mut products) {
                *product += shape * value / error * q.powi(power);
            }
        }
        let determinant = moments[0] * moments[2] - moments[1] * moments[1];
        let (mut norm, mut tilt) = (1.0, 0.0);
        if self.free_baseline && determinant > 0.0 {
            norm = (products[0] * moments[2] - products[1] * moments[1]) / determinant;
            tilt = (products[1] * moments[0] - products[0] * moments[1]) / determinant;
        }
        self.bins.iter().map(|bin| (norm + tilt * bin.centre()) * bin.value).collect()
    }

    /// The sample minus the target over the error, for each bin that has a value.
    pub fn pulls(&self, found: &Measured) -> Vec<f64> {
        let mut pulls = Vec::new();
        for (found, wanted) in found.iter().zip(self.values_for(found)) {
            // All pairs of a sparse bin can lose their weight, which leaves no ratio.
            let pull = found.map(|(value, error)| (value - wanted) / error);
            pulls.extend(pull.map(|pull| if pull.is_finite() { pull } else { 0.0 }));
        }
        pulls
    }
}

pub fn chi2(pulls: &[f64]) -> f64 {
    pulls.iter().map(|pull| pull * pull).sum()
}

/// The share of the way from the unweighted sample to the target that the weights have gone.
/// Unlike χ² it is linear in their noise, which therefore averages out.
pub fn reach(pulls: &[f64], unweighted: &[f64]) -> f64 {
    1.0 - pulls.iter().zip(unweighted).map(|(a, b)| a * b).sum::<f64>() / chi2(unweighted)
}

/// Whether a χ² of such pulls is what chance gives, or else nearly all of the `unweighted` one is gone.
pub fn has_shape(chi2: f64, unweighted: f64, bins: usize, effective_share: f64) -> bool {
    /// Large samples resolve more of a target than three parameters can follow.
    const CHI2_LEFT: f64 = 0.05;
    // The pulls have the errors of the unweighted events, but the weighted ones scatter more.
    let by_chance = (bins as f64 + 5.0 * (2.0 * bins as f64).sqrt())
        / effective_share.max(COLLAPSED_MATCHED_SHARE);
    chi2 <= by_chance.max(CHI2_LEFT * unweighted)
}
