//! Partial sums in a file, so that runs on many machines can be joined.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::error::{StoredError, check_stamp, version_for};
use super::part_v1;
use super::rules::{self, Rules, rules_of};
use crate::PROGRAM;
use crate::fit::{FitSums, XiSums};
use crate::model::{Setup, XiFits, first_difference};
use crate::physics::xi_grid::{NODES, node};
use crate::remarks::{Kind, Remark};
use crate::sums::summary::WeighSums;
use crate::sums::{Accumulator, RunSums};

const FORMAT: &str = "beweight-part";
const VERSION: u32 = 5;

/// An accumulator that parts can hold.
pub trait Storable: Accumulator {
    /// The command's name.
    const KIND: &str;
    /// The sums with the names and bins of all that they hold.
    type Saved: Serialize + DeserializeOwned;

    fn save(&self) -> Self::Saved;

    fn load(saved: Self::Saved, setup: &Setup) -> Result<Self, StoredError>;

    /// Names the positional sums of version 1.
    fn migrate(sums: &RawValue, setup: &Setup) -> Result<Self::Saved, StoredError>;

    /// Leaves out of both what only one of two runs can hold.
    fn reconcile(_: &mut RunSums<Self>, _: &mut RunSums<Self>) {}
}

#[derive(Serialize, Deserialize)]
struct PartFile<T> {
    format: String,
    version: u32,
    #[serde(default)]
    program: String,
    #[serde(default)]
    kind: String,
    #[serde(default)]
    rules: Option<Rules>,
    /// How the central model's ξ were found, so that a merge can warn as one run would.
    #[serde(default, skip_serializing_if = "XiFits::is_empty")]
    tuning: XiFits,
    totals: Option<T>,
}

/// A part whose sums are not read yet.
pub struct Unopened<'a>(PartFile<&'a RawValue>);

impl<'a> Unopened<'a> {
    pub fn new(json: &'a [u8]) -> Result<Self, StoredError> {
        let envelope: PartFile<&RawValue> =
            serde_json::from_slice(json).map_err(StoredError::NoPart)?;
        check_stamp(&envelope.format, envelope.version, FORMAT, VERSION)?;
        Ok(Self(envelope))
    }

    /// The command that saved it.
    pub fn kind(&self) -> &str {
        &self.0.kind
    }

    pub fn open<A: Storable>(self) -> Result<Part<A>, StoredError> {
        let PartFile { version, kind, rules, tuning, totals, .. } = self.0;
        if kind != A::KIND {
            return Err(StoredError::OtherKind { found: kind, expected: A::KIND });
        }
        let totals = totals.ok_or(StoredError::WrongShape)?.get();
        let mut saved: RunSums<A::Saved> = match version {
            1 => part_v1::migrate(totals, A::migrate)?,
            _ => serde_json::from_str(totals)?,
        };
        saved.setup.check()?;
        add_xi_fits(&mut saved.setup, tuning);
        let frame = saved.with(());
        Ok(Part { run: frame.with(A::load(saved.sums, &frame.setup)?), rules })
    }
}

#[derive(Debug, thiserror::Error)]
pub enum MergeError {
    #[error("were made with different parameters: {0}")]
    Parameters(String),
    #[error("were made by releases whose factors differ: {0}; make the older parts again")]
    Rules(String),
}

pub struct Part<A> {
    pub run: RunSums<A>,
    /// None if the release that made it did not record them.
    rules: Option<Rules>,
}

impl<A: Storable> Part<A> {
    /// For a run of this release.
    pub fn new(run: RunSums<A>) -> Self {
        Self { rules: Some(rules_of(&run.setup)), run }
    }

    pub fn to_json(&self) -> Result<Vec<u8>, StoredError> {
        let json = serde_json::to_vec(&PartFile {
            format: FORMAT.into(),
            version: version_for(&self.run.setup),
            program: PROGRAM.into(),
            kind: A::KIND.into(),
            rules: self.rules.clone(),
            tuning: self.run.setup.central_xi_fits(),
            totals: Some(self.run.with(self.run.sums.save())),
        })?;
        // JSON turns an infinite sum into null, which no merge could use.
        Unopened::new(&json).and_then(Unopened::open::<A>).map_err(|_| StoredError::NotFinite)?;
        Ok(json)
    }

    pub fn merge(&mut self, mut other: Self) -> Result<(), MergeError> {
        if self.rules.is_none() || other.rules.is_none() {
            A::reconcile(&mut self.run, &mut other.run);
        }
        if let Some(difference) = difference(&self.run.setup, &other.run.setup) {
            return Err(MergeError::Parameters(difference));
        }
        match (&self.rules, other.rules) {
            (Some(mine), Some(theirs)) => {
                if let Some(difference) = rules::difference(mine, &theirs) {
                    return Err(MergeError::Rules(difference));
                }
            }
            (None, None) => {}
            (_, theirs) => {
                self.rules = self.rules.take().or(theirs);
                let message = "some parts are from an older release, which did not record its rules. Its factors differ for status-11 hadrons, unlisted excited hadrons, beams without status 4, wrong unit labels, pile-up, decays with an unusual status and PYTHIA 6's top quarks; if your events have those, make these parts again";
                self.run.remarks.add(Remark::warning(Kind::OlderPart, 1, message));
            }
        }
        add_xi_fits(&mut self.run.setup, other.run.setup.central_xi_fits());
        self.run.merge(other.run);
        Ok(())
    }
}

fn add_xi_fits(setup: &mut Setup, attempts: XiFits) {
    setup.models[0].fit.get_or_insert_default().xi.extend(attempts);
}

fn difference(a: &Setup, b: &Setup) -> Option<String> {
    if a == b {
        return None;
    }
    let records = |setup: &Setup| {
        let names: Vec<_> = setup.weights().into_iter().map(|weight| weight.name).collect();
        let origin = if setup.from_files.is_some() { "read" } else { "computed" };
        let mut records = vec![format!("weights={} factors={origin}", names.join(","))];
        records
            .extend(setup.from_files.iter().flat_map(|own| own.recorded.iter().flatten().cloned()));
        records.extend(setup.new_weights().into_iter().map(|weight| weight.parameters));
        records
    };
    let first = records(a).iter().zip(records(b)).find_map(|(a, b)| first_difference(a, &b));
    Some(first.map_or("the lifetimes".into(), |difference| difference.to_string()))
}

impl Storable for WeighSums {
    const KIND: &str = "weigh";
    type Saved = Self;

    fn save(&self) -> Self {
        self.clone()
    }

    fn load(saved: Self, setup: &Setup) -> Result<Self, StoredError> {
        if saved.schemes != setup.schemes || saved.moments.len() != setup.weights().len() {
            return Err(StoredError::WrongShape);
        }
        Ok(saved)
    }

    fn migrate(sums: &RawValue, setup: &Setup) -> Result<Self, StoredError> {
        Ok(Self { schemes: setup.schemes.clone(), moments: part_v1::moments_of_weights(sums)? })
    }
}

#[derive(Serialize, Deserialize)]
pub struct SavedCurves {
    xi: Vec<f64>,
    /// By model, for the keys single, sw, dw and sw+dw.
    models: Vec<[XiSums; 4]>,
}

impl Storable for FitSums {
    const KIND: &str = "tune";
    type Saved = SavedCurves;

    fn save(&self) -> SavedCurves {
        let models = match self {
            Self::Xi(curves) => curves.clone(),
            Self::Matched(_) => Vec::new(),
        };
        SavedCurves { xi: (0..NODES).map(node).collect(), models }
    }

    fn load(saved: SavedCurves, setup: &Setup) -> Result<Self, StoredError> {
        setup.check_fit_has_parts()?;
        if !saved.xi.into_iter().eq((0..NODES).map(node)) {
            return Err(StoredError::OtherGrid);
        }
        match saved.models.len() {
            0 => Ok(Self::new(setup)),
            models if models == setup.models.len() => Ok(Self::Xi(saved.models)),
            _ => Err(StoredError::WrongShape),
        }
    }

    fn migrate(sums: &RawValue, _: &Setup) -> Result<SavedCurves, StoredError> {
        Ok(SavedCurves { xi: part_v1::xi_grid(), models: serde_json::from_str(sums.get())? })
    }
}
