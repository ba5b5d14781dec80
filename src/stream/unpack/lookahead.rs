//! A buffered reader that can show its next bytes, however its source's reads fall.

use std::io::{self, BufRead, ErrorKind, Read};

const BUFFER: usize = 1 << 17;

pub struct Lookahead<'a> {
    source: Box<dyn Read + Send + 'a>,
    buffer: Vec<u8>,
    /// The unread part of the buffer.
    start: usize,
    end: usize,
    /// Met while peeking, and held back until the bytes before it are read.
    pub failure: Option<io::Error>,
}

impl<'a> Lookahead<'a> {
    pub fn new(source: impl Read + Send + 'a) -> Self {
        Self { source: Box::new(source), buffer: Vec::new(), start: 0, end: 0, failure: None }
    }

    /// The next `count` bytes, or as many as come before the end or a failure.
    pub fn peek(&mut self, count: usize) -> &[u8] {
        let missing = count.saturating_sub(self.end - self.start);
        if missing > 0 && self.failure.is_none() {
            self.buffer.truncate(self.end);
            self.buffer.drain(..self.start);
            let mut wanted = self.source.by_ref().take(missing as u64);
            self.failure = wanted.read_to_end(&mut self.buffer).err();
            (self.start, self.end) = (0, self.buffer.len());
        }
        &self.buffer[self.start..self.end.min(self.start + count)]
    }

    /// Passes over zeros, and says whether there were any.
    pub fn skip_zeros(&mut self) -> io::Result<bool> {
        let mut skipped = false;
        loop {
            match self.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                0 => return Ok(skipped),
                zeros => self.consume(zeros),
            }
            skipped = true;
        }
    }
}

impl Read for Lookahead<'_> {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        if self.start == self.end {
            return self.failure.take().map_or_else(|| self.source.read(target), Err);
        }
        let count = (&self.buffer[self.start..self.end]).read(target)?;
        self.start += count;
        Ok(count)
    }
}

impl BufRead for Lookahead<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.start == self.end {
            self.buffer.resize(BUFFER, 0);
            (self.start, self.end) = (0, 0);
            match self.failure.take().map_or_else(|| self.source.read(&mut self.buffer), Err) {
                Ok(0) => break,
                Ok(count) => self.end = count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(&self.buffer[self.start..self.end])
    }

    fn consume(&mut self, count: usize) {
        self.start += count;
    }
}
