//! `beweight unweight`

use std::path::PathBuf;

use clap::Args;

use super::inputs::InputOptions;
use super::outputs::OutputOptions;
use super::terminal::{Terminal, columns, say};
use crate::job::{Result, ResultFile, thin};
use crate::sums::{count, percent};
use crate::thinning::{Thinning, ThinningSums};

/// Thin a weighted sample to fewer events of nearly equal weight, for detector simulation
///
/// An event with the Bose-Einstein factor F is kept with the probability |F| / T, or for sure if
/// that is above 1. Its weights are divided by that probability, so every sum keeps its
/// expectation. The chosen weight becomes the nominal one, the generator's other weights follow
/// it, its replicas stay valid, and the other Bose-Einstein weights go. Every other byte of a kept
/// event stays as it is, unless --to asks for another format. LHE needs --to.
#[derive(Args)]
#[command(after_help = "Examples:
  beweight unweight weighted.hepmc3.gz -o for-simulation.hepmc3
  beweight unweight weighted.hepmc3.gz --equal --renumber -o for-ddsim.hepmc3 --summary counts.json
  beweight unweight weighted/*.gz --weight SW+DW,SW --out-dir thinned")]
pub struct Options {
    /// The weights that stay valid, by name or by scheme; the first becomes the nominal
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', default_value = "BE_SW+DW")]
    weight: Vec<String>,
    /// The factor from which every event is kept; a higher one gives fewer, more equal weights
    #[arg(long, value_name = "T", default_value_t = 4.0, allow_negative_numbers = true)]
    threshold: f64,
    /// Decides, together with an event's content, whether it is kept
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Give all events the generator's own weights, for chains that drop weights or divide by the
    /// number of events. An event is written |F| / T times on average
    #[arg(long)]
    equal: bool,
    /// Give the copies of --equal event numbers of their own. Use it for simulation, where the
    /// number may seed the detector's response
    #[arg(long)]
    renumber: bool,
    /// Write the counts as JSON, with each output's number of events
    #[arg(long, value_name = "FILE")]
    summary: Option<PathBuf>,
    /// The weight that `weigh` has multiplied [default: as the file records it, or as in `weigh`]
    #[arg(long, value_name = "NAME")]
    nominal: Option<String>,
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    output: OutputOptions,
}

impl Options {
    pub fn run(self) -> Result<()> {
        let (force, outputs) = (self.output.force, self.output.required()?);
        let terminal = &Terminal::new(self.input.quiet);
        let (inputs, mut check) = self.input.resolve(terminal, &[], force)?;
        let thinning = thin::choose(
            &self.weight,
            self.threshold,
            self.seed,
            self.equal,
            self.renumber,
            inputs.headers(),
        )?;
        let plan = outputs.plan(&inputs.files, &mut check)?;
        let summary = ResultFile::open(&self.summary, "--summary", &mut check)?;
        let nominal = self.nominal.as_deref();
        let (sums, copied) = thin::files(&inputs, &thinning, nominal, &plan, summary)?;
        if copied.files > 0 && !terminal.quiet {
            show(&thinning, &sums, copied.files);
        }
        terminal.tell(&copied.remarks);
        copied.failures.into_result()
    }
}

fn show(thinning: &Thinning, sums: &ThinningSums, files: u64) {
    let name = &thinning.weights()[0];
    let outcome = if thinning.is_equal() {
        let copies = percent(sums.share_of_copies(), 1);
        format!("{} written for {name}, of which {copies} are copies", sums.written)
    } else {
        format!("{name} is now the nominal weight")
    };
    let (kept, events, files) = (sums.kept(), count(sums.events(), "event"), count(files, "file"));
    let share = percent(kept as f64 / sums.events() as f64, 1);
    say(&format!("{kept} of {events} kept ({share}) in {files}; {outcome}"));
    let heading = ["weight", "mean factor", "effective share", "sum above threshold", "negative"];
    let mut rows = vec![heading.map(String::from).to_vec()];
    for (name, weight) in thinning.weights().iter().zip(&sums.weights) {
        rows.push(vec![
            name.clone(),
            weight.given.statistics().mean_with_error().to_string(),
            percent(weight.effective_share(), 1),
            percent(weight.share_above(), 1),
            percent(weight.negative_share(), 1),
        ]);
    }
    say(&columns(&rows));
}
