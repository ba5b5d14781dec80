//! What the suffixes of a file's name say.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::Codec;

/// The suffixes that stand for `.tar` and that of a codec.
const SHORT_TARBALLS: [(&str, &str); 6] = [
    ("tgz", "gz"),
    ("txz", "xz"),
    ("tbz2", "bz2"),
    ("tbz", "bz2"),
    ("tb2", "bz2"),
    ("tzst", "zst"),
];
/// The suffixes of formats that no command writes.
const OTHER_FORMATS: [&str; 19] = [
    "root", "parquet", "pq", "h5", "hdf5", "hdf", "npy", "npz", "feather", "arrow", "pkl",
    "pickle", "xlsx", "xls", "slcio", "yoda", "pdf", "png", "zip",
];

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
        let short = SHORT_TARBALLS.iter().find(|(own, _)| take(&|suffix| suffix == *own).is_some());
        let codec = match short {
            Some((_, codec)) => codec.into(),
            None => take(&|suffix| Codec::of_suffix(suffix).is_some()).unwrap_or_default(),
        };
        let is_tar = short.is_some() || take(&|suffix| suffix == "tar").is_some();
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

    /// The one of the `known` suffixes that stands before that of the codec.
    pub fn suffix_among<'a>(&self, known: &[&'a str]) -> Option<&'a str> {
        let suffix = self.stem.extension()?;
        known.iter().copied().find(|known| suffix.eq_ignore_ascii_case(known))
    }

    pub fn has_format(&self) -> bool {
        self.suffix_among(&["hepmc", "hepmc2", "hepmc3", "lhe"]).is_some()
    }

    /// Its suffix, if that promises a format which no command writes.
    pub fn other_format(&self) -> Option<&'static str> {
        self.suffix_among(&OTHER_FORMATS)
    }
}
