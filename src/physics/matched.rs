//! The matched method: a line in the sum of g(Q) over pairs and in the controls, cut off at 0.

use std::f64::consts::FRAC_PI_2;

use fearless_simd::{Level, dispatch};

use super::elementary::{cosine, decay, logarithm};
use super::pairs::PairSums;
use super::selection::Participants;
use super::splines::{MAX_Q, function_sums};
use super::{Controls, Profile};
use crate::event::vector::HBAR_C;
use crate::model::{Band, ByScheme, Curve, Matched, Scheme, Solution};
use crate::numerics::solver::dot;

/// The g of a [`Curve`].
#[derive(Debug, Clone, Copy)]
pub struct CurveKernel {
    scale2: f64,
    alpha: f64,
    wave: f64,
}

impl CurveKernel {
    pub fn new(radius: f64, alpha: f64) -> Self {
        Self { scale2: (radius / HBAR_C).powi(2), alpha, wave: (alpha * FRAC_PI_2).tan() }
    }

    #[inline(always)]
    pub fn at(self, q2: f64) -> f64 {
        let scaled = self.scale2 * q2;
        let x = decay(-self.alpha * logarithm(if scaled > 1e-300 { scaled } else { 1e-300 }));
        cosine(self.wave * x) * decay(x)
    }

    #[inline(always)]
    fn sum_over(self, pairs: &mut PairSums) -> [f64; 2] {
        pairs.sum_terms(
            MAX_Q * MAX_Q,
            #[inline(always)]
            |_, q2| self.at(q2),
        )
    }
}

impl Matched {
    /// U of each scheme, from the sums of g over pairs from the same source and from different ones.
    pub fn sums(&self, [same, different]: [f64; 2]) -> ByScheme<f64> {
        let between = self.inter_strength * different;
        ByScheme([same, between, same + between])
    }

    /// F of each scheme, from its b · U. None if the `band` has no class for the event.
    pub fn factors(
        &self,
        band: &Band,
        has_several_sources: bool,
        charged: u32,
        controls: &Controls,
        pair_terms: ByScheme<f64>,
    ) -> Option<ByScheme<f64>> {
        let offsets = band.class_of(has_several_sources, charged)?.offsets;
        let controls = controls.to_array();
        let factor = |scheme: Scheme| {
            let line = offsets[scheme]
                + pair_terms[scheme]
                + dot(band.coefficients_of(has_several_sources, scheme), &controls);
            if self.signed { line } else { line.max(0.0) }
        };
        let same = factor(Scheme::Same);
        Some(ByScheme(if has_several_sources {
            Scheme::ALL.map(factor)
        } else {
            [same, 1.0, same]
        }))
    }
}

/// The factors of an event whose participants `in_scope` have this `profile`.
pub fn factors(
    model: &Matched,
    solution: &Solution,
    in_scope: &Participants,
    profile: &Profile,
    pairs: &mut PairSums,
    level: Level,
) -> Option<ByScheme<f64>> {
    let (index, cells) = model.target.nearest_band(profile.selected);
    let band = &solution.bands[index];
    let (slopes, sums) = match &band.splines {
        Some(splines) => {
            let sums = function_sums(&in_scope.by_species, cells);
            (splines.slopes, sums.map(|sums| dot(splines.kernels.as_flattened(), &sums)))
        }
        None => {
            let Curve { radius, alpha, slopes } = solution.curve;
            let kernel = CurveKernel::new(radius, alpha);
            pairs.prepare(in_scope);
            (slopes, dispatch!(level, _simd => kernel.sum_over(pairs)))
        }
    };
    let pair_terms = ByScheme(Scheme::ALL.map(|scheme| slopes[scheme] * model.sums(sums)[scheme]));
    model.factors(band, in_scope.sources.len() > 1, profile.charged, &profile.controls, pair_terms)
}
