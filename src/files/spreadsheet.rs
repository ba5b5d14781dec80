//! The rows of a table, as people type them and spreadsheets save them.

const DELIMITERS: &[u8] = b",;\t|";

pub struct TableRow {
    /// The line in the file, from 1.
    pub line: usize,
    /// Trimmed, and without the empty ones at the end. There is at least one.
    pub cells: Vec<String>,
    /// The number of cells with those empty ones.
    pub width: usize,
    pub delimiter: u8,
    pub is_heading: bool,
    /// The comments since the row before.
    pub comments: Vec<String>,
}

/// All rows but comments and empty ones. A `sep=` line or the last heading decides the delimiter.
pub fn rows(text: &str, is_heading: impl Fn(&[String]) -> bool) -> Vec<TableRow> {
    let (mut rows, mut comments, mut known) = (Vec::new(), Vec::new(), None);
    for (line, row) in (1..).zip(text.lines()) {
        if is_comment(row) {
            comments.push(row.to_owned());
            continue;
        }
        if let Some(&[delimiter]) = row.trim_matches('"').strip_prefix("sep=").map(str::as_bytes) {
            known = Some(delimiter);
            continue;
        }
        // A label may hold one of the other delimiters.
        let uses = |delimiter: &u8| bytecount::count(row.as_bytes(), *delimiter);
        let mut present = Vec::from_iter(DELIMITERS.iter().copied().filter(|by| uses(by) > 0));
        present.sort_by_key(|by| std::cmp::Reverse(uses(by)));
        let of_heading = known.into_iter().chain(present).find(|&by| is_heading(&split(row, by)));
        known = of_heading.or(known);
        let delimiter =
            known.or(row.trim().bytes().find(|byte| DELIMITERS.contains(byte))).unwrap_or(b',');
        let cells = split(row, delimiter);
        if !cells.is_empty() {
            let (is_heading, comments) = (of_heading.is_some(), std::mem::take(&mut comments));
            let width = split_whole(row, delimiter).len();
            rows.push(TableRow { line, cells, width, delimiter, is_heading, comments });
        }
    }
    rows
}

fn split_whole(row: &str, delimiter: u8) -> Vec<String> {
    // A CSV reader takes long to build, and the built-in lifetimes are read at every start.
    if row.contains('"') {
        let mut builder = csv::ReaderBuilder::new();
        let reader = builder.has_headers(false).delimiter(delimiter).from_reader(row.as_bytes());
        let record = reader.into_records().next().and_then(Result::ok).unwrap_or_default();
        record.iter().map(|cell| cell.trim().into()).collect()
    } else {
        row.split(char::from(delimiter)).map(|cell| cell.trim().into()).collect()
    }
}

pub fn split(row: &str, delimiter: u8) -> Vec<String> {
    let mut cells = split_whole(row, delimiter);
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}

/// A name's letters and digits, so that `ctau_fm`, `Ctau Fm` and `ctau (fm)` are one heading.
pub fn letters(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).map(|c| c.to_ascii_lowercase()).collect()
}

/// A row that begins with `#`, but not with a spreadsheet's error, which stands for a lost value.
fn is_comment(row: &str) -> bool {
    const ERRORS: [&str; 7] = ["N/A", "REF!", "VALUE!", "DIV/0!", "NAME?", "NUM!", "NULL!"];
    let rest = row.trim_start_matches(['"', ' ', '\t']).strip_prefix('#');
    rest.is_some_and(|rest| !ERRORS.iter().any(|error| rest.starts_with(error)))
}
