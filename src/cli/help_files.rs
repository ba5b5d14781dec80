//! `beweight completions` and `beweight man`, both made from the option definitions.

use std::path::PathBuf;

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::Cli;
use super::terminal::print;
use crate::job::{JobError, Result};

/// Print the completion script for a shell
#[derive(Args)]
#[command(
    after_help = "Example:\n  beweight completions bash > ~/.local/share/bash-completion/completions/beweight"
)]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "beweight", &mut script);
        print(&script)
    }
}

/// Print the man page, or write one for each subcommand too
#[derive(Args)]
#[command(after_help = "Example:\n  beweight man --out-dir ~/.local/share/man/man1")]
pub struct Man {
    /// Write all pages to this directory [default: print the main page]
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,
}

impl Man {
    pub fn run(self) -> Result<()> {
        if let Some(folder) = &self.out_dir {
            let written = std::fs::create_dir_all(folder)
                .and_then(|()| clap_mangen::generate_to(Cli::command(), folder));
            let fail = |error| JobError::about(folder, format!("cannot write the pages: {error}"));
            return written.map_err(fail);
        }
        let mut page = Vec::new();
        clap_mangen::Man::new(Cli::command()).render(&mut page).map_err(JobError::failed)?;
        print(&page)
    }
}
