//! Changes to a text, kept beside it so that what stays is never copied or printed again.

use std::ops::Range;

use super::cursor::{line_end, line_start};

#[derive(Debug, Default)]
pub struct Patch {
    /// The replaced range of the original, and where its replacement starts in `text`.
    edits: Vec<(Range<usize>, usize)>,
    text: Vec<u8>,
    /// Offsets given to the methods count from here.
    base: usize,
}

impl Patch {
    pub fn clear(&mut self) {
        self.edits.clear();
        self.text.clear();
    }

    pub fn rebase(&mut self, base: usize) {
        self.base = base;
    }

    /// Replaces a range by whatever the caller now appends. Ranges must not overlap.
    pub fn replace(&mut self, range: Range<usize>) -> &mut Vec<u8> {
        self.edits.push((self.base + range.start..self.base + range.end, self.text.len()));
        &mut self.text
    }

    pub fn insert(&mut self, at: usize) -> &mut Vec<u8> {
        self.replace(at..at)
    }

    /// A mark for [`Self::changed_lines`].
    pub fn mark(&self) -> usize {
        self.edits.len()
    }

    /// What the lines of `text`, which starts at the base, have become: from the first that was
    /// edited since a mark to the last.
    pub fn changed_lines<'a>(&'a self, text: &'a [u8], mark: usize) -> Vec<&'a [u8]> {
        let places = || self.edits[mark..].iter().map(|(range, _)| range);
        let Some(start) = places().map(|range| range.start).min() else { return Vec::new() };
        let end = places().map(|range| range.end).fold(start, usize::max);
        let lines = line_start(text, start - self.base)..line_end(text, end - self.base);
        self.apply(mark, &text[lines.clone()], self.base + lines.start)
    }

    fn edit(&self, index: usize) -> (Range<usize>, &[u8]) {
        let (range, start) = &self.edits[index];
        let end = self.edits.get(index + 1).map_or(self.text.len(), |next| next.1);
        (range.clone(), &self.text[*start..end])
    }

    /// The changed text, in pieces.
    pub fn spans<'a>(&'a self, original: &'a [u8]) -> Vec<&'a [u8]> {
        self.apply(0, original, 0)
    }

    /// Applies the edits from `first` on to the stretch of the text that starts at `offset`.
    fn apply<'a>(&'a self, first: usize, original: &'a [u8], offset: usize) -> Vec<&'a [u8]> {
        let mut edits: Vec<_> = (first..self.edits.len()).map(|index| self.edit(index)).collect();
        edits.sort_by_key(|(range, _)| (range.start, range.end));
        let mut spans = Vec::with_capacity(2 * edits.len() + 1);
        let mut done = 0;
        for (range, new) in edits {
            spans.extend([&original[done..range.start - offset], new]);
            done = range.end - offset;
        }
        spans.push(&original[done..]);
        spans.retain(|span| !span.is_empty());
        spans
    }
}
