//! Mean decay lengths cτ, in fm, by absolute PDG id.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::lifetime_table;
use crate::event::scramble;

static BUILT_IN: LazyLock<FxHashMap<u32, f64>> = LazyLock::new(|| {
    let table = lifetime_table::parse(include_str!("lifetimes.csv"));
    table.expect("a test checks the built-in table").into_iter().collect()
});

/// A typical cτ of a strong decay.
pub const SHORT_LIVED: f64 = 1.3;

/// Changes with any value of the built-in table.
pub fn table_hash() -> String {
    let entry = |(&id, ctau): (&u32, &f64)| scramble(scramble(id.into()) ^ ctau.to_bits());
    format!("{:016x}", BUILT_IN.iter().map(entry).fold(0, u64::wrapping_add))
}

#[inline(always)]
pub fn listed(overrides: &BTreeMap<u32, f64>, id: u32) -> Option<f64> {
    overrides.get(&id).or_else(|| BUILT_IN.get(&id)).copied()
}

/// cτ of a hadron that no table lists. Generators know many more excited states than the Particle
/// Data Group, and number them differently. Those with two heavy quarks can be narrow.
pub fn assumed(id: u32) -> f64 {
    let excited = matches!(id, 10_000..=999_999 | 9_000_000..=9_899_999);
    let heavy_quarks = [10, 100, 1000].into_iter().filter(|place| id / place % 10 >= 4).count();
    if excited && heavy_quarks <= 1 { SHORT_LIVED } else { f64::INFINITY }
}

/// K0, D* and B* have no measured width, but are known to end far beyond any d_max.
pub fn is_known_to_be_long_lived(id: u32) -> bool {
    matches!(id, 311 | 423 | 433 | 513 | 523 | 533 | 543)
}

/// Whether a hadron's cτ is above 10 mm, so that experiments call its products secondary. An
/// unlisted one, such as a B*, may fly for ever on the scale of d_max, but not on this one.
pub fn outlives_primaries(pdg: i32) -> bool {
    let id = pdg.unsigned_abs();
    id == 311 || listed(&BTreeMap::new(), id).is_some_and(|ctau| ctau > 1e13)
}

/// cτ of a flying particle.
pub fn ctau(overrides: &BTreeMap<u32, f64>, pdg: i32) -> f64 {
    listed(overrides, pdg.unsigned_abs()).unwrap_or_else(|| assumed(pdg.unsigned_abs()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_omega_has_the_lifetime_of_its_width() {
        let expected = crate::event::vector::HBAR_C / 8.68e-3;
        assert!((ctau(&BTreeMap::new(), 223) / expected - 1.0).abs() < 1e-5);
    }

    #[test]
    fn unlisted_hadrons_are_short_lived_if_excited_with_at_most_one_heavy_quark() {
        for id in [202_212, -20_413, 10_513, 999_213, 9_040_221] {
            assert_eq!(ctau(&BTreeMap::new(), id), 1.3, "{id}");
        }
        for id in [311, 4422, 5214, 10_553, 10_541, 14_422, 1_000_993, 9_900_210] {
            assert_eq!(ctau(&BTreeMap::new(), id), f64::INFINITY, "{id}");
        }
    }
}
