//! Which numbers each figure of the report shows.

use std::ops::Range;

use super::plot::{Panel, Plot, Scale, Series};
use crate::model::Scheme;
use crate::report::Report;
use crate::report::statistics::column::{ClassResult, Column, Histogram};
use crate::report::statistics::fits::{CorrelationFit, MASS_RANGE, Q_RANGE};
use crate::report::statistics::inter_w::PairDensities;
use crate::report::statistics::shapes::{breit_wigner, correlation};
use crate::sums::Estimate;

/// Moves each scheme's points aside by this share of a bin, so that equal values stay visible.
fn nudge(column: &Column) -> f64 {
    column.scheme.map_or(0.0, |scheme| 0.22 * (scheme as usize as f64 - 1.0))
}

fn points(column: &Column, histogram: &Histogram, values: &[Estimate]) -> Series {
    let place = |edges: &[f64]| edges[0] + (0.5 + nudge(column)) * (edges[1] - edges[0]);
    let points = histogram.edges.windows(2).map(place).zip(values.iter().copied());
    let points = points.filter(|(_, y)| y.value != 0.0).collect();
    Series { scheme: column.scheme, points, line: Vec::new() }
}

fn curve([low, high]: [f64; 2], shape: impl Fn(f64) -> f64) -> Vec<(f64, f64)> {
    let xs = (0..=100).map(|step| low + (high - low) * f64::from(step) / 100.0);
    xs.map(|x| (x, shape(x))).collect()
}

/// The bins that hold all but the thinnest tails; none if all are empty.
fn filled_range(Histogram { edges, values, .. }: &Histogram, tail: f64) -> Option<Range<f64>> {
    let peak = values.iter().map(|y| y.value.abs()).fold(0.0, f64::max);
    let filled = |y: &Estimate| y.value.abs() > tail * peak;
    let (first, last) = (values.iter().position(filled)?, values.iter().rposition(filled)?);
    Some(edges[first.saturating_sub(1)]..edges[(last + 2).min(values.len())])
}

/// D(Q), with Δρ(Q) below.
pub fn inter_w_plot(densities: &PairDensities) -> Plot {
    let panel = |label, values: &[Estimate], scale| {
        let centres = densities.edges.windows(2).map(|edges| 0.5 * (edges[0] + edges[1]));
        let points = centres.zip(values.iter().copied()).collect();
        let series = vec![Series { scheme: Some(Scheme::Both), points, line: Vec::new() }];
        Panel { label, series, scale }
    };
    let ratio = panel("D(Q)", &densities.d, Scale::Ratio);
    let difference = panel("Δρ (1/GeV)", &densities.delta_rho, Scale::Linear);
    Plot::new("Q (GeV)", 0.0..densities.edges[densities.edges.len() - 1], vec![ratio, difference])
}

/// Chooses one of a column's histograms.
type Pick = fn(&Column) -> &Histogram;

impl Report {
    pub(super) fn factor_plot(&self) -> Option<Plot> {
        let series =
            |column| points(column, &column.histograms.factor, &column.histograms.factor.values);
        let series = self.shown().map(series).collect();
        let panel = Panel { label: "share of events per bin", series, scale: Scale::Logarithmic };
        let edges = &self.unweighted.histograms.factor.edges;
        (self.events > 0)
            .then(|| Plot::new("factor", edges[0]..edges[edges.len() - 1], vec![panel]))
    }

    pub(super) fn class_plot(
        &self,
        x_label: &'static str,
        classes: fn(&Column) -> &[ClassResult],
    ) -> Option<Plot> {
        let categories: Vec<_> =
            classes(&self.unweighted).iter().map(|class| class.label).collect();
        let mut series = Vec::new();
        for column in self.shown() {
            let places = (0..).map(|x| f64::from(x) + 0.6 * nudge(column));
            let points = places.zip(classes(column).iter().map(|class| class.mean)).collect();
            series.push(Series { scheme: column.scheme, points, line: Vec::new() });
        }
        let panels = vec![Panel { label: "mean factor", series, scale: Scale::Ratio }];
        let x = -0.5..categories.len() as f64 - 0.5;
        (!categories.is_empty()).then_some(Plot { x_label, x, categories, panels })
    }

    fn ratio_panel(&self, label: &'static str, pick: Pick, x: &Range<f64>) -> Panel {
        let series = |column| {
            let mut series = points(column, pick(column), &pick(column).ratio);
            series.points.retain(|(at, _)| x.contains(at));
            series
        };
        Panel { label, series: self.shown().map(series).collect(), scale: Scale::Ratio }
    }

    /// A distribution over the unweighted one, with their ratio below.
    pub(super) fn distribution(
        &self,
        x_label: &'static str,
        label: &'static str,
        pick: Pick,
    ) -> Option<Plot> {
        let reference = pick(&self.unweighted);
        let x = filled_range(reference, 0.003)?;
        let values = |column| points(column, pick(column), &pick(column).values);
        let mut series = Vec::from_iter(self.columns().map(values));
        let steps = reference.edges.windows(2).zip(&reference.values);
        series[0].line =
            steps.flat_map(|(edges, y)| [(edges[0], y.value), (edges[1], y.value)]).collect();
        let ratio = self.ratio_panel("ratio", pick, &x);
        Some(Plot::new(x_label, x, vec![Panel { label, series, scale: Scale::Linear }, ratio]))
    }

    pub(super) fn w_mass_plot(&self) -> Option<Plot> {
        let pick: Pick = |column| &column.histograms.w_mass;
        let mut plot = self.distribution("generated W mass (GeV)", "Ws per event and bin", pick)?;
        for (series, column) in plot.panels[0].series.iter_mut().zip(self.columns()).skip(1) {
            if let Some(fit) = &column.w_fit {
                let parameters = [fit.height, fit.mass, fit.width].map(|p| p.value);
                series.line = curve(MASS_RANGE, |m| breit_wigner(m, &parameters).0);
            }
        }
        Some(plot)
    }

    pub(super) fn correlation_plot(
        &self,
        pick: Pick,
        fit: fn(&Column) -> Option<CorrelationFit>,
    ) -> Option<Plot> {
        let x = filled_range(pick(&self.unweighted), 0.0)?;
        let mut panel = self.ratio_panel("C(Q) = weighted / unweighted", pick, &x);
        for (series, column) in panel.series.iter_mut().zip(self.shown()) {
            if let Some(fit) = fit(column).filter(|_| self.shows_gaussian()) {
                let parameters = [fit.norm, fit.beta, fit.lambda, fit.radius].map(|p| p.value);
                series.line = curve(Q_RANGE, |q| correlation(q, &parameters).0);
            }
        }
        Some(Plot::new("Q (GeV)", x, vec![panel]))
    }
}
