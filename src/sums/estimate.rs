//! Numbers as the user reads them.

use std::fmt;

use serde::Serialize;

/// NaN, or null in JSON, where it is undefined.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Estimate {
    pub value: f64,
    pub error: f64,
    /// The scatter of the value over the replicas of a fit, if there are some.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fit_error: Option<f64>,
}

impl Estimate {
    pub fn new(value: f64, error: f64) -> Self {
        Self { value, error, fit_error: None }
    }

    /// With the fit's error behind the statistical one, if it is known.
    pub fn with_fit_error(self) -> String {
        let text = self.to_string();
        let decimals = text.rsplit_once('.').map_or(0, |(_, digits)| digits.len());
        match self.fit_error {
            Some(error) if text.contains('±') => format!("{text} ± {}", number(error, decimals)),
            _ => text,
        }
    }

    pub fn defined(self) -> Option<Self> {
        self.value.is_finite().then_some(self)
    }

    /// How far it surely is from `reference`: the distance, less two standard deviations.
    pub fn least_distance(self, reference: f64) -> f64 {
        (self.value - reference).abs() - 2.0 * self.error
    }

    /// A share near 1, for a sentence: with two decimals, unless the error needs more.
    pub fn to_share(self) -> String {
        if self.error < 0.02 {
            self.to_string()
        } else {
            format!("{:.2} ± {:.2}", self.value, self.error)
        }
    }
}

/// Rounded to two digits of the error.
impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { value, error, .. } = *self;
        if !value.is_finite() {
            f.write_str("–")
        } else if value.abs().max(error) >= 1e6 {
            write!(f, "{value:.2e}")?;
            if error > 0.0 && error.is_finite() { write!(f, " ± {error:.1e}") } else { Ok(()) }
        } else if error > 1e-7 && error.is_finite() {
            let decimals = (1.0 - error.log10().floor()).max(0.0) as usize;
            write!(f, "{value:.decimals$} ± {error:.decimals$}")
        } else {
            write!(f, "{}", (value * 1e4).round() / 1e4 + 0.0)
        }
    }
}

/// A number without an error, short at any size.
pub fn number(value: f64, decimals: usize) -> String {
    match value.abs() {
        // Without a sign, since it rounds to 0.
        size if size < 0.5 * 0.1f64.powi(decimals as i32) => format!("{:.decimals$}", 0.0),
        ..1e7 => format!("{value:.decimals$}"),
        _ if value.is_finite() => format!("{value:.2e}"),
        _ => "–".into(),
    }
}

pub fn percent(share: f64, decimals: usize) -> String {
    if share.is_finite() { format!("{}%", number(100.0 * share, decimals)) } else { "–".into() }
}

pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
