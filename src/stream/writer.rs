//! The writer: follows a reader, and notes beside each item how the output differs.

use super::{BatchReader, Item};
use crate::Error;
use crate::format::{Patch, Rewriter};

/// `weights` are those that the rewriter is to write, if the item is an event.
pub fn write_item(
    rewriter: &mut Rewriter,
    reader: &BatchReader,
    item: &Item,
    weights: &[f64],
    patch: &mut Patch,
) -> Result<(), Error> {
    let (header, place) = reader.place();
    patch.rebase(place.start);
    let text = &reader.batch.text()[place];
    let written = match (item, header) {
        (Item::End(header, list), _) => rewriter.end_batch(header, list, patch.insert(0)),
        (Item::Header(list), Some(header)) => rewriter.header(header, list, text, patch),
        (Item::Event { list, .. }, Some(header)) => {
            rewriter.event(header, list, reader.parser, text, weights, patch)
        }
        (&Item::Footer { close, mid_line }, Some(header)) => {
            rewriter.end(header, text, close, mid_line, patch);
            Ok(())
        }
        (Item::Text, Some(header)) if !rewriter.converts(header) => Ok(()),
        _ => {
            patch.replace(0..text.len());
            Ok(())
        }
    };
    written.map_err(|fault| reader.blame(&fault))
}

/// The text of the event that [`write_item`] has just written.
pub fn written_event(
    rewriter: &mut Rewriter,
    reader: &BatchReader,
    item: &Item,
    weights: &[f64],
) -> Result<Vec<u8>, Error> {
    let (Item::Event { list, .. }, (Some(header), place)) = (item, reader.place()) else {
        return Ok(Vec::new());
    };
    let (text, mut own) = (&reader.batch.text()[place], Patch::default());
    let written = rewriter.event(header, list, reader.parser, text, weights, &mut own);
    written.map_err(|fault| reader.blame(&fault))?;
    Ok(own.spans(text).concat())
}
