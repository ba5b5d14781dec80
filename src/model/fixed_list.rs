//! Lists of a fixed length in users' files. A plain array would pass over further entries in TOML.

use serde::de::Error;
use serde::{Deserialize, Deserializer};

pub struct FixedList<T, const N: usize>(pub [T; N]);

impl<'a, T: Deserialize<'a>, const N: usize> Deserialize<'a> for FixedList<T, N> {
    fn deserialize<D: Deserializer<'a>>(from: D) -> Result<Self, D::Error> {
        let wrong = |list: Vec<T>| format!("the list takes {N} entries, not {}", list.len());
        Vec::deserialize(from)?.try_into().map(Self).map_err(|list| D::Error::custom(wrong(list)))
    }
}

pub fn one<'a, D: Deserializer<'a>, T: Deserialize<'a>, const N: usize>(
    from: D,
) -> Result<[T; N], D::Error> {
    Ok(FixedList::deserialize(from)?.0)
}

pub fn optional<'a, D: Deserializer<'a>, T: Deserialize<'a>, const N: usize>(
    from: D,
) -> Result<Option<[T; N]>, D::Error> {
    Ok(Option::deserialize(from)?.map(|FixedList(list)| list))
}

pub fn several<'a, D: Deserializer<'a>, T: Deserialize<'a>, const N: usize>(
    from: D,
) -> Result<Vec<[T; N]>, D::Error> {
    Ok(Vec::deserialize(from)?.into_iter().map(|FixedList(list)| list).collect())
}
