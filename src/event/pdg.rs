//! What a PDG id says about a particle.

use std::sync::LazyLock;

pub const MUON: u32 = 13;
pub const TAU: u32 = 15;
pub const W: i32 = 24;
/// PYTHIA 6's entry for a set of particles that shower together.
pub const SHOWER_SYSTEM: i32 = 94;
pub const PI_PLUS: i32 = 211;
pub const K_PLUS: i32 = 321;
pub const K_ZERO: i32 = 311;
/// In GeV.
pub const PION_MASS: f64 = 0.13957;
pub const KAON_MASS: f64 = 0.493677;
/// Ids below this are looked up in tables, since their order in an event cannot be predicted.
pub const COMMON: i32 = 4000;
const PROTON: u32 = 2212;
const FIRST_NUCLEUS: u32 = 1_000_000_000;

pub const fn is_hadron(pdg: i32) -> bool {
    let id = pdg.unsigned_abs();
    let last_three = id % 1000;
    (last_three >= 100 && last_three % 100 >= 10) || id >= FIRST_NUCLEUS
}

pub const fn is_proton_or_nucleus(pdg: i32) -> bool {
    pdg.unsigned_abs() == PROTON || pdg.unsigned_abs() >= FIRST_NUCLEUS
}

/// Whether a hadron has a b quark.
pub const fn has_beauty(pdg: i32) -> bool {
    let id = pdg.unsigned_abs();
    id / 100 % 10 == 5 || id / 1000 % 10 == 5
}

/// A hadron with a charm or beauty quark.
pub fn is_heavy_hadron(pdg: i32) -> bool {
    let id = pdg.unsigned_abs();
    let has_heavy_quark =
        [id / 100 % 10, id / 1000 % 10].iter().any(|digit| matches!(digit, 4 | 5));
    is_hadron(pdg) && !is_proton_or_nucleus(pdg) && has_heavy_quark
}

pub fn is_r_hadron(pdg: i32) -> bool {
    is_hadron(pdg) && (1_000_000..=1_099_999).contains(&pdg.unsigned_abs())
}

pub fn is_quark(pdg: i32) -> bool {
    (1..=6).contains(&pdg.unsigned_abs())
}

pub fn is_quark_or_lepton(pdg: i32) -> bool {
    is_quark(pdg) || (11..=16).contains(&pdg.unsigned_abs())
}

/// The photon, Z, W or Higgs boson.
pub fn is_electroweak_boson(pdg: i32) -> bool {
    (22..=25).contains(&pdg.unsigned_abs())
}

pub const fn is_muon_or_tau(pdg: i32) -> bool {
    matches!(pdg.unsigned_abs(), MUON | TAU)
}

pub const fn is_neutrino(pdg: i32) -> bool {
    matches!(pdg.unsigned_abs(), 12 | 14 | 16)
}

const fn is_exotic(pdg: i32) -> bool {
    let id = pdg.unsigned_abs();
    // 81 to 100 are the generators' strings and clusters; diquarks have four digits.
    matches!(id, 7 | 8 | 17 | 18 | 26..=80) || (id >= 10_000 && !is_hadron(pdg))
}

/// What the method tells apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    ProtonOrNucleus,
    OtherHadron,
    MuonOrTau,
    /// A non-hadron beyond the Standard Model.
    Exotic,
    Other,
}

impl Kind {
    #[inline]
    pub fn of(pdg: i32) -> Self {
        static TABLE: [Kind; 2 * COMMON as usize] = {
            let (mut table, mut index) = ([Kind::Other; _], 0);
            while index < table.len() {
                table[index] = Kind::by_rule(index as i32 - COMMON);
                index += 1;
            }
            table
        };
        match TABLE.get(pdg.wrapping_add(COMMON) as u32 as usize) {
            Some(&kind) => kind,
            None => Self::by_rule(pdg),
        }
    }

    pub const fn by_rule(pdg: i32) -> Self {
        if is_proton_or_nucleus(pdg) {
            Self::ProtonOrNucleus
        } else if is_hadron(pdg) {
            Self::OtherHadron
        } else if is_muon_or_tau(pdg) {
            Self::MuonOrTau
        } else if is_exotic(pdg) {
            Self::Exotic
        } else {
            Self::Other
        }
    }
}

/// Whether a lepton, hadron or nucleus carries electric charge.
#[inline]
pub fn is_charged(pdg: i32) -> bool {
    static TABLE: LazyLock<Vec<bool>> =
        LazyLock::new(|| (0..COMMON).map(|id| charge_in_thirds(id) != 0).collect());
    TABLE.get(pdg.unsigned_abs() as usize).copied().unwrap_or_else(|| charge_in_thirds(pdg) != 0)
}

/// The charge of a lepton, hadron or nucleus.
pub fn charge_in_thirds(pdg: i32) -> i32 {
    let id = pdg.unsigned_abs();
    let quark = |place: u32| if (id / place).is_multiple_of(2) { 2 } else { -1 };
    let of_particle = if id >= FIRST_NUCLEUS {
        3 * (id / 10_000 % 1000) as i32
    } else if !is_hadron(pdg) {
        if matches!(id, 11 | 13 | 15) { -3 } else { 0 }
    } else if (id / 1000).is_multiple_of(10) {
        // A charged meson's positive id is the positive one.
        i32::abs(quark(100) - quark(10))
    } else {
        quark(1000) + quark(100) + quark(10)
    };
    of_particle * pdg.signum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hadrons_are_told_from_diquarks_strings_and_new_particles() {
        for id in [211, -321, 130, 310, 2212, 9_010_221, 1_000_060_120, 1_000_010_020] {
            assert!(is_hadron(id) && !is_exotic(id), "{id}");
        }
        for id in [0, 5, 15, 21, -24, 25, 91, 92, 2101, -3303] {
            assert!(!is_hadron(id) && !is_exotic(id), "{id}");
        }
        for id in [32, -37, 1_000_022, 9_900_012] {
            assert!(is_exotic(id), "{id}");
        }
    }

    #[test]
    fn charges_agree_with_the_particle_listings() {
        for id in [11, -13, 211, -321, 411, 431, 521, 2212, 3112, 3222, 3312, 3334, 1_000_010_020] {
            assert!(is_charged(id), "{id}");
        }
        for id in [12, 22, 111, 130, 310, 311, 421, 511, 2112, 3122, 3322, 1_000_000_010] {
            assert!(!is_charged(id), "{id}");
        }
        for id in [-11, 211, 321, 411, 521, 2212, 3222, -3112, -3334] {
            assert_eq!((charge_in_thirds(id), charge_in_thirds(-id)), (3, -3), "{id}");
        }
    }
}
