//! Parameters as `key=value` words, which file headers and stored fits hold.

use std::fmt;

use crate::event::scramble;

/// What a fit to a target finds. The first is a hash of all its coefficients.
const FITTED: [&str; 4] = ["offsets", "radius", "alpha", "slopes"];

/// One key's word in two lists of words.
#[derive(Debug, Clone, PartialEq)]
pub struct Difference(pub String, pub String);

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if [&self.0, &self.1].iter().any(|word| word.starts_with("offsets=")) {
            return f.write_str("the fits differ");
        }
        write!(f, "{} against {}", self.0, self.1)
    }
}

/// The first `key=value` word in which two records of parameters differ. In `a`, the value `*`
/// stands for any.
pub fn first_difference(a: &str, b: &str) -> Option<Difference> {
    let value = |record: &str, key: &str| {
        let word = record.split(' ').find(|word| word.split('=').next() == Some(key));
        match (word, key) {
            (Some(word), _) => word.to_owned(),
            // The first release knew no other values, and did not record them.
            (None, "method") => "method=clusters".into(),
            (None, "rapidity-span") => "rapidity-span=6".into(),
            // Releases up to 0.4.0 had no other scope.
            (None, "match-scope") => "match-scope=all".into(),
            // Release 0.3.0 did not record the target.
            (None, "target" | "bins" | "values" | "balanced") => format!("{key}=*"),
            (None, _) if key.starts_with("match-") => format!("{key}=*"),
            (None, _) => format!("no {key}"),
        }
    };
    // The user's choices come before what a fit has made of them.
    let words =
        ["method", "target", "match-scope"].into_iter().chain(a.split(' ')).chain(b.split(' '));
    let mut keys = Vec::from_iter(words.filter_map(|word| word.split('=').next()));
    if value_of(a, "method") == Some("matched") {
        keys.sort_by_key(|key| FITTED.iter().position(|fitted| fitted == key));
    }
    let mut pairs = keys.into_iter().map(|key| Difference(value(a, key), value(b, key)));
    pairs.find(|Difference(a, b)| a != b && !a.ends_with("=*"))
}

/// A user's text as a value that needs no escaping in any header. Letters, digits and the
/// characters in `plain` stay as they are.
pub fn percent_encoded(text: &str, plain: &str) -> String {
    let mut encoded = String::new();
    for byte in text.bytes() {
        if byte.is_ascii_alphanumeric() || plain.as_bytes().contains(&byte) {
            encoded.push(byte.into());
        } else {
            encoded += &format!("%{byte:02X}");
        }
    }
    encoded
}

/// A value that stands for many numbers. Stored files hold it, so it must never change.
pub fn digest(numbers: impl Iterator<Item = f64>) -> String {
    format!("{:016x}", numbers.fold(0, |hash, number| scramble(hash ^ number.to_bits())))
}

pub fn percent_decoded(encoded: &str) -> Option<String> {
    let mut parts = encoded.split('%');
    let mut text = parts.next()?.as_bytes().to_vec();
    for part in parts {
        let (code, rest) = part.split_at_checked(2)?;
        text.push(u8::from_str_radix(code, 16).ok()?);
        text.extend(rest.bytes());
    }
    String::from_utf8(text).ok()
}

pub fn value_of<'a>(words: &'a str, key: &str) -> Option<&'a str> {
    words.split(' ').find_map(|word| word.strip_prefix(key)?.strip_prefix('='))
}

/// The name of the weight that ours multiply, if the user had chosen that.
pub fn recorded_nominal(words: &str) -> Option<String> {
    percent_decoded(value_of(words, "nominal")?)
}
