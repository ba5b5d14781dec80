//! What the suffixes of a file's name say.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::Codec;

/// A file's name, such as `ev.hepmc.tar.gz.1`, taken apart from its end.
pub struct FileName {
    /// With the format's suffix, if it has one.
    pub stem: PathBuf,
    pub is_tar: bool,
    /// The codec's suffix, as the name spells it.
    pub codec_suffix: OsString,
    /// The number that Rucio appends to any name.
    pub number: OsString,
}

impl FileName {
    pub fn of(path: &Path) -> Self {
        let mut stem = PathBuf::from(path.file_name().unwrap_or_default());
        let mut take = |is_wanted: &dyn Fn(&str) -> bool| {
            let suffix = stem.extension()?.to_owned();
            is_wanted(&suffix.to_string_lossy().to_ascii_lowercase()).then(|| {
                stem.set_extension("");
                suffix
            })
        };
        let mut numbers = Vec::new();
        while let Some(number) = take(&|suffix| suffix.parse::<u64>().is_ok()) {
            numbers.insert(0, number);
        }
        let number = numbers.join(".".as_ref());
        let is_tgz = take(&|suffix| suffix == "tgz").is_some();
        let codec = take(&|suffix| !is_tgz && Codec::of_suffix(suffix).is_some());
        let codec = if is_tgz { "gz".into() } else { codec.unwrap_or_default() };
        let is_tar = is_tgz || take(&|suffix| suffix == "tar").is_some();
        let mut name = Self { stem, is_tar, codec_suffix: codec, number };
        if name.codec_suffix.is_empty() && !is_tar && !name.has_format() {
            // In `events.1` the number is the name's own.
            name.stem.add_extension(std::mem::take(&mut name.number));
        }
        name
    }

    pub fn codec(&self) -> Codec {
        Codec::of_suffix(&self.codec_suffix.to_string_lossy().to_ascii_lowercase())
            .unwrap_or_default()
    }

    pub fn has_format(&self) -> bool {
        let suffix = self.stem.extension().unwrap_or_default();
        ["hepmc", "hepmc2", "hepmc3", "lhe"].iter().any(|known| suffix.eq_ignore_ascii_case(known))
    }
}
