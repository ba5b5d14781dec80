//! The fast way through tidy HepMC lines: single blanks, short integers, numbers in `%e` form.
//!
//! It looks at many bytes at a time and hardly branches, since lengths and signs are too random to
//! predict. It declines any other line as a whole, so it decides neither values nor errors.

#[cfg(test)]
mod tests;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u8x32};

use super::Result;
use super::cursor::Cursor;
use super::depth::Conversions;
use super::fields::{Fields, Kinematics, Position};
use super::scientific::{LEAD, Precision, Row};

/// A line must end well within this many bytes.
const WINDOW: usize = 320;

/// Takes in the lines of one event.
pub trait LineReader {
    /// Returns false, with nothing changed, to have the line given to [`Self::any_line`].
    fn tidy_line<S: Simd>(&mut self, key: u8, line: &mut Tidy<S>) -> Result<bool>;

    fn any_line(&mut self, cursor: &mut Cursor) -> Result<()>;
}

/// Gives `reader` all lines from the cursor on.
pub fn read_lines(reader: &mut impl LineReader, cursor: &mut Cursor) -> Result<()> {
    while !cursor.is_done() {
        cursor.at = dispatch!(Level::new(), simd => tidy_lines(simd, reader, cursor))?;
        if !cursor.is_done() {
            reader.any_line(cursor)?;
        }
    }
    Ok(())
}

/// Returns the start of the first line that is left.
#[inline(always)]
fn tidy_lines<S: Simd>(simd: S, reader: &mut impl LineReader, cursor: &Cursor) -> Result<usize> {
    let &Cursor { text, at: mut start, precision } = cursor;
    let mut padded;
    while let Some(rest @ &[key, ..]) = text.get(start..) {
        let window = match rest.first_chunk() {
            Some(window) => window,
            None => {
                padded = [0; WINDOW];
                padded[..rest.len()].copy_from_slice(rest);
                &padded
            }
        };
        let mut line = Tidy { simd, window, start, at: 1, not_digits: !0, precision };
        _ = line.find_digits();
        if !reader.tidy_line(key, &mut line)? {
            break;
        }
        start += line.at;
    }
    Ok(start)
}

/// The line is not tidy, which need not mean that it is wrong.
pub struct Declined;

/// One line after its key. No field checks how it ends, since the next checks how it starts.
pub struct Tidy<'a, S: Simd> {
    simd: S,
    window: &'a [u8; WINDOW],
    /// Where the window lies in the event's text.
    start: usize,
    at: usize,
    /// A bit for each byte from `at` on that is no digit, or has not been looked at.
    not_digits: i64,
    precision: &'static Precision,
}

impl<'a, S: Simd> Tidy<'a, S> {
    #[inline(always)]
    pub fn ahead<const N: usize>(&self) -> Result<&'a [u8; N], Declined> {
        self.bytes_at(self.at)
    }

    #[inline(always)]
    fn bytes_at<const N: usize>(&self, at: usize) -> Result<&'a [u8; N], Declined> {
        if at > WINDOW - N {
            return Err(Declined);
        }
        self.window[at..].first_chunk().ok_or(Declined)
    }

    /// Steps over a short line without checking it.
    #[inline(always)]
    pub fn skip_line(&mut self) -> Result<(), Declined> {
        let newlines = u8x32::simd_from(self.simd, *self.ahead()?).simd_eq(b'\n').to_bitmask();
        if newlines == 0 {
            return Err(Declined);
        }
        self.at += newlines.trailing_zeros() as usize + 1;
        Ok(())
    }

    #[inline(always)]
    fn blank(&mut self) -> Result<(), Declined> {
        if self.punctuation(b" ") { Ok(()) } else { Err(Declined) }
    }

    #[inline(always)]
    fn step(&mut self, bytes: usize) {
        self.at += bytes;
        self.not_digits >>= bytes;
    }

    #[inline(always)]
    fn find_digits(&mut self) -> Result<(), Declined> {
        let bytes = u8x32::simd_from(self.simd, *self.ahead()?);
        self.not_digits = !(bytes - b'0').simd_le(9).to_bitmask() as i64;
        Ok(())
    }

    /// One to eight digits.
    #[inline(always)]
    fn digits(&mut self) -> Result<u32, Declined> {
        let bytes: &[u8; 8] = self.ahead()?;
        let count = self.not_digits.trailing_zeros();
        if !(1..=8).contains(&count) {
            return Err(Declined);
        }
        self.step(count as usize);
        // Shifting digits to the top of a word puts zeros before them.
        let first = four_digits(word(bytes).wrapping_shl(count.wrapping_neg().wrapping_mul(8)));
        if count <= 4 {
            return Ok(first);
        }
        Ok(first * 10_000 + four_digits(word(&bytes[count as usize - 4..])))
    }

    #[inline(always)]
    fn row<const N: usize>(&mut self) -> Result<Row<S>, Declined> {
        let text = self.bytes_at(self.at.wrapping_sub(LEAD))?;
        // With the usual precision as a constant, all offsets are too.
        let row = if std::ptr::eq(self.precision, Precision::USUAL) {
            Row::of::<N>(self.simd, text, Precision::USUAL).ok_or(Declined)?
        } else {
            Row::of::<N>(self.simd, text, self.precision).ok_or(Declined)?
        };
        self.at += row.width;
        Ok(row)
    }
}

#[inline(always)]
fn word(bytes: &[u8]) -> u32 {
    u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]])
}

/// The value of four digits, of which the first is in the lowest byte.
#[inline(always)]
fn four_digits(word: u32) -> u32 {
    let pairs = (word & 0x0f0f_0f0f).wrapping_mul(10 << 8 | 1) >> 8;
    (pairs & 0x00ff_00ff).wrapping_mul(100 << 16 | 1) >> 16
}

#[inline(always)]
fn narrowed<T: TryFrom<i64>>(value: impl Into<i64>) -> Result<T, Declined> {
    T::try_from(value.into()).or(Err(Declined))
}

impl<S: Simd> Fields for Tidy<'_, S> {
    type Error = Declined;

    #[inline(always)]
    fn place(&self) -> usize {
        self.start + self.at
    }

    #[inline(always)]
    fn integer<T: TryFrom<i64>>(&mut self, _: &str) -> Result<T, Declined> {
        self.blank()?;
        let negative = self.ahead()? == b"-";
        self.step(usize::from(negative));
        let size = self.digits()? as i32;
        narrowed(if negative { -size } else { size })
    }

    #[inline(always)]
    fn natural<T: TryFrom<i64>>(&mut self, _: &str) -> Result<T, Declined> {
        self.blank()?;
        narrowed(self.digits()? as i32)
    }

    #[inline(always)]
    fn digit<T: TryFrom<i64>>(&mut self, what: &str) -> Result<T, Declined> {
        if let &[b' ', digit @ b'0'..=b'9', ..b'0'] = self.ahead()? {
            self.step(2);
            return narrowed(digit - b'0');
        }
        self.natural(what)
    }

    #[inline(always)]
    fn entry(&mut self, _: &str) -> Result<u32, Declined> {
        self.find_digits()?;
        self.digits()
    }

    #[inline(always)]
    fn real(&mut self, _: &str) -> Result<f64, Declined> {
        if !self.punctuation(b" 0") {
            return Err(Declined);
        }
        self.punctuation(b".0");
        Ok(0.0)
    }

    #[inline(always)]
    fn shortcut<const N: usize>(&mut self, usual: &[u8; N]) -> bool {
        self.punctuation(usual)
    }

    #[inline(always)]
    fn kinematics(&mut self, pdg: i32, convert: Conversions) -> Result<Kinematics, Declined> {
        let first = self.place();
        let row = match self.row::<5>() {
            Ok(row) => row,
            // HepMC2 writes the mass of a photon or gluon as a bare 0.
            Err(Declined) => {
                let row = self.row::<4>()?;
                self.real("")?;
                row
            }
        };
        let place = first..self.place();
        self.find_digits()?;
        let status = self.digit("")?;
        let [px, py, pz, energy, mass] = if convert.momentum(pdg, status) {
            row.values(self.simd).ok_or(Declined)?
        } else {
            [0.0; 5]
        };
        Ok(Kinematics { momentum: [px, py, pz, energy], mass, status, row: place })
    }

    #[inline(always)]
    fn position(&mut self, wanted: bool) -> Result<Position, Declined> {
        if self.punctuation(b" 0 0 0 0") || self.punctuation(b" 0.0 0.0 0.0 0.0") {
            return Ok(Position::default());
        }
        let first = self.place();
        let row = self.row::<4>()?;
        let value = if wanted { row.values(self.simd).ok_or(Declined)? } else { [0.0; 4] };
        self.find_digits()?;
        Ok(Position { value, row: first..self.place() })
    }

    #[inline(always)]
    fn punctuation<const N: usize>(&mut self, mark: &[u8; N]) -> bool {
        let found = matches!(self.ahead(), Ok(bytes) if bytes == mark);
        if found {
            self.step(N);
        }
        found
    }

    #[inline(always)]
    fn end_line(&mut self) -> Result<(), Declined> {
        if self.punctuation(b"\n") || self.punctuation(b"\r\n") { Ok(()) } else { Err(Declined) }
    }

    #[inline(always)]
    fn refuse(&self, _: &str) -> Declined {
        Declined
    }
}
