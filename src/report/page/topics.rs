//! The physics sections of the page: which figures and tables each has, and what it says.

use super::figures::inter_w_plot;
use super::html::{folded, section, table};
use crate::report::Report;
use crate::report::observables::slots::DELTA_WINDOW;
use crate::report::statistics::fits::{FEWEST_TO_FIT, MASS_RANGE};
use crate::report::statistics::inter_w::InterWPairs;

impl Report {
    fn jet_mass(&self) -> String {
        let plot = self
            .distribution("δ (GeV)", "share of events per bin", |c| &c.histograms.jet_mass_delta);
        let text = format!(
            "Events with two hadronic Ws. The visible particles with |cos θ| &lt; 0.98 form four Durham jets, paired to lie nearest to 80.4 GeV. \
                 δ is the mean of the two masses minus that of the generated ones; the shift is that of its mean over |δ| &lt; {DELTA_WINDOW} GeV. \
                 DW and (SW+DW) − (SW) both estimate the effect between the two Ws."
        );
        let figure = self.figure("Mass from jets minus generated mass", plot);
        section("W mass from four jets", &text, &[figure, table(self.jet_mass_table())])
    }

    fn between_the_ws(&self, pairs: &InterWPairs) -> String {
        let (like, unlike) = (inter_w_plot(&pairs.like_sign), inter_w_plot(&pairs.unlike_sign));
        let text = "Charged pion pairs in events with two hadronic Ws. D(Q) is their density under SW+DW over that under SW, and Δρ(Q) the difference, per event. \
             They come from the weights, not from event mixing as at LEP.";
        let parts = [
            self.figure("Like-sign pions, relative to SW", Some(like)),
            self.figure("Unlike-sign pions, relative to SW", Some(unlike)),
        ];
        section("Correlations between the Ws", text, &parts)
    }

    fn variations(&self) -> String {
        let is_shown =
            |name: &str| self.shown().any(|column| column.name == name) || self.shown().count() > 1;
        let shown = self.envelope.iter().filter(|envelope| is_shown(&envelope.name));
        let tables = Vec::from_iter(shown.map(|envelope| table(self.variation_table(envelope))));
        let text = "The shifts are from the unweighted sample. The envelope is the largest step down and up from the central model: \
             the systematic error from these variations. All rows use the same events, so their errors are correlated.";
        section("Variations", text, &tables)
    }

    fn flavours_and_jets(&self) -> String {
        let flavours =
            self.figure("By initial quark", self.class_plot("quark flavour", |c| &c.by_flavour));
        let jets = self.figure("By number of jets", self.class_plot("jets", |c| &c.by_jets));
        let text = "A mean that depends on the class changes branching ratios or jet rates. W decays are named by their up-type quark. Jets use the Lund distance of PYCLUS with d_join = 2.5 GeV.";
        let by_quark = table(self.class_table("quark", |c| &c.by_flavour));
        let by_jets = table(self.class_table("jets", |c| &c.by_jets));
        section("Flavours and jets", text, &[flavours, jets, by_quark, by_jets])
    }

    fn by_multiplicity(&self) -> String {
        let plot = self.class_plot("charged particles", |c| &c.by_multiplicity);
        let text = "A mean that depends on the class changes the multiplicity distribution. Each class reaches up to the next, and counts all final-state charged particles.";
        let parts = [
            self.figure("By charged multiplicity", plot),
            table(self.class_table("charged", |c| &c.by_multiplicity)),
            table(self.class_table("heaviest quark", |c| &c.by_heavy_flavour)),
        ];
        section("Mean factor against multiplicity", text, &parts)
    }

    fn factors(&self) -> String {
        let figure = self.figure("Distribution of the factors", self.factor_plot());
        let text = "The written weight is the nominal weight times this factor. “Unweighted” means the nominal weights alone. In all figures an arrow marks a point off the scale.";
        section("Factors", text, &[figure, table(self.factor_table())])
    }

    fn correlations(&self) -> String {
        let like = self.correlation_plot(|c| &c.histograms.like_sign_q, |c| c.like_sign_fit);
        let unlike = self.correlation_plot(|c| &c.histograms.unlike_sign_q, |c| c.unlike_sign_fit);
        let mut parts =
            vec![self.figure("Like-sign pions", like), self.figure("Unlike-sign pions", unlike)];
        let mut text = String::from("All final-state charged pion pairs, per event. ");
        if self.shows_gaussian() {
            parts.push(table(self.correlation_table()));
            text += &format!(
                "Lines are N(1 + βQ)(1 + λ exp(−Q²R²)), fitted from 0 to 1 GeV; for unlike-sign pairs R is held at the model’s. \
                 Errors come from a jackknife over blocks of events, so they carry the correlations between bins and with the unweighted sample; χ² does not. \
                 “No fit” means fewer than {FEWEST_TO_FIT} events, or no peak to fix R."
            );
        } else {
            text += "Unlike a target, they include pions from decays of K_S and Λ and pairs from different sources, so their peak is lower.";
        }
        section("Correlation functions", &text, &parts)
    }

    fn generated_mass(&self) -> String {
        let [low, high] = MASS_RANGE;
        let text = format!(
            "Hadronically decaying Ws as the generator made them, which weights can hardly move, with a relativistic Breit-Wigner fitted from {low} to {high} GeV. Phase space distorts the peak, so only the shifts have meaning. \
                 DW and (SW+DW) − (SW) both estimate the effect between the two Ws."
        );
        let figure = self.figure("Generated mass of the Ws", self.w_mass_plot());
        section("Generated W mass and width", &text, &[figure, table(self.w_table())])
    }

    fn spectra(&self) -> String {
        let charged = self.distribution("charged particles", "share of events per bin", |c| {
            &c.histograms.charged_multiplicity
        });
        let momentum = self.distribution("log₁₀(p / GeV)", "π⁺ per event and bin", |c| {
            &c.histograms.log10_pion_momentum
        });
        let pairs = self
            .distribution("Q (GeV)", "pairs per event and bin", |c| &c.histograms.participant_q);
        let text =
            "Each distribution is per event. The lower panels show weighted over unweighted.";
        let parts = [
            self.figure("Charged multiplicity", charged),
            table(self.multiplicity_table()),
            self.figure("π⁺ momentum", momentum),
            self.figure("Participating like-sign pion pairs", pairs),
        ];
        section("Multiplicity and spectra", text, &parts)
    }

    pub(super) fn physics_sections(&self) -> impl Iterator<Item = String> {
        let inter_w_pairs = self.shown_inter_w().and(self.inter_w_pairs.as_ref());
        let by_class =
            if self.hadron_collision { self.by_multiplicity() } else { self.flavours_and_jets() };
        let fold = |section: String| folded(&section);
        let sections = [
            (!self.envelope.is_empty()).then(|| self.variations()),
            // Without a target, this is what the weights are for.
            Some(if self.target.is_some() {
                fold(self.correlations())
            } else {
                self.correlations()
            }),
            Some(fold(self.factors())),
            self.unweighted.mean_delta_mev.is_some().then(|| fold(self.jet_mass())),
            inter_w_pairs.map(|pairs| fold(self.between_the_ws(pairs))),
            self.unweighted.charged_per_w.is_some().then(|| fold(self.generated_mass())),
            Some(fold(by_class)),
            Some(fold(self.spectra())),
        ];
        sections.into_iter().flatten()
    }
}
