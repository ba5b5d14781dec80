//! `beweight convert`

use clap::Args;

use super::inputs::InputOptions;
use super::outputs::OutputOptions;
use super::terminal::Terminal;
use crate::job::{Result, convert};
use crate::sums::count;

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
    output: OutputOptions,
}

impl Options {
    pub fn run(self) -> Result<()> {
        let (force, outputs) = (self.output.force, self.output.required()?);
        let terminal = &Terminal::new(self.input.quiet);
        let (inputs, mut check) = self.input.resolve(terminal, &[], force)?;
        let copied = convert::files(&inputs, outputs.plan(&inputs.files, &mut check)?)?;
        if copied.files > 0 {
            let (events, files) = (count(copied.events, "event"), count(copied.files, "file"));
            terminal.inform(&format!("{events} written to {files}"));
        }
        terminal.tell(&copied.remarks);
        copied.failures.into_result()
    }
}
