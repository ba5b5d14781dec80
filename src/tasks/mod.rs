//! What each command does with the events of a pass, and the files that hold its results.

pub mod params;
pub mod part;
pub mod report;
mod setup;
mod totals;
pub mod tune;
pub mod weigh;

pub use setup::{Setup, Varied, first_difference};
pub use totals::{Input, Measurement, Sums, Totals};

use crate::format::Depth;
use crate::stream::{Sample, Task};

/// The program's name and version, as results record them.
pub const PROGRAM: &str = concat!("beweight ", env!("CARGO_PKG_VERSION"));

/// Only checks the events, for conversion without weights.
pub struct Check;

impl Task for Check {
    type Worker = ();
    type Output = ();

    fn depth(&self) -> Depth {
        Depth::Weight
    }

    fn worker(&self) {}

    fn event(&self, (): &mut (), _: &Sample, (): &mut (), _: &mut Vec<f64>) -> Result<(), String> {
        Ok(())
    }
}

/// Refuses a stored file of another kind, or of a version that this release does not know.
fn check_stamp(format: &str, version: u32, expected: &str, newest: u32) -> Result<(), String> {
    if !format.eq_ignore_ascii_case(expected) {
        return Err(format!("its format is {format:?}, not {expected:?}"));
    }
    if !(1..=newest).contains(&version) {
        return Err(format!(
            "it has format version {version}, but {PROGRAM} reads up to {newest}; upgrade beweight"
        ));
    }
    Ok(())
}
