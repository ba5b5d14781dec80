//! Step 1: the frame in which distances and rapidities are measured.

use crate::event::vector::{FourVector, add, dot, mass2, scale, spatial};
use crate::event::{EventGraph, pdg, status};

#[derive(Debug, Clone, Copy, Default)]
pub struct Frame {
    /// The four-velocity of the frame, or none if it is the file's own.
    velocity: Option<FourVector>,
    pub gev_per_unit: f64,
    /// Whether the momenta are in another unit than the event says.
    pub mislabelled: bool,
}

/// Real files carry wrong labels, so the first charged pion that has a mass overrules them.
fn momenta_are_in_mev(event: &EventGraph) -> bool {
    let is_pion = |id: i32| id.unsigned_abs() == pdg::PI_PLUS as u32;
    match event.particles.iter().find(|p| is_pion(p.pdg) && p.mass > 0.0).map(|pion| pion.mass) {
        Some(100.0..=200.0) => true,
        Some(0.1..=0.2) => false,
        _ => event.units.mev,
    }
}

impl Frame {
    /// The rest frame of the two beams, or else of the final state.
    pub fn of(event: &EventGraph) -> Self {
        let mut beams = event.particles.iter().filter(|p| p.status == status::BEAM);
        let total = match (beams.next(), beams.next(), beams.next()) {
            (Some(a), Some(b), None) => add(a.momentum, b.momentum),
            _ => event.final_state().fold([0.0; 4], |sum, p| add(sum, p.momentum)),
        };
        // Rounding alone gives a massless sum a mass² of a few ε E².
        let massive = total[3] > 0.0 && mass2(total) > 8.0 * f64::EPSILON * total[3] * total[3];
        let moving = spatial(total) != [0.0; 3];
        let mev = momenta_are_in_mev(event);
        Self {
            velocity: (massive && moving).then(|| scale(total, 1.0 / mass2(total).sqrt())),
            gev_per_unit: if mev { 1e-3 } else { 1.0 },
            mislabelled: mev != event.units.mev,
        }
    }

    /// Takes a four-vector into this frame by a pure boost.
    pub fn boost(&self, p: FourVector) -> FourVector {
        let Some(u) = self.velocity else { return p };
        let time = u[3] * p[3] - dot(spatial(u), spatial(p));
        let shift = (p[3] + time) / (u[3] + 1.0);
        [p[0] - shift * u[0], p[1] - shift * u[1], p[2] - shift * u[2], time]
    }

    /// A momentum of the event, in this frame and in GeV.
    pub fn momentum(&self, p: FourVector) -> FourVector {
        self.boost(scale(p, self.gev_per_unit))
    }
}
