//! `beweight report`

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::inputs::InputOptions;
use super::messages::{columns, say, tell, usage};
use super::model::ModelOptions;
use super::results::{ResultFile, measure_all};
use super::tune::FitFirst;
use crate::report::{Report, ReportSums};
use crate::stored::part::Part;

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
    input: InputOptions,
    #[command(flatten)]
    model: ModelOptions,
    #[command(flatten)]
    fit: FitFirst,
}

impl Options {
    pub fn run(self) -> Result<()> {
        if self.output.is_none() && self.json.is_none() && self.save_part.is_none() {
            return Err(usage("nothing would be written; give -o report.html or --json FILE"));
        }
        let setup = self.model.setup()?;
        let inputs = self.input.resolve()?;
        let mut outputs = inputs.overwrite_check(self.model.files(), self.force);
        let page = ResultFile::open(self.output.as_ref(), "-o", &mut outputs)?;
        let json = ResultFile::open(self.json.as_ref(), "--json", &mut outputs)?;
        let part = ResultFile::open(self.save_part.as_ref(), "--save-part", &mut outputs)?;
        let own = if self.fit.tune { None } else { self.model.setup_of_weighted(&inputs) };
        let setup = self.fit.apply(&self.model, own.unwrap_or(setup), &inputs, &mut outputs)?;
        conclude(&Part::new(measure_all(&inputs, &setup)?), [page, json, part], self.input.quiet)
    }
}

pub fn conclude(
    whole: &Part<ReportSums>,
    [page, json, part]: [Option<ResultFile>; 3],
    quiet: bool,
) -> Result<()> {
    part.map(|file| file.write_part(whole)).transpose()?;
    if page.is_none() && json.is_none() {
        tell(&whole.run.remarks(), quiet);
        return Ok(());
    }
    let report = Report::of(&whole.run);
    page.map(|file| file.write(report.to_html().as_bytes())).transpose()?;
    json.map(|file| file.write_json(&report)).transpose()?;
    if !quiet {
        let verdict = &report.verdict;
        say(&verdict.headline);
        verdict.context.iter().for_each(|line| say(line));
        if verdict.table.len() > 1 {
            say(&columns(&verdict.table));
        }
    }
    tell(&report.remarks, quiet);
    Ok(())
}
