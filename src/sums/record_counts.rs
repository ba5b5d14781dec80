//! What the records of a sample offer the method, and what the user must know about that.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{SampleStatistics, Statistics, add_fields};
use crate::model::XiKey;
use crate::physics::{MesonCounts, RecordFeatures, lifetimes};
use crate::remarks::thresholds::{is_common, is_most, is_rare};
use crate::remarks::{Advice, Kind, Level, Message, Remark, message};

/// Healthy samples have a quarter of their mesons or more within d_max; this is one in twenty.
const HARDLY_ANY: u64 = 20;
/// Per event. Z decays have about 32, and hadronic WW events 65.
const MESONS_AT_LEP: std::ops::Range<u64> = 10..100;
/// Bounds the memory that a file with ever new ids or statuses can take.
const MOST_KEYS: usize = 1000;
const SHOWN_IDS: usize = 12;

/// Counts of events, unless named otherwise. Parts of version 1 lack the later ones.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RecordCounts {
    pub events: u64,
    pub mesons: u64,
    pub participants: u64,
    pub with_hadrons: u64,
    pub with_history: u64,
    pub with_bosons: u64,
    mixed: u64,
    pub shifted: u64,
    /// Events with hadrons whose resonances do not fly.
    flightless: u64,
    /// Events in files that lack something throughout; single events may well do so.
    in_files_without_hadrons: u64,
    in_files_without_history: u64,
    in_files_without_bosons: u64,
    in_files_without_flight: u64,
    in_files_without_participants: u64,
    /// Events with hadrons and no boson, in files whose other events have one.
    lacking_bosons: u64,
    with_hadron_beams: u64,
    with_lepton_beams: u64,
    not_pythia6: u64,
    pub with_several_sources: u64,
    one_vertex: u64,
    mislabelled: u64,
    /// Decays of hadrons with an assumed lifetime, by absolute id.
    unlisted: BTreeMap<u32, u64>,
    mesons_decided_by_unlisted: u64,
    pile_up: u64,
    off_shell: u64,
    /// Mesons without children that are left out, by their status.
    ignored_statuses: BTreeMap<i32, u64>,
    /// Events whose nominal weight is 0, in files where all are.
    zero_nominal: u64,
    /// Events for which a fit to a target has no class.
    #[serde(skip_serializing_if = "is_zero")]
    pub without_class: u64,
    /// Only gathered if the fit has stored such statistics of its own sample, to compare the two.
    #[serde(rename = "traits", skip_serializing_if = "Option::is_none")]
    pub statistics: Option<Box<SampleStatistics>>,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

fn count_in<K: Ord>(counts: &mut BTreeMap<K, u64>, key: K, count: u64) {
    if counts.len() < MOST_KEYS || counts.contains_key(&key) {
        *counts.entry(key).or_default() += count;
    }
}

impl RecordCounts {
    pub fn add(&mut self, counts: MesonCounts, features: &RecordFeatures, nominal: f64) {
        self.merge(&Self {
            events: 1,
            mesons: counts.mesons as u64,
            participants: counts.participants as u64,
            with_hadrons: features.hadrons.into(),
            with_history: features.history.into(),
            with_bosons: features.bosons.into(),
            mixed: features.mixed.into(),
            shifted: features.shifted.into(),
            flightless: (features.hadrons && features.flightless).into(),
            lacking_bosons: (features.hadrons && !features.bosons).into(),
            with_hadron_beams: features.hadron_beams.into(),
            with_lepton_beams: features.lepton_beams.into(),
            not_pythia6: features.not_pythia6.into(),
            with_several_sources: (counts.sources > 1).into(),
            one_vertex: features.one_vertex.into(),
            mislabelled: features.mislabelled.into(),
            mesons_decided_by_unlisted: features.decided_by_unlisted as u64,
            pile_up: features.pile_up.into(),
            off_shell: features.off_shell.into(),
            zero_nominal: (nominal == 0.0).into(),
            ..Self::default()
        });
        for &id in &features.unlisted {
            count_in(&mut self.unlisted, id, 1);
        }
        for &status in &features.ignored_statuses {
            count_in(&mut self.ignored_statuses, status, 1);
        }
    }

    pub fn merge(&mut self, other: &Self) {
        add_fields!(self += other: events, mesons, participants, mesons_decided_by_unlisted);
        add_fields!(self += other: with_hadrons, with_history, with_bosons, lacking_bosons);
        add_fields!(self += other: with_hadron_beams, with_lepton_beams, not_pythia6);
        add_fields!(self += other: with_several_sources, mixed, one_vertex);
        add_fields!(self += other: shifted, flightless, mislabelled, pile_up, off_shell);
        add_fields!(self += other: in_files_without_hadrons, in_files_without_history);
        add_fields!(self += other: in_files_without_bosons, in_files_without_flight);
        add_fields!(self += other: in_files_without_participants, zero_nominal, without_class);
        if let Some(statistics) = &other.statistics {
            self.statistics.get_or_insert_default().merge(statistics);
        }
        for (&id, &decays) in &other.unlisted {
            count_in(&mut self.unlisted, id, decays);
        }
        for (&status, &mesons) in &other.ignored_statuses {
            count_in(&mut self.ignored_statuses, status, mesons);
        }
    }

    /// Judges the counts of one whole file.
    pub fn close_file(&mut self) {
        let hadronic = self.with_hadrons > 0;
        let all_if = |lacking: bool| if lacking { self.events } else { 0 };
        self.in_files_without_hadrons = all_if(!hadronic);
        let has_mesons = self.mesons > 0 || self.ignored_statuses.is_empty();
        self.in_files_without_history = all_if(hadronic && self.with_history == 0 && has_mesons);
        self.in_files_without_bosons = all_if(hadronic && self.with_bosons == 0);
        self.in_files_without_flight = all_if(is_most(self.flightless, self.with_hadrons));
        self.in_files_without_participants =
            all_if(self.mesons > 1 && HARDLY_ANY * self.participants < self.mesons);
        self.zero_nominal = all_if(self.zero_nominal == self.events);
        if self.with_bosons == 0 {
            self.lacking_bosons = 0;
        }
    }

    pub fn participating_share(&self) -> f64 {
        self.participants as f64 / self.mesons as f64
    }

    /// How many events take their ξ from a key, unless that is rare.
    pub fn commonly_using(&self, key: XiKey) -> Option<u64> {
        let count = match key {
            XiKey::Single => self.with_hadrons.saturating_sub(self.with_several_sources),
            _ => self.with_several_sources,
        };
        is_common(count, self.events).then_some(count)
    }

    /// With wrong momenta the factors mean nothing, and no advice on them helps.
    pub fn has_wrong_momenta(&self) -> bool {
        is_most(self.off_shell, self.with_hadrons)
    }

    /// Variations, and parts of version 1, have sources that only the factors of DW tell of.
    pub fn has_two_sources(&self, mut of_dw: impl Iterator<Item = Statistics>) -> bool {
        self.with_several_sources > 0 || of_dw.any(|factors| factors.varies())
    }

    pub fn is_hadron_collision(&self) -> bool {
        is_most(self.with_hadron_beams, self.events)
    }

    pub fn is_lepton_collision(&self) -> bool {
        is_most(self.with_lepton_beams, self.events)
    }

    pub fn may_be_pythia6(&self) -> bool {
        !is_most(self.not_pythia6, self.events)
    }

    pub fn has_lep_multiplicity(&self) -> bool {
        !self.is_hadron_collision() && MESONS_AT_LEP.contains(&(self.mesons / self.events.max(1)))
    }

    /// `boson` names what starts a source. `needs_bosons` if the user has asked for something of them.
    pub fn remarks(&self, boson: &str, needs_bosons: bool) -> Vec<Remark> {
        use Level::{Note, Warning};
        let mut remarks = Vec::new();
        let mut tell = |level, kind, count: u64, text: Message| {
            if count > 0 {
                let message = message!("{count} of {} events {}", self.events.to_string(), text);
                remarks.push(Remark::new(level, kind, count, message));
            }
        };
        let unless_rare = |count: u64| if is_rare(count, self.events) { Note } else { Warning };

        let text = "have no hadrons, so all their factors are 1. This looks like a parton-level file: shower and hadronise it first".into();
        tell(Warning, Kind::NoHadrons, self.in_files_without_hadrons, text);
        let text = "have no decay history, so d_max does nothing and every meson participates. Write the full event record, with decayed hadrons".into();
        tell(Warning, Kind::NoHistory, self.in_files_without_history, text);
        let text = "are in files in which almost no mesons participate (under 5%), so their factors hardly differ from 1. Look for a long-lived particle that the mesons descend from, such as a beam whose status is not 4".into();
        tell(Warning, Kind::FewParticipants, self.in_files_without_participants, text);
        let text = "have a momentum unit that contradicts the mass of their pions. The factors follow the mass; the label stays, and other programs will trust it".into();
        tell(Warning, Kind::WrongUnit, self.mislabelled, text);
        let text = "have charged pions whose four-momenta do not give a pion's mass, so their Q and their factors are wrong. Check the order of px, py, pz and E, their unit, and that the masses are not 0".into();
        tell(unless_rare(self.off_shell), Kind::OffShell, self.off_shell, text);
        let text = "hold pile-up. The first collision is taken as the signal, and the others are left out of the factors. To be sure of that, weigh before the overlay".into();
        tell(Warning, Kind::PileUp, self.pile_up, text);
        let text = message!(
            "are in files whose nominal weight is always 0, so all their new weights are 0 too. Choose another with {}, or use {}",
            Advice::Option("nominal"),
            Advice::BareFactors
        );
        tell(Warning, Kind::ZeroNominal, self.zero_nominal, text);

        let text = message!(
            "have no {boson} in the record, as in Z decays: DW is 1 and SW+DW equals SW. {} names other bosons",
            Advice::Option("sources")
        );
        tell(
            if needs_bosons { Warning } else { Note },
            Kind::NoSource,
            self.in_files_without_bosons,
            text,
        );
        let text = message!(
            "have no {boson} in the record although others do, as in four-fermion samples. They got DW = 1 for that reason, and their SW equals SW+DW"
        );
        tell(unless_rare(self.lacking_bosons), Kind::SomeWithoutSource, self.lacking_bosons, text);
        let text = message!(
            "have all their mesons from one vertex that both {boson}s feed, as Sherpa writes them, so the record cannot tell the {boson}s apart. Only SW+DW has a meaning there: SW equals it, and DW is 1"
        );
        tell(unless_rare(self.one_vertex), Kind::OneVertex, self.one_vertex, text);
        let text = if is_rare(self.mixed, self.events) {
            message!(
                "have a string that mixes both {boson}s. Its mesons count as a source of their own"
            )
        } else {
            message!(
                "have strings that mix both {boson}s, as colour reconnection makes them. Their mesons count as a source of their own; SW+DW is the scheme that depends least on this"
            )
        };
        tell(unless_rare(self.mixed), Kind::MixedSources, self.mixed, text);

        let text = "have momenta already shifted by PYTHIA's own Bose-Einstein model (status 99), so the effect would count twice. Generate with HadronLevel:BoseEinstein = off".into();
        tell(Warning, Kind::AlreadyShifted, self.shifted, text);
        let text = message!(
            "have no fm-scale vertices, so {} lets the products of ω, φ and η′ participate. Use {}",
            Advice::Value("flight", "recorded"),
            Advice::Value("flight", "mean")
        );
        tell(Warning, Kind::NoFmVertices, self.in_files_without_flight, text);
        remarks.extend(self.remark_on_statuses());
        remarks.extend(self.remark_on_unlisted());
        remarks
    }

    fn remark_on_statuses(&self) -> Option<Remark> {
        let ignored: u64 = self.ignored_statuses.values().sum();
        let shown = self.ignored_statuses.keys().take(SHOWN_IDS).map(i32::to_string);
        let message = format!(
            "{ignored} of {} mesons are left out, since they have no children and the status {}. Final particles need status 1, as HepMC defines it",
            ignored + self.mesons,
            Vec::from_iter(shown).join(" or ")
        );
        let level = if is_rare(ignored, self.mesons) { Level::Note } else { Level::Warning };
        (ignored > 0).then(|| Remark::new(level, Kind::UnknownStatus, ignored, message))
    }

    fn remark_on_unlisted(&self) -> Option<Remark> {
        /// An assumed lifetime that decides for fewer than one in this many mesons changes no result.
        const NEGLIGIBLE: u64 = 1000;
        let decided = self.mesons_decided_by_unlisted;
        if decided.saturating_mul(NEGLIGIBLE) <= self.mesons {
            return None;
        }
        let mut by_count: Vec<_> = self.unlisted.iter().collect();
        by_count.sort_by_key(|&(_, &decays)| std::cmp::Reverse(decays));
        let (mut short, mut long) = (Vec::new(), Vec::new());
        for (&id, decays) in by_count {
            let list = if lifetimes::assumed(id).is_finite() { &mut short } else { &mut long };
            list.push(format!("{id} ({decays}×)"));
        }
        let mut treatments = Vec::new();
        let short_lived = format!("short-lived (cτ = {} fm)", lifetimes::SHORT_LIVED);
        for (treatment, mut ids) in [(short_lived.as_str(), short), ("long-lived", long)] {
            if ids.len() > SHOWN_IDS {
                let more = ids.split_off(SHOWN_IDS).len();
                ids.push(format!("{more} more"));
            }
            if !ids.is_empty() {
                treatments.push(format!("Taken as {treatment}: {}", ids.join(", ")));
            }
        }
        let message = message!(
            "hadrons without a listed lifetime decayed. {}. That decides for {decided} of {} mesons whether they participate; {} gives values",
            treatments.join(". "),
            self.mesons.to_string(),
            Advice::Option("lifetimes")
        );
        let level = if is_common(decided, self.mesons) { Level::Warning } else { Level::Note };
        Some(Remark::new(level, Kind::UnlistedHadrons, self.unlisted.values().sum(), message))
    }
}
