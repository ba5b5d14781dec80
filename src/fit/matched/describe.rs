//! What a fit to a target has found, in lines for the user.

use crate::model::{Quality, Scheme, Setup};
use crate::sums::{Estimate, number};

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
        let mut parts =
            Vec::from_iter(reach(quality).map(|reach| format!("{reach} of the target's strength")));
        parts.extend(quality.held_out_reach.map(|reach| format!("{reach:.2} on held-out events")));
        lines.push(format!(
            "{title}: {}",
            if parts.is_empty() {
                "it asks for no correlation".into()
            } else {
                parts.join(", and ")
            }
        ));
        if let (Some([.., lambda, radius]), []) = (quality.formula, &quality.cells[..]) {
            lines.push(format!(
                "  the formula, fitted to the result: λ = {lambda:.3}, R = {radius:.3} fm"
            ));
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
        let times = |scheme: Scheme| number(1.0 / quality.effective_share[scheme], 1);
        let each =
            setup.schemes.iter().map(|&scheme| format!("{} for {}", times(scheme), scheme.name()));
        let cost = match solution.distinct_schemes() {
            [Scheme::Same] => times(Scheme::Same),
            _ => Vec::from_iter(each).join(", "),
        };
        lines.push(format!(
            "  for the same statistical errors, the sample must be larger by a factor of {cost}"
        ));
    }
    lines
}

fn reach(quality: &Quality) -> Option<String> {
    Some(Estimate::new(quality.reach?, quality.reach_error?).to_share())
}
