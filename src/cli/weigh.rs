//! `beweight weigh`

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;

use super::inputs::{InputOptions, Reader};
use super::messages::{columns, count, say, tell, usage};
use super::model::ModelOptions;
use super::results::ResultFile;
use super::resume;
use super::rewrite::{Plan, RewriteOptions, write_events};
use super::table::{self, CsvRows};
use super::tune::FitFirst;
use crate::event_loop::FileJob;
use crate::format::Edits;
use crate::stored::part::Part;
use crate::sums::summary::{WeighSummary, WeighSums, WeightSummary};
use crate::sums::{Accumulator, RunSums, number, percent};

/// Add the weights BE_SW, BE_DW and BE_SW+DW to event files
///
/// Each is the event's nominal weight times its Bose-Einstein factor. Every other byte of the
/// file stays as it is, unless --to asks for another format.
#[derive(Args)]
#[command(after_help = "Examples:
  beweight weigh ww.hepmc3.gz --match lep -o weighted.hepmc3.gz
  beweight weigh run*.hepmc.gz --params params.toml --out-dir weighted
  beweight weigh events.hepmc3.gz -o weighted.hepmc3.gz --table factors.csv")]
pub struct Options {
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    output: RewriteOptions,
    /// Recompute weights that the file already has
    #[arg(long)]
    replace: bool,
    /// Change an LHE file so that PYTHIA reads its weights: version 3.0, and all weights by id
    #[arg(long)]
    for_pythia: bool,
    /// Write each event's bare factors as CSV
    #[arg(long, value_name = "FILE")]
    table: Option<PathBuf>,
    /// Write the summary as JSON
    #[arg(long, value_name = "FILE")]
    summary: Option<PathBuf>,
    /// Save the summary's sums, for `merge`
    #[arg(long, value_name = "FILE")]
    save_part: Option<PathBuf>,
    #[command(flatten)]
    model: ModelOptions,
    #[command(flatten)]
    fit: FitFirst,
}

impl Options {
    pub fn run(self) -> Result<()> {
        let has_results =
            self.table.is_some() || self.summary.is_some() || self.save_part.is_some();
        if !self.output.writes_events() && !has_results {
            return Err(usage(
                "nothing would be written; give -o FILE, --out-dir DIR, --table FILE or --summary FILE",
            ));
        }
        let setup = self.model.setup()?;
        let inputs = self.input.resolve()?;
        let mut outputs = inputs.overwrite_check(self.model.files(), self.output.force);
        let Plan { targets, skipped } = self.output.plan(&inputs.files, &mut outputs)?;
        let mut table = ResultFile::open(self.table.as_ref(), "--table", &mut outputs)?;
        let summary_file = ResultFile::open(self.summary.as_ref(), "--summary", &mut outputs)?;
        let part = ResultFile::open(self.save_part.as_ref(), "--save-part", &mut outputs)?;

        let setup = self.fit.apply(&self.model, setup, &inputs, &mut outputs)?;
        resume::check(&skipped, &setup.new_weights(), self.input.quiet)?;
        inputs.warn_of_missing();
        let (replace, for_pythia, target) = (self.replace, self.for_pythia, self.output.to);
        let edits =
            Edits { weights: setup.new_weights(), replace, for_pythia, target, thinning: None };
        let job = FileJob { edits, ..FileJob::new(&setup, inputs.range) };
        if let Some(table) = &mut table {
            table.append(table::heading(&job.edits.weights).as_bytes())?;
        }
        let weigh = |index: usize, path: &Path, input: &mut Reader| {
            let name = path.to_string_lossy();
            let mut rows = self.table.as_ref().map(|_| CsvRows::new(&name));
            let (run, facts) = write_events(path, targets[index].as_ref(), has_results, |sink| {
                job.run(WeighSums::new(&setup), &name, input, sink, |batch| {
                    rows.as_mut().map_or(Ok(()), |rows| rows.add(batch))
                })
            })?;
            Ok((run, facts.formats, rows))
        };
        let mut run = RunSums::new(&setup);
        // A skipped file is still read if a table or summary has to cover the whole batch.
        let chosen = inputs.all().filter(|&index| has_results || targets[index].is_some());
        let failures = inputs.process(chosen, weigh, |(file, formats, rows)| {
            run.merge(file);
            run.remarks.extend(self.output.check_formats(target, &formats));
            rows.zip(table.as_mut()).map_or(Ok(()), |(rows, table)| rows.append_to(table))
        })?;
        if run.inputs.is_empty() {
            return failures.into_result();
        }

        table.map(ResultFile::finish).transpose()?;
        let whole = Part::new(run);
        if failures.0.is_empty() {
            part.map(|file| file.write_part(&whole)).transpose()?;
        }
        let mut summary = WeighSummary::of(&whole.run);
        summary.failures = &failures.0;
        summary_file.map(|file| file.write_json(&summary)).transpose()?;
        show(&summary, self.input.quiet);
        failures.into_result()
    }
}

pub fn show(summary: &WeighSummary, quiet: bool) {
    let row = |weight: &WeightSummary| {
        let statistics = &weight.statistics;
        vec![
            weight.name.clone(),
            weight.indices.iter().map(usize::to_string).collect::<Vec<_>>().join(","),
            statistics.mean_with_error().to_string(),
            number(statistics.rms, 3),
            format!("{} to {}", number(statistics.min, 3), number(statistics.max, 3)),
            number(statistics.effective_events, 1),
            percent(statistics.negative_share, 1),
        ]
    };
    if !quiet {
        let mesons = match summary.participating_share {
            share if share.is_finite() => format!("{:.1}% of mesons participate", 100.0 * share),
            _ => "no mesons".into(),
        };
        let (events, files) =
            (count(summary.events, "event"), count(summary.inputs.len() as u64, "file"));
        let nominals: Vec<_> =
            summary.nominal_names.iter().map(|name| format!("{name:?}")).collect();
        say(&format!("{events} in {files}; {mesons}; nominal weight {}", nominals.join(", ")));
        let heading =
            ["weight", "index", "mean factor", "rms", "range", "effective events", "negative"]
                .map(String::from)
                .to_vec();
        let shown = summary.weights.iter().filter(|weight| weight.distinct);
        say(&columns(&Vec::from_iter([heading].into_iter().chain(shown.map(row)))));
        let is_explained = summary.remarks.iter().any(|remark| remark.kind == "no-source");
        if !is_explained && summary.weights.iter().any(|weight| !weight.distinct) {
            say("  No event has two sources, so DW is 1 and SW equals SW+DW.");
        }
    }
    tell(&summary.remarks, quiet);
}
