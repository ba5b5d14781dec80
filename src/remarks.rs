//! Notes and warnings. Every front end shows these and no others, and the JSON files hold them.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The kind of all remarks about a file's text.
const FILE: &str = "file";
/// Every part of a campaign repeats the remarks on its fit, so their counts must not add up.
const ABOUT_FITS: [&str; 9] = [
    "at-bound",
    "baseline",
    "collapsed",
    "maybe-shifted",
    "not-tuned",
    "out-of-reach",
    "stale-xi",
    "target-table",
    "tuned-on-few",
];
/// Bounds the memory that a file with ever new attribute names can take.
const MOST_ABOUT_FILES: usize = 50;

type Text = Cow<'static, str>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Note,
    Warning,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Remark {
    pub level: Level,
    /// A stable word for scripts.
    pub kind: Text,
    /// How many events, or other cases, it concerns.
    pub count: u64,
    pub message: Text,
}

impl Remark {
    pub fn new(level: Level, kind: impl Into<Text>, count: u64, message: impl Into<Text>) -> Self {
        Self { level, kind: kind.into(), count, message: message.into() }
    }

    pub fn warning(kind: impl Into<Text>, count: u64, message: impl Into<Text>) -> Self {
        Self::new(Level::Warning, kind, count, message)
    }

    pub fn note(kind: impl Into<Text>, count: u64, message: impl Into<Text>) -> Self {
        Self::new(Level::Note, kind, count, message)
    }
}

/// The messages of those that are no mere notes.
pub fn warnings(remarks: Vec<Remark>) -> Vec<String> {
    remarks.into_iter().filter(|r| r.level == Level::Warning).map(|r| r.message.into()).collect()
}

/// Remarks that arise along the way, each kept once with its count.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(from = "Vec<Remark>", into = "Vec<Remark>")]
pub struct Remarks(BTreeMap<Text, Remark>);

impl Remarks {
    pub fn about_file(&mut self, message: impl Into<Text>) {
        self.add(Remark::warning(FILE, 1, message));
    }

    pub fn add(&mut self, mut remark: Remark) {
        if remark.kind == FILE
            && self.0.len() >= MOST_ABOUT_FILES
            && !self.0.contains_key(&remark.message)
        {
            remark.message = "further notices are not shown".into();
        }
        match self.0.get_mut(&remark.message) {
            Some(_) if ABOUT_FITS.contains(&remark.kind.as_ref()) => {}
            Some(known) => known.count += remark.count,
            None => _ = self.0.insert(remark.message.clone(), remark),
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

    /// As the user reads them: those about files say how often they were met.
    pub fn to_list(&self) -> Vec<Remark> {
        let mut list = Vec::from(self.clone());
        for remark in &mut list {
            if remark.kind == FILE && remark.count > 1 {
                remark.message = format!("{} ({} times)", remark.message, remark.count).into();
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
