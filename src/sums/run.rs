//! An accumulator's sums, together with what every run keeps about its events and inputs.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Accumulator, Needs, RecordCounts};
use crate::PROGRAM;
use crate::event::{Entry, pdg, scramble};
use crate::format::slots;
use crate::model::{Sample, Scheme, Setup};
use crate::physics::{Engine, Profile, RecordFeatures};
use crate::remarks::{Kind, Remark, Remarks};
use crate::stream::{Dropped, FileFacts};

/// The sums over some events of one input.
pub struct SampleSums<A> {
    records: RecordCounts,
    fingerprint: u64,
    content_hash: u64,
    sums: A,
}

impl<A: Accumulator> SampleSums<A> {
    pub fn new(sums: A) -> Self {
        Self { records: RecordCounts::default(), fingerprint: 0, content_hash: 0, sums }
    }

    pub fn push(&mut self, entry: Entry, engine: &mut Engine, scratch: &mut A::Scratch) {
        let features = RecordFeatures::of(entry.event, engine.selector(), engine.models());
        self.records.add(engine.selector().counts(0), &features, entry.nominal);
        let has_means = engine.models()[0].solution().is_some_and(|fit| fit.sample.is_some());
        if A::NEEDS >= Needs::Factors && has_means {
            let Profile { charged, controls, .. } = engine.profile(0);
            self.records.without_class += u64::from(engine.lacks_class);
            self.records.statistics.get_or_insert_default().add(entry.nominal, *charged, controls);
        }
        let content = entry.event.final_state_hash();
        self.content_hash = self.content_hash.wrapping_add(content);
        self.fingerprint =
            self.fingerprint.wrapping_add(scramble(content ^ entry.event.number as u64));
        self.sums.push(entry, engine, scratch);
    }

    pub fn merge(&mut self, other: &Self) {
        self.records.merge(&other.records);
        self.fingerprint = self.fingerprint.wrapping_add(other.fingerprint);
        self.content_hash = self.content_hash.wrapping_add(other.content_hash);
        self.sums.merge(&other.sums);
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Input {
    pub file: String,
    pub events: u64,
    /// A hash of the events, in hexadecimal.
    pub fingerprint: String,
    /// A hash of the events without their numbers. Parts of version 1 lack it.
    #[serde(default)]
    pub content_hash: Option<String>,
    #[serde(default, skip_serializing_if = "Dropped::is_empty")]
    pub dropped: Dropped,
}

/// Where the weights stand in the files. It can differ between them.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct WeightPlaces {
    pub nominal_names: BTreeSet<String>,
    /// For each new weight, its places among an event's weights.
    pub indices: Vec<BTreeSet<usize>>,
}

impl WeightPlaces {
    fn add_index(&mut self, weight: usize, index: usize) {
        self.indices.resize(self.indices.len().max(weight + 1), BTreeSet::new());
        self.indices[weight].insert(index);
    }
}

/// The sums over whole inputs.
#[derive(Debug, Serialize, Deserialize)]
pub struct RunSums<A> {
    pub setup: Setup,
    pub inputs: Vec<Input>,
    pub records: RecordCounts,
    pub places: WeightPlaces,
    pub remarks: Remarks,
    pub sums: A,
}

impl<A> RunSums<A> {
    /// The same run with its sums in another form.
    pub fn with<B>(&self, sums: B) -> RunSums<B> {
        RunSums {
            setup: self.setup.clone(),
            inputs: self.inputs.clone(),
            records: self.records.clone(),
            places: self.places.clone(),
            remarks: self.remarks.clone(),
            sums,
        }
    }
}

impl<A: Accumulator> RunSums<A> {
    /// The start of a run, into which its inputs merge.
    pub fn new(setup: &Setup) -> Self {
        // Only a run that computes factors uses the fitted values that these are about.
        let remarks = if A::NEEDS >= Needs::Factors { setup.remarks.clone() } else { Vec::new() };
        Self {
            setup: setup.clone(),
            inputs: Vec::new(),
            records: RecordCounts::default(),
            places: WeightPlaces::default(),
            remarks: remarks.into(),
            sums: A::new(setup),
        }
    }

    /// `facts` are the default for events that come from no file.
    pub fn of_input(setup: &Setup, name: &str, sample: SampleSums<A>, facts: &FileFacts) -> Self {
        let SampleSums { mut records, fingerprint, content_hash, sums } = sample;
        records.close_file();
        let input = Input {
            file: name.into(),
            events: facts.events.max(records.events),
            fingerprint: format!("{fingerprint:016x}"),
            content_hash: Some(format!("{content_hash:016x}")),
            dropped: facts.dropped.clone(),
        };
        let (mut places, new_weights) = (WeightPlaces::default(), setup.new_weights());
        for list in &facts.weight_lists {
            let nominal = String::from_utf8_lossy(&list.names.list[list.nominal]);
            places.nominal_names.insert(nominal.into());
            for (weight, index) in slots(list, &new_weights).into_iter().enumerate() {
                places.add_index(weight, index);
            }
        }
        let (setup, remarks) = (setup.clone(), facts.remarks.clone());
        Self { setup, inputs: vec![input], records, places, remarks, sums }
    }

    pub fn merge(&mut self, other: Self) {
        self.inputs.extend(other.inputs);
        self.records.merge(&other.records);
        self.places.nominal_names.extend(other.places.nominal_names);
        for (weight, indices) in other.places.indices.into_iter().enumerate() {
            for index in indices {
                self.places.add_index(weight, index);
            }
        }
        self.remarks.merge(other.remarks);
        self.sums.merge(&other.sums);
    }

    /// The inputs as a fit records them. Their order changes nothing.
    pub fn sample(&self) -> Sample {
        let mut inputs = Vec::from_iter(self.inputs.iter().map(|input| input.file.clone()));
        inputs.sort();
        inputs.truncate(Sample::LISTED_INPUTS);
        let add = |sum: u64, input: &Input| {
            Some(sum.wrapping_add(u64::from_str_radix(input.content_hash.as_ref()?, 16).ok()?))
        };
        let content_hash = self.inputs.iter().try_fold(0, add).map(|hash| format!("{hash:016x}"));
        let (program, events, files) = (PROGRAM.into(), self.records.events, self.inputs.len());
        Sample { program, events, files, inputs, content_hash }
    }

    /// Pairs of inputs that hold the same events, by index.
    pub fn repeats(&self) -> Vec<(usize, usize)> {
        let mut first = rustc_hash::FxHashMap::default();
        let mut pairs = Vec::new();
        for (index, input) in self.inputs.iter().enumerate().filter(|(_, input)| input.events > 0) {
            let hashes = [&input.fingerprint].into_iter().chain(&input.content_hash);
            let earliest = hashes.map(|hash| *first.entry(hash).or_insert(index)).min();
            if let Some(earlier) = earliest.filter(|&earlier| earlier != index) {
                pairs.push((earlier, index));
            }
        }
        pairs
    }

    /// What reading and writing the inputs has brought up.
    pub fn remarks_on_files(&self) -> Vec<Remark> {
        let mut remarks = self.remarks.to_list();
        for Input { file, dropped, .. } in &self.inputs {
            remarks.extend(dropped.remark(file));
        }
        remarks
    }

    /// All that the user should know about the inputs.
    pub fn remarks(&self) -> Vec<Remark> {
        let sources = &self.setup.central().selection.sources;
        let are_ws = *sources == [pdg::W as u32];
        let needs_bosons = !are_ws || self.setup.schemes == [Scheme::Different];
        let mut remarks =
            self.records.remarks(if are_ws { "W" } else { "source boson" }, needs_bosons);
        remarks.extend(self.remarks_on_files());
        if self.records.events == 0 {
            remarks.push(Remark::warning(Kind::NoEvents, 0, "no event was found or selected"));
        }
        if let repeats @ [(first, second), ..] = self.repeats().as_slice() {
            let (first, second) = (&self.inputs[*first].file, &self.inputs[*second].file);
            let message = format!(
                "{} of the inputs repeat another's events, as {second} does those of {first}; the errors are then too small",
                repeats.len()
            );
            remarks.push(Remark::warning(Kind::RepeatedInput, repeats.len() as u64, message));
        }
        remarks
    }
}
