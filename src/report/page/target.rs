//! The page's opening section for a matched model.

use super::html::{escape, folded, section, table};
use super::plot::{Panel, Plot, Scale, Series};
use super::{draw, legend_entry};
use crate::model::{Observable, Scheme, Scope};
use crate::report::observables::target::CLOSE;
use crate::report::statistics::target::{CellResult, Slice, TargetBin, TargetResult};
use crate::sums::{Estimate, number};

/// The target borrows the colour and marker of a scheme that these figures do not show.
const TARGET: Option<Scheme> = Some(Scheme::Different);
const WEIGHTED: Option<Scheme> = Some(Scheme::Same);
/// A class with so few pairs would only flatten the others.
const LARGEST_ERROR: f64 = 0.3;

impl TargetResult {
    fn by_q(&self, bins: &[TargetBin]) -> Option<Plot> {
        let series = |scheme, value: fn(&TargetBin) -> Estimate| {
            let points = bins.iter().map(|bin| (0.5 * (bin.q_low + bin.q_high), value(bin)));
            let points = points.filter(|(_, y)| y.value.is_finite()).collect();
            Series { scheme, points, line: Vec::new() }
        };
        let (label, scale) = match self.observable {
            Observable::DoubleRatio => ("like/unlike, over unweighted", Scale::Ratio),
            Observable::LikeSign => ("like-sign pairs, over unweighted", Scale::Ratio),
            Observable::Delta => ("Δ(Q) per bin", Scale::Linear),
        };
        // A line is always within the scale, however large the errors of its points are.
        let mut target = series(TARGET, |bin| bin.target);
        target.line = target.points.iter().map(|(q, y)| (*q, y.value)).collect();
        let mut unweighted = series(None, |bin| bin.unweighted);
        unweighted.line = unweighted.points.drain(..).map(|(q, y)| (q, y.value)).collect();
        let series = vec![unweighted, target, series(WEIGHTED, |bin| bin.weighted)];
        let range = 0.0..bins.last()?.q_high;
        Some(Plot::new("Q (GeV)", range, vec![Panel { label, series, scale }]))
    }

    fn by_class(&self) -> Option<Plot> {
        let classes = &self.by_multiplicity;
        let points = (0..).map(f64::from).zip(classes.iter().map(|class| class.double_ratio));
        let points = points.filter(|(_, ratio)| ratio.error < LARGEST_ERROR).collect();
        let series = vec![Series { scheme: WEIGHTED, points, line: Vec::new() }];
        let label = "like/unlike, over unweighted";
        (!classes.is_empty()).then(|| Plot {
            x_label: "selected particles",
            x: -0.5..classes.len() as f64 - 0.5,
            categories: classes.iter().map(|class| class.label).collect(),
            panels: vec![Panel { label, series, scale: Scale::Ratio }],
        })
    }

    /// λ and R of each cell, beside those asked for.
    fn cell_table(&self) -> String {
        let heading = [
            "cell",
            "reach",
            "χ², bins",
            "α",
            "λ asked",
            "λ found",
            "R asked (fm)",
            "R found (fm)",
        ];
        let mut rows = vec![heading.map(String::from).to_vec()];
        for CellResult { slice, asked, reach, chi2, compared_bins, .. } in &self.cells {
            let [asked_lambda, asked_radius] =
                asked.unwrap_or([f64::NAN; 2]).map(|value| number(value, 2));
            let [lambda, radius] = found_in(slice);
            let agreement = format!("{}, {compared_bins}", number(*chi2, 0));
            let reach = reach.defined().map_or("–".into(), Estimate::to_share);
            rows.push(vec![
                slice.label.clone(),
                reach,
                agreement,
                slice.alpha.to_string(),
                asked_lambda,
                lambda,
                asked_radius,
                radius,
            ]);
        }
        table(rows)
    }

    fn trends(&self, legend: &str) -> String {
        let slices = Vec::from_iter(self.trend_in_kt.iter().chain(&self.trend_in_multiplicity));
        let Some(first) = slices.first() else { return String::new() };
        let text = format!(
            "A target of one cell says nothing about kT or the multiplicity, so these trends come from the weights, and from no measurement. \
             λ and R are those of N(1 + βQ)(1 + λ exp(−(RQ/ħc)^α)) with α = {}, fitted to the double ratio up to 1 GeV. \
             A target with cells sets them.",
            first.alpha
        );
        let mut rows = vec![["pairs", "λ", "R (fm)"].map(String::from).to_vec()];
        for slice in slices {
            let [lambda, radius] = found_in(slice);
            rows.push(vec![slice.label.clone(), lambda, radius]);
        }
        let title =
            format!("Correlation from {} to {} GeV, by multiplicity", CLOSE.low, CLOSE.high);
        section(
            "Trends that were not asked for",
            &text,
            &[table(rows), draw(&title, legend, self.by_class())],
        )
    }

    pub(super) fn to_html(&self, is_thinned: bool) -> String {
        let scope = match self.scope {
            Scope::All => "All pairs of identical participating mesons are in scope.",
            Scope::Selected => {
                "Only the pairs of selected particles are in scope; all others get no correlation."
            }
        };
        let sample = if is_thinned {
            "as they are. The unweighted pairs are those that the fit has stored, and the errors include theirs"
        } else {
            "weighted with SW"
        };
        let text = format!(
            "The target beside the pairs from one source in these events, {sample}. \
             If the weights were fitted on these events, their agreement is no test. {scope}"
        );
        let agreement = format!(
            "<p class=\"quiet\">{}, with the errors of the target and of the sample. \
             The shape counts as missed if that is five standard deviations above the number of bins, and over 5% of the value without weights. \
             For a table, λ and R come from an exponential that is fitted to it and to the sample alike.</p>\n",
            self.agreement.describe()
        );
        let legend = [
            (None, "unweighted"),
            (TARGET, "target"),
            (WEIGHTED, if is_thinned { "thinned" } else { "weighted" }),
        ]
        .map(|(scheme, name)| legend_entry(scheme, name));
        let mut parts = Vec::new();
        for cell in &self.cells {
            let title = if self.cells.len() == 1 { "Target and sample" } else { &cell.slice.label };
            parts.push(draw(title, &legend.concat(), self.by_q(&cell.bins)));
        }
        // With many figures, the numbers come first.
        let parts = match &parts[..] {
            [figure] => [figure.clone(), self.cell_table()],
            _ => [
                self.cell_table(),
                format!("<div class=\"row small\">\n{}</div>\n", parts.concat()),
            ],
        };
        section(&format!("The target: {}", escape(&self.name)), &text, &parts)
            + &agreement
            + &folded(&self.trends(&legend[2]))
    }
}

/// λ and R as text.
fn found_in(slice: &Slice) -> [String; 2] {
    slice.formula.map_or_else(
        || ["no fit", ""].map(String::from),
        |found| [found.lambda, found.radius].map(|one| one.to_string()),
    )
}
