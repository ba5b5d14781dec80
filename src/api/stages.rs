//! Single stages of the program, for the benchmarks and fuzz targets.

use super::Reader;
use crate::Error;
use crate::event::{EventGraph, VertexOrder};
use crate::format::Format;
use crate::job;
use crate::model::Setup;
use crate::physics::Engine;
use crate::stream::{Compression, EventRange, Sink};

/// Checks a file as `convert` does, and counts its events.
pub fn parse(input: &[u8]) -> Result<u64, Error> {
    Ok(job::convert::stream(input, EventRange::default(), None, None)?.events)
}

/// The text converted to HepMC3, and to HepMC2.
pub fn convert(input: &[u8]) -> [Result<Vec<u8>, Error>; 2] {
    [Format::Hepmc3, Format::Hepmc2].map(|target| {
        let mut output = Vec::new();
        let sink = Sink { writer: &mut output, compression: Compression::default() };
        job::convert::stream(input, EventRange::default(), Some(sink), Some(target))?;
        Ok(output)
    })
}

fn graphs(input: &[u8]) -> Result<Vec<EventGraph>, Error> {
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
