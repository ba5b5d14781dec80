//! The public library: thin types over the private modules, which stay free to change.

mod adapters;
mod annotate;
mod event;
mod parameters;
mod reader;
pub mod stages;
mod tune;
mod unweight;
mod weigher;

pub use annotate::{Summary, annotate};
pub use event::{Event, Particle};
pub use parameters::Parameters;
pub use reader::Reader;
pub use tune::{MatchFit, Tuned, tune};
pub use unweight::{UnweightOptions, Unweighted, unweight};
pub use weigher::{Factors, Weigher};
