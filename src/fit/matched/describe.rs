//! What a fit to a target has found, in lines for the user.

use crate::model::{Quality, Scheme, Setup};
use crate::sums::{Estimate, percent};

pub fn describe(setup: &Setup) -> Vec<String> {
    let mut lines = Vec::new();
    for model in &setup.models {
        let (Some(matched), Some(solution)) = (model.method.matched(), model.solution()) else {
            continue;
        };
        let quality = &solution.quality;
        let title = match model.setting {
            None => format!("fitted to {} on {} events", matched.target.name, quality.events),
            Some(setting) => format!("at {setting}"),
        };
        let strength = reach(quality).map(|reach| format!("{reach} of the target's strength, "));
        lines.push(format!(
            "{title}: {}χ² = {:.1} for {} bins",
            strength.unwrap_or_default(),
            quality.chi2,
            quality.bins
        ));
        if let Some(reach) = quality.held_out_reach {
            lines.push(format!(
                "  on events that were held out of the fit: {reach:.2} of that strength"
            ));
        }
        if let (Some([norm, beta, lambda, radius]), []) = (quality.formula, &quality.cells[..]) {
            lines.push(format!("  the formula, fitted to the result: λ = {lambda:.3}, R = {radius:.3} fm, N = {norm:.3}, β = {beta:.3}/GeV"));
        }
        for (cell, quality) in
            matched.target.cells.iter().zip(&quality.cells).filter(|_| model.setting.is_none())
        {
            let mut parts = Vec::from_iter(reach(quality));
            parts.extend(quality.held_out_reach.map(|reach| format!("held out {reach:.2}")));
            parts.extend(
                quality
                    .formula
                    .map(|[.., lambda, radius]| format!("λ = {lambda:.2}, R = {radius:.2} fm")),
            );
            lines.push(format!("  {cell}: {}", parts.join(", ")));
        }
        let is_alone = solution.distinct_schemes() == [Scheme::Same];
        for &scheme in if is_alone { solution.distinct_schemes() } else { &setup.schemes } {
            lines.push(format!(
                "  {}{} effective, {} {}",
                if is_alone { String::new() } else { format!("{:<7}", scheme.name()) },
                percent(quality.effective_share[scheme], 1),
                percent(quality.zero_share[scheme], 1),
                if matched.signed { "negative" } else { "zeros" }
            ));
        }
    }
    lines
}

fn reach(quality: &Quality) -> Option<String> {
    Some(Estimate::new(quality.reach?, quality.reach_error?).to_share())
}
