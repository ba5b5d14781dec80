//! Which of an event's numbers are converted, and not just checked.

use crate::event::{pdg, status};

/// How much of an event is converted to numbers. All of it is checked at every depth.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub enum Depth {
    /// The graph, and the momenta that the weight uses.
    #[default]
    Weight,
    /// The graph and all momenta.
    Momenta,
    /// The graph, all momenta and the positions.
    Kinematics,
    /// For writing another format: also the positions, the attributes, and the text of the other
    /// momenta.
    Everything,
}

impl Depth {
    pub fn has_positions(self) -> bool {
        self >= Self::Kinematics
    }
}

/// Which of a line's numbers are converted, and not just checked.
#[derive(Debug, Clone, Copy)]
pub struct Conversions {
    pub positions: bool,
    /// A bit for each absolute PDG id whose momenta are converted. The top one stands for all
    /// higher ids.
    ids: u64,
    /// A bit for each such status, modulo 64.
    statuses: u64,
}

impl Conversions {
    /// `texts_suffice` if nobody needs the values of momenta whose text can be copied.
    pub fn new(depth: Depth, texts_suffice: bool) -> Self {
        let (ids, statuses) = if matches!(depth, Depth::Momenta | Depth::Kinematics) {
            (u64::MAX, u64::MAX)
        } else if texts_suffice {
            (0, 0)
        } else {
            // A weight needs the particles that fly, the final state, the beams and the masses of Z, W and H.
            let ids = 1 << pdg::MUON | 1 << pdg::TAU | 1 << 23 | 1 << 24 | 1 << 25 | 1 << 63;
            (ids, 1 << status::FINAL | 1 << (status::FINAL_AT_LHCB % 64) | 1 << status::BEAM)
        };
        Self { positions: depth.has_positions(), ids, statuses }
    }

    #[inline(always)]
    pub fn momentum(self, id: i32, status: i32) -> bool {
        (self.ids >> id.unsigned_abs().min(63) | self.statuses.wrapping_shr(status as u32)) & 1 == 1
    }
}
