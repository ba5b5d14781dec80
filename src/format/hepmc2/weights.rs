//! The weights of a HepMC2 event: values at the end of its `E` line, names on its `N` line.

use std::ops::Range;
use std::sync::Arc;

use crate::format::cursor::Cursor;
use crate::format::number::push_bare_integer;
use crate::format::{Header, Names, NewValues, Patch, Record, Result};

#[derive(Debug, Default)]
pub struct Weights {
    count: Range<usize>,
    values: Vec<Range<usize>>,
    /// The start of the line after the `E` line.
    next_line: usize,
    /// The count on the `N` line, and the end of its last name.
    name_line: Option<(Range<usize>, usize)>,
    /// The last list of names as text and parsed, since every event repeats it.
    known: (Vec<u8>, Arc<Names>),
}

impl Weights {
    /// Reads from the weight count to the end of the `E` line.
    pub fn read_values(&mut self, cursor: &mut Cursor, record: &mut Record) -> Result<()> {
        self.values.clear();
        self.name_line = None;
        cursor.skip_blanks();
        let start = cursor.at;
        let declared: usize = cursor.integer("the number of weights")?;
        self.count = start..cursor.at;
        while !cursor.at_line_end() {
            let start = cursor.at;
            record.push_weight(cursor.any_real("a weight")?, start);
            self.values.push(start..cursor.at);
        }
        let found = self.values.len();
        if found != declared {
            let cause = format!("the E line declares {declared} weights, but has {found}");
            return Err(cursor.fault(cause));
        }
        cursor.end_line()?;
        self.next_line = cursor.at;
        Ok(())
    }

    /// Reads the rest of an `N` line.
    pub fn read_names(&mut self, cursor: &mut Cursor) -> Result<()> {
        if self.name_line.is_some() {
            return Err(cursor.unexpected_line());
        }
        cursor.skip_blanks();
        let start = cursor.at;
        let declared: usize = cursor.integer("the number of weight names")?;
        let (count, found) = (start..cursor.at, self.values.len());
        if declared != found {
            let cause = format!("it has {found} weights, but {declared} weight names");
            return Err(cursor.fault(cause));
        }
        let (text, names) = &self.known;
        let may_be_known = !names.invented && names.list.len() == declared;
        if may_be_known && cursor.text[cursor.at..].starts_with(text) {
            cursor.at += text.len();
        } else {
            let list = (0..declared).map(|_| read_name(cursor)).collect::<Result<_, _>>()?;
            self.known = (cursor.text[count.end..cursor.at].to_vec(), Arc::new(Names::given(list)));
        }
        self.name_line = Some((count, cursor.at));
        cursor.end_line()
    }

    /// Gives the record its names, and a nominal 1 if it has no weight.
    pub fn finish(&mut self, record: &mut Record) {
        if record.weights.is_empty() {
            record.weights.push(1.0);
        }
        let names = &self.known.1;
        let unnamed = self.name_line.is_none() || self.values.is_empty();
        if unnamed && !(names.invented && names.list.len() == record.weights.len()) {
            self.known = (Vec::new(), Arc::new(Names::unnamed(record.weights.len())));
        }
        record.names.clone_from(&self.known.1);
    }

    pub fn splice(&self, new: &NewValues, patch: &mut Patch) {
        let NewValues { header: &Header { eol, .. }, text, layout, values, .. } = *new;
        push_bare_integer(patch.replace(self.count.clone()), layout.names.len());
        let end = self.values.last().unwrap_or(&self.count).end;
        layout.splice_values(&self.values, end, values, patch);
        if let Some((count, end)) = &self.name_line {
            push_bare_integer(patch.replace(count.clone()), layout.names.len());
            match layout.retained {
                Some(_) => push_names(patch.replace(count.end..*end), &layout.names),
                None => push_names(patch.insert(*end), layout.new_names()),
            }
            return;
        }
        let out = patch.insert(self.next_line);
        if !text[..self.next_line].ends_with(b"\n") {
            out.extend_from_slice(eol.as_bytes());
        }
        out.extend_from_slice(b"N ");
        push_bare_integer(out, layout.names.len());
        push_names(out, &layout.names);
        out.extend_from_slice(eol.as_bytes());
    }
}

/// A name has no escapes, and can hold newlines.
fn read_name(cursor: &mut Cursor) -> Result<Vec<u8>> {
    if !cursor.accept(b'"') {
        return Err(cursor.fault("the N line has fewer quoted names than it declares"));
    }
    let rest = &cursor.text[cursor.at..];
    let len = memchr::memchr(b'"', rest)
        .ok_or_else(|| cursor.fault("a weight name lacks its closing quote").incomplete_if(true))?;
    cursor.at += len + 1;
    Ok(rest[..len].to_vec())
}

/// A quote cannot be written, and becomes an apostrophe.
pub fn push_names(out: &mut Vec<u8>, names: &[Vec<u8>]) {
    for name in names {
        out.extend_from_slice(b" \"");
        out.extend(name.iter().map(|&byte| if byte == b'"' { b'\'' } else { byte }));
        out.push(b'"');
    }
}
