//! What the user reads, and a job's progress.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Mutex;

use indicatif::{ProgressBar, ProgressStyle};

use crate::fit::{FitSums, Fitting};
use crate::job::{FrontEnd, JobError, Progress, Result};
use crate::remarks::{Level, Remark};
use crate::stream::lock;
use crate::sums::{RunSums, count};

const BYTES_SO_FAR: &str = "{spinner} {bytes} read, {bytes_per_sec}";
const BYTES_OF_ALL: &str = "{wide_bar} {bytes}/{total_bytes}, {bytes_per_sec}, {eta} left";

pub struct Terminal {
    pub quiet: bool,
    told: Mutex<BTreeSet<String>>,
    bar: Mutex<ProgressBar>,
}

impl Terminal {
    pub fn new(quiet: bool) -> Self {
        Self { quiet, told: Mutex::default(), bar: ProgressBar::hidden().into() }
    }

    /// Prints each remark once: some are told before the work, and are among its results too.
    pub fn tell<'a>(&self, remarks: impl IntoIterator<Item = &'a Remark>) {
        for Remark { level, message, .. } in remarks.into_iter().filter(|it| !it.is_routine()) {
            match level {
                _ if !lock(&self.told).insert(message.to_string()) => {}
                Level::Warning => say(&format!("warning: {message}")),
                Level::Note => self.inform(&format!("note: {message}")),
            }
        }
    }

    pub fn inform(&self, text: &str) {
        if !self.quiet {
            say(text);
        }
    }

    /// indicatif draws only on a terminal.
    fn start_bar(&self, length: Option<u64>, template: &str) {
        if let (false, Ok(style)) = (self.quiet, ProgressStyle::with_template(template)) {
            *lock(&self.bar) =
                length.map_or_else(ProgressBar::no_length, ProgressBar::new).with_style(style);
        }
    }
}

impl FrontEnd for Terminal {
    fn show(&self, progress: Progress) {
        let files_text = |files: usize| count(files as u64, "file");
        match progress {
            Progress::Remarks(remarks) => self.tell(remarks),
            Progress::Reading(None) => self.start_bar(None, BYTES_SO_FAR),
            Progress::Reading(size) => self.start_bar(size, BYTES_OF_ALL),
            Progress::Read { bytes } => lock(&self.bar).inc(bytes as u64),
            Progress::DoneReading => lock(&self.bar).finish_and_clear(),
            Progress::Skipping { files: 0 } => {}
            Progress::Skipping { files } => {
                self.inform(&format!("skipping {} written before", files_text(files)))
            }
            Progress::Summed { events, files } => {
                self.inform(&format!("{} in {}", count(events, "event"), files_text(files)))
            }
        }
    }

    fn fit(&self, run: &RunSums<FitSums>) -> Result<Fitting> {
        self.start_bar(None, "{spinner} fitting, step {pos}");
        let fit = Fitting::of(run, &|| {
            lock(&self.bar).inc(1);
            false
        });
        lock(&self.bar).finish_and_clear();
        super::tune::show(&fit, self);
        Ok(fit)
    }
}

pub fn print(text: &[u8]) -> Result<()> {
    let written = io::stdout().write_all(text).and_then(|()| io::stdout().flush());
    written.map_err(|error| JobError::write(Path::new("-"), error, false))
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

/// Rows of cells as aligned columns, the first to the left and the others to the right.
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
