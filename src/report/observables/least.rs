//! Finding the least of many values and its place in one pass, in vector registers. The place
//! rides in the lowest bits of its value, which changes that by about 1e-14.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, u64x8};

/// Values that are compared side by side.
pub const LANES: usize = 8;

/// As many as are kept in one cache line.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
pub struct Lanes(pub [f64; LANES]);

impl Lanes {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> f64x8<S> {
        f64x8::simd_from(simd, self.0)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, values: f64x8<S>) {
        self.0 = values.to_array();
    }
}

/// The places of the lanes in a group.
#[inline(always)]
pub fn places<S: Simd>(simd: S, group: usize) -> u64x8<S> {
    u64x8::simd_from(simd, [0, 1, 2, 3, 4, 5, 6, 7]) + (group * LANES) as u64
}

#[derive(Debug, Clone, Copy)]
pub struct Marks(u64);

impl Marks {
    /// For places below `count`.
    #[inline(always)]
    pub fn below(count: usize) -> Self {
        Self(count.next_power_of_two().max(LANES) as u64 - 1)
    }

    #[inline(always)]
    pub fn put(self, value: f64, place: usize) -> f64 {
        f64::from_bits(value.to_bits() & !self.0 | place as u64)
    }

    #[inline(always)]
    pub fn place(self, marked: f64) -> usize {
        (marked.to_bits() & self.0) as usize
    }

    #[inline(always)]
    pub fn put_all<S: Simd>(
        self,
        values: f64x8<S>,
        places: impl SimdInto<u64x8<S>, S>,
    ) -> f64x8<S> {
        (values.bitcast::<u64x8<S>>() & !self.0 | places.simd_into(values.simd)).bitcast()
    }

    #[inline(always)]
    pub fn all_places<S: Simd>(self, marked: f64x8<S>) -> u64x8<S> {
        marked.bitcast::<u64x8<S>>() & self.0
    }
}
