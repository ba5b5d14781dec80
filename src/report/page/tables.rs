//! The tables of the report, as plain text cells. The first row is the heading.

use crate::model::{Clusters, Method, Model, Pairs, Sample, Solution};
use crate::report::Report;
use crate::report::statistics::column::{ClassResult, Column, Shifts};
use crate::report::statistics::fits::CorrelationFit;
use crate::report::statistics::variations::{Envelope, INTER_W, QUANTITIES};
use crate::sums::{Estimate, count, number, percent};

pub type Table = Vec<Vec<String>>;

fn table(heading: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> Table {
    [heading.iter().map(|&cell| cell.to_owned()).collect()].into_iter().chain(rows).collect()
}

fn optional(estimate: Option<Estimate>) -> String {
    estimate.map_or_else(|| "–".into(), |estimate| estimate.to_string())
}

fn shift(estimate: Option<Estimate>) -> String {
    estimate.map_or_else(|| "–".into(), Estimate::with_fit_error)
}

/// So many names of files, and a row that counts the others.
fn first_files(mut rows: Table, files: usize) -> Table {
    rows.truncate(Sample::LISTED_INPUTS);
    rows.extend((files > rows.len()).then(|| vec![format!("and {} more", files - rows.len())]));
    rows
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    let items = Vec::from_iter(items);
    if items.is_empty() { "none".into() } else { items.join(", ") }
}

impl Report {
    pub(super) fn factor_table(&self) -> Table {
        let row = |column: &Column| {
            let factor = &column.factor;
            vec![
                column.name.clone(),
                factor.mean_with_error().to_string(),
                Estimate::new(factor.rms, column.rms_error).to_string(),
                format!("{} to {}", number(factor.min, 2), number(factor.max, 2)),
                number(factor.effective_events, 0),
                percent(factor.negative_share, 2),
                percent(column.histograms.factor.outside, 2),
            ]
        };
        let heading = ["weight", "mean", "rms", "range", "eff. events", "negative", "off plot"];
        table(&heading, self.columns().map(row))
    }

    pub(super) fn class_table(&self, title: &str, classes: fn(&Column) -> &[ClassResult]) -> Table {
        let names = self.shown().flat_map(|column| [column.name.as_str(), "rms"]);
        let row = |(index, class): (usize, &ClassResult)| {
            let cells = self.shown().map(|column| &classes(column)[index]);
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
        columns.chain(self.shown_inter_w().into_iter().map(|shifts| (INTER_W.into(), None, shifts)))
    }

    pub(super) fn multiplicity_table(&self) -> Table {
        let rows = self.shifted().map(|(name, column, shifts)| {
            let (per_event, per_w) =
                (column.map(|c| c.charged), column.and_then(|c| c.charged_per_w));
            vec![
                name,
                optional(per_event),
                shift(Some(shifts.charged)),
                optional(per_w),
                shift(shifts.charged_per_w),
            ]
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
            let (mass, width) = fit.map(|fit| (fit.mass, fit.width)).unzip();
            vec![
                name,
                optional(mass),
                optional(width),
                shift(shifts.w_mass_mev),
                shift(shifts.w_width_mev),
            ]
        });
        table(&["weight", "M (GeV)", "Γ (GeV)", "ΔM (MeV)", "ΔΓ (MeV)"], rows)
    }

    pub(super) fn jet_mass_table(&self) -> Table {
        let rows = self.shifted().map(|(name, column, shifts)| {
            let delta = column.and_then(|column| column.mean_delta_mev);
            vec![name, optional(delta), shift(shifts.jet_mass_mev)]
        });
        table(&["weight", "mean δ (MeV)", "shift (MeV)"], rows)
    }

    pub(super) fn variation_table(&self, envelope: &Envelope) -> Table {
        let settings = self.variations.iter().map(|variation| variation.setting.to_string());
        let labels = [envelope.name.clone(), "central".into()].into_iter().chain(settings);
        let mut rows: Table = labels.chain(["envelope".into()]).map(|label| vec![label]).collect();
        for (quantity, span) in envelope.spans.into_iter().enumerate() {
            let (Some(span), (key, title, decimals)) = (span, QUANTITIES[quantity]) else {
                continue;
            };
            if ["lambda", "radius"].contains(&key) && !self.shows_gaussian() {
                continue;
            }
            let (down, up) = (span.central - span.low, span.high - span.central);
            let values = envelope.models.iter().map(|model| optional(model[quantity]));
            let spread = format!("−{} +{}", number(down, decimals), number(up, decimals));
            let cells = [title.into()].into_iter().chain(values).chain([spread]);
            for (row, cell) in rows.iter_mut().zip(cells) {
                row.push(cell);
            }
        }
        rows
    }

    pub(super) fn correlation_table(&self) -> Table {
        let mut rows = table(&["weight", "pairs", "λ", "R (fm)", "N", "β (1/GeV)", "χ² / ndf"], []);
        let mut row = |name: &str, pairs: &str, fit: Option<CorrelationFit>| {
            let values = fit.map_or([None; 4], |f| [f.lambda, f.radius, f.norm, f.beta].map(Some));
            let quality =
                fit.map_or("no fit".into(), |f| format!("{} / {}", number(f.chi2, 1), f.ndf));
            let values = values.map(optional);
            rows.push([&[name.into(), pairs.into()], &values[..], &[quality]].concat());
        };
        self.shown().for_each(|column| row(&column.name, "like-sign", column.like_sign_fit));
        if self.parameters.knows_model() && self.parameters.central().method.xi().is_some() {
            row("pair weight (input)", "like-sign", self.pair_weight_fit);
        }
        self.shown().for_each(|column| row(&column.name, "unlike-sign", column.unlike_sign_fit));
        rows
    }

    pub(super) fn parameter_table(&self) -> Table {
        let central = self.parameters.central();
        if !self.parameters.knows_model() {
            return table(&["parameter", "value"], [vec!["method".into(), "not recorded".into()]]);
        }
        let (Model { selection, method, .. }, mut rows) = (central, Vec::new());
        let mut row = |name: &str, value: String| rows.push(vec![name.into(), value]);
        row("method", method.kind().name().into());
        if method.matched().is_none() {
            row("R", format!("{} fm", (central.radius() * 1e6).round() / 1e6));
        }
        row("d_max", format!("{} fm", selection.d_max));
        if let Some(xi) = method.xi() {
            row("ξ", list(xi.values.iter().map(|(key, xi)| format!("{} {xi:.4}", key.name()))));
        }
        match method {
            Method::Clusters(Clusters { grouping, .. }) => {
                let span = grouping.rapidity_span;
                row("n_max", grouping.n_max.to_string());
                row("cluster edge", grouping.edge.name().into());
                let span = if span.is_finite() { span.to_string() } else { "no limit".into() };
                row("rapidity span", span);
            }
            Method::Pairs(Pairs { strength, inter_strength, .. }) => {
                row("strength", strength.to_string());
                row("inter-W strength", inter_strength.to_string());
            }
            Method::Matched(matched) => {
                row("target", matched.target.name.clone());
                row("selected particles", matched.definition.describe());
                row("pairs in scope", matched.describe_scope());
                let is_balanced =
                    central.solution().map_or(!matched.unbalanced, Solution::is_balanced);
                row("balanced", if is_balanced { "yes" } else { "no" }.into());
                if let Some(solution) = central.solution() {
                    row("events in the fit", solution.quality.events.to_string());
                    if let Some(reach) = solution.quality.held_out_reach {
                        row("held-out reach of the fit", number(reach, 2));
                    }
                }
                row("inter-W strength", matched.inter_strength.to_string());
                row("negative factors", if matched.signed { "allowed" } else { "none" }.into());
            }
        }
        let lifetimes = selection.lifetimes.iter().map(|(id, ctau)| format!("{id}: {ctau:e} fm"));
        row("flight", format!("{} (seed {})", selection.flight.name(), selection.seed));
        row("sources", list(selection.sources.iter().map(u32::to_string)));
        row("changed lifetimes", list(lifetimes));
        row("nominal weight", self.parameters.nominal.clone().unwrap_or("found by name".into()));
        table(&["parameter", "value"], rows)
    }

    pub(super) fn input_table(&self) -> Table {
        let rows =
            self.inputs.iter().map(|input| vec![input.file.clone(), input.events.to_string()]);
        table(&["the report's inputs", "events"], first_files(rows.collect(), self.inputs.len()))
    }

    pub(super) fn fit_table(&self) -> Option<Table> {
        let Sample { program, events, files, inputs, content_hash } =
            self.parameters.fitted_on()?;
        let mut rows = first_files(inputs.iter().map(|name| vec![name.clone()]).collect(), *files);
        rows.truncate(if inputs.is_empty() { 0 } else { usize::MAX });
        rows.push(vec![format!(
            "{events} events in {}, by {program}",
            count(*files as u64, "file")
        )]);
        rows.extend(content_hash.iter().map(|hash| vec![format!("hash of the events: {hash}")]));
        Some(table(&["the fit's inputs"], rows))
    }
}
