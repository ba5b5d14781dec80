//! Reading a text field by field, with errors that know their place.

use std::ops::Range;

use super::digits::{
    Fixed, ends_integer, last_row_width, newlines, row_values, row_width, short_integer,
};
use super::fault::{Fault, quote};
use super::number::parse_real;
use super::record::{Depth, NumberTexts};
use crate::event::pdg;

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

#[cold]
fn unexpected_line(text: &[u8], at: usize) -> Fault {
    let line = &text[line_start(text, at)..line_end(text, at)];
    Fault::new(at, format!("unexpected line {}", quote(line.trim_ascii_end())))
}

pub struct Cursor<'a> {
    pub text: &'a [u8],
    pub at: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, at: 0 }
    }

    /// The next byte; a newline at the end of the text.
    #[inline(always)]
    pub fn peek(&self) -> u8 {
        self.text.get(self.at).copied().unwrap_or(b'\n')
    }

    pub fn is_done(&self) -> bool {
        self.at >= self.text.len()
    }

    #[inline(always)]
    pub fn skip_blanks(&mut self) {
        while matches!(self.peek(), b' ' | b'\t' | b'\r') {
            self.at += 1;
        }
    }

    /// Steps over `byte` if it comes next, after any blanks.
    #[inline(always)]
    pub fn accept(&mut self, byte: u8) -> bool {
        self.skip_blanks();
        let found = self.peek() == byte;
        self.at += usize::from(found);
        found
    }

    #[inline(always)]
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
    #[inline(always)]
    pub fn line_key(&mut self) -> Result<Option<u8>, Fault> {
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

    #[inline(always)]
    pub fn unexpected_line(&self) -> Fault {
        unexpected_line(self.text, self.at.min(self.text.len()))
    }

    /// The place of the next field on this line; empty at the line's end.
    #[inline(always)]
    pub fn field_range(&mut self) -> Range<usize> {
        self.skip_blanks();
        let start = self.at;
        while !matches!(self.peek(), b' ' | b'\t' | b'\r' | b'\n') {
            self.at += 1;
        }
        start..self.at
    }

    #[inline(always)]
    pub fn field(&mut self) -> &'a [u8] {
        &self.text[self.field_range()]
    }

    /// An integer that ends at white space, or at the `,` or `]` of a list.
    #[inline(always)]
    pub fn integer<T: TryFrom<i64>>(&mut self, what: &str) -> Result<T, Fault> {
        self.integer_after(b" ", what)
    }

    /// Any integer, but quickest if `usual` precedes it.
    #[inline(always)]
    pub fn integer_after<T: TryFrom<i64>>(&mut self, usual: &[u8], what: &str) -> Result<T, Fault> {
        if let Some(window) = self.window().filter(|window| window.starts_with(usual))
            && let Some((value, width)) = short_integer(window, usual.len())
            && let Ok(value) = T::try_from(value)
        {
            self.at += width;
            return Ok(value);
        }
        self.detour(|cursor| cursor.any_integer(what))
    }

    /// Any integer, but quickest if it is a single digit.
    #[inline(always)]
    pub fn small_integer<T: TryFrom<i64> + From<u8>>(&mut self, what: &str) -> Result<T, Fault> {
        if let Some(&[b' ', digit @ b'0'..=b'9', b' ' | b'\n']) = self.window() {
            self.at += 2;
            return Ok(T::from(digit - b'0'));
        }
        self.integer(what)
    }

    /// Steps over `N` fields if all are a bare 0, as HepMC2 writes unset angles and positions.
    #[inline(always)]
    pub fn skip_zeros<const N: usize>(&mut self) -> bool {
        let zeros = &b" 0 0 0 0 "[..2 * N + 1];
        let found = self.window::<9>().is_some_and(|window| window.starts_with(zeros));
        self.at += if found { 2 * N } else { 0 };
        found
    }

    #[inline(always)]
    fn window<const N: usize>(&self) -> Option<&'a [u8; N]> {
        self.text.get(self.at..self.at + N)?.first_chunk()
    }

    /// Calls a slow path on a copy, so that this cursor can stay in registers.
    #[inline(always)]
    pub fn detour<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        let mut copy = Self { ..*self };
        let result = step(&mut copy);
        self.at = copy.at;
        result
    }

    #[inline(never)]
    fn any_integer<T: TryFrom<i64>>(&mut self, what: &str) -> Result<T, Fault> {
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
        if ends_integer(self.peek())
            && (1..=19).contains(&(self.at - first_digit))
            && let Ok(size) = i64::try_from(size)
            && let Ok(value) = T::try_from(if sign == b'-' { -size } else { size })
        {
            return Ok(value);
        }
        Err(self.bad_field(start, what, "an integer in range"))
    }

    /// A finite number. Unless it is `wanted`, it may be checked only and given as 0.
    #[inline(always)]
    pub fn real_if(&mut self, wanted: bool, what: &str) -> Result<f64, Fault> {
        match self.window().and_then(Fixed::at) {
            Some(number) => {
                self.at += number.width();
                Ok(if wanted { number.value() } else { 0.0 })
            }
            None => self.detour(|cursor| cursor.real(what)),
        }
    }

    /// A finite number in any form.
    pub fn real(&mut self, what: &str) -> Result<f64, Fault> {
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
    pub fn any_real(&mut self, what: &str) -> Result<f64, Fault> {
        let field = self.field_range();
        parse_real(&self.text[field.clone()])
            .ok_or_else(|| self.bad_field(field.start, what, "a number"))
    }

    fn four_reals(&mut self, wanted: bool, names: [&str; 4]) -> Result<[f64; 4], Fault> {
        let mut values = [0.0; 4];
        for (value, what) in values.iter_mut().zip(names) {
            *value = self.real_if(wanted, what)?;
        }
        Ok(values)
    }

    /// A vertex's position, converted only as far as `depth` asks.
    #[inline(always)]
    pub fn vertex_position(
        &mut self,
        depth: Depth,
        texts: &mut NumberTexts,
    ) -> Result<[f64; 4], Fault> {
        self.position(depth > Depth::Weight, (depth == Depth::Everything).then_some(texts))
    }

    /// `texts` learns where a position in the libraries' form stands.
    #[inline(always)]
    pub fn position(
        &mut self,
        wanted: bool,
        texts: Option<&mut NumberTexts>,
    ) -> Result<[f64; 4], Fault> {
        const OUR_ZEROS: &[u8; 17] = b" 0.0 0.0 0.0 0.0 ";
        if self.skip_zeros::<4>() {
            return Ok([0.0; 4]);
        }
        if let Some(row) = self.window()
            && let Some(width) = row_width::<4>(row)
        {
            let position = if wanted { row_values(row) } else { [0.0; 4] };
            if let Some(texts) = texts {
                texts.add_position(position, self.at..self.at + width);
            }
            self.at += width;
            return Ok(position);
        }
        if self.window() == Some(OUR_ZEROS) {
            self.at += OUR_ZEROS.len() - 1;
            return Ok([0.0; 4]);
        }
        self.detour(|cursor| cursor.four_reals(wanted, ["x", "y", "z", "t"]))
    }

    /// The momentum, mass and status, as both HepMC formats list them. Numbers in the libraries'
    /// form are converted only as far as `depth` asks; for another format `texts` keeps their place.
    #[inline(always)]
    pub fn kinematics(
        &mut self,
        id: i32,
        depth: Depth,
        texts: &mut NumberTexts,
    ) -> Result<([f64; 4], f64, i32), Fault> {
        if let Some(row) = self.window()
            && let Some(width) = row_width::<5>(row)
        {
            if depth == Depth::Everything {
                texts.kinematics.push(self.at..self.at + width);
            }
            self.at += width;
            let status = self.small_integer("the status")?;
            let weighed = matches!(status, 1 | 4) | pdg::is_hadron(id) | pdg::is_muon_or_tau(id);
            let wanted = depth == Depth::Kinematics || (weighed && !texts.suffice);
            let [px, py, pz, energy, mass] = if wanted { row_values(row) } else { [0.0; 5] };
            return Ok(([px, py, pz, energy], mass, status));
        }
        if depth == Depth::Everything {
            texts.kinematics.push(self.at..self.at + last_row_width(&self.text[self.at..]));
        }
        self.detour(|cursor| {
            let momentum = cursor.four_reals(true, ["px", "py", "pz", "the energy"])?;
            Ok((momentum, cursor.real_if(true, "the mass")?, cursor.integer("the status")?))
        })
    }

    /// Steps to the next line, which must come now.
    #[inline(always)]
    pub fn end_line(&mut self) -> Result<(), Fault> {
        if self.peek() != b'\n' && !self.at_line_end() {
            let extra = self.field();
            return Err(self.fault(format!("unexpected {} at the end of the line", quote(extra))));
        }
        self.at = (self.at + 1).min(self.text.len());
        Ok(())
    }

    #[inline(always)]
    pub fn skip_line(&mut self) {
        // Most skipped lines are too short to be worth a call.
        let newlines = self.window().map_or(0, newlines);
        self.at = if newlines == 0 {
            line_end(self.text, self.at)
        } else {
            self.at + newlines.trailing_zeros() as usize + 1
        };
    }

    /// The rest of this line without outer blanks; then steps to the next.
    pub fn rest_of_line(&mut self) -> &'a [u8] {
        let start = self.at;
        self.skip_line();
        self.text[start..self.at].trim_ascii()
    }

    #[inline(always)]
    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault::new(self.at.min(self.text.len()), cause)
    }

    #[cold]
    fn bad_field(&self, start: usize, what: &str, expected: &str) -> Fault {
        match (Cursor { text: self.text, at: start }).field() {
            [] => self.fault(format!("the line ends before {what}")),
            field => self.fault(format!("{what} is not {expected}: {}", quote(field))),
        }
    }
}
