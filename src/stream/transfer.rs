//! Takes a file through workers, batch by batch, and their edits on to an output.

use std::io::{self, Read, Write};

use super::batch::Batch;
use super::codec::Compression;
use super::encoder::{Deflated, Deflater, Encoder};
use super::facts::FileFacts;
use super::pipeline;
use super::range::EventRange;
use super::splitter::Splitter;
use crate::Error;
use crate::format::Patch;

pub struct Sink<'a> {
    pub writer: &'a mut (dyn Write + Send),
    pub compression: Compression,
}

/// One thread's way through a batch.
pub trait BatchWorker {
    type Result: Send;

    /// Fills `facts` and, if there is an output, `patch`. Both start empty.
    fn work(
        &mut self,
        batch: &Batch,
        facts: &mut FileFacts,
        patch: &mut Patch,
    ) -> Result<Self::Result, Error>;
}

/// A batch and all that is made of it. The buffers are reused.
#[derive(Default)]
struct Slot {
    batch: Batch,
    patch: Patch,
    deflated: Option<Deflated>,
    facts: FileFacts,
}

impl Slot {
    fn process<W: BatchWorker>(
        &mut self,
        worker: &mut W,
        deflater: Option<&mut Deflater>,
    ) -> Result<W::Result, Error> {
        self.patch.clear();
        let result = worker.work(&self.batch, &mut self.facts, &mut self.patch)?;
        self.facts.remarks.merge(std::mem::take(&mut self.batch.remarks));
        if let Some(error) = self.batch.cut_event.take() {
            self.facts.dropped.add(&error);
        }
        if let Some(deflater) = deflater {
            let spans = self.patch.spans(self.batch.text());
            deflater
                .deflate(&spans, self.deflated.get_or_insert_default())
                .map_err(Error::Write)?;
        }
        Ok(result)
    }

    fn write_to(&self, encoder: &mut Encoder<impl Write>) -> io::Result<()> {
        match &self.deflated {
            Some(deflated) => encoder.write_deflated(deflated),
            None => encoder.write(&self.patch.spans(self.batch.text())),
        }
    }
}

/// `refill` is [`Splitter::next`], or adds to it. Each thread calls `new_worker` once. `collect`
/// gets the result of each batch, in input order.
pub fn transfer<W: BatchWorker>(
    input: impl Read + Send,
    range: EventRange,
    sink: Option<Sink>,
    mut refill: impl FnMut(&mut Splitter, &mut Batch) -> Result<bool, Error> + Send,
    new_worker: impl Fn() -> W + Sync,
    mut collect: impl FnMut(W::Result) -> io::Result<()> + Send,
) -> Result<FileFacts, Error> {
    let mut splitter = Splitter::new(input, range)?;
    let mut facts = FileFacts { codec: splitter.codec(), ..FileFacts::default() };
    let compression = sink.as_ref().map(|sink| sink.compression);
    let encoder = sink.map(|sink| Encoder::new(sink.writer, sink.compression));
    let mut encoder = encoder.transpose().map_err(Error::Write)?;

    let read = |(slot, _): &mut (Slot, Option<W::Result>)| refill(&mut splitter, &mut slot.batch);
    let new_step = || {
        let (mut worker, mut deflater) = (new_worker(), compression.and_then(Deflater::new));
        move |(slot, result): &mut (Slot, _)| {
            slot.process(&mut worker, deflater.as_mut()).map(|found| *result = Some(found))
        }
    };
    let deliver = |(slot, result): &mut (Slot, Option<W::Result>)| {
        if let Some(encoder) = &mut encoder {
            slot.write_to(encoder).map_err(Error::Write)?;
        }
        facts.merge(std::mem::take(&mut slot.facts));
        result.take().map_or(Ok(()), &mut collect).map_err(Error::Write)
    };
    pipeline::run(read, new_step, deliver).map_err(|error| splitter.explain(error))?;
    encoder.map(Encoder::finish).transpose().map_err(Error::Write)?;
    Ok(facts)
}
