//! f(Q) = cos(RQ/ħc) / cosh(ξRQ/ħc), from which every method builds its factors.

use std::array::from_fn;

use super::elementary::{cosine, decay};
use super::xi_grid::{Curve, LOWEST, NODES, PER_OCTAVE};
use crate::event::vector::HBAR_C;

/// What f(Q) is at every ξ.
#[derive(Debug, Clone, Copy)]
pub struct BasicWeight {
    phase: f64,
    wave: f64,
}

impl BasicWeight {
    #[inline(always)]
    pub fn new(q: f64, radius: f64) -> Self {
        let phase = radius * q / HBAR_C;
        Self { phase, wave: cosine(phase) }
    }

    #[inline(always)]
    pub fn at(self, xi: f64) -> f64 {
        self.damped(self.decay(xi))
    }

    /// At each node of the grid.
    #[inline(always)]
    pub fn on_grid(self) -> Curve {
        let mut decay = [self.decay(LOWEST); NODES];
        let step = self.decay(LOWEST / PER_OCTAVE as f64);
        for k in 1..PER_OCTAVE {
            decay[k] = decay[k - 1] * step;
        }
        for k in PER_OCTAVE..NODES {
            // Below this the term is nothing, and its square would be a slow subnormal number.
            let previous = if decay[k - PER_OCTAVE] < 1e-30 { 0.0 } else { decay[k - PER_OCTAVE] };
            decay[k] = previous * previous;
        }
        from_fn(|k| self.damped(decay[k]))
    }

    /// For `orders` equal terms.
    #[inline(always)]
    pub fn times(self, orders: u16) -> Self {
        Self { wave: f64::from(orders) * self.wave, ..self }
    }

    #[inline(always)]
    fn decay(self, xi: f64) -> f64 {
        decay(xi * self.phase)
    }

    /// 1/cosh(x) is 2d / (1 + d²) with d = exp(-x).
    #[inline(always)]
    fn damped(self, decay: f64) -> f64 {
        self.wave * (2.0 * decay / (1.0 + decay * decay))
    }
}
