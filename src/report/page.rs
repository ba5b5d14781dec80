//! The report as one HTML page that needs nothing else.

use super::Report;
use super::fits::{FEWEST_EVENTS, MASS_RANGE};
use super::plot::{Plot, colour};
use super::tables::Table;
use crate::physics::MethodKind;
use crate::remarks::Level;
use crate::sums::number;

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn table(rows: Table) -> String {
    let row = |(index, cells): (usize, &Vec<String>)| {
        let tag = if index == 0 { "th" } else { "td" };
        let cells: Vec<_> =
            cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect();
        format!("<tr>{}</tr>\n", cells.concat())
    };
    format!(
        "<div class=\"table\"><table>\n{}</table></div>\n",
        rows.iter().enumerate().map(row).collect::<String>()
    )
}

fn section(title: &str, text: &str, parts: &[String]) -> String {
    format!(
        "<h2>{title}</h2>\n<p class=\"quiet\">{text}</p>\n<div class=\"row\">\n{}</div>\n",
        parts.concat()
    )
}

impl Report<'_> {
    pub fn to_html(&self) -> String {
        let share = match self.participating_share {
            share if share.is_finite() => {
                format!("{}% of their mesons participate", number(100.0 * share, 1))
            }
            _ => "they have no mesons".into(),
        };
        let mut sections = vec![self.verdict_box()];
        if self.participating_share.is_finite() {
            sections.extend(self.physics_sections());
        } else {
            sections.push(section(
                "Factors",
                "Without mesons every factor is 1, so there is nothing to plot.",
                &[table(self.factor_table())],
            ));
        }
        let method = match self.parameters.model.method {
            MethodKind::Clusters => "Method: V. Kartvelishvili and R. Kvatadze, hep-ph/0104314.",
            MethodKind::Pairs => {
                "The pair method is beweight’s own. It sums the f(Q) of V. Kartvelishvili and R. Kvatadze, hep-ph/0104314, over all pairs."
            }
        };
        sections.push(section(
            "Parameters and inputs",
            method,
            &[table(self.parameter_table()), table(self.input_table())],
        ));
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
        let findings = self.verdict.findings.iter().map(|finding| {
            format!("<li>{}</li>\n", escape(finding).replace(" ± ", "&nbsp;±&nbsp;"))
        });
        let remarks = self.remarks.iter().map(|remark| {
            let level = if remark.level == Level::Note { "Note" } else { "Warning" };
            format!("<li><strong>{level}:</strong> {}.</li>\n", escape(&remark.message))
        });
        let items: String = findings.chain(remarks).collect();
        format!(
            "<div class=\"verdict {}\"><strong>{}</strong>\n<ul>\n{items}</ul></div>\n",
            self.verdict.grade, self.verdict.headline
        )
    }

    fn figure(&self, title: &str, plot: Option<Plot>) -> String {
        let Some(plot) = plot else {
            return format!(
                "<figure><figcaption>{title}</figcaption><p>No entries.</p></figure>\n"
            );
        };
        let drawn = |column: &&super::Column| {
            plot.panels[0].series.iter().any(|series| series.scheme == column.scheme)
        };
        let entry = |column: &super::Column| {
            let (colour, marker) = (
                colour(column.scheme),
                column.scheme.map_or("━", |scheme| ["●", "▲", "■"][scheme as usize]),
            );
            format!(
                "<span><span style=\"color:rgb({},{},{})\">{marker}</span> {}</span>",
                colour.0,
                colour.1,
                colour.2,
                escape(&column.name)
            )
        };
        let legend: String = self.columns().filter(drawn).map(entry).collect();
        format!(
            "<figure><figcaption>{title}<div class=\"legend\">{legend}</div></figcaption>\n{}</figure>\n",
            plot.to_svg()
        )
    }

    fn flavours_and_jets(&self) -> String {
        let flavours =
            self.figure("By initial quark", self.class_plot("quark flavour", |c| &c.by_flavour));
        let jets = self.figure("By number of jets", self.class_plot("jets", |c| &c.by_jets));
        section(
            "Flavours and jets",
            "A mean that depends on the class changes branching ratios or jet rates. W decays are named by their up-type quark. Jets use the Lund distance of PYCLUS with d_join = 2.5 GeV.",
            &[
                flavours,
                jets,
                table(self.class_table("quark", |c| &c.by_flavour)),
                table(self.class_table("jets", |c| &c.by_jets)),
            ],
        )
    }

    fn by_multiplicity(&self) -> String {
        let plot = self.class_plot("charged particles", |c| &c.by_multiplicity);
        section(
            "Mean factor against multiplicity",
            "A mean that depends on the class changes the multiplicity distribution. Each class reaches up to the next, and counts all final-state charged particles.",
            &[
                self.figure("By charged multiplicity", plot),
                table(self.class_table("charged", |c| &c.by_multiplicity)),
            ],
        )
    }

    fn physics_sections(&self) -> Vec<String> {
        let mut sections = vec![
            section(
                "Factors",
                "The written weight is the nominal weight times this factor. “Unweighted” means the nominal weights alone. In all figures an arrow marks a point off the scale.",
                &[
                    self.figure("Distribution of the factors", self.factor_plot()),
                    table(self.factor_table()),
                ],
            ),
            section(
                "Correlation functions",
                &format!(
                    "All final-state charged pion pairs, per event. Lines are N(1 + βQ)(1 + λ exp(−Q²R²)), fitted from 0 to 1 GeV; for unlike-sign pairs R is held at the model’s. \
                     Errors come from a jackknife over blocks of events, so they carry the correlations between bins and with the unweighted sample; χ² does not. \
                     “No fit” means fewer than {FEWEST_EVENTS} events, or no peak to fix R."
                ),
                &[
                    self.figure(
                        "Like-sign pions",
                        self.correlation_plot(
                            |c| &c.histograms.like_sign_q,
                            |c| c.like_sign_fit.as_ref(),
                        ),
                    ),
                    self.figure(
                        "Unlike-sign pions",
                        self.correlation_plot(
                            |c| &c.histograms.unlike_sign_q,
                            |c| c.unlike_sign_fit.as_ref(),
                        ),
                    ),
                    table(self.correlation_table()),
                ],
            ),
        ];
        if self.unweighted.charged_per_w.is_some() {
            sections.push(section(
                "W mass and width",
                &format!(
                    "Hadronically decaying Ws, with a relativistic Breit-Wigner fitted from {} to {} GeV. Phase space distorts the peak, so only the shifts have meaning. \
                     DW and (SW+DW) − (SW) both estimate the effect between the two Ws.",
                    MASS_RANGE[0], MASS_RANGE[1]
                ),
                &[self.figure("Mass of the W decay products", self.w_mass_plot()), table(self.w_table())],
            ));
        }
        sections.push(if self.hadron_collision {
            self.by_multiplicity()
        } else {
            self.flavours_and_jets()
        });
        sections.push(section(
            "Multiplicity and spectra",
            "Each distribution is per event. The lower panels show weighted over unweighted.",
            &[
                self.figure(
                    "Charged multiplicity",
                    self.distribution("charged particles", "share of events per bin", |c| {
                        &c.histograms.charged_multiplicity
                    }),
                ),
                table(self.multiplicity_table()),
                self.figure(
                    "π⁺ momentum",
                    self.distribution("log₁₀(p / GeV)", "π⁺ per event and bin", |c| {
                        &c.histograms.log10_pion_momentum
                    }),
                ),
                self.figure(
                    "Participating like-sign pion pairs",
                    self.distribution("Q (GeV)", "pairs per event and bin", |c| {
                        &c.histograms.participant_q
                    }),
                ),
            ],
        ));
        sections
    }
}
