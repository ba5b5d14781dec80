//! Delphes reads lines into a fixed buffer, and loses or misreads what lies beyond it.

use super::cursor::lines;
use super::{Patch, Remarks};

/// Delphes's line buffer, which also holds the newline and a terminator.
pub const BUFFER: usize = 16384;

/// Warns if an edit of `text` since `mark` leaves weights or their names on too long a line.
pub fn check_lines(text: &[u8], patch: &Patch, mark: usize, remarks: &mut Remarks) {
    let changed = patch.changed_lines(text, mark);
    if changed.iter().map(|span| span.len()).sum::<usize>() < BUFFER {
        return;
    }
    let holds_weights = |line: &[u8]| !matches!(line, [b'A' | b'T' | b'V' | b'P' | b'U', b' ', ..]);
    if lines(&changed.concat(), 0).any(|(_, line)| line.len() >= BUFFER && holds_weights(line)) {
        remarks.about_file("a line of weights or their names is longer than the 16383 bytes that Delphes can read; for Delphes, write fewer weights or use --table");
    }
}
