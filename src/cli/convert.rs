//! `beweight convert`

use std::path::Path;

use anyhow::Result;
use clap::Args;

use super::inputs::{InputOptions, Reader};
use super::messages::{count, say, tell, usage};
use super::rewrite::{RewriteOptions, write_events};
use crate::analysis::Remark;
use crate::format::{EditOptions, Notices};
use crate::stream::Pass;
use crate::tasks::Check;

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
        let mut guard = inputs.guard(std::iter::empty(), self.output.force);
        let targets = self.output.plan(&inputs.files, &[], &mut guard, self.input.quiet)?;
        inputs.warn_of_missing();
        let edit = EditOptions {
            target: self.output.to.or(self.output.format_by_suffix()),
            ..EditOptions::default()
        };
        let pass = Pass { task: &Check, edit: &edit, selection: inputs.selection };
        let convert = |index: usize, path: &Path, input: &mut Reader| {
            write_events(path, targets[index].as_ref(), false, |sink| {
                pass.run(input, sink, |()| Ok(()))
            })
            .map(|tally| (path.display().to_string(), tally))
        };
        let (mut formats, mut dropped) = (Vec::new(), Vec::new());
        let (mut events, mut files, mut notices) = (0, 0, Notices::default());
        let failures = inputs.process(
            inputs.all().filter(|&index| targets[index].is_some()),
            convert,
            |(file, tally)| {
                if !tally.dropped.is_empty() {
                    dropped.push(Remark::warning(
                        "dropped-events",
                        tally.dropped.events,
                        tally.dropped.describe(&file),
                    ));
                }
                events += tally.events;
                files += 1;
                notices.merge(tally.notices);
                formats = tally.formats;
                Ok(())
            },
        )?;
        if files > 0 && !self.input.quiet {
            say(&format!("{} written to {}", count(events, "event"), count(files, "file")));
        }
        tell(&notices.iter().map(Remark::about_file).collect::<Vec<_>>(), self.input.quiet);
        tell(&dropped, self.input.quiet);
        self.output.check_suffix(edit.target, &formats);
        failures.into_result()
    }
}
