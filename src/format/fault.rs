//! Faults in a text, placed by byte offset.

use crate::InputKind;

pub type Result<T, E = Fault> = std::result::Result<T, E>;

/// What is wrong in a piece of text.
#[derive(Debug)]
pub struct Fault {
    pub offset: usize,
    pub cause: String,
    incomplete: bool,
    pub kind: InputKind,
}

impl Fault {
    /// The text is sound, but cannot be treated as asked.
    pub fn unsuitable(offset: usize, cause: impl Into<String>) -> Self {
        Self::new(offset, cause).of_kind(InputKind::Unsuitable)
    }

    #[cold]
    pub fn new(offset: usize, cause: impl Into<String>) -> Self {
        Self { offset, cause: cause.into(), incomplete: false, kind: InputKind::Malformed }
    }

    pub fn of_kind(self, kind: InputKind) -> Self {
        Self { kind, ..self }
    }

    /// Marks a fault that further lines at the end of the text could mend.
    pub fn incomplete_if(self, incomplete: bool) -> Self {
        Self { incomplete, ..self }
    }

    /// Whether `text` having been cut off would explain this fault.
    pub fn suggests_cut(&self, text: &[u8]) -> bool {
        self.incomplete || !text[self.offset..].contains(&b'\n')
    }

    /// The same fault, for a text that begins `by` bytes earlier.
    pub fn moved(self, by: usize) -> Self {
        Self { offset: self.offset + by, ..self }
    }
}

/// Shows a piece of the input in a message: short, and without control characters.
pub fn quote(text: &[u8]) -> String {
    const SHOWN: usize = 60;
    let more = if text.len() > SHOWN { "..." } else { "" };
    format!("{:?}{more}", String::from_utf8_lossy(&text[..text.len().min(SHOWN)]))
}
