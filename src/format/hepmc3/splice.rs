//! Changing the weights in the text of an Asciiv3 event.

use std::ops::Range;

use crate::format::cursor::Cursor;
use crate::format::{Header, Layout, NewValues, Patch};

/// Where an event keeps its weights.
#[derive(Debug, Default)]
pub struct Places {
    pub weights: Vec<Range<usize>>,
    /// After the last value, if there is a `W` line.
    pub weights_end: Option<usize>,
    /// Where a `W` line would stand.
    pub missing_weights_at: usize,
    /// The value of the `GenCrossSection` attribute.
    pub cross_section: Option<Range<usize>>,
}

impl Places {
    pub fn reset(&mut self, after_event_line: usize) {
        self.weights.clear();
        self.weights_end = None;
        self.missing_weights_at = after_event_line;
        self.cross_section = None;
    }

    pub fn splice(&self, new: &NewValues, patch: &mut Patch) {
        let NewValues { header: &Header { eol, .. }, text, layout, values, .. } = *new;
        let at = self.weights_end.unwrap_or(self.missing_weights_at);
        if self.weights_end.is_none() {
            let fresh_line = if text[..at].ends_with(b"\n") { "" } else { eol };
            patch.insert(at).extend([fresh_line.as_bytes(), b"W"].concat());
        }
        layout.splice_values(&self.weights, at, values, patch);
        if self.weights_end.is_none() {
            patch.insert(at).extend_from_slice(eol.as_bytes());
        }
        if let Some(place) = &self.cross_section {
            match &layout.retained {
                Some(retained) => keep_cross_sections(text, place.start, &retained.staying, patch),
                None => extend_cross_section(text, place.start, layout, patch),
            }
        }
    }
}

/// The places of the cross sections with their errors, if no number is left over.
fn pairs(text: &[u8], start: usize) -> Vec<Range<usize>> {
    let mut cursor = Cursor::starting_at(text, start);
    let mut fields: Vec<_> =
        std::iter::from_fn(|| Some(cursor.field_range()).filter(|f| !f.is_empty())).collect();
    if fields.len() < 4 || fields.len() % 2 == 1 {
        return Vec::new();
    }
    // The numbers of accepted and attempted events follow the first pair.
    fields.drain(2..4);
    fields.chunks(2).map(|pair| pair[0].start..pair[1].end).collect()
}

/// Gives each new weight the nominal's cross section, if every weight has its own. A single
/// pair stays alone, since Rivet then scales it by the sums of weights.
fn extend_cross_section(text: &[u8], start: usize, layout: &Layout, patch: &mut Patch) {
    if layout.kept < 2 {
        return;
    }
    let pairs = pairs(text, start);
    if pairs.len() != layout.kept {
        return;
    }
    let nominal = &text[pairs[layout.nominal].clone()];
    for &slot in &layout.slots {
        if slot < layout.kept {
            patch.replace(pairs[slot].clone()).extend_from_slice(nominal);
        } else {
            patch.insert(pairs[layout.kept - 1].end).extend([b" ", nominal].concat());
        }
    }
}

/// Leaves only the cross sections of the weights that stay, and at least the first.
fn keep_cross_sections(text: &[u8], start: usize, staying: &[usize], patch: &mut Patch) {
    let pairs = pairs(text, start);
    let staying = &staying[..staying.partition_point(|&index| index < pairs.len())];
    for (place, &index) in pairs.iter().zip(staying) {
        patch.replace(place.clone()).extend_from_slice(&text[pairs[index].clone()]);
    }
    for place in pairs.iter().skip(staying.len().max(1)) {
        patch.replace(text[..place.start].trim_ascii_end().len()..place.end);
    }
}
