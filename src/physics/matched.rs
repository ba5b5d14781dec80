//! The matched method: a line in the sum of g(Q) over pairs and in the controls, cut off at 0.

use std::f64::consts::FRAC_PI_2;

use fearless_simd::{Level, dispatch};

use super::Profile;
use super::elementary::{cosine, decay, logarithm};
use super::pairs::PairSums;
use crate::event::vector::HBAR_C;
use crate::model::{ByScheme, ClassOffsets, Controls, Matched, Scheme, Solution};

/// In GeV. Pairs from here on do not count.
const MAX_Q: f64 = 2.0;

/// g(Q) = cos(tan(απ/2) x) exp(-x), with x = (RQ/ħc)^(2α).
#[derive(Debug, Clone, Copy)]
pub struct Kernel {
    scale2: f64,
    alpha: f64,
    wave: f64,
}

impl Kernel {
    pub fn new(radius: f64, alpha: f64) -> Self {
        Self { scale2: (radius / HBAR_C).powi(2), alpha, wave: (alpha * FRAC_PI_2).tan() }
    }

    #[inline(always)]
    fn at(self, q2: f64) -> f64 {
        let scaled = self.scale2 * q2;
        let x = decay(-self.alpha * logarithm(if scaled > 1e-300 { scaled } else { 1e-300 }));
        cosine(self.wave * x) * decay(x)
    }

    /// What a [`Spectrum`] is multiplied by.
    pub fn on_nodes(self) -> Spectrum {
        std::array::from_fn(|node| self.at((LOWEST_Q * ((node as f64 - 1.0) * STEP).exp()).powi(2)))
    }
}

impl Matched {
    /// F, from a + b·U + c·X.
    #[inline]
    pub fn factor(&self, line: f64) -> f64 {
        if self.signed { line } else { line.max(0.0) }
    }

    /// U of each scheme, from the sums of g over pairs from the same source and from different ones.
    pub fn sums(&self, [same, different]: [f64; 2]) -> ByScheme<f64> {
        let between = self.inter_strength * different;
        ByScheme([same, between, same + between])
    }
}

pub fn factors(
    pairs: &mut PairSums,
    level: Level,
    model: &Matched,
    solution: &Solution,
    sources: usize,
    profile: &Profile,
) -> ByScheme<f64> {
    let Some(ClassOffsets { offsets, .. }) = solution.class_of(sources, profile.charged) else {
        return ByScheme([1.0; 3]);
    };
    let kernel = Kernel::new(solution.radius, solution.alpha);
    let sums = model.sums(dispatch!(level, _simd => sum_kernel(pairs, kernel)));
    let factor = |scheme: Scheme| {
        let balance =
            solution.coefficients_of(sources).map_or(0.0, |c| dot(&c[scheme], &profile.controls));
        model.factor(offsets[scheme] + solution.slopes[scheme] * sums[scheme] + balance)
    };
    if sources <= 1 {
        return ByScheme([factor(Scheme::Same), 1.0, factor(Scheme::Same)]);
    }
    ByScheme(Scheme::ALL.map(factor))
}

/// c·X.
#[inline]
pub fn dot(coefficients: &Controls, controls: &Controls) -> f64 {
    coefficients.iter().zip(controls).map(|(c, x)| c * x).sum()
}

#[inline(always)]
fn sum_kernel(pairs: &mut PairSums, kernel: Kernel) -> [f64; 2] {
    pairs.sum_terms(
        MAX_Q * MAX_Q,
        #[inline(always)]
        |_, q2| kernel.at(q2),
    )
}

/// An event's pairs, spread over nodes that are evenly spaced in ln Q. Its product with a kernel's
/// values there is the cubic interpolation of Σ g, so a fit needs no more of the pairs.
pub type Spectrum = [f64; NODES];
pub const NODES: usize = 64;
/// In GeV: the second node. Closer pairs count as if they were there.
const LOWEST_Q: f64 = 1e-3;
const STEP: f64 = 0.125;

/// The spectra of the pairs from the same source, and of those from different ones.
pub fn spectra(pairs: &mut PairSums) -> [Spectrum; 2] {
    let mut spectra = [[0.0; NODES]; 2];
    pairs.for_each_lot(|kind, lot| {
        for &q2 in lot.iter().filter(|&&q2| q2 < MAX_Q * MAX_Q) {
            let place = 0.5 * logarithm((q2 / (LOWEST_Q * LOWEST_Q)).max(1.0)) / STEP;
            let (first, t) = (place as usize, place - f64::from(place as u32));
            // Lagrange's weights for the nodes at -1, 0, 1 and 2.
            let weights = [
                -t * (t - 1.0) * (t - 2.0) / 6.0,
                (t + 1.0) * (t - 1.0) * (t - 2.0) / 2.0,
                -(t + 1.0) * t * (t - 2.0) / 2.0,
                (t + 1.0) * t * (t - 1.0) / 6.0,
            ];
            for (node, weight) in spectra[kind][first..].iter_mut().zip(weights) {
                *node += weight;
            }
        }
    });
    spectra
}
