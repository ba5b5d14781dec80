//! The page's opening section for a matched model.

use super::html::{escape, section};
use super::plot::{Panel, Plot, Scale, Series};
use super::{draw, legend_entry};
use crate::model::{Observable, Scheme};
use crate::report::observables::target::CLOSE;
use crate::report::statistics::target::{TargetBin, TargetResult};
use crate::sums::{Estimate, number};

/// The target borrows the colour and marker of a scheme that these figures do not show.
const TARGET: Option<Scheme> = Some(Scheme::Different);
const WEIGHTED: Option<Scheme> = Some(Scheme::Same);
/// A class with so few pairs would only flatten the others.
const LARGEST_ERROR: f64 = 0.3;

impl TargetResult {
    fn by_q(&self) -> Option<Plot> {
        let series = |scheme, value: fn(&TargetBin) -> Estimate| {
            let points = self.bins.iter().map(|bin| (0.5 * (bin.q_low + bin.q_high), value(bin)));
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
        let range = 0.0..self.bins.last()?.q_high;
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

    pub(super) fn to_html(&self) -> String {
        let text = "The target beside the pairs from one source in these events, weighted with SW. \
             If the weights were fitted on these events, their agreement is no test. \
             The target says nothing about multiplicity, so the second figure is a property of the weights.";
        let agreement = format!(
            "<p>χ² is {} for {} bins, with the errors of the target and of the weighted sample. \
             The fit’s own χ² has the smaller errors of the unweighted sample.</p>\n",
            number(self.chi2, 1),
            self.compared_bins
        );
        let legend = [(None, "unweighted"), (TARGET, "target"), (WEIGHTED, "weighted")]
            .map(|(scheme, name)| legend_entry(scheme, name));
        let by_class =
            format!("Correlation from {} to {} GeV, by multiplicity", CLOSE.low, CLOSE.high);
        let by_q = draw("Target and sample", &legend.concat(), self.by_q());
        let figures = [by_q, draw(&by_class, &legend[2], self.by_class())];
        section(&format!("The target: {}", escape(&self.name)), text, &figures) + &agreement
    }
}
