//! Single stages of the program, for the benchmarks and fuzz targets.

use super::Reader;
use crate::Error;
use crate::event::{EventGraph, VertexOrder};
use crate::event_loop::FileJob;
use crate::format::Format;
use crate::model::Setup;
use crate::physics::Engine;
use crate::stream::{Compression, EventRange, Sink};
use crate::sums::Copying;

/// Checks a file as `convert` does, and counts its events.
pub fn parse(input: &[u8]) -> Result<u64, Error> {
    let setup = Setup::default();
    let job = FileJob::new(&setup, EventRange::default());
    Ok(job.run(Copying {}, "", input, None, |_| Ok(()))?.1.events)
}

/// The text converted to HepMC3, and to HepMC2.
pub fn convert(input: &[u8]) -> [Result<Vec<u8>, Error>; 2] {
    [Format::Hepmc3, Format::Hepmc2].map(|target| {
        let (setup, mut output) = (Setup::default(), Vec::new());
        let mut job = FileJob::new(&setup, EventRange::default());
        job.edits.target = Some(target);
        let sink = Sink { writer: &mut output, compression: Compression::default() };
        job.run(Copying {}, "", input, Some(sink), |_| Ok(()))?;
        Ok(output)
    })
}

pub(crate) fn graphs(input: &[u8]) -> Result<Vec<EventGraph>, Error> {
    let mut graphs = Vec::new();
    for event in Reader::new(input)? {
        let mut graph = EventGraph::default();
        event?.fill(&mut graph, &mut VertexOrder::default())?;
        graphs.push(graph);
    }
    Ok(graphs)
}

/// Parsed events, and an engine for them.
pub struct Loaded(Vec<EventGraph>, Engine);

impl Loaded {
    /// Keeps the events of a file in memory.
    pub fn new(input: &[u8]) -> Result<Self, Error> {
        Ok(Self(graphs(input)?, Engine::new(&Setup::default().models)))
    }

    /// Weighs them all, and adds up their factors.
    pub fn weigh(&mut self) -> Result<f64, Error> {
        let Self(events, engine) = self;
        let mut sum = 0.0;
        for event in events {
            engine.analyse(event)?;
            engine.weigh(event)?;
            sum += engine.factors()[0].0.iter().sum::<f64>();
        }
        Ok(sum)
    }
}
