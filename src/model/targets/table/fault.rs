//! Why a table cannot be read, and what its user can do.

use crate::model::targets::bins::BinFault;
use crate::remarks::{Advice, Message, message};

#[derive(Debug, Clone, PartialEq)]
pub struct TableError {
    pub line: Option<usize>,
    pub fault: TableFault,
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum TableFault {
    #[error(
        "this is {0}, which is not read; the table's page at hepdata.net has it as CSV too, under Download"
    )]
    OtherFormat(&'static str),
    #[error(
        "no heading names the edges of the bins, or their centres and errors; the columns are q_low,q_high,value,error, or those of HEPData's CSV"
    )]
    NoHeading,
    #[error("the heading has no column for {0}")]
    NoColumn(&'static str),
    #[error("the bins have several dimensions; keep only those in Q")]
    Dimensions,
    #[error("{problem}")]
    Sets { problem: String, sets: Vec<String> },
    #[error("its axis is {0:?}, which is not Q, Q² or k*")]
    Axis(String),
    #[error("the unit of its axis is {0:?}, but only GeV and MeV are read")]
    Unit(String),
    #[error("the unit of the axis {0:?} has another power than its quantity")]
    Power(String),
    #[error("Q looks like MeV, since it reaches {0}")]
    LooksLikeMev(f64),
    #[error("Q ends at {0} GeV, far below any correlation, so its unit cannot be right")]
    LooksLikeGev(f64),
    #[error("the column of the value is in doubt: is it {}? Name the right one value", .0.join(" or "))]
    WhichValue(Vec<String>),
    #[error("it has several values with errors of their own, {}; keep only the columns of one", .0.join(" and "))]
    SeveralValues(Vec<String>),
    #[error("each of {} could be the total error; keep only one", .0.join(" and "))]
    SeveralTotals(Vec<String>),
    #[error(
        "the centres of the bins are not evenly spaced, so their edges are unknown; add the columns q_low and q_high"
    )]
    UnevenCentres,
    #[error("it has {0} {cells}, but the heading has {1}", cells = if *.0 == 1 { "cell" } else { "cells" })]
    Width(usize, usize),
    #[error("{0:?} is not a number")]
    Number(String),
    #[error("the error {0} is negative")]
    NegativeError(String),
    #[error("it has {0} bins")]
    AllCut(usize),
    #[error(transparent)]
    Bins(#[from] BinFault),
}

impl TableError {
    /// The place, the fault, and the options that might mend it.
    pub fn message(&self) -> Message {
        let (axis, max_q) = (Advice::Value("match-axis", "q"), Advice::Option("match-max-q"));
        let meanings = "q2 or kstar says what the heading means, and q-mev and so on give MeV";
        let (axes, set) = (message!("{}, {meanings}", axis), Advice::Value("match-set", "N"));
        let advice = match &self.fault {
            TableFault::Sets { sets, .. } => {
                message!("; {} picks one of these: {}", set, sets.join("; "))
            }
            TableFault::Axis(_) => message!("; if it is one of those, {}", axes),
            TableFault::Power(_) | TableFault::LooksLikeGev(_) => message!("; {}", axes),
            TableFault::LooksLikeMev(_) => message!(
                "; if it is, say so in the heading or by {}, and otherwise leave out the far bins with {}",
                Advice::Value("match-axis", "q-mev"),
                max_q
            ),
            TableFault::AllCut(_) => {
                message!(" up to {}, and a fit needs more; is the table's Q in GeV?", max_q)
            }
            _ => Message::default(),
        };
        let line = self.line.map(|line| format!("line {line}: ")).unwrap_or_default();
        message!("{line}{}{}", self.fault.to_string(), advice)
    }
}

impl TableFault {
    pub fn at(self, line: usize) -> TableError {
        TableError { line: Some(line), fault: self }
    }

    /// Whether the choice of a set, an axis or a range might mend it.
    pub fn depends_on_choices(&self) -> bool {
        use TableFault::*;
        matches!(self, Sets { .. } | Axis(_) | Power(_) | LooksLikeMev(_) | LooksLikeGev(_))
    }
}

impl From<TableFault> for TableError {
    fn from(fault: TableFault) -> Self {
        Self { line: None, fault }
    }
}
