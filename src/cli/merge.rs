//! `beweight merge`

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::inputs::expand;
use super::messages::usage;
use super::overwrite::OverwriteCheck;
use super::results::ResultFile;
use super::{report, tune, weigh};
use crate::merge::{Merged, merge};
use crate::sums::summary::WeighSummary;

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
        let mut outputs =
            OverwriteCheck::new(paths.iter().chain(&lists).map(PathBuf::as_path), self.force);
        let output = ResultFile::open(self.output.as_ref(), "-o", &mut outputs)?;
        let json = ResultFile::open(self.json.as_ref(), "--json", &mut outputs)?;
        let saved = ResultFile::open(self.save_part.as_ref(), "--save-part", &mut outputs)?;
        match merge(&paths)? {
            Merged::Report(_) if output.is_none() && json.is_none() && saved.is_none() => {
                Err(usage("nothing would be written; give -o report.html or --json FILE"))
            }
            Merged::Report(whole) => report::conclude(&whole, [output, json, saved], self.quiet),
            _ if json.is_some() => Err(usage("--json is for the parts of a report; use -o")),
            Merged::Tune(whole) => tune::conclude(&whole, output, saved, self.quiet),
            Merged::Weigh(whole) => {
                saved.map(|file| file.write_part(&whole)).transpose()?;
                let summary = WeighSummary::of(&whole.run);
                output.map(|file| file.write_json(&summary)).transpose()?;
                weigh::show(&summary, self.quiet);
                Ok(())
            }
        }
    }
}
