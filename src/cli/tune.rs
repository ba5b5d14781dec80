//! `beweight tune`

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

use super::inputs::{InputOptions, Inputs};
use super::messages::{columns, count, say, tell, usage};
use super::model::ModelOptions;
use super::overwrite::OverwriteCheck;
use super::results::{ResultFile, measure_all};
use crate::fit::{FitSums, Fitting, describe};
use crate::model::{Method, Setup, TABLE_NOTE};
use crate::stored::params::to_toml;
use crate::stored::part::Part;
use crate::sums::{Estimate, RunSums};

/// Fit a model: the ξ at which the mean factor is 1, or with --match weights that give a target
///
/// Reads the events once. Without --match, it tunes each of single, sw, dw and sw+dw that has events, for ξ from
/// 0.25 to 3.75. A key that cannot be tuned keeps the value of --xi.
#[derive(Args)]
#[command(after_help = "Examples:
  beweight tune events.hepmc3.gz -o params.toml
  beweight tune run*.hepmc.gz --vary radius=0.6,1.2 --vary d-max=5,20 -o params.toml
  beweight tune ww.hepmc3.gz --match lep --vary inter-strength=0.3 -o params.toml")]
pub struct Options {
    /// Write the fitted model, for --params; - is stdout [default: only print the fit]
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
        let setup = self.model.setup()?;
        if self.save_part.is_some() {
            setup.check_fit_has_parts().map_err(usage)?;
        }
        let inputs = self.input.resolve()?;
        let mut outputs = inputs.overwrite_check(self.model.files(), self.force);
        let output = ResultFile::open(self.output.as_ref(), "-o", &mut outputs)?;
        let part = ResultFile::open(self.save_part.as_ref(), "--save-part", &mut outputs)?;
        conclude(&Part::new(measure_for_fit(&inputs, &setup)?), output, part, self.input.quiet)
    }
}

/// The flags with which `weigh` and `report` tune before their own work.
#[derive(Args)]
#[command(next_help_heading = "Model")]
pub struct FitFirst {
    /// Find ξ on the inputs first, so that the mean factor is 1; reads them twice
    #[arg(long)]
    pub tune: bool,
    /// Keep what --tune or --match finds, for --params
    #[arg(long, value_name = "FILE")]
    save_params: Option<PathBuf>,
}

impl FitFirst {
    /// The setup to work with, once the doubts about it have been told.
    pub fn apply(
        &self,
        model: &ModelOptions,
        setup: Setup,
        inputs: &Inputs,
        outputs: &mut OverwriteCheck,
    ) -> Result<Setup> {
        if !model.fits_first(self.tune, self.save_params.is_some(), &setup)? {
            tell(&setup.remarks, inputs.quiet);
            return Ok(setup);
        }
        if let Some(pipe) = inputs.first_pipe() {
            let (pipe, flag) = (pipe.display(), if self.tune { "--tune" } else { "--match" });
            let steps = if self.tune {
                "use `beweight tune` and --params"
            } else {
                "take two steps: `beweight tune --match TARGET -o params.toml`, then this command with --params params.toml"
            };
            return Err(usage(format!(
                "{flag} reads its inputs twice, but {pipe} is a pipe; write the events to a file, or {steps}"
            )));
        }
        let saved = ResultFile::open(self.save_params.as_ref(), "--save-params", outputs)?;
        let fit = fit(&measure_for_fit(inputs, &setup)?, inputs.quiet);
        let fitted = fit.to_apply().map_err(|failure| {
            tell(&fit.on_sample, inputs.quiet);
            anyhow!("{failure}, so nothing is written")
        })?;
        if let Some(file) = saved {
            file.write(to_toml(fitted)?.as_bytes())?;
        }
        Ok(fitted.clone())
    }
}

/// Says first how a table was read, so that the user need not wait for the fit to see a mistake.
fn measure_for_fit(inputs: &Inputs, setup: &Setup) -> Result<RunSums<FitSums>> {
    let notes = setup.remarks.iter().filter(|remark| remark.kind == TABLE_NOTE);
    tell(&Vec::from_iter(notes.cloned()), inputs.quiet);
    measure_all(inputs, setup)
}

pub fn conclude(
    whole: &Part<FitSums>,
    output: Option<ResultFile>,
    part: Option<ResultFile>,
    quiet: bool,
) -> Result<()> {
    let run = &whole.run;
    // A part alone need not be large enough to tune.
    let only_part = output.is_none() && part.is_some();
    part.map(|file| file.write_part(whole)).transpose()?;
    if !quiet {
        let files = count(run.inputs.len() as u64, "file");
        say(&format!("{} in {files}", count(run.records.events, "event")));
    }
    if only_part {
        tell(&run.remarks(), quiet);
        return Ok(());
    }
    let fit = fit(run, quiet);
    tell(&fit.on_sample, quiet);
    let fitted = fit
        .to_hand_over()
        .map_err(|failure| anyhow!("{failure}, so no parameter file is written"))?;
    if let Some(output) = output {
        output.write(to_toml(fitted)?.as_bytes())?;
    }
    fit.shortfall.map_or(Ok(()), |partial| Err(partial.into()))
}

/// Fits, and shows its progress and its result.
fn fit(run: &RunSums<FitSums>, quiet: bool) -> Fitting {
    let style = ProgressStyle::with_template("{spinner} fitting, step {pos}");
    let steps = if quiet { ProgressBar::hidden() } else { ProgressBar::no_length() };
    steps.set_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
    let fit = Fitting::of(run, &|| {
        steps.inc(1);
        true
    });
    steps.finish_and_clear();
    show(&fit.setup, quiet);
    fit
}

fn show(fitted: &Setup, quiet: bool) {
    // XiFit would hide this, so it comes before the values.
    let shifted = fitted.remarks.iter().filter(|remark| remark.kind == "maybe-shifted");
    tell(&Vec::from_iter(shifted.cloned()), quiet);
    if !quiet {
        match &fitted.central().method {
            Method::Matched(_) => describe(fitted).iter().for_each(|line| say(line)),
            Method::Clusters(_) => show_xi(fitted, false),
            Method::Pairs(pairs) => {
                show_xi(fitted, (pairs.strength, pairs.inter_strength) != (1.0, 1.0))
            }
        }
    }
    tell(&fitted.remarks, quiet);
}

fn show_xi(fitted: &Setup, is_scaled: bool) {
    let mut rows = vec![["key", "ξ", "events", "effective events"].map(String::from).to_vec()];
    for (label, _, attempt) in fitted.xi_fits() {
        if let (Some(value), Some(error), Some(effective)) =
            (attempt.xi, attempt.error, attempt.effective_events)
        {
            let xi = Estimate { value, error }.to_string();
            rows.push(vec![label, xi, attempt.events.to_string(), format!("{effective:.0}")]);
        }
    }
    if rows.len() > 1 {
        say(&columns(&rows));
        if is_scaled {
            say("  These effective events are for strengths of 1, which give the same ξ.");
        }
    }
}
