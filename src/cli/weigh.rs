//! `beweight weigh`

use std::path::PathBuf;

use clap::Args;

use super::inputs::InputOptions;
use super::model::ModelOptions;
use super::outputs::OutputOptions;
use super::terminal::{Terminal, columns};
use super::tune::FitFirst;
use crate::job::{Result, ResultFile, Results, usage, weigh};
use crate::model::Scheme;
use crate::stream::FileName;
use crate::sums::summary::{WeighSummary, WeightSummary};
use crate::sums::{count, number, percent};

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
    model: ModelOptions,
    #[command(flatten)]
    fit: FitFirst,
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    output: OutputOptions,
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
}

impl Options {
    pub fn run(self) -> Result<()> {
        let has_results =
            self.table.is_some() || self.summary.is_some() || self.save_part.is_some();
        let (force, outputs) = (self.output.force, self.output.given());
        if !outputs.writes_events() && !has_results {
            return Err(usage(
                "nothing would be written; give -o FILE, --out-dir DIR, --table FILE or --summary FILE",
            ));
        }
        if let Some(name) = self.table.as_deref().map(FileName::of)
            && let Some(suffix) = name.other_format().or(name.suffix_among(&["json", "tsv"]))
        {
            return Err(usage(format!(
                "--table writes CSV, not .{suffix}; end the name in .csv or .csv.gz, which pandas and ROOT's RDataFrame can read and convert"
            )));
        }
        let request = self.model.to_apply(self.fit.tune, &self.fit.save_params)?;
        let terminal = &Terminal::new(self.input.quiet);
        let (inputs, mut check) =
            self.input.resolve(terminal, &self.model.files(&request.setup), force)?;
        let plan = outputs.plan(&inputs.files, &mut check)?;
        let options = weigh::Options {
            replace: self.replace,
            for_pythia: self.for_pythia,
            table: ResultFile::open(&self.table, "--table", &mut check)?,
            results: Results {
                json: ResultFile::open(&self.summary, "--summary", &mut check)?,
                part: ResultFile::open(&self.save_part, "--save-part", &mut check)?,
                ..Results::default()
            },
            save_params: self.fit.open(&request, &inputs, &mut check)?,
        };
        let (summary, failures) = weigh::files(&inputs, request, &plan, options)?;
        summary.iter().for_each(|summary| show(summary, terminal));
        failures.into_result()
    }
}

pub fn show(summary: &WeighSummary, terminal: &Terminal) {
    let events = count(summary.events, "event");
    let files = count(summary.inputs.len() as u64, "file");
    let nominals = Vec::from_iter(summary.nominal_names.iter().map(|name| format!("{name:?}")));
    terminal.inform(&format!(
        "{events} in {files}; the factors multiply the weight {}",
        nominals.join(", ")
    ));
    terminal.inform(&columns(&table(summary)));
    if let Some(WeightSummary { name, replica: Some(count), .. }) = summary.weights.last() {
        terminal.inform(&format!(
            "Each central weight has {count} replicas, which come last and end with {name}."
        ));
    }
    which_to_use(summary).iter().for_each(|advice| terminal.inform(advice));
    terminal.tell(&summary.remarks);
}

fn table(summary: &WeighSummary) -> Vec<Vec<String>> {
    let shown = summary.weights.iter().filter(|weight| weight.distinct && weight.replica.is_none());
    let heading = ["weight", "index", "mean factor", "effective events", "negative"];
    let mut rows = vec![heading.map(String::from).to_vec()];
    for WeightSummary { name, indices, statistics, .. } in shown.clone() {
        let (effective, share) = (statistics.effective_events, statistics.effective_share());
        rows.push(vec![
            name.clone(),
            indices.iter().map(usize::to_string).collect::<Vec<_>>().join(","),
            statistics.mean_with_error().to_string(),
            format!("{} ({})", number(effective, 0), percent(share, 0)),
            percent(statistics.negative_share, 1),
        ]);
    }
    if !shown.clone().any(|weight| weight.statistics.negative_share > 0.0) {
        rows.iter_mut().for_each(|row| _ = row.pop());
    }
    rows
}

/// None if the user has left out some schemes, and so has chosen already.
fn which_to_use(summary: &WeighSummary) -> Option<String> {
    let central = |scheme| summary.weights.iter().find(|weight| weight.scheme == scheme);
    let (same, both) = (central(Scheme::Same)?, central(Scheme::Both)?);
    Some(if same.distinct {
        let (same, both) = (&same.name, &both.name);
        format!(
            "Use {same} for correlations within each W, and {both} to add those between the Ws."
        )
    } else {
        format!("Use {}. No event has two sources, so SW equals it and DW is 1.", both.name)
    })
}
