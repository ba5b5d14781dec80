//! Leaving no temporary file behind when the program is stopped.

use std::io::{self, IsTerminal};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXCPU, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::signal_name;

use super::terminal::say;
use crate::files::output::abandon_all;

/// Under nohup SIGHUP is ignored, and must stay so. Without /proc, a terminal is the best sign.
fn hangup_is_ignored() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    match mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()) {
        Some(ignored) => ignored >> (SIGHUP - 1) & 1 == 1,
        None => !io::stderr().is_terminal(),
    }
}

pub fn clean_up_on_signals() -> io::Result<()> {
    let hangup = (!hangup_is_ignored()).then_some(SIGHUP);
    let mut signals = Signals::new([SIGINT, SIGTERM, SIGXCPU, SIGXFSZ].into_iter().chain(hangup))?;
    std::thread::Builder::new().spawn(move || {
        // Once SIGXFSZ is caught, the write that passed the size limit reports it.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            let name = signal_name(signal).unwrap_or("a signal");
            abandon_all(128 + signal, || {
                say(&format!("error: interrupted by {name}; unfinished output is removed"))
            });
        }
    })?;
    Ok(())
}
