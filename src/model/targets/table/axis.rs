//! What the heading of a table's bins means: which quantity, and in which unit.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Quantity {
    Q,
    QSquared,
    /// Femtoscopy's momentum in the pair's rest frame, which is Q/2 for equal masses.
    KStar,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Unit {
    pub is_mev: bool,
    pub is_squared: bool,
}

/// The text of a heading, taken apart.
#[derive(Debug, Clone, Default)]
pub struct Label {
    /// In lower case, without TeX and without the unit.
    pub name: String,
    pub unit: Option<Unit>,
    /// What stands in square brackets, if that is no unit that we know.
    pub other_unit: Option<String>,
}

/// What `--match-axis` says.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Axis {
    pub quantity: Quantity,
    pub unit: Option<Unit>,
}

/// Lower case, with TeX's ways of writing a star or a square spelt `*` and `^2`.
fn plain(text: &str) -> String {
    let mut text = text.to_lowercase();
    let fonts = ["mathrm", "mathit", "mathbf", "textrm", "textit", "text", "rm", "it"];
    for command in fonts.into_iter().chain(["left", "right", ",", ";", "!"]) {
        text = text.replace(&format!("\\{command}"), "");
    }
    text = text.replace("\\ast", "*").replace("\\star", "*").replace('∗', "*");
    text = text.replace("**", "^").replace('²', "^2").replace('π', "pi").replace('−', "-");
    text = text.replace(['$', '{', '}', '\\', '~'], "").replace("^*", "*");
    // As a subscript, the 2 counts the particles.
    text.replace("q_2", "q").replace("q₂", "q")
}

impl Label {
    pub fn of(heading: &str) -> Self {
        let mut name = plain(heading);
        let Some(start) = name.find("gev").or_else(|| name.find("mev")) else {
            let inside = name.split_once('[').and_then(|(_, rest)| rest.split_once(']'));
            let other_unit = inside.map(|(unit, _)| unit.trim().to_owned());
            if let Some(unit) = &other_unit {
                name = name.replace(&format!("[{unit}]"), "");
            }
            let other_unit = other_unit.filter(|unit| !unit.is_empty());
            return Self { name, unit: None, other_unit };
        };
        // The unit reaches to the last of the signs that can belong to it, as in `(gev/c)^2`.
        let rest = name[start + 3..].trim_start_matches(|c| "/c^2)] ".contains(c));
        let written = &name[start..name.len() - rest.len()];
        // In `gev/c^2` the square is that of c.
        let unit = Unit {
            is_mev: written.starts_with('m'),
            is_squared: written.replacen("c^2", "", 1).replace("c2", "").contains('2'),
        };
        let before = name[..start].trim_end_matches(|c| "[(/,:_- ".contains(c));
        let name = format!("{} {rest}", before.strip_suffix(" in").unwrap_or(before));
        Self { name, unit: Some(unit), other_unit: None }
    }
}

/// A name's letters and digits, and the star of k*.
pub fn symbol(name: &str) -> String {
    name.chars().filter(|&c| c.is_alphanumeric() || c == '*').collect()
}

impl Quantity {
    /// The one that a label's name means. A name such as `x`, which says nothing, means Q.
    pub fn named(name: &str) -> Option<Self> {
        let name = symbol(name);
        // What only says that it is the invariant one of a pair.
        let of_pair = ["invariant", "inv", "pipi", "pair", "12"];
        match of_pair.iter().fold(name, |name, word| name.replacen(word, "", 1)).as_str() {
            "q" | "x" | "bin" | "" => Some(Self::Q),
            "q2" | "qsq" | "qsquared" => Some(Self::QSquared),
            "k*" | "kstar" => Some(Self::KStar),
            _ => None,
        }
    }
}

impl Axis {
    /// Q in GeV, for a value on this axis.
    pub fn to_q(self, value: f64) -> f64 {
        let gev = if self.unit.is_some_and(|unit| unit.is_mev) { 1e-3 } else { 1.0 };
        match self.quantity {
            Quantity::Q if gev == 1.0 => value,
            Quantity::Q => rounded(gev * value),
            Quantity::QSquared => rounded(gev * value.abs().sqrt().copysign(value)),
            Quantity::KStar => rounded(2.0 * gev * value),
        }
    }
}

/// Without the noise of our own arithmetic, so that edges stay round numbers.
pub fn rounded(value: f64) -> f64 {
    format!("{value:.11e}").parse().unwrap_or(value)
}

impl FromStr for Axis {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let Label { name, unit, other_unit } = Label::of(text);
        let quantity =
            Quantity::named(&name).filter(|_| other_unit.is_none() && !name.trim().is_empty());
        let advice = || format!("{text:?} is no axis: write q, q2 or kstar, and for MeV add -mev");
        Ok(Self { quantity: quantity.ok_or_else(advice)?, unit })
    }
}

impl TryFrom<String> for Axis {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Axis> for String {
    fn from(axis: Axis) -> Self {
        let quantity = match axis.quantity {
            Quantity::Q => "q",
            Quantity::QSquared => "q2",
            Quantity::KStar => "kstar",
        };
        let unit = axis.unit.map_or("", |unit| if unit.is_mev { "-mev" } else { "-gev" });
        let square = if axis.unit.is_some_and(|unit| unit.is_squared) { "2" } else { "" };
        format!("{quantity}{unit}{square}")
    }
}

impl fmt::Display for Axis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = if self.unit.is_some_and(|unit| unit.is_mev) { "MeV" } else { "GeV" };
        match self.quantity {
            Quantity::Q => write!(f, "Q in {unit}"),
            Quantity::QSquared => write!(f, "Q² in {unit}²"),
            Quantity::KStar => write!(f, "k* = Q/2 in {unit}"),
        }
    }
}
