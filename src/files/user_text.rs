//! Small text files that users write, as editors, Windows and spreadsheets save them.

use std::ffi::OsStr;
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::files::local_path;
use crate::format::detect::foreign;
use crate::format::without_byte_order_mark;

const LIMIT: u64 = 256 << 20;

#[derive(Debug, thiserror::Error)]
pub enum SettingsError {
    #[error("cannot read it")]
    Read(#[from] io::Error),
    #[error("{0}")]
    NotText(&'static str),
}

/// The text with LF line ends and no byte-order mark. UTF-16 and UTF-32 become UTF-8; other bytes
/// stay, since file names need not be Unicode.
pub fn read(path: &Path) -> Result<Vec<u8>, SettingsError> {
    read_from(local_path::open(path)?)
}

pub fn read_from(input: impl Read) -> Result<Vec<u8>, SettingsError> {
    let mut bytes = Vec::new();
    let length = input.take(LIMIT).read_to_end(&mut bytes)?;
    let text = with_plain_line_ends(&decode_wide(&bytes).map_or(bytes, String::into_bytes));
    if let Some(what) = foreign(&text) {
        return Err(SettingsError::NotText(what));
    }
    if text.contains(&0) || length as u64 == LIMIT {
        return Err(SettingsError::NotText("this is not a text file of settings"));
    }
    Ok(text)
}

/// Without a mark, the zero beside a first ASCII character gives the byte order.
fn decode_wide(bytes: &[u8]) -> Option<String> {
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        bytes.as_chunks().0.iter().map(|&four| char::from_u32(unit(four))).collect()
    };
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let (pairs, []) = bytes.as_chunks() else { return None };
        char::decode_utf16(pairs.iter().map(|&pair| unit(pair))).map(Result::ok).collect()
    };
    match bytes {
        [0xff, 0xfe, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => utf32(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..0x80, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..0x80, ..] => utf16(u16::from_be_bytes),
        _ => None,
    }
}

pub fn with_plain_line_ends(text: &[u8]) -> Vec<u8> {
    let text = without_byte_order_mark(text);
    // DOS programs end a file with Ctrl-Z.
    let text = text.strip_suffix(b"\x1a").unwrap_or(text);
    let mut plain = Vec::with_capacity(text.len());
    for (at, &byte) in text.iter().enumerate() {
        match (byte, text.get(at + 1)) {
            (b'\r', Some(b'\n')) => {}
            (b'\r', _) => plain.push(b'\n'),
            _ => plain.push(byte),
        }
    }
    plain
}

/// The line, from 1, that has the byte at this `place`.
pub fn line_at(text: &str, place: usize) -> usize {
    1 + text.get(..place).unwrap_or_default().matches('\n').count()
}

/// The files in a list, one per line. A line that names an existing file is taken as it is.
pub fn names_in_list(text: &[u8]) -> Vec<PathBuf> {
    const HEADINGS: [&str; 8] =
        ["file", "files", "filename", "file name", "name", "path", "input", "inputs"];
    let path = |bytes: &[u8]| PathBuf::from(OsStr::from_bytes(bytes));
    let mut files = Vec::new();
    for line in text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii) {
        if line.starts_with(b"#") {
            continue;
        }
        if path(line).exists() {
            files.push(path(line));
            continue;
        }
        let cell = only_cell(line);
        // Any other title cannot be told from a missing file, which must not pass unseen.
        let is_heading = cell.starts_with(b"sep=")
            || HEADINGS.iter().any(|word| cell.eq_ignore_ascii_case(word.as_bytes()));
        if !(cell.is_empty() || cell.starts_with(b"#") || files.is_empty() && is_heading) {
            files.push(path(&cell));
        }
    }
    files
}

/// A spreadsheet's row without its empty cells and quotes.
fn only_cell(mut row: &[u8]) -> Vec<u8> {
    while let [rest @ .., b',' | b';' | b'\t'] = row {
        row = rest;
    }
    let [b'"', quoted @ .., b'"'] = row else { return row.to_vec() };
    let mut cell = quoted.to_vec();
    cell.dedup_by(|a, b| (*a, *b) == (b'"', b'"'));
    cell
}
