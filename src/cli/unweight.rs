//! `beweight unweight`

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use serde::Serialize;

use super::copying::{copy_all, copy_events};
use super::inputs::{InputOptions, Inputs, Reader, input_error};
use super::messages::{columns, count, say, tell, usage};
use super::output::open;
use super::results::ResultFile;
use super::resume;
use super::rewrite::{Plan, RewriteOptions};
use crate::remarks::Remark;
use crate::stream::{EventRange, Sink};
use crate::sums::percent;
use crate::sums::summary::Failure;
use crate::thinning::{Thinning, ThinningSums, full_names};
use crate::{Error, PROGRAM};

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
  beweight unweight weighted.hepmc3.gz --equal -o for-ddsim.hepmc3 --summary counts.json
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
    /// Write the counts as JSON, with each output's number of events
    #[arg(long, value_name = "FILE")]
    summary: Option<PathBuf>,
    /// The weight that `weigh` has multiplied [default: as the file records it, or as in `weigh`]
    #[arg(long, value_name = "NAME")]
    nominal: Option<String>,
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    output: RewriteOptions,
}

/// What `--summary` writes. The counts are of this run; `outputs` has the skipped files too.
#[derive(Serialize)]
struct Summary<'a> {
    format: &'static str,
    version: u32,
    program: &'static str,
    #[serde(flatten)]
    thinning: &'a Thinning,
    events: u64,
    kept: u64,
    written: u64,
    outputs: Vec<Written<'a>>,
    remarks: &'a [Remark],
    failures: &'a [Failure],
}

#[derive(Serialize)]
struct Written<'a> {
    input: Cow<'a, str>,
    file: Cow<'a, str>,
    events: u64,
}

impl Options {
    pub fn run(self) -> Result<()> {
        self.output.require_events()?;
        let inputs = self.input.resolve()?;
        let header = inputs.first_header();
        let names = full_names(&self.weight, header.as_ref().map_or(&[], |h| &h.names.list));
        let thinning =
            &Thinning::new(names, self.threshold, self.seed, self.equal).map_err(usage)?;
        let mut outputs = inputs.overwrite_check(std::iter::empty(), self.output.force);
        let plan = self.output.plan(&inputs.files, &mut outputs)?;
        let summary_file = ResultFile::open(self.summary.as_ref(), "--summary", &mut outputs)?;
        resume::check_thinned(&plan.skipped, thinning, inputs.quiet)?;

        let (target, nominal) = (self.output.to, self.nominal.as_deref());
        let thin = |input: &mut Reader, range, sink: Option<Sink>| {
            thinning.copy(input, range, sink, target, nominal)
        };
        let (mut sums, mut written) = (ThinningSums::new(thinning), vec![None; inputs.files.len()]);
        let copied = copy_all(&inputs, &self.output, &plan, target, thin, |index, file| {
            written[index] = Some(file.written);
            sums.merge(&file);
        })?;
        let mut remarks = copied.remarks;
        if copied.files > 0 {
            remarks = [sums.remarks(thinning), remarks].concat();
            if !inputs.quiet {
                show(thinning, &sums, copied.files);
            }
            tell(&remarks, inputs.quiet);
        }
        if let Some(file) = summary_file.filter(|_| copied.files > 0 || !plan.skipped.is_empty()) {
            file.write_json(&Summary {
                format: "beweight-unweight-summary",
                version: 1,
                program: PROGRAM,
                thinning,
                events: sums.events(),
                kept: sums.kept(),
                written: sums.written,
                outputs: list_outputs(&inputs, &plan, &written)?,
                remarks: &remarks,
                failures: &copied.failures.0,
            })?;
        }
        copied.failures.into_result()
    }
}

/// `written` has a count for each input that this run has thinned.
fn list_outputs<'a>(
    inputs: &'a Inputs,
    plan: &'a Plan,
    written: &[Option<u64>],
) -> Result<Vec<Written<'a>>> {
    let (mut outputs, mut skipped) = (Vec::new(), plan.skipped.iter());
    for ((input, target), &written) in inputs.files.iter().zip(&plan.targets).zip(written) {
        let (file, events) = match (target, written) {
            (Some(target), Some(events)) => (&target.path, events),
            (Some(_), None) => continue,
            (None, _) => {
                let Some(file) = skipped.next() else { continue };
                (file, count_events(file).map_err(|error| input_error(file, error))?)
            }
        };
        outputs.push(Written {
            input: input.to_string_lossy(),
            file: file.to_string_lossy(),
            events,
        });
    }
    Ok(outputs)
}

fn count_events(path: &Path) -> Result<u64, Error> {
    let mut input = open(path).map_err(Error::Read)?;
    Ok(copy_events(&mut input, EventRange::default(), None, None)?.events)
}

fn show(thinning: &Thinning, sums: &ThinningSums, files: u64) {
    let name = &thinning.weights()[0];
    let outcome = if thinning.is_equal() {
        let copies = percent(sums.share_of_copies(), 1);
        format!("{} written for {name}, of which {copies} are copies", sums.written)
    } else {
        format!("{name} is now the nominal weight")
    };
    say(&format!(
        "{} of {} kept ({}) in {}; {outcome}",
        sums.kept(),
        count(sums.events(), "event"),
        percent(sums.kept() as f64 / sums.events() as f64, 1),
        count(files, "file"),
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
