//! `beweight convert`

use anyhow::Result;
use clap::Args;

use super::copying::copy_all;
use super::inputs::{InputOptions, Reader};
use super::messages::{count, say, tell};
use super::rewrite::RewriteOptions;
use crate::event_loop::FileJob;
use crate::format::Edits;
use crate::model::Setup;
use crate::stream::Sink;
use crate::sums::Copying;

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
        let setup = &Setup::default();
        let target = self.output.to.or(self.output.format_by_suffix());
        let edits = Edits { target, ..Edits::default() };
        let convert = |input: &mut Reader, range, sink: Option<Sink>| {
            let job = FileJob { edits: edits.clone(), ..FileJob::new(setup, range) };
            job.run(Copying {}, "", input, sink, |_| Ok(()))
        };
        let copied = copy_all(&self.input, &self.output, &edits, convert, drop)?;
        if copied.files > 0 && !self.input.quiet {
            let (events, files) = (count(copied.events, "event"), count(copied.files, "file"));
            say(&format!("{events} written to {files}"));
        }
        tell(&copied.remarks, self.input.quiet);
        copied.failures.into_result()
    }
}
