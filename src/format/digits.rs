//! Fast paths for the two shapes of number that make up most of a file.
//!
//! They look at many bytes at a time and hardly branch, since lengths and signs are too random
//! to predict. Whatever they do not recognise is left to the general parser, so they decide
//! neither values nor errors.

use wide::u8x16;

#[inline(always)]
fn word_at(text: &[u8], at: usize) -> u64 {
    text[at..].first_chunk().map_or(0, |bytes| u64::from_le_bytes(*bytes))
}

/// The number of digits that `word` starts with.
#[inline(always)]
fn leading_digits(word: u64) -> usize {
    let not_digit =
        word.wrapping_add(0x4646_4646_4646_4646) | word.wrapping_sub(0x3030_3030_3030_3030);
    (not_digit & 0x8080_8080_8080_8080).trailing_zeros() as usize / 8
}

/// Not zero where a byte, less `least` and then masked, exceeds `span`.
#[inline(always)]
fn outside(text: &[u8], least: &[u8; 16], mask: [u8; 16], span: [u8; 16]) -> u8x16 {
    let bytes = u8x16::from_array(text.first_chunk().copied().unwrap_or_default());
    ((bytes - u8x16::from_array(*least)) & u8x16::from_array(mask))
        .saturating_sub(u8x16::from_array(span))
}

/// A bit for each newline.
#[inline(always)]
pub fn newlines(window: &[u8; 16]) -> u32 {
    u8x16::from_array(*window).simd_eq(u8x16::splat(b'\n')).to_bitmask()
}

/// The value of eight digits, of which the first is in the lowest byte.
#[inline(always)]
fn eight_digits(word: u64) -> u64 {
    let pairs = (word & 0x0f0f_0f0f_0f0f_0f0f).wrapping_mul(10 << 8 | 1) >> 8;
    let fours = (pairs & 0x00ff_00ff_00ff_00ff).wrapping_mul(100 << 16 | 1) >> 16;
    (fours & 0x0000_ffff_0000_ffff).wrapping_mul(10_000 << 32 | 1) >> 32
}

/// Whether a byte may follow an integer: white space, or the `,` or `]` of a list.
#[inline(always)]
pub fn ends_integer(byte: u8) -> bool {
    const ENDS: [bool; 256] = {
        let (mut table, ends, mut i) = ([false; 256], b" \n\r\t,]", 0);
        while i < ends.len() {
            table[ends[i] as usize] = true;
            i += 1;
        }
        table
    };
    ENDS[byte as usize]
}

/// From `from` on, an optional minus and up to eight digits: their value and their end.
#[inline(always)]
pub fn short_integer(window: &[u8; 16], from: usize) -> Option<(i64, usize)> {
    let negative = window[from] == b'-';
    let start = from + usize::from(negative);
    let word = word_at(window, start);
    let count = leading_digits(word);
    if count == 0 || !ends_integer(window[start + count]) {
        return None;
    }
    let size = eight_digits(word << (64 - 8 * count)) as i64;
    Some((if negative { -size } else { size }, start + count))
}

/// The length of `%.16e` without a sign: `1.2345678901234567e+01`.
const FIXED_LEN: usize = 22;
/// A blank, a sign, such a number and two more bytes.
pub const FIXED_WINDOW: usize = FIXED_LEN + 4;

/// A blank and a number in the `%.16e` form of the HepMC libraries. It is finite by its form.
#[derive(Clone, Copy)]
pub struct Fixed<'a>(&'a [u8; FIXED_WINDOW]);

impl<'a> Fixed<'a> {
    #[inline(always)]
    pub fn at(window: &'a [u8; FIXED_WINDOW]) -> Option<Self> {
        let number = Self(window);
        let text = number.unsigned();
        const ALL: u8 = u8::MAX;
        let head = outside(
            text,
            b"0.00000000000000",
            [ALL; 16],
            [9, 0, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9],
        );
        // The masks let `e` pass for `E` and `-` for `+`. Last comes white space, or a control
        // character, on which the next field then fails.
        let tail = outside(
            &text[7..],
            b"00000000000E+00\t",
            [ALL, ALL, ALL, ALL, ALL, ALL, ALL, ALL, ALL, ALL, ALL, !0x20, !2, ALL, ALL, ALL],
            [9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 0, 0, 9, 9, b' ' - b'\t'],
        );
        ((head | tail).simd_eq(u8x16::splat(0)).all() && window[0] == b' ').then_some(number)
    }

    #[inline(always)]
    fn sign_len(self) -> usize {
        usize::from(self.0[1] == b'-')
    }

    #[inline(always)]
    fn unsigned(self) -> &'a [u8] {
        &self.0[1 + self.sign_len()..][..FIXED_LEN + 2]
    }

    /// The bytes from the blank to the last digit.
    #[inline(always)]
    pub fn width(self) -> usize {
        1 + self.sign_len() + FIXED_LEN
    }

    /// Correctly rounded.
    #[inline(always)]
    pub fn value(self) -> f64 {
        let text = self.unsigned();
        let digit = |at: usize| u64::from(text[at] & 0xf);
        let digits = digit(0) * 10u64.pow(16)
            + eight_digits(word_at(text, 2)) * 10u64.pow(8)
            + eight_digits(word_at(text, 10));
        // A comma lies between plus and minus.
        let exponent =
            (i64::from(b',') - i64::from(text[19])) * (10 * digit(20) + digit(21)) as i64;
        let size =
            divide(digits, (16 - exponent) as usize).unwrap_or_else(|| general(&text[..FIXED_LEN]));
        f64::from_bits(size.to_bits() | (self.sign_len() as u64) << 63)
    }
}

/// Room for five such numbers in a row.
pub type FixedRow = [u8; 5 * FIXED_WINDOW];

/// The width of `N` such numbers at the start of `row`, if they are there. This and
/// [`row_values`] are not inlined, or the compiler keeps every loaded byte for the other.
#[inline(never)]
pub fn row_width<const N: usize>(row: &FixedRow) -> Option<usize> {
    let mut width = 0;
    for _ in 0..N {
        width += Fixed::at(row[width..].first_chunk()?)?.width();
    }
    Some(width)
}

/// The width of five such numbers in a text too short for a [`FixedRow`]; otherwise 0.
pub fn last_row_width(text: &[u8]) -> usize {
    let mut row: FixedRow = [b' '; _];
    let Some(start) = row.get_mut(..text.len()) else { return 0 };
    start.copy_from_slice(text);
    row_width::<5>(&row).unwrap_or(0)
}

/// The values of a row that [`row_width`] has accepted.
#[inline(never)]
pub fn row_values<const N: usize>(row: &FixedRow) -> [f64; N] {
    let (mut values, mut width) = ([0.0; N], 0);
    for value in &mut values {
        let Some(number) = row[width..].first_chunk().map(Fixed) else { break };
        *value = number.value();
        width += number.width();
    }
    values
}

#[cold]
fn general(text: &[u8]) -> f64 {
    fast_float2::parse(text).unwrap_or(f64::NAN)
}

/// For each k, the top 64 bits of 1/10ᵏ, rounded down, and the power of 2 that they leave out.
const RECIPROCALS: [(u64, u32); 28] = {
    let (mut table, mut k) = ([(0, 0); 28], 0);
    while k < table.len() {
        let fives = 5u128.pow(k as u32);
        let bits = fives.next_power_of_two().ilog2();
        table[k] = (((1 << (63 + bits)) / fives) as u64, bits + k as u32);
        k += 1;
    }
    table
};

/// digits / 10ᵏ by one multiplication, after Eisel and Lemire. None if that is too near the
/// middle between two doubles to be sure of the rounding.
#[inline(always)]
fn divide(digits: u64, k: usize) -> Option<f64> {
    let &(reciprocal, scale) = RECIPROCALS.get(k)?;
    let zeros = (digits | 1).leading_zeros();
    // The exact product is at least `top`, and less than `top + 2`.
    let top = ((u128::from(digits << zeros) * u128::from(reciprocal)) >> 64) as u64;
    let spare = 10 + (top >> 63) as u32;
    let (rest, half) = (top & ((1 << spare) - 1), 1 << (spare - 1));
    if rest.wrapping_sub(half - 1) < 2 {
        return None;
    }
    // The mantissa's leading bit, and any carry from rounding, add to the exponent.
    let mantissa = (top >> spare) + u64::from(rest > half);
    let bits = (u64::from(1075 + spare - zeros - scale) << 52) + mantissa;
    // The masses of photons are 0, at places that cannot be predicted.
    Some(f64::from_bits(std::hint::select_unpredictable(digits == 0, 0, bits)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn fixed(text: &str) -> Option<f64> {
        let padded = format!(" {text}    ");
        Fixed::at(padded.as_bytes().first_chunk()?).map(Fixed::value)
    }

    #[test]
    fn short_integers_agree_with_the_standard_library() {
        let read =
            |text: &str| short_integer(format!("{text:16}").as_bytes().first_chunk().unwrap(), 0);
        for value in (-1200..1200).chain([9_999_999, -99_999_999, 12_345_678]) {
            let text = value.to_string();
            assert_eq!(read(&text), Some((value, text.len())));
        }
        for other in ["123456789", "-", "1.5", "12a", "1é", " 1", "--1"] {
            assert_eq!(read(other), None, "{other}");
        }
    }

    #[test]
    fn any_changed_byte_is_refused_or_read_as_the_standard_library_reads_it() {
        let good = *b"-1.2345678901234567e-01";
        for at in 0..good.len() {
            for byte in 0..128 {
                let mut text = good;
                text[at] = byte;
                let text = std::str::from_utf8(&text).unwrap();
                if let Some(value) = fixed(text) {
                    assert_eq!(Ok(value), text.parse(), "{text}");
                }
            }
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 200_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn the_fixed_form_rounds_as_the_standard_library_does(
            negative: bool,
            first in 0..10u8,
            digits in prop_oneof![0..10u64.pow(16), (0..1000u64).prop_map(|d| d * 10u64.pow(13))],
            exponent in prop_oneof![-12..18, -99..100],
        ) {
            let text = format!("{}{first}.{digits:016}e{exponent:+03}", if negative { "-" } else { "" });
            prop_assert_eq!(fixed(&text).map(f64::to_bits), Some(text.parse::<f64>().unwrap().to_bits()));
        }
    }
}
