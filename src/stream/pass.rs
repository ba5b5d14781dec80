//! One pass over one input: every event goes through a task, and perhaps on to an output.

use std::io::{self, Read, Write};
use std::sync::Arc;

use super::batch::{Batch, Piece};
use super::codec::{Codec, Compression};
use super::dropped::Dropped;
use super::encoder::{Deflated, Deflater, Encoder};
use super::pipeline;
use super::source::Source;
use super::splitter::{Selection, Splitter};
use crate::Error;
use crate::event::{Event, scramble};
use crate::format::{Depth, EditOptions, Editor, Fault, Format, Header, Layout, Notices, Patch};

/// An event as a task sees it.
pub struct Sample<'a> {
    pub event: &'a Event,
    /// Its place in the file, from 0.
    pub index: u64,
    pub nominal: f64,
    pub fingerprint: u64,
}

/// What is done with each event.
pub trait Task: Sync {
    /// One thread's buffers.
    type Worker;
    /// What one batch gives.
    type Output: Default + Send;

    fn depth(&self) -> Depth;

    fn worker(&self) -> Self::Worker;

    /// Takes in an event, and pushes the value of each new weight to `weights`.
    fn event(
        &self,
        worker: &mut Self::Worker,
        sample: &Sample,
        output: &mut Self::Output,
        weights: &mut Vec<f64>,
    ) -> Result<(), String>;
}

/// What any pass learns about its input.
#[derive(Debug, Default)]
pub struct Tally {
    pub codec: Codec,
    pub events: u64,
    /// A hash of the events, whatever their format and order.
    pub fingerprint: u64,
    /// The same without their numbers.
    pub content_hash: u64,
    pub dropped: Dropped,
    pub blocks: u64,
    /// The different ones, up to a few.
    pub formats: Vec<Format>,
    pub generators: Vec<String>,
    pub layouts: Vec<Arc<Layout>>,
    pub notices: Notices,
}

fn add_if_new<T: PartialEq>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) {
    const MOST: usize = 16;
    for item in items {
        if list.len() < MOST && !list.contains(&item) {
            list.push(item);
        }
    }
}

impl Tally {
    fn merge(&mut self, other: Self) {
        self.events += other.events;
        self.fingerprint = self.fingerprint.wrapping_add(other.fingerprint);
        self.content_hash = self.content_hash.wrapping_add(other.content_hash);
        self.dropped.merge(other.dropped);
        self.blocks += other.blocks;
        add_if_new(&mut self.formats, other.formats);
        add_if_new(&mut self.generators, other.generators);
        add_if_new(&mut self.layouts, other.layouts);
        self.notices.merge(other.notices);
    }
}

pub struct Sink<'a> {
    pub writer: &'a mut (dyn Write + Send),
    pub compression: Compression,
}

#[derive(Default)]
struct Slot<O> {
    batch: Batch,
    patch: Patch,
    deflated: Option<Deflated>,
    tally: Tally,
    output: O,
}

pub struct Pass<'a, T> {
    pub task: &'a T,
    pub edit: &'a EditOptions,
    pub selection: Selection,
}

impl<T: Task> Pass<'_, T> {
    /// `collect` gets the output of each batch, in input order.
    pub fn run(
        &self,
        input: impl Read + Send,
        sink: Option<Sink>,
        mut collect: impl FnMut(T::Output) -> io::Result<()> + Send,
    ) -> Result<Tally, Error> {
        let mut splitter = Splitter::new(Source::new(input).map_err(Error::Read)?, self.selection);
        let mut tally = Tally { codec: splitter.source.codec, ..Tally::default() };
        let compression = sink.as_ref().map(|sink| sink.compression);
        let encoder = sink.map(|sink| Encoder::new(sink.writer, sink.compression));
        let mut encoder = encoder.transpose().map_err(Error::Write)?;
        let worker = || {
            let mut state = (Editor::new(self.edit, self.task.depth()), self.task.worker());
            let mut packer = compression.and_then(Deflater::new);
            move |slot: &mut Slot<T::Output>| {
                self.process(&mut state.0, &mut state.1, slot, compression.is_some())?;
                let Some(packer) = &mut packer else { return Ok(()) };
                packer
                    .deflate(
                        &slot.patch.spans(slot.batch.text()),
                        slot.deflated.get_or_insert_default(),
                    )
                    .map_err(Error::Write)
            }
        };
        let deliver = |slot: &mut Slot<T::Output>| {
            let written = match (&mut encoder, &slot.deflated) {
                (None, _) => Ok(()),
                (Some(encoder), Some(deflated)) => encoder.write_deflated(deflated),
                (Some(encoder), None) => encoder.write(&slot.patch.spans(slot.batch.text())),
            };
            tally.merge(std::mem::take(&mut slot.tally));
            written.and_then(|()| collect(std::mem::take(&mut slot.output))).map_err(Error::Write)
        };
        let mut result = pipeline::run(
            |slot: &mut Slot<T::Output>| splitter.next(&mut slot.batch),
            worker,
            deliver,
        );
        if let Err(Error::Input { cause, .. }) = &mut result
            && let Some(damage) = splitter.source.damage_ahead().filter(|damage| damage != cause)
        {
            *cause = format!("{damage}: {cause}");
        }
        result?;
        encoder.map(Encoder::finish).transpose().map_err(Error::Write)?;
        Ok(tally)
    }

    fn process(
        &self,
        editor: &mut Editor,
        worker: &mut T::Worker,
        slot: &mut Slot<T::Output>,
        writing: bool,
    ) -> Result<(), Error> {
        let Slot { batch, patch, tally, output, .. } = slot;
        patch.clear();
        let mut weights = Vec::new();
        let mut current: Option<&Header> = batch.header.as_deref();
        for (range, piece) in &batch.pieces {
            let text = &batch.text()[range.clone()];
            patch.rebase(range.start);
            if let Piece::Header(header) = piece {
                current = Some(header);
            }
            let Some(header) = current else { continue };
            match *piece {
                Piece::Header(_) => {
                    let layout = if writing {
                        editor.header(header, text, patch)
                    } else {
                        editor.header_layout(header)
                    };
                    let layout = layout.map_err(|fault| batch.error(range.start, &fault, None))?;
                    tally.blocks += 1;
                    add_if_new(&mut tally.formats, [header.format]);
                    add_if_new(&mut tally.generators, header.generator.clone());
                    add_if_new(&mut tally.layouts, [layout]);
                }
                Piece::Event { index, group, alone } => {
                    let place =
                        |fault| batch.error(range.start, &fault, Some((header.format, index)));
                    let layout = match editor.read(header, text, group) {
                        Ok(layout) => layout,
                        // The events of a group have a meaning only together.
                        Err(fault)
                            if self.selection.skip_bad_events && alone && fault.is_damage() =>
                        {
                            tally.dropped.add(&place(fault));
                            patch.replace(0..text.len());
                            continue;
                        }
                        Err(fault) => return Err(place(fault)),
                    };
                    let (event, nominal) =
                        (&editor.record.event, editor.record.weights[layout.nominal]);
                    let sample = Sample { event, index, nominal, fingerprint: event.fingerprint() };
                    weights.clear();
                    let done = self.task.event(worker, &sample, output, &mut weights);
                    done.map_err(|cause| place(Fault::new(0, cause)))?;
                    tally.events += 1;
                    let identity = scramble(sample.fingerprint ^ event.number as u64);
                    tally.fingerprint = tally.fingerprint.wrapping_add(identity);
                    tally.content_hash = tally.content_hash.wrapping_add(sample.fingerprint);
                    if writing {
                        editor.write(header, text, &layout, &weights, patch).map_err(place)?;
                    }
                    if !tally.layouts.iter().any(|known| Arc::ptr_eq(known, &layout)) {
                        add_if_new(&mut tally.layouts, [layout]);
                    }
                }
                Piece::Text if !editor.converts(header) => {}
                Piece::Text | Piece::Skipped => _ = patch.replace(0..text.len()),
                Piece::End { close, mid_line } => editor.end(header, text, close, mid_line, patch),
            }
        }
        if let Some(header) = current {
            patch.rebase(batch.text().len());
            editor
                .declare(header, None, patch.insert(0))
                .map_err(|fault| batch.error(0, &fault, None))?;
        }
        if let Some(error) = batch.cut_event.take() {
            tally.dropped.add(&error);
        }
        tally.notices = editor.take_notices();
        tally.notices.merge(std::mem::take(&mut batch.notices));
        Ok(())
    }
}

/// The header of an input's first block, if it has one.
pub fn first_header(input: impl Read + Send) -> Option<Arc<Header>> {
    let mut batch = Batch::default();
    Splitter::new(Source::new(input).ok()?, Selection::default()).next(&mut batch).ok()?;
    match batch.pieces.first()? {
        (_, Piece::Header(header)) => Some(header.clone()),
        _ => None,
    }
}
