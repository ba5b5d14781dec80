//! Notes and warnings for the user.

use serde::Serialize;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Note,
    Warning,
}

#[derive(Debug, Clone, Serialize)]
pub struct Remark {
    pub level: Level,
    /// A stable word for scripts.
    pub kind: &'static str,
    /// How many events, or other cases, it concerns.
    pub count: u64,
    pub message: String,
}

impl Remark {
    pub fn warning(kind: &'static str, count: u64, message: String) -> Self {
        Self { level: Level::Warning, kind, count, message }
    }

    pub fn note(kind: &'static str, count: u64, message: String) -> Self {
        Self { level: Level::Note, kind, count, message }
    }

    /// A notice from reading or writing, with how often it was met.
    pub fn about_file((text, count): (&str, u64)) -> Self {
        let times = if count > 1 { format!(" ({count} times)") } else { String::new() };
        Self::warning("file", count, format!("{text}{times}"))
    }
}
