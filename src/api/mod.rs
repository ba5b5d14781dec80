//! The public library: thin types over the private modules, which stay free to change.

mod adapters;
mod annotate;
mod cell;
mod event;
mod files;
mod messages;
mod parameters;
mod reader;
mod report;
mod sample;
pub mod stages;
mod tune;
mod unweight;
mod weigher;

pub use annotate::{Summary, annotate};
pub use cell::Cell;
pub use event::{Event, Particle};
pub use files::{FileOptions, convert_file, weigh_file};
pub use messages::Remark;
pub use parameters::Parameters;
pub use reader::Reader;
pub use report::{Report, report, report_files};
pub use tune::{MatchFit, Tuned, tune, tune_files};
pub use unweight::{UnweightOptions, Unweighted, unweight};
pub use weigher::{Factors, Weigher};
