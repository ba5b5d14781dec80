//! `beweight tune`

use std::path::PathBuf;

use clap::Args;

use super::inputs::InputOptions;
use super::model::{ModelOptions, PAPER, WEIGHTS};
use super::outputs::open_results;
use super::terminal::{Terminal, columns, say};
use crate::files::output::is_stream;
use crate::fit::{Fitting, describe};
use crate::job::fit::{Request, tune};
use crate::job::{Inputs, JobError, OverwriteCheck, Result, ResultFile, usage};
use crate::model::{Method, Setup};
use crate::remarks::Kind;
use crate::sums::Estimate;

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
    model: ModelOptions,
    #[command(flatten)]
    input: InputOptions,
}

impl Options {
    pub fn run(self) -> Result<()> {
        let setup = self.model.request(true)?.setup;
        let terminal = &Terminal::new(self.input.quiet);
        let (inputs, mut check) =
            self.input.resolve(terminal, &self.model.files(&setup), self.force)?;
        let results = open_results(&self.output, &None, &self.save_part, &mut check)?;
        require_complete(tune(&inputs, &setup, results, terminal)?)
    }
}

/// A partial fit is written, but the exit code tells of it.
pub fn require_complete(fit: Option<Fitting>) -> Result<()> {
    fit.and_then(|fit| fit.shortfall)
        .map_or(Ok(()), |partial| Err(JobError::Failed(partial.message())))
}

/// The flags with which `weigh` and `report` tune before their own work.
#[derive(Args)]
pub struct FitFirst {
    /// Find ξ on the inputs first, so that the mean factor is 1; reads them twice
    #[arg(long, help_heading = PAPER)]
    pub tune: bool,
    /// Keep what --tune or --match finds, for --params
    #[arg(long, value_name = "FILE", help_heading = WEIGHTS)]
    pub save_params: Option<PathBuf>,
}

impl FitFirst {
    /// The file of `--save-params`, once it is known that the inputs can be read twice if need be.
    pub fn open(
        &self,
        request: &Request,
        inputs: &Inputs,
        check: &mut OverwriteCheck,
    ) -> Result<Option<ResultFile>> {
        let pipe = inputs.files.iter().find(|path| is_stream(path) || *path == "/dev/stdin");
        if let Some(pipe) = pipe.filter(|_| request.fits_first) {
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
        ResultFile::open(&self.save_params, "--save-params", check)
    }
}

pub fn show(Fitting { setup: fitted, on_fit, .. }: &Fitting, terminal: &Terminal) {
    // A tuned ξ hides that the effect counts twice, so that warning comes before the values.
    terminal.tell(on_fit.iter().filter(|remark| remark.kind == Kind::MaybeShifted));
    if !terminal.quiet {
        match &fitted.central().method {
            Method::Matched(_) => describe(fitted).iter().for_each(|line| say(line)),
            Method::Clusters(_) => show_xi(fitted, false),
            Method::Pairs(pairs) => {
                show_xi(fitted, (pairs.strength, pairs.inter_strength) != (1.0, 1.0))
            }
        }
    }
    terminal.tell(on_fit);
}

fn show_xi(fitted: &Setup, is_scaled: bool) {
    let mut rows = vec![["key", "ξ", "events", "effective events"].map(String::from).to_vec()];
    for (label, _, attempt) in fitted.xi_fits() {
        if let (Some(value), Some(error), Some(effective)) =
            (attempt.xi, attempt.error, attempt.effective_events)
        {
            let xi = Estimate::new(value, error).to_string();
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
