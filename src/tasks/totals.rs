//! The sums of a run, and how a file gives them.

use std::io::{self, Read};
use std::marker::PhantomData;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Setup;
use crate::Error;
use crate::analysis::{Census, Remark};
use crate::format::{Depth, EditOptions, Notices};
use crate::physics::{Engine, Flight, Model};
use crate::stream::{Dropped, Pass, Sample, Selection, Sink, Tally, Task};

/// One command's sums over events.
pub trait Sums: Default + Send + Serialize + DeserializeOwned {
    /// The command's name.
    const KIND: &str;
    const DEPTH: Depth = Depth::Weight;
    /// One thread's buffers.
    type Worker: Default;
    /// What a batch hands on.
    type Batch: Default + Send;

    /// Takes in an event that `engine` has analysed, and pushes any new weights.
    fn event(
        setup: &Setup,
        engine: &mut Engine,
        worker: &mut Self::Worker,
        sample: &Sample,
        batch: &mut Self::Batch,
        weights: &mut Vec<f64>,
    ) -> Result<(), String>;

    fn absorb(&mut self, batch: &Self::Batch);

    /// Called at the end of each file.
    fn close_file(&mut self, _tally: &Tally) {}

    fn merge(&mut self, other: &Self);

    /// Whether sums read from a file have the size that the setup implies.
    fn has_shape(&self, setup: &Setup) -> bool;
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Input {
    pub file: String,
    pub events: u64,
    /// A hash of the events, in hexadecimal.
    pub fingerprint: String,
    /// The same without their numbers. Parts of version 1 lack it.
    #[serde(default)]
    pub content_hash: Option<String>,
    #[serde(default, skip_serializing_if = "Dropped::is_empty")]
    pub dropped: Dropped,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Totals<S> {
    pub setup: Setup,
    pub inputs: Vec<Input>,
    pub census: Census,
    pub notices: Notices,
    pub sums: S,
}

impl<S: Sums> Totals<S> {
    pub fn new(setup: &Setup) -> Self {
        Self {
            setup: setup.clone(),
            inputs: Vec::new(),
            census: Census::default(),
            notices: Notices::default(),
            sums: S::default(),
        }
    }

    pub fn merge(&mut self, other: Self) {
        self.inputs.extend(other.inputs);
        self.census.merge(&other.census);
        self.notices.merge(other.notices);
        self.sums.merge(&other.sums);
    }

    /// Pairs of inputs that hold the same events, by index.
    pub fn repeats(&self) -> Vec<(usize, usize)> {
        let mut first = rustc_hash::FxHashMap::default();
        let mut pairs = Vec::new();
        for (index, input) in self.inputs.iter().enumerate().filter(|(_, input)| input.events > 0) {
            let hashes = [&input.fingerprint].into_iter().chain(&input.content_hash);
            let earliest = hashes.map(|hash| *first.entry(hash).or_insert(index)).min();
            if let Some(earlier) = earliest
                && earlier != index
            {
                pairs.push((earlier, index));
            }
        }
        pairs
    }

    /// What the user should know about the inputs.
    pub fn remarks(&self) -> Vec<Remark> {
        let bosons =
            if self.setup.model.sources == Model::default().sources { "W" } else { "source boson" };
        let mut remarks = self.census.remarks(bosons);
        remarks.extend(self.notices.iter().map(Remark::about_file));
        for input in self.inputs.iter().filter(|input| !input.dropped.is_empty()) {
            remarks.push(Remark::warning(
                "dropped-events",
                input.dropped.events,
                input.dropped.describe(&input.file),
            ));
        }
        if self.census.events == 0 {
            remarks.push(Remark::warning("no-events", 0, "no event was found or selected".into()));
        }
        if let repeats @ [(first, second), ..] = self.repeats().as_slice() {
            let (first, second) = (&self.inputs[*first].file, &self.inputs[*second].file);
            let message = format!(
                "{} of the inputs repeat another's events, as {second} does those of {first}; the errors are then too small",
                repeats.len()
            );
            remarks.push(Remark::warning("repeated-input", repeats.len() as u64, message));
        }
        remarks
    }
}

/// Runs the engine over files, for one kind of sums.
pub struct Measurement<'a, S> {
    setup: &'a Setup,
    models: Vec<Model>,
    pub edit: EditOptions,
    selection: Selection,
    sums: PhantomData<fn() -> S>,
}

impl<'a, S: Sums> Measurement<'a, S> {
    /// It adds no weights until `edit` lists some.
    pub fn new(setup: &'a Setup, selection: Selection) -> Self {
        let edit = EditOptions {
            nominal: setup.nominal.clone(),
            uses_nominal: true,
            ..EditOptions::default()
        };
        Self { setup, models: setup.models(), edit, selection, sums: PhantomData }
    }

    /// `each_batch` sees the batches in input order.
    pub fn run(
        &self,
        file: &str,
        input: impl Read + Send,
        sink: Option<Sink>,
        mut each_batch: impl FnMut(&S::Batch) -> io::Result<()> + Send,
    ) -> Result<(Totals<S>, Tally), Error> {
        let mut totals = Totals::<S>::new(self.setup);
        let pass = Pass { task: self, edit: &self.edit, selection: self.selection };
        let tally = pass.run(input, sink, |(census, batch)| {
            totals.census.merge(&census);
            totals.sums.absorb(&batch);
            each_batch(&batch)
        })?;
        totals.census.close_file();
        totals.sums.close_file(&tally);
        totals.notices.clone_from(&tally.notices);
        totals.inputs.push(Input {
            file: file.into(),
            events: tally.events,
            fingerprint: format!("{:016x}", tally.fingerprint),
            content_hash: Some(format!("{:016x}", tally.content_hash)),
            dropped: tally.dropped.clone(),
        });
        Ok((totals, tally))
    }
}

impl<S: Sums> Task for Measurement<'_, S> {
    type Worker = (Engine, S::Worker);
    type Output = (Census, S::Batch);

    fn depth(&self) -> Depth {
        let positions = self.models.iter().any(|model| model.flight == Flight::Recorded);
        if positions { S::DEPTH.max(Depth::Kinematics) } else { S::DEPTH }
    }

    fn worker(&self) -> Self::Worker {
        (Engine::new(&self.models), S::Worker::default())
    }

    fn event(
        &self,
        (engine, worker): &mut Self::Worker,
        sample: &Sample,
        (census, batch): &mut Self::Output,
        weights: &mut Vec<f64>,
    ) -> Result<(), String> {
        engine.analyse(sample.event)?;
        census.add(engine.counts(0), &engine.survey(sample.event));
        S::event(self.setup, engine, worker, sample, batch, weights)
    }
}
