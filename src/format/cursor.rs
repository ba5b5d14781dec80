//! Reading a text field by field, with errors that know their place.

use std::ops::Range;

use super::number::parse_real;
use super::scientific::{Precision, read_row};
use super::{Fault, Result, quote};

/// The end of the line that holds `at`, after its newline.
pub fn line_end(text: &[u8], at: usize) -> usize {
    memchr::memchr(b'\n', &text[at..]).map_or(text.len(), |n| at + n + 1)
}

pub fn line_start(text: &[u8], at: usize) -> usize {
    memchr::memrchr(b'\n', &text[..at]).map_or(0, |n| n + 1)
}

/// The lines from `from` on, each with its offset and its newline.
pub fn lines(text: &[u8], from: usize) -> impl Iterator<Item = (usize, &[u8])> {
    let mut next = from;
    std::iter::from_fn(move || {
        let start = next;
        next = line_end(text, start);
        (next > start).then(|| (start, &text[start..next]))
    })
}

pub fn without_byte_order_mark(text: &[u8]) -> &[u8] {
    text.strip_prefix(b"\xef\xbb\xbf").unwrap_or(text)
}

pub fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

pub struct Cursor<'a> {
    pub text: &'a [u8],
    pub at: usize,
    /// The form of the last row of numbers, which the next one is likely to have.
    pub precision: &'static Precision,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self::starting_at(text, 0)
    }

    pub fn starting_at(text: &'a [u8], at: usize) -> Self {
        Self { text, at, precision: Precision::USUAL }
    }

    /// The next byte; a newline at the end of the text.
    pub fn peek(&self) -> u8 {
        self.text.get(self.at).copied().unwrap_or(b'\n')
    }

    pub fn is_done(&self) -> bool {
        self.at >= self.text.len()
    }

    pub fn skip_blanks(&mut self) {
        while matches!(self.peek(), b' ' | b'\t' | b'\r') {
            self.at += 1;
        }
    }

    /// Steps over `byte` if it comes next, after any blanks.
    pub fn accept(&mut self, byte: u8) -> bool {
        self.skip_blanks();
        let found = self.peek() == byte;
        self.at += usize::from(found);
        found
    }

    pub fn at_line_end(&mut self) -> bool {
        self.skip_blanks();
        self.peek() == b'\n'
    }

    /// Steps over line ends, blank lines and `#` lines.
    pub fn skip_empty_lines(&mut self) {
        while !self.is_done() && (self.at_line_end() || self.peek() == b'#') {
            self.skip_line();
        }
    }

    /// The letter that opens a HepMC line. Blank and `#` lines give none and are stepped over.
    pub fn line_key(&mut self) -> Result<Option<u8>> {
        let key = self.peek();
        let alone = self.text.get(self.at + 1).is_none_or(u8::is_ascii_whitespace);
        if key.is_ascii_uppercase() && alone {
            self.at += 1;
            return Ok(Some(key));
        }
        if key != b'#' && !self.at_line_end() {
            return Err(self.unexpected_line());
        }
        self.skip_line();
        Ok(None)
    }

    pub fn unexpected_line(&self) -> Fault {
        let at = self.at.min(self.text.len());
        let line = &self.text[line_start(self.text, at)..line_end(self.text, at)];
        Fault::new(at, format!("unexpected line {}", quote(line.trim_ascii_end())))
    }

    /// The place of the next field on this line; empty at the line's end.
    pub fn field_range(&mut self) -> Range<usize> {
        self.skip_blanks();
        let start = self.at;
        while !matches!(self.peek(), b' ' | b'\t' | b'\r' | b'\n') {
            self.at += 1;
        }
        start..self.at
    }

    pub fn field(&mut self) -> &'a [u8] {
        &self.text[self.field_range()]
    }

    /// An integer that ends at white space, or at the `,` or `]` of a list.
    pub fn integer<T: TryFrom<i64>>(&mut self, what: &str) -> Result<T> {
        self.skip_blanks();
        let start = self.at;
        let sign = self.peek();
        self.at += usize::from(sign == b'-' || sign == b'+');
        let first_digit = self.at;
        let mut size = 0u64;
        while self.peek().is_ascii_digit() {
            size = size.wrapping_mul(10).wrapping_add(u64::from(self.peek() - b'0'));
            self.at += 1;
        }
        if matches!(self.peek(), b' ' | b'\n' | b'\r' | b'\t' | b',' | b']')
            && (1..=19).contains(&(self.at - first_digit))
            && let Ok(size) = i64::try_from(size)
            && let Ok(value) = T::try_from(if sign == b'-' { -size } else { size })
        {
            return Ok(value);
        }
        Err(self.bad_field(start, what, "an integer in range"))
    }

    /// A finite number in any form.
    pub fn real(&mut self, what: &str) -> Result<f64> {
        self.skip_blanks();
        let rest = &self.text[self.at..];
        if let Ok((value, used)) = fast_float2::parse_partial::<f64, _>(rest)
            && value.is_finite()
            && rest.get(used).is_none_or(|byte| matches!(byte, b' ' | b'\n'))
        {
            self.at += used;
            return Ok(value);
        }
        let field = self.field_range();
        match parse_real(&self.text[field.clone()]) {
            Some(value) if value.is_finite() => Ok(value),
            Some(_) => Err(self.bad_field(field.start, what, "finite")),
            None => Err(self.bad_field(field.start, what, "a number")),
        }
    }

    /// A number that may be infinite or NaN.
    pub fn any_real(&mut self, what: &str) -> Result<f64> {
        let field = self.field_range();
        parse_real(&self.text[field.clone()])
            .ok_or_else(|| self.bad_field(field.start, what, "a number"))
    }

    /// Finite numbers in any form. If they are a row in `%e` form, also their place.
    pub fn reals<const N: usize>(&mut self, names: &[&str; N]) -> Result<([f64; N], Range<usize>)> {
        let (start, rest) = (self.at, &self.text[self.at..]);
        if let Some(precision) = Precision::of(rest) {
            self.precision = precision;
            if let Some((values, width)) = read_row(self.text, start, precision) {
                self.at += width;
                return Ok((values, start..self.at));
            }
        }
        let mut values = [0.0; N];
        for (value, what) in values.iter_mut().zip(names) {
            *value = self.real(what)?;
        }
        Ok((values, Range::default()))
    }

    /// Steps to the next line, which must come now.
    pub fn end_line(&mut self) -> Result<()> {
        if self.peek() != b'\n' && !self.at_line_end() {
            let extra = self.field();
            return Err(self.fault(format!("unexpected {} at the end of the line", quote(extra))));
        }
        self.at = (self.at + 1).min(self.text.len());
        Ok(())
    }

    pub fn skip_line(&mut self) {
        self.at = line_end(self.text, self.at);
    }

    /// The rest of this line without outer blanks; then steps to the next.
    pub fn rest_of_line(&mut self) -> &'a [u8] {
        let start = self.at;
        self.skip_line();
        self.text[start..self.at].trim_ascii()
    }

    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault::new(self.at.min(self.text.len()), cause)
    }

    #[cold]
    fn bad_field(&self, start: usize, what: &str, expected: &str) -> Fault {
        match Self::starting_at(self.text, start).field() {
            [] => self.fault(format!("the line ends before {what}")),
            field => self.fault(format!("{what} is not {expected}: {}", quote(field))),
        }
    }
}
