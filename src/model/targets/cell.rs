//! A cell: the values of a target for one range of multiplicity and one of kT.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Bin, Formula};
use crate::model::{Span, fixed_list};

pub const ANY_MULTIPLICITY: [Span; 2] = [Span(0.0), Span(f64::INFINITY)];
pub const ANY_KT: [Span; 2] = ANY_MULTIPLICITY;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cell {
    /// The event's number of selected particles, with both ends included.
    #[serde(deserialize_with = "fixed_list::one")]
    pub multiplicity: [Span; 2],
    /// The pair's kT in GeV, with the lower end included.
    #[serde(deserialize_with = "fixed_list::one")]
    pub kt: [Span; 2],
    /// The built-in target, the formula or the table that gives its values.
    pub name: String,
    /// Whether the values still take a factor N(1 + βQ), which is fitted as experiments do.
    pub free_baseline: bool,
    /// How its table was read, in words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub read_as: Option<String>,
    /// The bins, in the order of rising Q.
    pub bins: Vec<Bin>,
}

impl Cell {
    /// A cell for all events and pairs.
    pub fn new(name: &str, bins: Vec<Bin>) -> Self {
        let (multiplicity, kt) = (ANY_MULTIPLICITY, ANY_KT);
        Self { multiplicity, kt, name: name.into(), free_baseline: false, read_as: None, bins }
    }

    pub fn has_ranges(&self) -> bool {
        (self.multiplicity, self.kt) != (ANY_MULTIPLICITY, ANY_KT)
    }

    pub fn formula(&self) -> Option<Formula> {
        Formula::parse(&self.name).ok()?
    }

    /// Makes the bins end at this Q. Only a formula can get more of them.
    pub fn end_at(&mut self, max_q: f64) {
        match self.formula() {
            Some(formula) => self.bins = formula.bins(max_q),
            None => self.bins.retain(|bin| bin.ends_by(max_q)),
        }
    }

    /// The index of the bin that holds a Q.
    #[inline]
    pub fn bin_of(&self, q: f64) -> Option<usize> {
        let holds = |&index: &usize| {
            self.bins.get(index).is_some_and(|bin| (bin.low..bin.high).contains(&q))
        };
        // Most tables have even bins, which need no search.
        let first = self.bins.first()?;
        let guess = ((q - first.low) / (first.high - first.low)) as usize;
        let search = || Some(self.bins.partition_point(|bin| bin.high <= q)).filter(holds);
        Some(guess).filter(holds).or_else(search)
    }

    /// The least kT at which a pair is nearer to the `next` cell of its band. A tie goes to this one.
    pub fn border_to(&self, next: &Self) -> f64 {
        (0.5 * (self.kt[1].0 + next.kt[0].0)).next_up().min(next.kt[0].0)
    }

    /// How far a number of selected particles is from its range.
    pub fn distance_to(&self, multiplicity: usize) -> f64 {
        let [Span(least), Span(most)] = self.multiplicity;
        (least - multiplicity as f64).max(multiplicity as f64 - most).max(0.0)
    }

    /// Why its ranges are not valid, if they are not.
    pub(super) fn fault_of_ranges(&self) -> Option<&'static str> {
        let ([Span(least), Span(most)], [Span(low), Span(high)]) = (self.multiplicity, self.kt);
        if !(least >= 0.0 && least.fract() == 0.0 && most.floor() == most) {
            Some(
                "multiplicity takes two whole numbers of 0 or more, of which the second may be inf",
            )
        } else if !(low >= 0.0 && high >= 0.0) {
            Some("kt takes two numbers of 0 or more, of which the second may be inf")
        } else {
            (most < least || high <= low).then_some("it is empty, since a range does not rise")
        }
    }

    /// Whether they cannot both be cells of one target.
    pub(super) fn overlaps(&self, other: &Self) -> bool {
        let (a, b) = (self, other);
        if a.multiplicity == b.multiplicity {
            return a.kt[0].0 < b.kt[1].0 && b.kt[0].0 < a.kt[1].0;
        }
        a.multiplicity[0].0 <= b.multiplicity[1].0 && b.multiplicity[0].0 <= a.multiplicity[1].0
    }
}

/// Sorted `cells`, in the runs that have one range of multiplicity.
pub fn bands(cells: &[Cell]) -> impl Iterator<Item = &[Cell]> {
    cells.chunk_by(|a, b| a.multiplicity == b.multiplicity)
}

/// Its ranges, as in `multiplicity 0 to 27, kT from 0.55 GeV`.
impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let range = |[Span(low), Span(high)]: [Span; 2]| {
            if high == f64::INFINITY { format!("from {low}") } else { format!("{low} to {high}") }
        };
        let (multiplicity, kt) = (range(self.multiplicity), range(self.kt));
        match (self.multiplicity == ANY_MULTIPLICITY, self.kt == ANY_KT) {
            (true, true) => f.write_str("all pairs"),
            (true, false) => write!(f, "kT {kt} GeV"),
            (false, true) => write!(f, "multiplicity {multiplicity}"),
            (false, false) => write!(f, "multiplicity {multiplicity}, kT {kt} GeV"),
        }
    }
}
