//! Numbers to and from text.

/// Any decimal number, also in Fortran's `1.0D+00` and `1.0-100`. It may be infinite or NaN.
pub fn parse_real(field: &[u8]) -> Option<f64> {
    let (value, used) = fast_float2::parse_partial(field).ok()?;
    let exponent = match &field[used..] {
        [] => return Some(value),
        [b'd' | b'D', exponent @ ..] => exponent,
        exponent @ [b'+' | b'-', _, _, _] => exponent,
        _ => return None,
    };
    fast_float2::parse([&field[..used], b"e", exponent].concat()).ok()
}

/// Appends a blank and the shortest text that reads back as the same number.
pub fn push_real(out: &mut Vec<u8>, value: f64) {
    out.push(b' ');
    push_bare_real(out, value);
}

pub fn push_bare_real(out: &mut Vec<u8>, value: f64) {
    out.extend_from_slice(ryu::Buffer::new().format(value).as_bytes());
}

/// Appends a blank and the integer.
pub fn push_integer(out: &mut Vec<u8>, value: impl itoa::Integer) {
    out.push(b' ');
    push_bare_integer(out, value);
}

pub fn push_bare_integer(out: &mut Vec<u8>, value: impl itoa::Integer) {
    out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_are_printed_as_the_standard_library_prints_them() {
        for value in (-1100..1100).chain([999_999, -999_999, 1_000_000, -1_000_000, i64::MIN]) {
            let mut out = b"P".to_vec();
            push_integer(&mut out, value);
            assert_eq!(out, format!("P {value}").as_bytes());
        }
    }

    #[test]
    fn fortran_exponents_are_read() {
        assert_eq!(parse_real(b"1.5D+02"), Some(150.0));
        assert_eq!(parse_real(b"-.5d-1"), Some(-0.05));
        assert_eq!(parse_real(b"0.1-100"), Some(1e-101));
        for bad in ["", "1,5", "1.0e", "1.0-5", "1e2d3", "0x10"] {
            assert_eq!(parse_real(bad.as_bytes()), None, "{bad}");
        }
    }
}
