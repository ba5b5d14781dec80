//! The library's events and files, as the jobs take them.

use std::borrow::Borrow;
use std::cell::Cell;
use std::path::Path;

use super::Event;
use crate::Error;
use crate::event::{Entry, EventGraph, VertexOrder};
use crate::event_loop::{BatchSums, EventLoop};
use crate::job::{self, FrontEnd, Inputs, JobError, Sample};
use crate::model::Setup;
use crate::stream::{EventRange, FileFacts};
use crate::sums::{Accumulator, RunSums};

/// A library shows nothing while it works.
pub struct Silent;

impl FrontEnd for Silent {}

pub fn files(paths: &[impl AsRef<Path>]) -> Inputs<'static> {
    let paths = paths.iter().map(|path| path.as_ref().into()).collect();
    Inputs::new(paths, EventRange::default(), &Silent)
}

/// Events that can be read once, which is enough since the library never fits unasked.
pub struct InMemory<I>(Cell<Option<I>>);

impl<I> InMemory<I> {
    pub fn new(events: I) -> Self {
        Self(Cell::new(Some(events)))
    }
}

impl<I: IntoIterator<Item: Borrow<Event>>> Sample for InMemory<I> {
    fn sum<A: Accumulator>(&self, setup: &Setup) -> job::Result<RunSums<A>> {
        let mut run = RunSums::<A>::new(setup);
        let mut event_loop = EventLoop::new(setup);
        let mut batch = BatchSums::new(run.sums.branch(setup));
        let (mut graph, mut order) = (EventGraph::default(), VertexOrder::default());
        for (index, event) in (0..).zip(self.0.take().into_iter().flatten()) {
            let nominal = event.borrow().nominal_weight();
            let mut step = || {
                if !nominal.is_finite() {
                    return Err(Error::Event("the nominal weight is not finite".into()));
                }
                event.borrow().fill(&mut graph, &mut order)?;
                Ok(event_loop.step(Entry { event: &graph, index, nominal }, &mut batch)?)
            };
            step().map_err(|error| JobError::failed(format!("event at index {index}: {error}")))?;
            batch.table = Default::default();
        }
        run.merge(RunSums::of_input(setup, "", batch.sums, &FileFacts::default()));
        Ok(run)
    }
}
