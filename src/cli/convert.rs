//! `beweight convert`

use std::path::Path;

use anyhow::Result;
use clap::Args;

use super::inputs::{InputOptions, Reader};
use super::messages::{count, say, tell, usage};
use super::resume;
use super::rewrite::{Plan, RewriteOptions, write_events};
use crate::event_loop::FileJob;
use crate::model::Setup;
use crate::sums::{Copying, RunSums};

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
        if !self.output.writes_events() {
            return Err(usage("nothing would be written; give -o FILE or --out-dir DIR"));
        }
        let inputs = self.input.resolve()?;
        let mut outputs = inputs.overwrite_check(std::iter::empty(), self.output.force);
        let Plan { targets, skipped } = self.output.plan(&inputs.files, &mut outputs)?;
        resume::check(&skipped, &[], self.input.quiet)?;
        inputs.warn_of_missing();
        let setup = Setup::default();
        let mut job = FileJob::new(&setup, inputs.range);
        job.edits.target = self.output.to.or(self.output.format_by_suffix());
        let convert = |index: usize, path: &Path, input: &mut Reader| {
            write_events(path, targets[index].as_ref(), false, |sink| {
                job.run(&path.to_string_lossy(), input, sink, |_| Ok(()))
            })
        };
        let (mut run, mut formats) = (RunSums::<Copying>::new(&setup), Vec::new());
        let chosen = inputs.all().filter(|&index| targets[index].is_some());
        let failures = inputs.process(chosen, convert, |(file, facts)| {
            run.merge(file);
            formats = facts.formats;
            Ok(())
        })?;
        if !run.inputs.is_empty() && !self.input.quiet {
            let events = run.inputs.iter().map(|input| input.events).sum();
            say(&format!(
                "{} written to {}",
                count(events, "event"),
                count(run.inputs.len() as u64, "file")
            ));
        }
        run.remarks.extend(self.output.check_suffix(job.edits.target, &formats));
        tell(&run.remarks_on_files(), self.input.quiet);
        failures.into_result()
    }
}
