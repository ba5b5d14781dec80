//! `beweight unweight`

use anyhow::Result;
use clap::Args;

use super::copying::copy_all;
use super::inputs::{InputOptions, Reader};
use super::messages::{columns, count, say, tell, usage};
use super::rewrite::RewriteOptions;
use crate::format::Edits;
use crate::stream::Sink;
use crate::sums::percent;
use crate::thinning::{Thinning, ThinningSums};

/// Thin a weighted sample to fewer events of nearly equal weight, for detector simulation
///
/// An event with the Bose-Einstein factor F is kept with the probability |F| / T, or for sure if
/// that is above 1. Its weights are divided by that probability, so every sum keeps its
/// expectation. The chosen weight becomes the nominal one, the generator's other weights follow
/// it, and the other Bose-Einstein weights go. Every other byte of a kept event stays as it is,
/// unless --to asks for another format. LHE needs --to.
#[derive(Args)]
#[command(after_help = "Examples:
  beweight unweight weighted.hepmc3.gz -o for-simulation.hepmc3
  beweight unweight weighted/*.gz --weight BE_SW+DW,BE_SW --out-dir thinned")]
pub struct Options {
    /// The weights that stay valid; the first becomes the nominal
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', default_value = "BE_SW+DW")]
    weight: Vec<String>,
    /// The factor from which every event is kept; a higher one gives fewer, more equal weights
    #[arg(long, value_name = "T", default_value_t = 4.0, allow_negative_numbers = true)]
    threshold: f64,
    /// Decides, together with an event's content, whether it is kept
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The weight that `weigh` has multiplied [default: as the file records it, or as in `weigh`]
    #[arg(long, value_name = "NAME")]
    nominal: Option<String>,
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    output: RewriteOptions,
}

impl Options {
    pub fn run(self) -> Result<()> {
        let names = self.weight.iter().map(|name| name.trim().to_owned()).collect();
        let thinning = &Thinning::new(names, self.threshold, self.seed).map_err(usage)?;
        let edits = &Edits { target: self.output.to, thinning: Some(thinning), ..Edits::default() };
        let mut sums = ThinningSums::new(thinning);
        let (target, nominal) = (edits.target, self.nominal.as_deref());
        let thin = |input: &mut Reader, range, sink: Option<Sink>| {
            thinning.copy(input, range, sink, target, nominal)
        };
        let copied = copy_all(&self.input, &self.output, edits, thin, |file| sums.merge(&file))?;
        if copied.files > 0 {
            if !self.input.quiet {
                show(thinning, &sums, copied.files);
            }
            tell(&[sums.remarks(thinning), copied.remarks].concat(), self.input.quiet);
        }
        copied.failures.into_result()
    }
}

fn show(thinning: &Thinning, sums: &ThinningSums, files: u64) {
    say(&format!(
        "{} of {} kept ({}) in {}; {} is now the nominal weight",
        sums.kept(),
        count(sums.events(), "event"),
        percent(sums.kept() as f64 / sums.events() as f64, 1),
        count(files, "file"),
        thinning.weights()[0]
    ));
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
