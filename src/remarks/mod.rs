//! Notes and warnings. Every front end shows these and no others, and the JSON files hold them.

mod kind;
mod message;
pub mod thresholds;

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use kind::Kind;
pub(crate) use message::message;
pub use message::{Advice, Draft, Message};

/// Bounds the memory that a file with ever new attribute names can take.
const MOST_ABOUT_FILES: usize = 50;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Note,
    Warning,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Remark {
    pub level: Level,
    pub kind: Kind,
    /// How many events, or other cases, it concerns.
    pub count: u64,
    pub message: Message,
}

impl Remark {
    pub fn new(level: Level, kind: Kind, count: u64, message: impl Into<Message>) -> Self {
        Self { level, kind, count, message: message.into() }
    }

    pub fn warning(kind: Kind, count: u64, message: impl Into<Message>) -> Self {
        Self::new(Level::Warning, kind, count, message)
    }

    pub fn note(kind: Kind, count: u64, message: impl Into<Message>) -> Self {
        Self::new(Level::Note, kind, count, message)
    }

    /// Every sample of Z decays or pp collisions has it, so only JSON lists it.
    pub fn is_routine(&self) -> bool {
        (&self.kind, self.level) == (&Kind::NoSource, Level::Note)
    }

    pub fn is_warning(&self) -> bool {
        self.level == Level::Warning
    }
}

/// Remarks that arise along the way, each kept once with its count.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(from = "Vec<Remark>", into = "Vec<Remark>")]
pub struct Remarks(BTreeMap<Cow<'static, str>, Remark>);

impl Remarks {
    pub fn about_file(&mut self, message: impl Into<Message>) {
        self.add(Remark::warning(Kind::File, 1, message));
    }

    pub fn add(&mut self, mut remark: Remark) {
        if remark.kind == Kind::File
            && self.0.len() >= MOST_ABOUT_FILES
            && !self.0.contains_key(&remark.message.text)
        {
            remark.message = "further notices are not shown".into();
        }
        match self.0.get_mut(&remark.message.text) {
            Some(_) if remark.kind.is_about_fit() => {}
            Some(known) => known.count += remark.count,
            None => _ = self.0.insert(remark.message.text.clone(), remark),
        }
    }

    pub fn extend(&mut self, remarks: impl IntoIterator<Item = Remark>) {
        for remark in remarks {
            self.add(remark);
        }
    }

    pub fn merge(&mut self, other: Self) {
        self.extend(other.0.into_values());
    }

    pub fn make_notes_of(&mut self, kind: Kind) {
        for remark in self.0.values_mut().filter(|remark| remark.kind == kind) {
            remark.level = Level::Note;
        }
    }

    /// As the user reads them: those about files say how often they were met.
    pub fn to_list(&self) -> Vec<Remark> {
        let mut list = Vec::from(self.clone());
        for remark in &mut list {
            if remark.kind == Kind::File && remark.count > 1 {
                remark.message.push(format!(" ({} times)", remark.count));
            }
        }
        list
    }
}

impl From<Vec<Remark>> for Remarks {
    fn from(list: Vec<Remark>) -> Self {
        let mut remarks = Self::default();
        remarks.extend(list);
        remarks
    }
}

impl From<Remarks> for Vec<Remark> {
    fn from(remarks: Remarks) -> Self {
        remarks.0.into_values().collect()
    }
}
