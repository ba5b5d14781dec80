//! The limits that several checks share. A limit that only one check uses stands beside it.

/// A reach that is surely further than this from 1 misses the target.
pub const REACH_TOLERANCE: f64 = 0.05;
/// With a larger statistical error, a reach says too little about the target's strength.
pub const LARGEST_REACH_ERROR: f64 = 0.1;
/// Weights that leave a smaller share of the events effective are costly.
pub const COSTLY_EFFECTIVE_SHARE: f64 = 0.5;
/// Matched WW samples keep a fifth of their events effective, and stronger variations a tenth.
pub const COLLAPSED_MATCHED_SHARE: f64 = 0.05;

/// What concerns less than one in a hundred events or mesons is only a note.
pub fn is_rare(count: u64, all: u64) -> bool {
    count.saturating_mul(100) < all
}

pub fn is_common(count: u64, all: u64) -> bool {
    count.saturating_mul(100) > all
}

pub fn is_most(count: u64, all: u64) -> bool {
    count.saturating_mul(2) > all
}
