//! The tables of the report, as plain text cells. The first row is the heading.

use crate::model::{Clusters, Method, Model, Pairs, Xi};
use crate::report::Report;
use crate::report::statistics::column::{Class, Column, Shifts};
use crate::report::statistics::fits::CorrelationFit;
use crate::report::statistics::variations::{Envelope, INTER_W, QUANTITIES};
use crate::sums::Estimate;
use crate::sums::{number, percent};

pub type Table = Vec<Vec<String>>;

fn table(heading: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> Table {
    [heading.iter().map(|&cell| cell.to_owned()).collect()].into_iter().chain(rows).collect()
}

fn optional(estimate: Option<Estimate>) -> String {
    estimate.map_or_else(|| "–".into(), |estimate| estimate.to_string())
}

impl Report<'_> {
    pub(super) fn factor_table(&self) -> Table {
        let row = |column: &Column| {
            let factor = &column.factor;
            vec![
                column.name.clone(),
                factor.mean_with_error().to_string(),
                Estimate { value: factor.rms, error: column.rms_error }.to_string(),
                format!("{} to {}", number(factor.min, 2), number(factor.max, 2)),
                number(factor.effective_events, 0),
                percent(factor.negative_share, 2),
                percent(column.histograms.factor.outside, 2),
            ]
        };
        table(
            &["weight", "mean", "rms", "range", "eff. events", "negative", "off plot"],
            self.columns().map(row),
        )
    }

    pub(super) fn class_table(&self, title: &str, classes: fn(&Column) -> &[Class]) -> Table {
        let names = self.schemes.iter().flat_map(|column| [column.name.as_str(), "rms"]);
        let row = |(index, class): (usize, &Class)| {
            let cells = self.schemes.iter().map(|column| &classes(column)[index]);
            let cells =
                cells.flat_map(|class| [class.mean.to_string(), number(class.rms.value, 2)]);
            [class.label.to_owned(), class.events.to_string()].into_iter().chain(cells).collect()
        };
        let heading: Vec<_> = [title, "events"].into_iter().chain(names).collect();
        table(&heading, classes(&self.unweighted).iter().enumerate().map(row))
    }

    /// Every column with its shifts, then the difference that isolates the inter-W effect.
    fn shifted(&self) -> impl Iterator<Item = (String, Option<&Column>, &Shifts)> {
        let columns =
            self.columns().map(|column| (column.name.clone(), Some(column), &column.shifts));
        columns.chain(self.inter_w.iter().map(|shifts| (INTER_W.into(), None, shifts)))
    }

    pub(super) fn multiplicity_table(&self) -> Table {
        let rows = self.shifted().map(|(name, column, shifts)| {
            let values = [
                column.map(|c| c.charged),
                Some(shifts.charged),
                column.and_then(|c| c.charged_per_w),
                shifts.charged_per_w,
            ];
            [name].into_iter().chain(values.map(optional)).collect()
        });
        let mut table = table(&["weight", "per event", "shift", "per hadronic W", "shift"], rows);
        if self.unweighted.charged_per_w.is_none() {
            table.iter_mut().for_each(|row| row.truncate(3));
        }
        table
    }

    pub(super) fn w_table(&self) -> Table {
        let rows = self.shifted().map(|(name, column, shifts)| {
            let fit = column.and_then(|column| column.w_fit.as_ref());
            let values = [
                fit.map(|fit| fit.mass),
                fit.map(|fit| fit.width),
                shifts.w_mass_mev,
                shifts.w_width_mev,
            ];
            [name].into_iter().chain(values.map(optional)).collect()
        });
        table(&["weight", "M (GeV)", "Γ (GeV)", "ΔM (MeV)", "ΔΓ (MeV)"], rows)
    }

    pub(super) fn jet_mass_table(&self) -> Table {
        let rows = self.shifted().map(|(name, column, shifts)| {
            vec![
                name,
                optional(column.and_then(|column| column.mean_delta_mev)),
                optional(shifts.jet_mass_mev),
            ]
        });
        table(&["weight", "mean δ (MeV)", "shift (MeV)"], rows)
    }

    pub(super) fn variation_table(&self, envelope: &Envelope) -> Table {
        let settings = self.variations.iter().map(|variation| variation.setting.to_string());
        let labels = [envelope.name.clone(), "central".into()].into_iter().chain(settings);
        let mut rows: Table = labels.chain(["envelope".into()]).map(|label| vec![label]).collect();
        for (quantity, span) in envelope.spans.into_iter().enumerate() {
            let (Some(span), (_, title, decimals)) = (span, QUANTITIES[quantity]) else { continue };
            let (down, up) = (span.central - span.low, span.high - span.central);
            let values = envelope.models.iter().map(|model| optional(model[quantity]));
            let spread = format!("−{} +{}", number(down, decimals), number(up, decimals));
            for (row, cell) in
                rows.iter_mut().zip([title.into()].into_iter().chain(values).chain([spread]))
            {
                row.push(cell);
            }
        }
        rows
    }

    pub(super) fn correlation_table(&self) -> Table {
        let row = |name: &str, pairs: &str, fit: Option<&CorrelationFit>| {
            let values = [
                fit.map(|f| f.lambda),
                fit.map(|f| f.radius),
                fit.map(|f| f.norm),
                fit.map(|f| f.beta),
            ];
            let quality = fit.map_or_else(
                || "no fit".into(),
                |fit| format!("{} / {}", number(fit.chi2, 1), fit.ndf),
            );
            [name.to_owned(), pairs.to_owned()]
                .into_iter()
                .chain(values.map(optional))
                .chain([quality])
                .collect()
        };
        let like = self
            .schemes
            .iter()
            .map(|column| row(&column.name, "like-sign", column.like_sign_fit.as_ref()));
        let unlike = self
            .schemes
            .iter()
            .map(|column| row(&column.name, "unlike-sign", column.unlike_sign_fit.as_ref()));
        let input = row("pair weight (input)", "like-sign", self.pair_weight_fit.as_ref());
        table(
            &["weight", "pairs", "λ", "R (fm)", "N", "β (1/GeV)", "χ² / ndf"],
            like.chain(self.target.is_none().then_some(input)).chain(unlike),
        )
    }

    pub(super) fn parameter_table(&self) -> Table {
        let Model { selection: model, method, .. } = self.parameters.central();
        let list =
            |items: Vec<String>| if items.is_empty() { "none".into() } else { items.join(", ") };
        let of_xi = |xi: &Xi| {
            (
                "ξ",
                list(xi.values.iter().map(|(key, xi)| format!("{} {xi:.4}", key.name())).collect()),
            )
        };
        let of_method = match method {
            Method::Clusters(Clusters { grouping, xi, .. }) => {
                let span = grouping.rapidity_span;
                vec![
                    of_xi(xi),
                    ("n_max", grouping.n_max.to_string()),
                    ("cluster edge", grouping.edge.name().into()),
                    (
                        "rapidity span",
                        if span.is_finite() { span.to_string() } else { "no limit".into() },
                    ),
                ]
            }
            Method::Pairs(Pairs { strength, inter_strength, xi, .. }) => {
                vec![
                    of_xi(xi),
                    ("strength", strength.to_string()),
                    ("inter-W strength", inter_strength.to_string()),
                ]
            }
            Method::Matched(matched) => {
                let mut rows = vec![("target", matched.target.name.clone())];
                if let Some(fitted) = self.parameters.central().solution() {
                    rows.push(("α", number(fitted.alpha, 3)));
                    rows.push((
                        "b of SW, DW, SW+DW",
                        list(fitted.slopes.0.map(|b| number(b, 3)).into()),
                    ));
                    rows.push(("events in the fit", fitted.quality.events.to_string()));
                }
                rows.push(("inter-W strength", matched.inter_strength.to_string()));
                rows.push((
                    "negative factors",
                    if matched.signed { "allowed" } else { "none" }.into(),
                ));
                rows
            }
        };
        let first = [
            ("method", method.kind().name().into()),
            ("R", format!("{} fm", (self.parameters.central().radius() * 1e6).round() / 1e6)),
            ("d_max", format!("{} fm", model.d_max)),
        ];
        let last = [
            ("flight", format!("{} (seed {})", model.flight.name(), model.seed)),
            ("sources", list(model.sources.iter().map(u32::to_string).collect())),
            (
                "changed lifetimes",
                list(
                    model.lifetimes.iter().map(|(id, ctau)| format!("{id}: {ctau:e} fm")).collect(),
                ),
            ),
            (
                "nominal weight",
                self.parameters.nominal.clone().unwrap_or_else(|| "found by name".into()),
            ),
        ];
        let rows = first.into_iter().chain(of_method).chain(last);
        table(&["parameter", "value"], rows.map(|(name, value)| vec![name.into(), value]))
    }

    pub(super) fn input_table(&self) -> Table {
        table(
            &["file", "events"],
            self.inputs.iter().map(|input| vec![input.file.clone(), input.events.to_string()]),
        )
    }
}
