//! The way of an event, which every command and front end takes:
//!
//! ```text
//! a source of events → participants → a method's factors → accumulators, table and output
//! ```
//!
//! [`EventLoop::step`] is that way for one event. The rest of this file feeds it.

mod file_weights;

use std::io::{self, Read};

use crate::Error;
use crate::event::Entry;
use crate::format::{Depth, Edits, Parser, Rewriter};
use crate::model::{ByScheme, Setup};
use crate::physics::{Engine, EventError, Preparation};
use crate::stream::{Batch, BatchReader, EventRange, FileFacts, Item, Position, Sink};
use crate::stream::{Slot, Splitter, transfer, write_item};
use crate::sums::{Accumulator, FactorTable, Needs, RunSums, SampleSums};
use crate::thinning::draw_hash;
use file_weights::OwnWeights;

/// The sums and the factors of a batch of events.
pub struct BatchSums<A> {
    pub sums: SampleSums<A>,
    /// The table is empty unless the accumulator needs factors.
    pub table: FactorTable,
}

impl<A: Accumulator> BatchSums<A> {
    pub fn new(sums: A) -> Self {
        Self { sums: SampleSums::new(sums), table: FactorTable::default() }
    }
}

/// One thread's way through events, with its buffers.
pub struct EventLoop<'a, A: Accumulator> {
    setup: &'a Setup,
    preparation: Preparation,
    engine: Engine,
    scratch: A::Scratch,
    /// The new weights of the last event: its nominal weight times each factor.
    weights: Vec<f64>,
    /// The factors of the next event, if they are read from its file.
    given_factors: Option<Vec<ByScheme<f64>>>,
    /// Whether the table gets the hashes for thinning in memory, which cost 4% of the time.
    pub with_draw_hashes: bool,
}

impl<'a, A: Accumulator> EventLoop<'a, A> {
    pub fn new(setup: &'a Setup) -> Self {
        Self {
            setup,
            preparation: Preparation::default(),
            engine: Engine::of(setup),
            scratch: A::Scratch::default(),
            weights: Vec::new(),
            given_factors: None,
            with_draw_hashes: false,
        }
    }

    pub fn step(&mut self, entry: Entry, batch_sums: &mut BatchSums<A>) -> Result<(), EventError> {
        if A::NEEDS == Needs::Nothing {
            return Ok(());
        }
        let entry = Entry { event: self.preparation.apply(entry.event), ..entry };
        let Entry { event, nominal, .. } = entry;
        self.engine.analyse(event)?;
        if A::NEEDS >= Needs::Factors {
            match self.given_factors.take() {
                Some(factors) => self.engine.take_factors(event, factors),
                None => self.engine.weigh(event)?,
            }
            let hash = if self.with_draw_hashes { draw_hash(event) } else { 0 };
            let factors = batch_sums.table.push(entry, hash, &self.engine, &self.setup.schemes);
            self.weights.clear();
            self.weights.extend(factors.iter().map(|factor| nominal * factor));
            if !self.weights.iter().all(|weight| weight.is_finite()) {
                return Err(EventError::WeightNotFinite { nominal });
            }
        }
        batch_sums.sums.push(entry, &mut self.engine, &mut self.scratch);
        Ok(())
    }
}

/// The loop over the events of a text file.
struct TextLoop<'a, A: Accumulator> {
    /// The sums that those of each batch branch from.
    trunk: &'a A,
    parser: Parser,
    event_loop: EventLoop<'a, A>,
    rewriter: Option<Rewriter<'a>>,
    own_weights: OwnWeights,
}

impl<A: Accumulator> TextLoop<'_, A> {
    fn work(&mut self, slot: &mut Slot) -> Result<BatchSums<A>, Error> {
        let Slot { batch, patch, facts, .. } = slot;
        let mut batch_sums = BatchSums::new(self.trunk.branch(self.event_loop.setup));
        let position = &mut Position::default();
        let mut reader = BatchReader { batch, parser: &mut self.parser, position, facts };
        while let Some(item) = reader.next_item()? {
            batch_sums.table.at_block |= matches!(item, Item::Header(_));
            let (setup, own) = (self.event_loop.setup, &mut self.own_weights);
            let is_report = A::NEEDS == Needs::Momenta;
            if is_report
                && let (Item::Event { list, .. }, (Some(header), _)) = (&item, reader.place())
            {
                own.look_at(setup, header, list).map_err(|fault| reader.blame(&fault))?;
                let weights = &reader.parser.record.weights;
                let factors = || own.factors(setup, weights, weights[list.nominal]);
                self.event_loop.given_factors = setup.from_files.is_some().then(factors);
                reader.facts.remarks.extend(own.remarks.clone());
            }
            if let Some(entry) = reader.event(&item) {
                let (stepped, nominal) =
                    (self.event_loop.step(entry, &mut batch_sums), entry.nominal);
                stepped.map_err(|error| reader.unsuitable(error))?;
                if is_report && setup.from_files.is_none() {
                    let (computed, weights) =
                        (&self.event_loop.weights, &reader.parser.record.weights);
                    reader.facts.remarks.extend(own.compare(computed, weights, nominal));
                }
            }
            if A::NEEDS != Needs::Nothing {
                reader.tell_doubts(&item, setup.thinned_for().is_some());
            }
            if let Some(rewriter) = &mut self.rewriter {
                write_item(rewriter, &reader, &item, &self.event_loop.weights, patch)?;
            }
        }
        if let Some(rewriter) = &mut self.rewriter {
            facts.remarks.merge(std::mem::take(&mut rewriter.remarks));
        }
        Ok(batch_sums)
    }
}

/// What is done with each text file of a run.
pub struct FileJob<'a> {
    pub setup: &'a Setup,
    pub range: EventRange,
    /// Applied where a file has an output.
    pub edits: Edits<'a>,
    pub with_draw_hashes: bool,
}

impl<'a> FileJob<'a> {
    pub fn new(setup: &'a Setup, range: EventRange) -> Self {
        Self { setup, range, edits: Edits::default(), with_draw_hashes: false }
    }

    /// Runs in the current rayon pool. `sums` hold no events yet, and `each_table` gets the factors
    /// in input order.
    pub fn run<A: Accumulator>(
        &self,
        sums: A,
        name: &str,
        input: impl Read + Send,
        sink: Option<Sink>,
        mut each_table: impl FnMut(&FactorTable) -> io::Result<()> + Send,
    ) -> Result<(RunSums<A>, FileFacts), Error> {
        let depth = if self.setup.needs_positions() {
            Depth::Kinematics
        } else if A::NEEDS == Needs::Momenta {
            Depth::Momenta
        } else {
            Depth::Weight
        };
        let writes = sink.is_some();
        let target = self.edits.target.filter(|_| writes);
        let trunk = &sums.branch(self.setup);
        let new_loop = || {
            let parser = Parser::new(depth, target, self.setup.nominal.clone());
            let parser = parser.without_momenta(A::NEEDS == Needs::Nothing);
            let mut event_loop = EventLoop::new(self.setup);
            event_loop.with_draw_hashes = self.with_draw_hashes;
            let rewriter = writes.then(|| Rewriter::new(&self.edits));
            TextLoop { trunk, parser, event_loop, rewriter, own_weights: OwnWeights::default() }
        };
        let mut sums = SampleSums::new(sums);
        let refill = |splitter: &mut Splitter, batch: &mut Batch| splitter.next(batch);
        let facts = transfer(input, self.range, sink, refill, new_loop, TextLoop::work, |batch| {
            sums.merge(&batch.sums);
            each_table(&batch.table)
        })?;
        Ok((RunSums::of_input(self.setup, name, sums, &facts), facts))
    }
}
