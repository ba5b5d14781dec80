//! `beweight merge`

use std::path::PathBuf;

use clap::Args;

use super::inputs::expand;
use super::outputs::open_results;
use super::terminal::Terminal;
use super::{report, tune, weigh};
use crate::job::merge::{Outcome, merge};
use crate::job::{OverwriteCheck, Result, usage};

/// Join partial sums into what one run over all their files gives
///
/// The parts come from --save-part of one command: tune, report or weigh. They must have the same
/// parameters, and no events twice.
#[derive(Args)]
#[command(after_help = "Examples:
  beweight merge tune/*.json -o params.toml
  beweight merge @report-parts.txt -o report.html --json report.json")]
pub struct Options {
    /// Files of partial sums; @LIST is a file of names
    #[arg(required = true, value_name = "PART")]
    parts: Vec<PathBuf>,
    /// Write the result: the parameter file of tune, the page of report, or the JSON summary of
    /// weigh [default: only print it]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write a report's numbers as JSON
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Save the joined sums, to merge in stages
    #[arg(long, value_name = "FILE")]
    save_part: Option<PathBuf>,
    /// Overwrite existing files, but never an input
    #[arg(short, long)]
    force: bool,
    /// Print only warnings and errors
    #[arg(short, long)]
    quiet: bool,
}

impl Options {
    pub fn run(self) -> Result<()> {
        let (paths, lists) = expand(&self.parts)?;
        let mut check = OverwriteCheck::new(&[&paths, &lists], self.force);
        let results = open_results(&self.output, &self.json, &self.save_part, &mut check)?;
        let is_silent = self.output.is_none() && self.json.is_none() && self.save_part.is_none();
        let terminal = &Terminal::new(self.quiet);
        match merge(&paths, results, terminal)? {
            Outcome::Report(_) if is_silent => return Err(usage(report::NOTHING_TO_WRITE)),
            Outcome::Report(found) => found.iter().for_each(|found| report::show(found, terminal)),
            Outcome::Tune(fit) => tune::require_complete(fit)?,
            Outcome::Weigh(summary) => weigh::show(&summary, terminal),
        }
        Ok(())
    }
}
