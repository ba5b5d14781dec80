//! The command line: a module per subcommand, and the options and messages that they share.

mod convert;
#[cfg(feature = "python")]
pub mod edm4hep;
mod help_files;
mod info;
mod inputs;
mod merge;
mod model;
mod outputs;
mod report;
mod signals;
mod terminal;
mod tune;
mod unweight;
mod weigh;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Arg, ArgMatches, Parser, Subcommand};

use crate::job::{JobError, Result};
use terminal::say;

/// Adds Bose-Einstein correlations to simulated events, as event weights
///
/// Reads HepMC3, HepMC2 and LHE files and writes them back with a named weight for each scheme:
/// SW (mesons from the same W), DW (from different Ws) and SW+DW.
#[derive(Parser)]
#[command(name = "beweight", version, max_term_width = 100)]
#[command(
    after_help = "Recommended: fit weights that give a measured correlation, such as lep or lhc
  beweight weigh events.hepmc3.gz --match lep -o weighted.hepmc3.gz
  beweight report weighted.hepmc3.gz -o report.html

The default: the method of Kartvelishvili and Kvatadze, hep-ph/0104314 (\"the paper\")
  beweight weigh events.hepmc3.gz -o weighted.hepmc3.gz"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    #[command(mut_args(show_if_usual))]
    Weigh(weigh::Options),
    #[command(mut_args(show_if_usual))]
    Tune(tune::Options),
    #[command(mut_args(show_if_usual))]
    Report(report::Options),
    Unweight(unweight::Options),
    Merge(merge::Options),
    Convert(convert::Options),
    Info(info::Options),
    Completions(help_files::Completions),
    Man(help_files::Man),
}

/// `-h` shows only the usual flags of the commands that have many, and `--help` all.
fn show_if_usual(argument: Arg) -> Arg {
    let usual = [
        "match",
        "match-scope",
        "inter-strength",
        "replicas",
        "params",
        "save-params",
        "vary",
        "radius",
        "tune",
        "d-max",
        "output",
        "out-dir",
        "to",
        "table",
        "json",
        "force",
        "max-events",
        "threads",
        "quiet",
    ];
    let is_rare = argument.get_long().is_some_and(|name| !usual.contains(&name));
    argument.hide_short_help(is_rare)
}

/// Runs the program, and returns its exit code.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    parse(arguments).and_then(run).map_or_else(|error| fail(&error), |()| 0)
}

fn run(Cli { command }: Cli) -> Result<()> {
    signals::clean_up_on_signals().map_err(JobError::failed)?;
    match command {
        Command::Weigh(options) => options.run(),
        Command::Tune(options) => options.run(),
        Command::Report(options) => options.run(),
        Command::Unweight(options) => options.run(),
        Command::Merge(options) => options.run(),
        Command::Convert(options) => options.run(),
        Command::Info(options) => options.run(),
        Command::Completions(options) => options.run(),
        Command::Man(options) => options.run(),
    }
}

/// Ends the process for help and for clap's own errors.
fn parse<P: Parser>(arguments: impl IntoIterator<Item = OsString>) -> Result<P> {
    let matches = P::command().get_matches_from(arguments);
    refuse_urls(matches.subcommand().map_or(&matches, |(_, of_command)| of_command))?;
    P::from_arg_matches(&matches).map_err(JobError::failed)
}

/// Looks at every argument that is a path, before any work starts.
fn refuse_urls(matches: &ArgMatches) -> Result<()> {
    for id in matches.ids() {
        let Ok(Some(paths)) = matches.try_get_many::<PathBuf>(id.as_str()) else { continue };
        for path in paths {
            inputs::require_local(path, "")?;
        }
    }
    Ok(())
}

/// Tells why a run ends, and returns the exit code for that.
fn fail(error: &JobError) -> u8 {
    let message = match error {
        JobError::Write { files_lost, .. } if error.is_closed_pipe() => {
            return if *files_lost { 141 } else { 0 };
        }
        JobError::Fit { fit, to_apply } => fit.loss(*to_apply),
        _ => error.message().to_string(),
    };
    say(&format!("error: {message}"));
    if let JobError::Usage(_) = error { 2 } else { 1 }
}
