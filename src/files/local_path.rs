//! Paths are local. The system would take a URL for a folder such as `root:`, and on a batch node
//! an output there is lost.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

/// Python's `pathlib` and shells' tools turn `//` into `/`, so these count with one slash too.
const KNOWN_SCHEMES: [&str; 12] = [
    "root", "roots", "xroot", "http", "https", "dav", "davs", "gsiftp", "srm", "s3", "ftp", "file",
];

pub fn refuse_url(path: &Path) -> io::Result<()> {
    let text = path.to_string_lossy().to_ascii_lowercase();
    let Some((scheme, rest)) = text.split_once(":/") else { return Ok(()) };
    let is_scheme = scheme.starts_with(|c: char| c.is_ascii_alphabetic())
        && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+.-".contains(c));
    if !(KNOWN_SCHEMES.contains(&scheme) || is_scheme && rest.starts_with('/')) {
        return Ok(());
    }
    let way_out = match scheme {
        "file" => "Give the path alone",
        "root" | "roots" | "xroot" => {
            "Use a mounted path such as /eos, or copy the file with xrdcp"
        }
        "http" | "https" | "ftp" => "Copy the file, for example with curl",
        _ => "Use a mounted path, or copy the file, for example with gfal-copy",
    };
    let cause = format!(
        "this is a URL, but beweight takes only local paths. {way_out}. For a local folder of that name, put ./ in front"
    );
    Err(io::Error::new(ErrorKind::InvalidInput, cause))
}

pub fn open(path: &Path) -> io::Result<File> {
    refuse_url(path)?;
    File::open(path)
}
