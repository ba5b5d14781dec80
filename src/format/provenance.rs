//! What a header records of our weights: the parameters of each, and the whole fit of each set.

use super::{Header, Names, prefix_if_ours};

/// Delphes misreads what follows the first 16 kB of any line.
const PIECE: usize = 8000;
const KEY: &str = "params prefix=";

#[derive(Debug, Clone)]
pub struct NewWeight {
    /// Neither this nor `parameters` holds a character that any format would have to escape.
    pub name: String,
    pub parameters: String,
}

impl NewWeight {
    /// Whether that promise holds, which a file that others have edited need not keep.
    pub(super) fn is_plain(&self) -> bool {
        is_plain(&self.name) && !self.name.contains(',') && self.parameters.split(' ').all(is_plain)
    }
}

fn is_plain(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"%=_.,:/+-[]".contains(&byte))
}

/// The parameter file of the weights with one prefix. Both fields are percent-encoded.
#[derive(Debug, Clone, PartialEq)]
pub struct RecordedFit {
    pub prefix: String,
    pub text: String,
}

impl RecordedFit {
    /// As the content of some short lines.
    pub(super) fn pieces(&self) -> Vec<String> {
        let piece = |text| format!("{KEY}{} text={}", self.prefix, String::from_utf8_lossy(text));
        self.text.as_bytes().chunks(PIECE).map(piece).collect()
    }

    /// The piece that a line's content is, if it is one.
    pub(super) fn of_piece(content: &str) -> Option<Self> {
        let (prefix, text) = content.strip_prefix(KEY)?.split_once(" text=")?;
        (is_plain(prefix) && is_plain(text))
            .then(|| Self { prefix: prefix.into(), text: text.into() })
    }
}

impl Header {
    pub(super) fn add_piece(&mut self, piece: RecordedFit) {
        match self.fits.iter_mut().find(|fit| fit.prefix == piece.prefix) {
            Some(fit) => fit.text += &piece.text,
            None => self.fits.push(piece),
        }
    }

    pub fn record_of(&self, name: &str) -> Option<&NewWeight> {
        self.recorded.iter().find(|weight| weight.name == name)
    }

    /// The prefixes of our sets of weights among `names`. HepMC2 records nothing, so a prefix also
    /// counts if it is the usual one, or comes more than once.
    pub fn our_prefixes(&self, names: &Names) -> Vec<String> {
        let prefixes =
            Vec::from_iter(names.list.iter().map(|name| prefix_if_ours(name.trim_ascii())));
        let mut ours = Vec::new();
        for (name, prefix) in names.list.iter().zip(&prefixes) {
            let Some(text) = prefix.map(String::from_utf8_lossy) else { continue };
            let is_ours = text == "BE_"
                || self.record_of(&String::from_utf8_lossy(name)).is_some()
                || prefixes.iter().filter(|other| *other == prefix).count() > 1;
            if is_ours && !ours.contains(&text) {
                ours.push(text);
            }
        }
        ours.into_iter().map(String::from).collect()
    }
}
