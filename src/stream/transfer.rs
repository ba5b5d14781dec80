//! Takes a file through workers, batch by batch, and their edits on to an output.

use std::io::{self, Read, Write};

use super::encoder::{Deflated, Deflater, Encoder};
use super::{Batch, Compression, EventRange, FileFacts, Splitter, pipeline};
use crate::Error;
use crate::format::Patch;

pub struct Sink<'a> {
    pub writer: &'a mut (dyn Write + Send),
    pub compression: Compression,
}

/// A batch and all that is made of it. The buffers are reused.
#[derive(Default)]
pub struct Slot {
    pub batch: Batch,
    pub patch: Patch,
    pub facts: FileFacts,
    deflated: Option<Deflated>,
}

/// `refill` is [`Splitter::next`], or adds to it. Each thread calls `new_worker` once, and then
/// `work` for each of its batches. That fills the facts and, if there is an output, the patch; both
/// start empty. `collect` gets the result of each batch, in input order.
pub fn transfer<W, R: Send>(
    input: impl Read + Send,
    range: EventRange,
    sink: Option<Sink>,
    mut refill: impl FnMut(&mut Splitter, &mut Batch) -> Result<bool, Error> + Send,
    new_worker: impl Fn() -> W + Sync,
    work: fn(&mut W, &mut Slot) -> Result<R, Error>,
    mut collect: impl FnMut(R) -> io::Result<()> + Send,
) -> Result<FileFacts, Error> {
    let mut splitter = Splitter::new(input, range)?;
    let mut facts = FileFacts { codec: splitter.codec(), ..FileFacts::default() };
    let compression = sink.as_ref().map(|sink| sink.compression);
    let encoder = sink.map(|sink| Encoder::new(sink.writer, sink.compression));
    let mut encoder = encoder.transpose().map_err(Error::Write)?;

    let read = |(slot, _): &mut (Slot, Option<R>)| refill(&mut splitter, &mut slot.batch);
    let new_step = || {
        let (mut worker, mut deflater) = (new_worker(), compression.and_then(Deflater::new));
        move |(slot, result): &mut (Slot, Option<R>)| {
            slot.patch.clear();
            *result = Some(work(&mut worker, slot)?);
            let Slot { batch, patch, facts, deflated } = slot;
            facts.remarks.merge(std::mem::take(&mut batch.remarks));
            if let Some(error) = batch.cut_event.take() {
                facts.dropped.add(&error);
            }
            let Some(deflater) = &mut deflater else { return Ok(()) };
            let spans = patch.spans(batch.text());
            deflater.deflate(&spans, deflated.get_or_insert_default()).map_err(Error::Write)
        }
    };
    let deliver = |(slot, result): &mut (Slot, Option<R>)| {
        let written = match (&mut encoder, &slot.deflated) {
            (Some(encoder), Some(deflated)) => encoder.write_deflated(deflated),
            (Some(encoder), None) => encoder.write(&slot.patch.spans(slot.batch.text())),
            (None, _) => Ok(()),
        };
        written.map_err(Error::Write)?;
        facts.merge(std::mem::take(&mut slot.facts));
        result.take().map_or(Ok(()), &mut collect).map_err(Error::Write)
    };
    pipeline::run(read, new_step, deliver).map_err(|error| splitter.explain(error))?;
    encoder.map(Encoder::finish).transpose().map_err(Error::Write)?;
    Ok(facts)
}
