//! `beweight tune`

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;

use super::inputs::InputOptions;
use super::messages::{columns, count, say, tell, usage};
use super::model::ModelOptions;
use super::results::{ResultFile, measure_all};
use crate::analysis::jackknife::Estimate;
use crate::analysis::tuning::{RELIABLE, Status};
use crate::physics::Variation;
use crate::tasks::params::{Params, label};
use crate::tasks::tune::TuneSums;
use crate::tasks::{Totals, Varied};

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
    /// Also tune with radius (fm), d-max (fm), n-max, cluster-edge or flight at other values
    #[arg(long, value_name = "NAME=V1,V2", value_parser = parse_variations)]
    vary: Vec<std::vec::Vec<Variation>>,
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

fn parse_variations(text: &str) -> Result<Vec<Variation>, String> {
    let (name, values) =
        text.split_once('=').ok_or("expected NAME=VALUE,VALUE, such as radius=0.6,1.2")?;
    values.split(',').map(|value| format!("{name}={value}").parse()).collect()
}

impl Options {
    pub fn run(self) -> Result<()> {
        let (mut setup, _) = self.model.setup()?;
        if !self.vary.is_empty() {
            setup.variations = self
                .vary
                .concat()
                .into_iter()
                .map(|setting| Varied { setting, xi: setup.model.xi })
                .collect();
            setup.check().map_err(usage)?;
        }
        let inputs = self.input.resolve()?;
        let mut guard = inputs.guard(self.model.files(), self.force);
        let output = ResultFile::open(self.output.as_ref(), "-o", &mut guard)?;
        let part = ResultFile::open(self.save_part.as_ref(), "--save-part", &mut guard)?;
        conclude(&measure_all(&inputs, &setup)?, output, part, self.input.quiet)
    }
}

pub fn conclude(
    totals: &Totals<TuneSums>,
    output: Option<ResultFile>,
    part: Option<ResultFile>,
    quiet: bool,
) -> Result<()> {
    // A part alone need not be large enough to tune.
    let only_part = output.is_none() && part.is_some();
    part.map(|file| file.write_part(totals)).transpose()?;
    if !quiet {
        say(&format!(
            "{} in {}",
            count(totals.census.events, "event"),
            count(totals.inputs.len() as u64, "file")
        ));
    }
    if only_part {
        tell(&totals.remarks(), quiet);
        return Ok(());
    }
    let params = Params::tuned(totals);
    tell(totals.double_counting().as_slice(), quiet);
    show(&params, quiet);
    tell(&totals.remarks(), quiet);
    if !params.any_tuned() {
        bail!("no ξ could be tuned, so no parameter file is written");
    }
    if let Some(output) = output {
        output.write(params.to_toml()?.as_bytes())?;
    }
    match params.serious_failures(&[]).as_slice() {
        [] => Ok(()),
        untuned => {
            bail!("ξ could not be tuned for {}; the other values are good", untuned.join(", "))
        }
    }
}

fn show(params: &Params, quiet: bool) {
    let mut rows = vec![["key", "ξ", "events", "effective events"].map(String::from).to_vec()];
    let (mut warnings, mut unsure) = (Vec::new(), Vec::new());
    for (setting, key, tuning) in
        params.tunings().filter(|(.., tuning)| tuning.status != Status::NoEvents)
    {
        let label = label(setting, key);
        if let (Some(value), Some(error), Some(effective)) =
            (tuning.xi, tuning.error, tuning.effective_events)
        {
            unsure.extend((effective < RELIABLE).then(|| label.clone()));
            rows.push(vec![
                label,
                Estimate { value, error }.to_string(),
                tuning.events.to_string(),
                format!("{effective:.0}"),
            ]);
        } else if let Some(reason) = &tuning.reason {
            warnings.push(format!(
                "{label} ({}) is not tuned; {reason}",
                count(tuning.events, "event")
            ));
        }
    }
    if !unsure.is_empty() {
        warnings.push(format!(
            "too few effective events (under {RELIABLE}) to trust ξ or its error on other samples, for {}",
            unsure.join(", ")
        ));
    }
    if !quiet && rows.len() > 1 {
        say(&columns(&rows));
    }
    for warning in warnings {
        say(&format!("warning: {warning}"));
    }
}
