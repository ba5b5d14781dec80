//! `beweight merge`

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use clap::Args;

use super::inputs::{expand, open};
use super::messages::usage;
use super::overwrite::OverwriteCheck;
use super::results::ResultFile;
use super::{report, tune, weigh};
use crate::report::ReportSums;
use crate::stored::StoredError;
use crate::stored::part::{Part, Storable, Unopened};
use crate::stream::decompress;
use crate::sums::summary::{WeighSummary, WeighSums};
use crate::sums::tuning::TuneSums;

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
        let first = read(&paths[0])?;
        let first = blame(&paths[0], Unopened::new(&first))?;
        match first.kind() {
            ReportSums::KIND if output.is_none() && json.is_none() && saved.is_none() => {
                Err(usage("nothing would be written; give -o report.html or --json FILE"))
            }
            ReportSums::KIND => {
                report::conclude(&join(&paths, first)?, [output, json, saved], self.quiet)
            }
            _ if json.is_some() => Err(usage("--json is for the parts of a report; use -o")),
            TuneSums::KIND => tune::conclude(&join(&paths, first)?, output, saved, self.quiet),
            WeighSums::KIND => {
                let whole = join(&paths, first)?;
                saved.map(|file| file.write_part(&whole)).transpose()?;
                let summary = WeighSummary::of(&whole.run);
                output.map(|file| file.write_json(&summary)).transpose()?;
                weigh::show(&summary, self.quiet);
                Ok(())
            }
            other => bail!("{}: {other:?} is no known kind of part", paths[0].display()),
        }
    }
}

pub fn blame<T>(path: &Path, result: Result<T, StoredError>) -> Result<T> {
    result.map_err(|cause| {
        let is_other_file =
            matches!(cause, StoredError::NoPart(_) | StoredError::OtherFormat { .. });
        let hint = if is_other_file { "; parts are what --save-part writes" } else { "" };
        anyhow!("{}: {cause}{hint}", path.display())
    })
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    // An event file given by mistake is cut here, and refused as JSON.
    const LIMIT: u64 = 256 << 20;
    let mut json = Vec::new();
    let read = open(path)
        .and_then(decompress)
        .and_then(|(reader, _)| reader.take(LIMIT).read_to_end(&mut json));
    read.with_context(|| format!("{}: cannot read it", path.display()))?;
    Ok(json)
}

/// `first` is the content of the first path, which may be a pipe.
pub fn join<A: Storable>(paths: &[PathBuf], first: Unopened) -> Result<Part<A>> {
    let mut whole = blame(&paths[0], first.open::<A>())?;
    let mut part_of_input = vec![0; whole.run.inputs.len()];
    for (index, path) in paths.iter().enumerate().skip(1) {
        let next = blame(path, Unopened::new(&read(path)?).and_then(Unopened::open))?;
        if let Err(error) = whole.merge(next) {
            bail!("{} and {} {error}", paths[0].display(), path.display());
        }
        part_of_input.resize(whole.run.inputs.len(), index);
    }
    match whole.run.repeats().into_iter().find(|&(a, b)| part_of_input[a] != part_of_input[b]) {
        Some((a, b)) => bail!(
            "{} and {} hold the same events (of {}), which would count twice",
            paths[part_of_input[a]].display(),
            paths[part_of_input[b]].display(),
            whole.run.inputs[a].file
        ),
        None => Ok(whole),
    }
}
