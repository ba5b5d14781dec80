//! The report's sums in a part, where each histogram carries its name and bins.

use std::iter::repeat;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::observables::slots::{SLOTS, Section, sections};
use super::observables::target::{CLASSES, Layout};
use super::statistics::jackknife::{BLOCKS, Row};
use super::sums::{ReportSums, TRENDS};
use crate::model::Setup;
use crate::remarks::{Kind, Remark};
use crate::stored::StoredError;
use crate::stored::part::Storable;
use crate::sums::{Accumulator, Moments, RunSums};

#[derive(Serialize, Deserialize)]
pub struct SavedHistogram {
    name: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    edges: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    labels: Vec<String>,
    /// By jackknife block and slot. A block without events is empty.
    blocks: Vec<Vec<Row>>,
}

impl SavedHistogram {
    fn cut_from(section: Section, blocks: &[Vec<Row>]) -> Self {
        let rows = |block: &Vec<Row>| block.get(section.slots.clone()).unwrap_or_default().to_vec();
        Self {
            name: section.name.into(),
            blocks: blocks.iter().map(rows).collect(),
            labels: section.labels.iter().map(|&label| label.into()).collect(),
            edges: section.edges,
        }
    }

    fn is(&self, section: &Section) -> bool {
        self.name == section.name && self.edges == section.edges && self.labels == section.labels
    }
}

#[derive(Serialize, Deserialize)]
pub struct SavedModel {
    moments: [Moments; 4],
    histograms: Vec<SavedHistogram>,
    /// By block and slot. The parameters hold its bins.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    target: Vec<Vec<Row>>,
    /// Whether some of its events come from a part without the trends.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    lacks_trends: bool,
}

/// Puts a block of a target into today's slots, if it is of version 3 or 4. Those had the events and
/// particles, the pairs of each class of multiplicity, and then the bins of their one cell.
fn migrate_target(rows: &mut Vec<Row>, layout: &Layout) {
    let (classes, bins) = (2..2 + 2 * CLASSES.len(), layout.target.end());
    if rows.len() == bins + classes.len() {
        for &[like, unlike] in Vec::from_iter(rows.drain(classes)).as_chunks().0 {
            rows.extend([[0.0; 4], [0.0; 4], like, unlike]);
        }
    }
}

impl Storable for ReportSums {
    const KIND: &str = "report";
    type Saved = Vec<SavedModel>;

    fn save(&self) -> Vec<SavedModel> {
        let mut saved = Vec::new();
        // A replica has the sections of the central model.
        for (index, model) in self.models.iter().enumerate().chain(repeat(0).zip(&self.replicas)) {
            let held =
                sections(index).into_iter().filter(|section| !self.missing.contains(section.name));
            let histograms = held.map(|section| SavedHistogram::cut_from(section, &model.blocks.0));
            saved.push(SavedModel {
                moments: model.moments,
                histograms: histograms.collect(),
                target: model.target.0.clone(),
                lacks_trends: self.missing.contains(TRENDS),
            });
        }
        saved
    }

    fn load(saved: Vec<SavedModel>, setup: &Setup) -> Result<Self, StoredError> {
        let mut sums = Self::new(setup);
        if saved.len() != setup.factor_sets() {
            return Err(StoredError::WrongShape);
        }
        let layout = setup.central().method.matched().map(Layout::new).unwrap_or_default();
        let all = sums.models.iter_mut().enumerate().chain(repeat(0).zip(&mut sums.replicas));
        for ((number, model), saved) in all.zip(saved) {
            model.moments = saved.moments;
            sums.missing.extend(saved.lacks_trends.then_some(TRENDS));
            if saved.target.len() > BLOCKS {
                return Err(StoredError::WrongShape);
            }
            model.target.0 = saved.target;
            for rows in model.target.0.iter_mut().filter(|rows| !rows.is_empty()) {
                migrate_target(rows, &layout);
                if rows.len() == layout.classes.end() && rows.len() < layout.slots() {
                    sums.missing.insert(TRENDS);
                    rows.resize(layout.slots(), [0.0; 4]);
                }
                if rows.len() != layout.slots() {
                    return Err(StoredError::WrongShape);
                }
            }
            for section in sections(number) {
                let Some(histogram) = saved.histograms.iter().find(|h| h.is(&section)) else {
                    sums.missing.insert(section.name);
                    continue;
                };
                let blocks = histogram.blocks.iter().enumerate();
                for (index, rows) in blocks.filter(|(_, rows)| !rows.is_empty()) {
                    if index >= BLOCKS || rows.len() != section.slots.len() {
                        return Err(StoredError::WrongShape);
                    }
                    model.blocks.block(index, SLOTS)[section.slots.clone()].copy_from_slice(rows);
                }
            }
        }
        Ok(sums)
    }

    fn migrate(sums: &RawValue, _: &Setup) -> Result<Vec<SavedModel>, StoredError> {
        /// The sections of version 1 lie first among today's, with the same bins. The test of
        /// the stored report fails if that changes.
        const VERSION_1_SLOTS: usize = 505;
        #[derive(Deserialize)]
        struct Positional {
            moments: [Moments; 4],
            blocks: Vec<Vec<Row>>,
        }
        let Positional { moments, blocks } = serde_json::from_str(sums.get())?;
        if blocks.iter().any(|block| !block.is_empty() && block.len() != VERSION_1_SLOTS) {
            return Err(StoredError::WrongShape);
        }
        let held = sections(0).into_iter().filter(|section| section.slots.end <= VERSION_1_SLOTS);
        let histograms = held.map(|section| SavedHistogram::cut_from(section, &blocks)).collect();
        Ok(vec![SavedModel { moments, histograms, target: Vec::new(), lacks_trends: false }])
    }

    /// Parts of version 1 never held variations.
    fn reconcile(a: &mut RunSums<Self>, b: &mut RunSums<Self>) {
        if a.setup.variations().is_empty() == b.setup.variations().is_empty() {
            return;
        }
        let message = "the variations are left out, since only some parts hold them";
        a.remarks.add(Remark::note(Kind::LeftOut, 1, message));
        for run in [a, b] {
            run.setup.models.truncate(1);
            run.sums.models.truncate(1);
        }
    }
}
