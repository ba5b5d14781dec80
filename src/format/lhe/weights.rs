//! The further weights of an LHE event: by id in `<rwgt>`, or by position in `<weights>`.

use std::ops::Range;
use std::sync::Arc;

use super::tags::{Kind, Opening, Tag, content, wrap};
use crate::format::cursor::{Cursor, line_start};
use crate::format::number::push_bare_real;
use crate::format::{Fault, Header, Names, NewValues, Patch, Record, Remarks, Result};
use crate::remarks::{Advice, message};

#[derive(Debug, Default)]
pub struct Weights {
    /// The places of each `<wgt>`'s id and value.
    by_id: Vec<(Range<usize>, Range<usize>)>,
    rwgt: Option<Opening>,
    /// The values in `<weights>`, with their places.
    by_position: Vec<(f64, Range<usize>)>,
    event_end: Option<Opening>,
}

impl Weights {
    pub fn clear(&mut self) {
        self.by_id.clear();
        self.by_position.clear();
        self.rwgt = None;
    }

    /// Takes in a tag of the event, and says whether it was one of ours.
    pub fn read(&mut self, text: &[u8], tag: &Tag, record: &mut Record) -> Result<bool> {
        let values = || {
            let inside = content(text, tag);
            let mut cursor = Cursor::starting_at(&text[..inside.end], inside.start);
            std::iter::from_fn(move || {
                cursor.skip_empty_lines();
                let start = cursor.at;
                (!cursor.is_done())
                    .then(|| cursor.any_real("a weight").map(|value| (value, start..cursor.at)))
            })
        };
        match (tag.name, tag.kind) {
            (b"wgt", Kind::Open | Kind::Empty) => {
                let fault = |cause| Fault::new(tag.span.start, cause);
                let id = tag.place_of(text, "id").ok_or_else(|| fault("a <wgt> has no id"))?;
                let mut values = values();
                let (Some(only), None) = (values.next(), values.next()) else {
                    return Err(fault("a <wgt> must hold one number"));
                };
                let (value, place) = only?;
                record.push_weight(value, place.start);
                self.by_id.push((id, place));
            }
            (b"weights", Kind::Open) => {
                for value in values() {
                    self.by_position.push(value?);
                }
            }
            (b"rwgt", Kind::Close | Kind::Empty) => self.rwgt = Some(Opening::at(tag)),
            (b"event", Kind::Close) => self.event_end = Some(Opening::at(tag)),
            (b"wgt" | b"weights" | b"rwgt", _) => {}
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Whether `<weights>` follows the header's declarations, so that we can extend it. Beside
    /// weights by id it can hold anything, even if the counts agree.
    fn is_positional(&self, header: &Header) -> bool {
        self.by_id.is_empty()
            && !self.by_position.is_empty()
            && self.by_position.len() == header.lhe.declared.len()
    }

    /// Names the weights. Returns whether the record holds all of them.
    pub fn finish(&self, header: &Header, text: &[u8], record: &mut Record) -> Result<bool> {
        let (declared, in_init) = (&header.lhe.declared, &header.lhe.declared_in_init);
        let ids = self.by_id.iter().map(|(id, _)| &text[id.clone()]);
        let count = self.by_position.len();
        if count == 0 {
            set_names(record, ids);
        } else if self.is_positional(header) {
            set_names(record, declared.iter().map(|(id, _)| id.as_slice()));
        } else if self.by_id.is_empty() && !declared.is_empty() {
            let due = declared.len();
            let cause =
                format!("it has {count} values in <weights>, but the header declares {due}");
            return Err(Fault::new(self.by_position[0].1.start, cause));
        } else if in_init.len() == count && ids.clone().all(|id| id != in_init[0]) {
            set_names(record, in_init.iter().map(Vec::as_slice).chain(ids));
        } else if self.by_id.is_empty() {
            set_names(record, Names::unnamed(count + 1).list[1..].iter().map(Vec::as_slice));
        } else {
            set_names(record, ids);
            return Ok(false);
        }
        record.weights.splice(1..1, self.by_position.iter().map(|(value, _)| *value));
        record.weight_places.splice(1..1, self.by_position.iter().map(|(_, place)| place.start));
        Ok(true)
    }

    pub fn splice(&self, new: &NewValues, patch: &mut Patch, remarks: &mut Remarks) {
        let NewValues { header, text, layout, values, for_pythia } = *new;
        let positional = self.is_positional(header);
        let wgt = |name: &[u8], value: &[u8]| {
            let (name, value) = (String::from_utf8_lossy(name), String::from_utf8_lossy(value));
            // The name comes from an attribute, so it holds at most one kind of quote.
            let quote = if name.contains('"') { '\'' } else { '"' };
            format!("<wgt id={quote}{name}{quote}> {value} </wgt>")
        };
        let mut lines = Vec::new();
        if positional && for_pythia {
            for (slot, (_, place)) in (1..).zip(&self.by_position) {
                if !layout.slots.contains(&slot) {
                    lines.push(wgt(&layout.names[slot], &text[place.clone()]));
                }
            }
        } else if positional {
            remarks.about_file(message!("PYTHIA and MadGraph ignore weights in <weights>; {} writes a file that they can read", Advice::Switch("for-pythia")));
        }
        for (&slot, &value) in layout.slots.iter().zip(values) {
            let name = layout.names[slot].trim_ascii();
            if positional && (!for_pythia || slot < layout.kept) {
                self.splice_by_position(new, name, value, patch);
            }
            match self.by_id.iter().find(|(id, _)| text[id.clone()].trim_ascii() == name) {
                Some((_, place)) => {
                    push_bare_real(patch.replace(place.clone()), value);
                    if self.has_copy_by_position(new, name, place) {
                        self.splice_by_position(new, name, value, patch);
                    }
                }
                None if positional && !for_pythia => {}
                None => lines.push(wgt(name, ryu::Buffer::new().format(value).as_bytes())),
            }
        }
        match (&self.rwgt, &self.event_end) {
            _ if lines.is_empty() => {}
            (Some(rwgt), _) => rwgt.insert(text, &lines, header.eol, patch),
            (None, Some(end)) => end.insert(text, &wrap("rwgt", lines), header.eol, patch),
            (None, None) => {}
        }
    }

    /// Whether an earlier run left the weight at `place` in `<weights>` too.
    fn has_copy_by_position(&self, new: &NewValues, name: &[u8], place: &Range<usize>) -> bool {
        let NewValues { header, text, .. } = *new;
        let declared = &header.lhe.declared;
        let mut copies = declared.iter().zip(&self.by_position);
        declared.len() == self.by_position.len()
            && copies.any(|((id, _), (_, copy))| {
                id.trim_ascii() == name && text[copy.clone()] == text[place.clone()]
            })
    }

    fn splice_by_position(&self, new: &NewValues, name: &[u8], value: f64, patch: &mut Patch) {
        let NewValues { header, text, .. } = *new;
        let declared = header.lhe.declared.iter().position(|(id, _)| id.trim_ascii() == name);
        let out = match (declared, self.by_position.last()) {
            (Some(index), _) => patch.replace(self.by_position[index].1.clone()),
            (None, Some((_, last))) => {
                let own_line =
                    text[line_start(text, last.start)..last.start].trim_ascii().is_empty();
                let out = patch.insert(last.end);
                out.extend_from_slice(if own_line { header.eol.as_bytes() } else { b" " });
                out
            }
            (None, None) => return,
        };
        push_bare_real(out, value);
    }
}

/// XWGTUP, then `ids`. The last event's list is kept if it is the same.
fn set_names<'a>(record: &mut Record, ids: impl Iterator<Item = &'a [u8]> + Clone) {
    let names = || [Names::NOMINAL].into_iter().chain(ids.clone());
    if record.names.invented || !record.names.list.iter().map(Vec::as_slice).eq(names()) {
        record.names = Arc::new(Names::given(names().map(<[u8]>::to_vec).collect()));
    }
}
