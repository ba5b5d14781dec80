use std::io::Read;
use std::path::Path;

use super::Event;
use super::messages::warnings;
use crate::Error;
use crate::format::{Depth, Parser};
use crate::stream::{Batch, BatchReader, EventRange, FileFacts, Position, Splitter};

/// Yields the events of a HepMC3, HepMC2 or LHE file, plain or compressed, in bounded memory.
/// Momenta come in GeV. After an error it yields nothing more.
///
/// ```
/// use beweight::{Parameters, Reader, Weigher};
///
/// let mut weigher = Weigher::new(&Parameters::default())?;
/// let mut weights = Vec::new();
/// for event in Reader::open("fixtures/pythia8-ww161.hepmc3.gz")? {
///     let event = event?;
///     weights.push(event.nominal_weight() * weigher.weigh(&event)?.sw_dw);
/// }
/// assert_eq!(weights.len(), 6);
/// assert!((weights[0] - 0.818659920305).abs() < 1e-9);
/// # Ok::<(), beweight::Error>(())
/// ```
pub struct Reader<'a> {
    splitter: Splitter<'a>,
    parser: Parser,
    batch: Batch,
    position: Position,
    facts: FileFacts,
    done: bool,
}

impl<'a> Reader<'a> {
    /// Reads a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::new(crate::files::local_path::open(path.as_ref()).map_err(Error::Read)?)
    }

    /// Reads any stream.
    pub fn new(input: impl Read + Send + 'a) -> Result<Self, Error> {
        Ok(Self {
            splitter: Splitter::new(input, EventRange::default())?,
            parser: Parser::new(Depth::Kinematics, None, None),
            batch: Batch::default(),
            position: Position::default(),
            facts: FileFacts::default(),
            done: false,
        })
    }

    /// What was doubtful in the text so far, such as a missing footer. Ask after the last event.
    pub fn warnings(&self) -> Vec<String> {
        warnings(&self.facts.remarks.to_list())
    }

    fn read(&mut self) -> Result<Option<Event>, Error> {
        loop {
            let Self { batch, parser, position, facts, .. } = self;
            let mut reader = BatchReader { batch, parser, position, facts };
            while let Some(item) = reader.next_item()? {
                if let Some(event) = reader.event(&item).map(Event::from_entry) {
                    reader.tell_doubts(&item, false);
                    return Ok(Some(event));
                }
            }
            self.position = Position::default();
            if !self.splitter.next(&mut self.batch)? {
                return Ok(None);
            }
            self.facts.remarks.merge(std::mem::take(&mut self.batch.remarks));
        }
    }
}

impl Iterator for Reader<'_> {
    type Item = Result<Event, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.done {
            return None;
        }
        let next = self.read().map_err(|error| self.splitter.explain(error)).transpose();
        self.done = !matches!(next, Some(Ok(_)));
        next
    }
}
