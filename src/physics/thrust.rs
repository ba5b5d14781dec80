//! Step 5: the thrust axis, by the iterative search of PYTHIA 6.

use std::array::from_fn;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

use crate::event::vector::{ThreeVector, dot, norm2, scale};

const SEEDS: usize = 8;
const MOST_ROUNDS: usize = 100;

/// One axis per seed, component by component, so that all seeds advance in vector registers.
type Axes = [[f64; SEEDS]; 3];

/// The unit thrust axis; the z axis if the momenta define none.
pub fn thrust_axis(momenta: &[ThreeVector]) -> ThreeVector {
    search(Level::new(), momenta)
}

fn search(level: Level, momenta: &[ThreeVector]) -> ThreeVector {
    let [p1, p2, p3, p4] = four_largest(momenta);
    let sign = |seed: usize, bit: usize| if seed >> bit & 1 == 0 { 1.0 } else { -1.0 };
    let mut axes: Axes = from_fn(|c| {
        from_fn(|s| p1[c] + sign(s, 2) * p2[c] + sign(s, 1) * p3[c] + sign(s, 0) * p4[c])
    });
    for _ in 0..MOST_ROUNDS {
        let next = dispatch!(level, simd => signed_sums(simd, momenta, &axes));
        if next == axes {
            break;
        }
        axes = next;
    }
    let longest = (0..SEEDS)
        .map(|seed| from_fn(|c| axes[c][seed]))
        .fold([0.0; 3], |best, axis| if norm2(axis) > norm2(best) { axis } else { best });
    let length = norm2(longest).sqrt();
    if length == 0.0 {
        return [0.0, 0.0, 1.0];
    }
    scale(longest, if dot(longest, p1) >= 0.0 { 1.0 } else { -1.0 } / length)
}

/// The largest comes first. If there are fewer than four, the rest are zero.
fn four_largest(momenta: &[ThreeVector]) -> [ThreeVector; 4] {
    let mut top = [(0.0, [0.0; 3]); 4];
    for &p in momenta {
        let size = norm2(p);
        let mut place = top.len();
        while place > 0 && size > top[place - 1].0 {
            place -= 1;
            if place + 1 < top.len() {
                top[place + 1] = top[place];
            }
            top[place] = (size, p);
        }
    }
    top.map(|(_, p)| p)
}

/// Σ sign(p·n) p for each axis n. Every lane adds in the same order, so the result does not
/// depend on the instruction set.
#[inline(always)]
fn signed_sums<S: Simd>(simd: S, momenta: &[ThreeVector], axes: &Axes) -> Axes {
    let lanes = |component: usize| f64x8::simd_from(simd, axes[component]);
    let (nx, ny, nz) = (lanes(0), lanes(1), lanes(2));
    let [mut sx, mut sy, mut sz] = [f64x8::splat(simd, 0.0); 3];
    for &[x, y, z] in momenta {
        let forward = (nx * x + ny * y + nz * z).simd_gt(0.0);
        let sign = forward.select(f64x8::splat(simd, 1.0), f64x8::splat(simd, -1.0));
        // These products are exact, so it makes no difference whether they are fused.
        (sx, sy, sz) = (sign.mul_add(x, sx), sign.mul_add(y, sy), sign.mul_add(z, sz));
    }
    [sx.to_array(), sy.to_array(), sz.to_array()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_jets_have_their_axis_along_the_hardest() {
        let axis = thrust_axis(&[[3.0, 4.0, 0.0], [-3.0, 3.0, 0.0], [0.0, -7.0, 0.0]]);
        assert_eq!(axis, [0.0, -1.0, 0.0]);
    }

    #[test]
    fn every_vector_level_finds_the_same_axis() {
        let mut momenta = Vec::new();
        for i in 1..200 {
            momenta.push([1.0, 2.3, 5.7].map(|step| (step * f64::from(i * i)).sin()));
            for level in crate::numerics::simd_levels::all() {
                assert_eq!(search(level, &momenta), thrust_axis(&momenta), "{level:?}");
            }
        }
    }

    #[test]
    fn an_empty_event_has_the_z_axis() {
        assert_eq!(thrust_axis(&[]), [0.0, 0.0, 1.0]);
    }
}
