//! Our own file formats. Every release reads all their earlier versions.

mod entries;
mod error;
pub mod params;
pub mod part;
mod part_v1;
pub mod recorded;
mod rules;
mod setup;
mod whole;

pub use error::StoredError;
