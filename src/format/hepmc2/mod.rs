//! HepMC2's IO_GenEvent.

pub mod lines;
mod read;
mod weights;
mod write;

pub use read::{Reader, link_ends_and_beams};
pub use write::Writer;

/// The Asciiv3 attributes that stand for the fields after the number on the `E` line, each
/// with the value that HepMC2 gives it when unset.
const EVENT_FIELDS: [(&str, &str); 5] = [
    ("mpi", "-1"),
    ("event_scale", "-1"),
    ("alphaQCD", "-1"),
    ("alphaQED", "-1"),
    ("signal_process_id", "0"),
];
const HEAVY_ION_FIELDS: usize = 13;
