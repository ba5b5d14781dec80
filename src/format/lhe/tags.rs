//! Finding tags in text that only resembles XML.

use std::ops::Range;

use memchr::memmem::find;
use memchr::{memchr, memchr2};

use crate::format::Patch;
use crate::format::cursor::line_start;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Open,
    Close,
    /// `<name/>`
    Empty,
}

#[derive(Debug, Clone)]
pub struct Tag<'a> {
    pub name: &'a [u8],
    pub kind: Kind,
    pub span: Range<usize>,
    /// The text between the name and the `>`.
    pub attributes: &'a [u8],
}

impl<'a> Tag<'a> {
    /// Where an attribute's value stands in `text`, which this tag was found in.
    pub fn place_of(&self, text: &[u8], key: &str) -> Option<Range<usize>> {
        let value = self.attribute(key)?;
        let start = value.as_ptr().addr() - text.as_ptr().addr();
        Some(start..start + value.len())
    }

    pub fn attribute(&self, key: &str) -> Option<&'a [u8]> {
        let mut rest = self.attributes;
        loop {
            let equals = memchr(b'=', rest)?;
            let name = rest[..equals].trim_ascii();
            let value = rest[equals + 1..].trim_ascii_start();
            let (value, len) = match *value.first()? {
                quote @ (b'"' | b'\'') => (&value[1..], memchr(quote, &value[1..])?),
                _ => (value, value.iter().position(u8::is_ascii_whitespace).unwrap_or(value.len())),
            };
            if name == key.as_bytes() {
                return Some(&value[..len]);
            }
            rest = value.get(len + 1..)?;
        }
    }
}

/// The tags of a text, outside comments and CDATA.
pub struct Tags<'a> {
    text: &'a [u8],
    pub at: usize,
    /// Whether the text stopped inside a tag, a comment or CDATA.
    pub cut: bool,
}

impl<'a> Tags<'a> {
    pub fn new(text: &'a [u8], at: usize) -> Self {
        Self { text, at, cut: false }
    }

    fn try_next(&mut self, start: usize) -> Option<Option<Tag<'a>>> {
        let rest = &self.text[start + 1..];
        for (open, close) in [("!--", "-->"), ("![CDATA[", "]]>")] {
            if let Some(inside) = rest.strip_prefix(open.as_bytes()) {
                self.at = start + 1 + open.len() + find(inside, close.as_bytes())? + close.len();
                return Some(None);
            }
        }
        let end = memchr2(b'<', b'>', rest)?;
        self.at = start + 1 + end;
        if rest[end] == b'<' {
            return Some(None);
        }
        self.at += 1;
        let (kind, body) = match &rest[..end] {
            [b'/', body @ ..] => (Kind::Close, body),
            [body @ .., b'/'] => (Kind::Empty, body),
            body => (Kind::Open, body),
        };
        let (name, attributes) =
            body.split_at(body.iter().position(u8::is_ascii_whitespace).unwrap_or(body.len()));
        Some(Some(Tag { name, kind, span: start..self.at, attributes }))
    }
}

impl<'a> Iterator for Tags<'a> {
    type Item = Tag<'a>;

    fn next(&mut self) -> Option<Tag<'a>> {
        loop {
            let start = self.at + memchr(b'<', &self.text[self.at..])?;
            let found = self.try_next(start);
            self.cut = found.is_none();
            if let Some(tag) = found? {
                return Some(tag);
            }
        }
    }
}

/// The text after a tag, up to the next one.
pub fn content(text: &[u8], tag: &Tag) -> Range<usize> {
    tag.span.end..memchr(b'<', &text[tag.span.end..]).map_or(text.len(), |len| tag.span.end + len)
}

/// Where new lines can go inside an element: before its closing tag, or in place of `<name/>`.
#[derive(Debug, Clone)]
pub struct Opening {
    span: Range<usize>,
    /// The name of an empty element, which has to be opened up.
    empty: Option<String>,
}

impl Opening {
    /// Before `tag`, or inside it if it is empty.
    pub fn at(tag: &Tag) -> Self {
        let empty =
            (tag.kind == Kind::Empty).then(|| String::from_utf8_lossy(tag.name).into_owned());
        Self { span: tag.span.clone(), empty }
    }

    /// Adds `lines`, each on a line of its own, since PYTHIA and Delphes read them so.
    pub fn insert(&self, text: &[u8], lines: &[String], eol: &str, patch: &mut Patch) {
        let body: String = lines.iter().flat_map(|line| [line.as_str(), eol]).collect();
        let line = line_start(text, self.span.start);
        let (place, new) = match &self.empty {
            Some(name) => (self.span.end - 2..self.span.end, format!(">{eol}{body}</{name}>")),
            None if text[line..self.span.start].trim_ascii().is_empty() => (line..line, body),
            None => (self.span.start..self.span.start, format!("{eol}{body}")),
        };
        patch.replace(place).extend_from_slice(new.as_bytes());
    }
}

/// `lines` between the tags of a new element.
pub fn wrap(open: &str, lines: Vec<String>) -> Vec<String> {
    let name = open.split(' ').next().unwrap_or(open);
    [format!("<{open}>")].into_iter().chain(lines).chain([format!("</{name}>")]).collect()
}
