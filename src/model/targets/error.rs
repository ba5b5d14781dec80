//! Why a target cannot be read.

use super::table::TableError;
use crate::remarks::{Advice, Message, message};

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{}", self.message())]
pub enum TargetError {
    Formula(String),
    Unknown(String),
    /// A place, and what is wrong there.
    Text(String, String),
    NoTable,
    Table(String, TableError),
    /// `index` is the cell's place in the user's list, from 0.
    Cell {
        target: String,
        index: usize,
        error: Box<Self>,
    },
}

impl TargetError {
    pub(super) fn in_cell(self, target: &str, index: usize) -> Self {
        Self::Cell { target: target.into(), index, error: Box::new(self) }
    }

    pub fn message(&self) -> Message {
        let [axis, set, target] = ["match-axis", "match-set", "match"].map(Advice::Option);
        match self {
            Self::Formula(name) => message!(
                "{name:?} is no target: write gauss:LAMBDA,R or exp:LAMBDA,R with both above 0, such as gauss:0.5,0.9, or levy:LAMBDA,R,ALPHA with ALPHA up to 2"
            ),
            Self::Unknown(name) => message!(
                "{name}: no such file, and no target such as lep, lhc, gauss:0.5,0.9 or exp:0.6,1.5"
            ),
            Self::Text(place, cause) => message!("{place}: {cause}"),
            Self::NoTable => {
                message!("{} and {} say how to read a table, but {} names none", axis, set, target)
            }
            Self::Table(name, error) => message!("{name}: {}", error.message()),
            Self::Cell { target, index, error } => {
                message!("{target}: cell {}: {}", (index + 1).to_string(), error.message())
            }
        }
    }

    pub fn is_about_file(&self) -> bool {
        !matches!(self, Self::Formula(_) | Self::NoTable)
    }

    /// Whether the choice of a set, an axis or a range might mend it.
    pub(super) fn depends_on_choices(&self) -> bool {
        match self {
            Self::Table(_, error) => error.fault.depends_on_choices(),
            Self::Cell { error, .. } => error.depends_on_choices(),
            _ => false,
        }
    }
}
