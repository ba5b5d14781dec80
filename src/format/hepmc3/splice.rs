//! Adding weights to the text of an Asciiv3 event.

use std::ops::Range;

use crate::format::cursor::Cursor;
use crate::format::{Layout, Patch};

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

    pub fn splice(
        &self,
        text: &[u8],
        eol: &str,
        layout: &Layout,
        values: &[f64],
        patch: &mut Patch,
    ) {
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
            extend_cross_section(text, place.start, layout, patch);
        }
    }
}

/// Gives each new weight the nominal's cross section, if every weight has its own. A single
/// pair stays alone, since Rivet then scales it by the sums of weights.
fn extend_cross_section(text: &[u8], start: usize, layout: &Layout, patch: &mut Patch) {
    if layout.kept < 2 {
        return;
    }
    let mut cursor = Cursor::starting_at(text, start);
    let fields: Vec<_> =
        std::iter::from_fn(|| Some(cursor.field_range()).filter(|f| !f.is_empty())).collect();
    // The numbers of accepted and attempted events follow the first pair.
    if fields.len() != 2 * layout.kept + 2 {
        return;
    }
    let pair = |index: usize| {
        let first = if index == 0 { 0 } else { 2 * index + 2 };
        fields[first].start..fields[first + 1].end
    };
    let nominal = &text[pair(layout.nominal)];
    for &slot in &layout.slots {
        if slot < layout.kept {
            patch.replace(pair(slot)).extend_from_slice(nominal);
        } else {
            patch.insert(pair(layout.kept - 1).end).extend([b" ", nominal].concat());
        }
    }
}
