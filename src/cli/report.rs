//! `beweight report`

use std::path::PathBuf;

use clap::Args;

use super::inputs::InputOptions;
use super::model::ModelOptions;
use super::outputs::open_results;
use super::terminal::{Terminal, columns};
use super::tune::FitFirst;
use crate::job::report::report;
use crate::job::{Result, usage};
use crate::report::Report;

pub const NOTHING_TO_WRITE: &str = "nothing would be written; give -o report.html or --json FILE";

/// Show what the weights do to a sample, as one HTML page
///
/// Without model flags it takes the weights that a weighted file has. Otherwise it computes the
/// factors itself, so the input need not be weighed. Variations get a table, with their envelope.
#[derive(Args)]
#[command(
    after_help = "Examples:\n  beweight report weighted.hepmc3.gz -o report.html\n  beweight report events.hepmc3.gz --params params.toml -o report.html --json report.json"
)]
pub struct Options {
    /// Write the page; - is stdout
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write all its numbers as JSON
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Save the sums, for `merge`
    #[arg(long, value_name = "FILE")]
    save_part: Option<PathBuf>,
    /// Overwrite existing files, but never an input
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    model: ModelOptions,
    #[command(flatten)]
    fit: FitFirst,
    #[command(flatten)]
    input: InputOptions,
}

impl Options {
    pub fn run(self) -> Result<()> {
        if self.output.is_none() && self.json.is_none() && self.save_part.is_none() {
            return Err(usage(NOTHING_TO_WRITE));
        }
        let request = self.model.to_apply(self.fit.tune, &self.fit.save_params)?;
        let terminal = &Terminal::new(self.input.quiet);
        let (inputs, mut check) =
            self.input.resolve(terminal, &self.model.files(&request.setup), self.force)?;
        let results = open_results(&self.output, &self.json, &self.save_part, &mut check)?;
        let save_params = self.fit.open(&request, &inputs, &mut check)?;
        if let Some(found) = report(&inputs, request, save_params, results, terminal)? {
            show(&found, terminal);
        }
        Ok(())
    }
}

pub fn show(Report { verdict, remarks, .. }: &Report, terminal: &Terminal) {
    terminal.inform(&verdict.headline);
    verdict.context.iter().for_each(|line| terminal.inform(line));
    if verdict.table.len() > 1 {
        terminal.inform(&columns(&verdict.table));
    }
    terminal.tell(remarks);
}
