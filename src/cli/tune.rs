//! `beweight tune`

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;

use super::inputs::{InputOptions, Inputs};
use super::messages::{columns, count, say, tell, usage};
use super::model::ModelOptions;
use super::overwrite::OverwriteCheck;
use super::results::{ResultFile, measure_all};
use crate::choices::Choices;
use crate::remarks::Remark;
use crate::setup::Setup;
use crate::stored::params::to_toml;
use crate::stored::part::Part;
use crate::sums::Estimate;
use crate::sums::params::{Params, label};
use crate::sums::tuning::TuneSums;

/// Find the ξ at which the mean factor is 1
///
/// Reads the events once and tunes each of single, sw, dw and sw+dw that has events, for ξ from
/// 0.25 to 3.75. A key that cannot be tuned keeps the value of --xi.
#[derive(Args)]
#[command(after_help = "Examples:
  beweight tune events.hepmc3.gz -o params.toml
  beweight tune run*.hepmc.gz --vary radius=0.6,1.2 --vary d-max=5,20 -o params.toml")]
pub struct Options {
    /// Write the model and its ξ, for --params; - is stdout [default: only print ξ]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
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
}

impl Options {
    pub fn run(self) -> Result<()> {
        let (setup, _) = self.model.setup()?;
        let inputs = self.input.resolve()?;
        let mut outputs = inputs.overwrite_check(self.model.files(), self.force);
        let output = ResultFile::open(self.output.as_ref(), "-o", &mut outputs)?;
        let part = ResultFile::open(self.save_part.as_ref(), "--save-part", &mut outputs)?;
        conclude(&Part::new(measure_all(&inputs, &setup)?), output, part, self.input.quiet)
    }
}

/// The flags with which `weigh` and `report` tune before their own work.
#[derive(Args)]
#[command(next_help_heading = "Model")]
pub struct TuneFirst {
    /// Find ξ on the inputs first, so that the mean factor is 1; reads them twice
    #[arg(long)]
    tune: bool,
    /// Keep what --tune finds, for --params
    #[arg(long, value_name = "FILE", requires = "tune")]
    save_params: Option<PathBuf>,
}

impl TuneFirst {
    /// Replaces `setup` and the remarks on its ξ if tuning is asked for, and tells the remarks.
    pub fn apply(
        &self,
        setup: &mut Setup,
        remarks: &mut Vec<Remark>,
        inputs: &Inputs,
        outputs: &mut OverwriteCheck,
    ) -> Result<()> {
        if self.tune {
            if let Some(pipe) = inputs.first_pipe() {
                return Err(usage(format!(
                    "--tune reads its inputs twice, but {} is a pipe; write the events to a file, or use `beweight tune` and --params",
                    pipe.display()
                )));
            }
            let saved = ResultFile::open(self.save_params.as_ref(), "--save-params", outputs)?;
            let run = measure_all::<TuneSums>(inputs, setup)?;
            let params = Params::tuned(&run);
            *remarks = [Vec::from_iter(run.double_counting()), params.remarks()].concat();
            tell(run.double_counting().as_slice(), inputs.quiet);
            show(&params, inputs.quiet);
            if !params.any_tuned() || !params.serious_failures(&Choices::default()).is_empty() {
                tell(&run.remarks(), inputs.quiet);
                bail!("ξ could not be tuned on these inputs, so nothing is written");
            }
            if let Some(file) = saved {
                file.write(to_toml(&params)?.as_bytes())?;
            }
            *setup = params.setup;
        }
        tell(remarks, inputs.quiet);
        Ok(())
    }
}

pub fn conclude(
    whole: &Part<TuneSums>,
    output: Option<ResultFile>,
    part: Option<ResultFile>,
    quiet: bool,
) -> Result<()> {
    let run = &whole.run;
    // A part alone need not be large enough to tune.
    let only_part = output.is_none() && part.is_some();
    part.map(|file| file.write_part(whole)).transpose()?;
    if !quiet {
        say(&format!(
            "{} in {}",
            count(run.records.events, "event"),
            count(run.inputs.len() as u64, "file")
        ));
    }
    if only_part {
        tell(&run.remarks(), quiet);
        return Ok(());
    }
    let params = Params::tuned(run);
    tell(run.double_counting().as_slice(), quiet);
    show(&params, quiet);
    tell(&run.remarks(), quiet);
    if !params.any_tuned() {
        bail!("no ξ could be tuned, so no parameter file is written");
    }
    if let Some(output) = output {
        output.write(to_toml(&params)?.as_bytes())?;
    }
    match params.serious_failures(&Choices::default()).as_slice() {
        [] => Ok(()),
        untuned => {
            bail!("ξ could not be tuned for {}; the other keys have values", untuned.join(", "))
        }
    }
}

fn show(params: &Params, quiet: bool) {
    let mut rows = vec![["key", "ξ", "events", "effective events"].map(String::from).to_vec()];
    for (setting, key, tuning) in params.attempts() {
        if let (Some(value), Some(error), Some(effective)) =
            (tuning.xi, tuning.error, tuning.effective_events)
        {
            let xi = Estimate { value, error }.to_string();
            rows.push(vec![
                label(setting, key),
                xi,
                tuning.events.to_string(),
                format!("{effective:.0}"),
            ]);
        }
    }
    if !quiet && rows.len() > 1 {
        say(&columns(&rows));
        if params.setup.model.strength != 1.0 || params.setup.model.inter_strength != 1.0 {
            say("  These effective events are for strengths of 1, which give the same ξ.");
        }
    }
    tell(&params.remarks(), quiet);
}
