//! `beweight convert`

use anyhow::Result;
use clap::Args;

use super::copying::{copy_all, copy_events};
use super::inputs::{InputOptions, Reader};
use super::messages::{count, say, tell};
use super::resume;
use super::rewrite::RewriteOptions;
use crate::stream::Sink;

/// Change the format or compression of event files, without weighing
///
/// Without --to, a suffix .hepmc3 or .hepmc2 of -o chooses the format; otherwise the text stays
/// as it is. Whatever the target format cannot hold is reported once.
#[derive(Args)]
#[command(after_help = "Examples:
  beweight convert events.lhe.gz --to hepmc3 -o events.hepmc3.gz
  beweight convert *.hepmc.gz --compress zstd --out-dir smaller")]
pub struct Options {
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    output: RewriteOptions,
}

impl Options {
    pub fn run(self) -> Result<()> {
        self.output.require_events()?;
        let inputs = self.input.resolve()?;
        let mut outputs = inputs.overwrite_check(std::iter::empty(), self.output.force);
        let plan = self.output.plan(&inputs.files, &mut outputs)?;
        resume::check(&plan.skipped, &[], inputs.quiet)?;
        let target = self.output.to.or(self.output.format_by_suffix());
        let convert = |input: &mut Reader, range, sink: Option<Sink>| {
            Ok(((), copy_events(input, range, sink, target)?))
        };
        let copied = copy_all(&inputs, &self.output, &plan, target, convert, |_, ()| {})?;
        if copied.files > 0 && !self.input.quiet {
            let (events, files) = (count(copied.events, "event"), count(copied.files, "file"));
            say(&format!("{events} written to {files}"));
        }
        tell(&copied.remarks, self.input.quiet);
        copied.failures.into_result()
    }
}
