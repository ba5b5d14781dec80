//! Finding the least of many values and its place in one pass, in vector registers. The place
//! rides in the lowest bits of its value, which changes that by about 1e-14.

/// Values that are compared side by side.
pub const LANES: usize = 8;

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
}

/// Unlike `f64::min`, this is one instruction.
#[inline(always)]
pub fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
pub fn least_lane(lanes: [f64; LANES]) -> f64 {
    // Without this the compiler works on two lanes at a time in the loop that fills them.
    let [a, b, c, d, e, f, g, h] = std::hint::black_box(lanes);
    lesser(lesser(lesser(a, e), lesser(c, g)), lesser(lesser(b, f), lesser(d, h)))
}
