//! The matched method: a line in the sum of g(Q) over pairs and in the controls, cut off at 0.

use std::f64::consts::FRAC_PI_2;

use fearless_simd::{Level, dispatch};

use super::elementary::{cosine, decay, logarithm};
use super::pairs::PairSums;
use super::selection::Participants;
use super::splines::{MAX_Q, SplineSums};
use super::{Controls, Profile};
use crate::event::vector::HBAR_C;
use crate::model::{Band, ByScheme, Curve, Matched, Scheme, Solution, Splines, Target};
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

/// All that the matched method needs to know of an event.
#[derive(Debug, Default)]
pub struct MatchedEvent {
    pub profile: Profile,
    pub has_several_sources: bool,
    /// The index of the target's nearest band.
    pub band: usize,
    /// The sums V of that band's functions, over the pairs from the same source and from different ones.
    pub functions: [Vec<f64>; 2],
    pairs: PairSums,
    splines: SplineSums,
}

impl MatchedEvent {
    /// Takes in the participants `in_scope`, whose controls the `profile` has.
    pub fn measure(
        &mut self,
        target: &Target,
        profile: Profile,
        in_scope: &Participants,
        level: Level,
    ) {
        let (band, cells) = target.nearest_band(profile.selected);
        (self.profile, self.band) = (profile, band);
        self.has_several_sources = in_scope.sources.len() > 1;
        // A target that a header only names has no cells, and gives no factors.
        if !cells.is_empty() {
            self.splines.sum(in_scope, cells, level, &mut self.functions);
        }
    }

    /// None if the `solution` has no class for the event. Only older fits, which have the scope
    /// `all`, need the `participants` again.
    pub fn factors(
        &mut self,
        model: &Matched,
        solution: &Solution,
        participants: &Participants,
        level: Level,
    ) -> Option<ByScheme<f64>> {
        let band = &solution.bands[self.band];
        if band.splines.is_some() {
            return self.factors_in(model, &solution.bands);
        }
        let Curve { radius, alpha, slopes } = solution.curve;
        let kernel = CurveKernel::new(radius, alpha);
        self.pairs.prepare(participants);
        let sums = dispatch!(level, _simd => kernel.sum_over(&mut self.pairs));
        self.factors_of(model, band, slopes, sums)
    }

    /// For the `bands` of a fit with splines, or of a replica.
    pub fn factors_in(&self, model: &Matched, bands: &[Band]) -> Option<ByScheme<f64>> {
        let band = &bands[self.band];
        let Splines { slopes, kernels } = band.splines.as_ref()?;
        let sums = self.functions.each_ref().map(|sums| dot(kernels.as_flattened(), sums));
        self.factors_of(model, band, *slopes, sums)
    }

    fn factors_of(
        &self,
        model: &Matched,
        band: &Band,
        slopes: ByScheme<f64>,
        sums: [f64; 2],
    ) -> Option<ByScheme<f64>> {
        let pair_terms =
            ByScheme(Scheme::ALL.map(|scheme| slopes[scheme] * model.sums(sums)[scheme]));
        let Profile { charged, controls, .. } = &self.profile;
        model.factors(band, self.has_several_sources, *charged, controls, pair_terms)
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
