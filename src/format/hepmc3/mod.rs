//! HepMC3's Asciiv3.

pub mod header;
pub mod lines;
mod read;
mod splice;
mod write;

pub use header::Run;
pub use read::Reader;
pub use write::Writer;

/// What joins names, and the parts of a `T` line: an escaped newline.
const SEPARATOR: &str = "\\|";
