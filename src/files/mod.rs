//! Users' files by name: local paths, small text files and tables, and outputs.

pub mod local_path;
pub mod output;
pub mod spreadsheet;
pub mod user_text;
