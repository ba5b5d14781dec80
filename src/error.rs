//! The library's one error type.

use std::io;
use std::path::PathBuf;

use crate::remarks::Advice;

/// Why an event or a file could not be weighed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A model parameter is outside its range.
    #[error("{0}")]
    Parameter(String),
    /// An event given in memory is inconsistent, or its factor is not finite.
    #[error("{0}")]
    Event(String),
    /// The input is malformed, cut off or unreadable.
    #[error("line {line}{}: {cause}", name_event(*.index, *.number))]
    #[non_exhaustive]
    Input {
        /// The line in the uncompressed text, from 1.
        line: u64,
        /// The event's place in the file, from 0, if the fault lies in an event.
        index: Option<u64>,
        /// The number that the file gives that event.
        number: Option<i64>,
        /// What is wrong in that line.
        cause: String,
        /// The kind of the fault, for programs.
        kind: InputKind,
        /// The failure of the reader or decompressor behind it, if any.
        source: Option<io::Error>,
    },
    /// The input could not be opened.
    #[error("cannot read it: {0}")]
    Read(#[source] io::Error),
    /// The output could not be written.
    #[error("cannot write the output: {0}")]
    Write(#[source] io::Error),
    /// A file that was given by its path has a fault.
    #[error("{}: {error}", path.display())]
    #[non_exhaustive]
    File {
        /// The path of that input or output.
        path: PathBuf,
        /// What is wrong with the file.
        error: Box<Error>,
    },
}

pub const ALLOW_TRUNCATED: Advice = Advice::Switch("allow-truncated");

/// What kind of fault an [`Error::Input`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputKind {
    /// The text breaks its format's rules, or cannot be read.
    Malformed,
    /// The text stops in the middle of an event or a header.
    CutOff,
    /// The input has one of the weights that were to be added.
    AlreadyWeighed,
    /// The input is sound, but cannot be weighed as asked.
    Unsuitable,
}

fn name_event(index: Option<u64>, number: Option<i64>) -> String {
    match (index, number) {
        (None, _) => String::new(),
        (Some(index), None) => format!(", event at index {index}"),
        (Some(index), Some(number)) if number as u64 == index => format!(", event {number}"),
        (Some(index), Some(number)) => format!(", event {number} (index {index})"),
    }
}
