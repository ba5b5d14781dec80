//! The report's histograms and other sums: their names and bins, and the slots that they take.

use std::ops::Range;

use crate::model::Scheme;
use crate::report::statistics::jackknife::Row;

/// Equal bins, followed by one slot for all that falls outside.
#[derive(Debug, Clone, Copy)]
pub struct Axis {
    pub name: &'static str,
    first: usize,
    pub bins: usize,
    low: f64,
    high: f64,
}

impl Axis {
    const fn new(name: &'static str, first: usize, bins: usize, low: f64, high: f64) -> Self {
        Self { name, first, bins, low, high }
    }

    /// With the slot for all that falls outside.
    pub const fn all_slots(self) -> Range<usize> {
        self.first..self.end()
    }

    const fn end(self) -> usize {
        self.first + self.bins + 1
    }

    #[inline]
    pub fn slot(self, x: f64) -> usize {
        let bin = (x - self.low) * (self.bins as f64 / (self.high - self.low));
        if bin >= 0.0 { self.first + (bin as usize).min(self.bins) } else { self.outside() }
    }

    pub fn slots(self) -> Range<usize> {
        self.first..self.outside()
    }

    pub fn outside(self) -> usize {
        self.first + self.bins
    }

    pub fn edge(self, bin: usize) -> f64 {
        self.low + (self.high - self.low) * bin as f64 / self.bins as f64
    }

    pub fn edges(self) -> Vec<f64> {
        (0..=self.bins).map(|bin| self.edge(bin)).collect()
    }
}

/// Classes of events, each with three slots.
#[derive(Debug, Clone, Copy)]
pub struct Classes {
    pub name: &'static str,
    first: usize,
    pub labels: &'static [&'static str],
}

#[derive(Debug, Clone, Copy)]
pub struct ClassSlots {
    pub events: usize,
    /// ΣwF and ΣwF².
    pub weights: usize,
    pub squares: usize,
}

impl Classes {
    pub fn slots(self, class: usize) -> ClassSlots {
        let events = self.first + 3 * class;
        ClassSlots { events, weights: events + 1, squares: events + 2 }
    }

    pub fn named(self, label: &str) -> ClassSlots {
        let last = self.labels.len() - 1;
        self.slots(self.labels.iter().position(|known| *known == label).unwrap_or(last))
    }

    const fn end(self) -> usize {
        self.first + 3 * self.labels.len()
    }
}

pub const EVENTS: usize = 0;
pub const CHARGED: usize = 1;
/// Hadronically decaying Ws of WW events, and their charged particles.
pub const HADRONIC_WS: usize = 2;
pub const CHARGED_OF_WS: usize = 3;
const TOTALS: [&str; 4] = ["events", "charged", "hadronic_ws", "charged_of_ws"];

/// The factor of the column's scheme, weighted by the nominal alone.
pub const FACTOR: Axis = Axis::new("factor", TOTALS.len(), 50, 0.0, 5.0);
pub const MULTIPLICITY: Axis = Axis::new("charged_multiplicity", FACTOR.end(), 75, -0.5, 149.5);
pub const PION_MOMENTUM: Axis = Axis::new("log10_pion_momentum", MULTIPLICITY.end(), 36, -1.6, 2.0);
pub const PARTICIPANT_Q: Axis = Axis::new("participant_q", PION_MOMENTUM.end(), 50, 0.0, 2.0);
pub const LIKE_SIGN_Q: Axis = Axis::new("like_sign_q", PARTICIPANT_Q.end(), 50, 0.0, 2.0);
pub const UNLIKE_SIGN_Q: Axis = Axis::new("unlike_sign_q", LIKE_SIGN_Q.end(), 50, 0.0, 2.0);
/// Like-sign pairs, each participating one weighted by its own 1 + f(Q) at the `single` ξ.
pub const PAIR_WEIGHT_Q: Axis = Axis::new("pair_weight_q", UNLIKE_SIGN_Q.end(), 50, 0.0, 2.0);
pub const W_MASS: Axis = Axis::new("w_mass", PAIR_WEIGHT_Q.end(), 60, 72.5, 87.5);

pub const ALL: Classes = Classes { name: "all", first: W_MASS.end(), labels: &["all"] };
/// W decays are named by their up-type quark.
pub const FLAVOURS: Classes = Classes {
    name: "by_flavour",
    first: ALL.end(),
    labels: &["d", "u", "s", "c", "b", "W→u", "W→c", "WW→uu", "WW→uc", "WW→cc", "other"],
};
pub const JETS: Classes = Classes {
    name: "by_jets",
    first: FLAVOURS.end(),
    labels: &["0", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10+", "not counted"],
};
/// The part of [`FACTOR`] below 0.
pub const NEGATIVE_FACTOR: Axis = Axis::new("negative_factor", JETS.end(), 50, -5.0, 0.0);
/// The least charged multiplicity of each class.
pub const MULTIPLICITY_STEPS: [f64; 10] =
    [0.0, 10.0, 20.0, 30.0, 40.0, 60.0, 80.0, 120.0, 160.0, 240.0];
pub const BY_MULTIPLICITY: Classes = Classes {
    name: "by_multiplicity",
    first: NEGATIVE_FACTOR.end(),
    labels: &["0+", "10+", "20+", "30+", "40+", "60+", "80+", "120+", "160+", "240+"],
};
/// Events with two hadronic Ws; those of them whose δ is in the window; and the sum of that δ.
pub const FOUR_QUARK_EVENTS: usize = BY_MULTIPLICITY.end();
pub const IN_WINDOW: usize = FOUR_QUARK_EVENTS + 1;
pub const DELTA_SUM: usize = FOUR_QUARK_EVENTS + 2;
const FOUR_QUARK_TOTALS: [&str; 3] = ["events", "delta_within_4_gev", "sum_of_that_delta"];
/// δ: the mean of the two masses from jets, minus that of the generated ones. Perfect events
/// have δ = 0, so that is no edge.
pub const DELTA: Axis = Axis::new("jet_mass_delta", DELTA_SUM + 1, 65, -8.125, 8.125);
/// In GeV.
pub const DELTA_WINDOW: f64 = 4.0;
/// Pion pairs in events with two hadronic Ws.
pub const FOUR_QUARK_LIKE_Q: Axis = Axis::new("four_quark_like_sign_q", DELTA.end(), 50, 0.0, 2.0);
pub const FOUR_QUARK_UNLIKE_Q: Axis =
    Axis::new("four_quark_unlike_sign_q", FOUR_QUARK_LIKE_Q.end(), 50, 0.0, 2.0);
/// Hadron collisions, by whether they have a hadron with charm or beauty.
pub const HEAVY_FLAVOUR: Classes = Classes {
    name: "by_heavy_flavour",
    first: FOUR_QUARK_UNLIKE_Q.end(),
    labels: &["light", "c or b"],
};
/// The sum of the events' scales, in GeV.
pub const SCALE: usize = HEAVY_FLAVOUR.end();
pub const SLOTS: usize = SCALE + 1;

/// All that a variation needs for its λ, R and shifts.
pub const OF_VARIATIONS: [Range<usize>; 4] =
    [0..TOTALS.len(), LIKE_SIGN_Q.all_slots(), W_MASS.all_slots(), FOUR_QUARK_EVENTS..DELTA.first];

/// A run of slots as a part describes it: by the edges of its bins, or by labels.
pub struct Section {
    pub name: &'static str,
    pub edges: Vec<f64>,
    pub labels: &'static [&'static str],
    pub slots: Range<usize>,
}

/// The sections of the central model, which is number 0, or of a variation.
pub fn sections(model: usize) -> Vec<Section> {
    let labelled = |name, labels, slots| Section { name, edges: Vec::new(), labels, slots };
    let mut sections = vec![labelled("totals", &TOTALS[..], 0..TOTALS.len())];
    let spectra = [FACTOR, MULTIPLICITY, PION_MOMENTUM];
    let pairs = [PARTICIPANT_Q, LIKE_SIGN_Q, UNLIKE_SIGN_Q, PAIR_WEIGHT_Q];
    let others = [W_MASS, NEGATIVE_FACTOR, DELTA, FOUR_QUARK_LIKE_Q, FOUR_QUARK_UNLIKE_Q];
    for axis in spectra.into_iter().chain(pairs).chain(others) {
        let (edges, slots) = (axis.edges(), axis.all_slots());
        sections.push(Section { name: axis.name, edges, labels: &[], slots });
    }
    for classes in [ALL, FLAVOURS, JETS, BY_MULTIPLICITY, HEAVY_FLAVOUR] {
        sections.push(labelled(classes.name, classes.labels, classes.first..classes.end()));
    }
    let slots = FOUR_QUARK_EVENTS..DELTA.first;
    sections.push(labelled("four_quark_totals", &FOUR_QUARK_TOTALS, slots));
    sections.push(labelled("scale", &["gev"], SCALE..SLOTS));
    sections.retain(|section| model == 0 || OF_VARIATIONS.contains(&section.slots));
    sections
}

/// A slot's sum per event, in one column.
pub fn per_event(sums: &[Row], slot: usize, column: usize) -> f64 {
    sums[slot][column] / sums[EVENTS][column]
}

pub fn weighted_ratio(sums: &[Row], slot: usize, column: usize) -> f64 {
    per_event(sums, slot, column) / per_event(sums, slot, 0)
}

/// A scheme's place in a [`Row`].
pub fn column_of(scheme: Scheme) -> usize {
    scheme as usize + 1
}
