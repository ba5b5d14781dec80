//! What the user reads on stderr, and the ways in which a run can end.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Mutex;

use super::output::is_stdout;
use crate::remarks::{Level, Remark};
use crate::stream::lock;

/// Endings with an exit code of their own.
#[derive(Debug, thiserror::Error)]
pub enum Exit {
    #[error("{0}")]
    Usage(String),
    /// The reader of stdout has seen enough. `files_lost` if other results stay unwritten.
    #[error("the pipe is closed")]
    ClosedPipe { files_lost: bool },
}

pub fn usage(text: impl ToString) -> anyhow::Error {
    Exit::Usage(text.to_string()).into()
}

pub fn write_error(path: &Path, error: io::Error, files_lost: bool) -> anyhow::Error {
    if error.kind() == io::ErrorKind::BrokenPipe && is_stdout(path) {
        return Exit::ClosedPipe { files_lost }.into();
    }
    let name = if path == "-" { "standard output".into() } else { path.to_string_lossy() };
    anyhow::anyhow!("{name}: cannot write it: {error}")
}

/// Names in files and paths could otherwise steer the terminal.
pub fn printable(text: &str) -> String {
    let escape = |c: char| {
        if c.is_control() && c != '\n' { c.escape_default().to_string() } else { c.into() }
    };
    text.chars().map(escape).collect()
}

/// A closed stderr is no reason to fail.
pub fn say(text: &str) {
    _ = writeln!(io::stderr(), "{}", printable(text));
}

/// Prints each remark once: some are told before the work, and are among its results too.
pub fn tell(remarks: &[Remark], quiet: bool) {
    static TOLD: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    for remark in remarks {
        if !lock(&TOLD).insert(remark.message.to_string()) {
            continue;
        }
        match remark.level {
            Level::Warning => say(&format!("warning: {}", remark.message)),
            Level::Note if !quiet => say(&format!("note: {}", remark.message)),
            Level::Note => {}
        }
    }
}

/// CsvRows as aligned columns, the first to the left and the others to the right.
pub fn columns(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max()
    };
    let line = |row: &Vec<String>| {
        let cells = row.iter().enumerate().map(|(column, cell)| {
            match (column, width(column).unwrap_or(0)) {
                (0, width) => format!("  {cell:<width$}"),
                (_, width) => format!("  {cell:>width$}"),
            }
        });
        cells.collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
