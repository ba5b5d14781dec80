//! The report as one HTML page that needs nothing else.

mod figures;
mod html;
mod plot;
mod tables;
mod target;
mod topics;

use plotters::style::RGBColor;

use crate::model::{MethodKind, Scheme};
use crate::remarks::Level;
use crate::report::Report;
use crate::report::verdict::Verdict;
use crate::sums::percent;
use html::{escape, folded, section, table};
use plot::{Plot, colour};

impl Report {
    pub fn to_html(&self) -> String {
        let has_mesons = self.participating_share.is_finite();
        let share = if has_mesons {
            format!("{} of their mesons participate", percent(self.participating_share, 1))
        } else {
            "they have no mesons".into()
        };
        let mut sections = vec![self.verdict_box()];
        sections.extend(
            self.target
                .as_ref()
                .map(|target| target.to_html(self.parameters.thinned_for().is_some())),
        );
        if self.parameters.thinned_for().is_some() {
            // There are no factors, and nothing unweighted to compare with.
        } else if has_mesons {
            sections.extend(self.physics_sections());
        } else {
            let text = "Without mesons every factor is 1, so there is nothing to plot.";
            sections.push(section("Factors", text, &[table(self.factor_table())]));
        }
        let method = match self.parameters.central().method.kind() {
            _ if !self.parameters.knows_model() => {
                "The file does not record how its weights were made."
            }
            MethodKind::Clusters => "Method: V. Kartvelishvili and R. Kvatadze, hep-ph/0104314.",
            MethodKind::Matched => {
                "The matched method is beweight’s own. Its pair term was fitted to the target."
            }
            MethodKind::Pairs => {
                "The pair method is beweight’s own. It sums the f(Q) of V. Kartvelishvili and R. Kvatadze, hep-ph/0104314, over all pairs."
            }
        };
        let tables = [Some(self.parameter_table()), self.fit_table(), Some(self.input_table())];
        let tables = Vec::from_iter(tables.into_iter().flatten().map(table));
        let flags = self
            .flags
            .as_ref()
            .map(|flags| format!(" As flags, the model is <code>{}</code>", escape(flags)));
        let text = format!("{method}{}", flags.unwrap_or_default());
        sections.push(folded(&section("Parameters and inputs", &text, &tables)));
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <link rel=\"icon\" href=\"data:,\">\n<title>Bose-Einstein weights</title>\n<style>\n{}</style>\n</head>\n<body>\n\
             <h1>Bose-Einstein weights</h1>\n<p class=\"quiet\">{} events; {share}. Made by {}.</p>\n{}</body>\n</html>\n",
            include_str!("page.css"),
            self.events,
            self.program,
            sections.concat(),
        )
    }

    fn verdict_box(&self) -> String {
        let Verdict { grade, headline, context, table: rows, findings } = &self.verdict;
        let text = |text: &str| escape(text).replace(" ± ", "&nbsp;±&nbsp;");
        let grade = grade.name();
        let mut html =
            format!("<div class=\"verdict {grade}\"><strong>{}</strong>\n", text(headline));
        if !context.is_empty() {
            html += &format!("<p>{}</p>\n", text(&context.join(" ")));
        }
        if rows.len() > 1 {
            html += &table(rows.clone());
        }
        for remark in self.remarks.iter().filter(|remark| !remark.is_routine()) {
            let level = if remark.level == Level::Note { "Note" } else { "Warning" };
            let message = escape(&remark.message.to_string());
            html += &format!("<p><strong>{level}:</strong> {message}.</p>\n");
        }
        let items =
            String::from_iter(findings.iter().map(|one| format!("<li>{}</li>\n", text(one))));
        if !items.is_empty() {
            html += &format!("<details><summary>In words</summary><ul>\n{items}</ul></details>\n");
        }
        html + "</div>\n"
    }

    pub(super) fn figure(&self, title: &str, plot: Option<Plot>) -> String {
        let series = plot.iter().flat_map(|plot| &plot.panels[0].series);
        let drawn =
            self.columns().filter(|column| series.clone().any(|s| s.scheme == column.scheme));
        let legend: String =
            drawn.map(|column| legend_entry(column.scheme, &column.name)).collect();
        draw(title, &legend, plot)
    }
}

fn legend_entry(scheme: Option<Scheme>, name: &str) -> String {
    let RGBColor(red, green, blue) = colour(scheme);
    let marker = scheme.map_or("━", |scheme| ["●", "▲", "■"][scheme as usize]);
    let name = escape(name);
    format!("<span><span style=\"color:rgb({red},{green},{blue})\">{marker}</span> {name}</span>")
}

fn draw(title: &str, legend: &str, plot: Option<Plot>) -> String {
    match plot {
        Some(plot) => format!(
            "<figure><figcaption>{title}<div class=\"legend\">{legend}</div></figcaption>\n{}</figure>\n",
            plot.to_svg()
        ),
        None => format!("<figure><figcaption>{title}</figcaption><p>No entries.</p></figure>\n"),
    }
}
