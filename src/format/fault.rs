//! Faults in a text, placed by byte offset.

use crate::InputKind;

/// What is wrong in a piece of text. Boxed, so that results on the hot path stay small.
#[derive(Debug)]
pub struct Fault(Box<Detail>);

#[derive(Debug)]
struct Detail {
    offset: usize,
    cause: String,
    incomplete: bool,
    kind: InputKind,
}

impl Fault {
    #[cold]
    pub fn new(offset: usize, cause: impl Into<String>) -> Self {
        Self(Box::new(Detail {
            offset,
            cause: cause.into(),
            incomplete: false,
            kind: InputKind::Malformed,
        }))
    }

    pub fn of_kind(mut self, kind: InputKind) -> Self {
        self.0.kind = kind;
        self
    }

    pub fn kind(&self) -> InputKind {
        self.0.kind
    }

    /// Marks a fault that further lines at the end of the text could mend.
    pub fn incomplete_if(mut self, incomplete: bool) -> Self {
        self.0.incomplete = incomplete;
        self
    }

    /// Whether `text` having been cut off would explain this fault.
    pub fn suggests_cut(&self, text: &[u8]) -> bool {
        self.0.incomplete || !text[self.0.offset..].contains(&b'\n')
    }

    pub fn offset(&self) -> usize {
        self.0.offset
    }

    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// The same fault, for a text that begins `by` bytes earlier.
    pub fn moved(mut self, by: usize) -> Self {
        self.0.offset += by;
        self
    }
}

/// Shows a piece of the input in a message: short, and without control characters.
pub fn quote(text: &[u8]) -> String {
    const SHOWN: usize = 60;
    let more = if text.len() > SHOWN { "..." } else { "" };
    format!("{:?}{more}", String::from_utf8_lossy(&text[..text.len().min(SHOWN)]))
}
