//! Running the executable in a scratch directory, and reading what it writes.

use std::collections::BTreeSet;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub const FORMATS: [&str; 3] = ["hepmc3", "hepmc2", "lhe"];
pub const REAL: [&str; 3] = ["pythia8-ww161.hepmc3", "pythia8-ww161.hepmc2", "pythia6-ww161.lhe"];

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(name)
}

/// The text of a gzipped fixture.
pub fn real(name: &str) -> String {
    gunzip(&fs::read(fixture(&format!("{name}.gz"))).unwrap())
}

pub fn small(format: &str) -> String {
    fs::read_to_string(fixture(&format!("small/pions.{format}"))).unwrap()
}

pub fn record(name: &str) -> String {
    fs::read_to_string(fixture("records").join(name)).unwrap()
}

/// 1 + f(Q) of the two pions in [`small`].
pub fn pair_factor() -> f64 {
    let rq: f64 = 0.9 * 0.1 / 0.1973269804;
    1.0 + rq.cos() / (1.125 * rq).cosh()
}

pub fn gunzip(packed: &[u8]) -> String {
    let mut text = String::new();
    flate2::read::MultiGzDecoder::new(packed).read_to_string(&mut text).unwrap();
    text
}

/// Replaces text that must be there.
#[track_caller]
pub fn edit(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "{old:?} is not in the text");
    text.replace(old, new)
}

pub struct Run {
    pub code: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Run {
    #[track_caller]
    pub fn says(&self, words: &[&str]) -> &Self {
        for word in words {
            assert!(self.stderr.contains(word), "{word:?} is not in: {}", self.stderr);
        }
        self
    }
}

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    /// A directory with one file, `in`.
    pub fn with(input: impl AsRef<[u8]>) -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        scratch.write("in", input);
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8_lossy(&self.bytes(name)).into_owned()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_slice(&self.bytes(name)).unwrap()
    }

    pub fn list(&self, folder: &str) -> BTreeSet<String> {
        fs::read_dir(self.path(folder))
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect()
    }

    /// Runs a shell line, in which `beweight` is the executable under test.
    pub fn run(&self, line: &str) -> Run {
        let folder = Path::new(env!("CARGO_BIN_EXE_beweight")).parent().unwrap();
        let output = assert_cmd::Command::new("bash")
            .args(["-o", "pipefail", "-c", line])
            .env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()))
            .current_dir(self.0.path())
            .timeout(Duration::from_secs(300))
            .output()
            .unwrap();
        Run {
            code: output.status.code(),
            stdout: output.stdout,
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    #[track_caller]
    pub fn ends(&self, code: i32, line: &str) -> Run {
        let run = self.run(line);
        assert_eq!(run.code, Some(code), "{line}: {}", run.stderr);
        run
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> Run {
        self.ends(0, line)
    }

    /// The run must fail and leave the directory as it was.
    #[track_caller]
    pub fn fails(&self, code: i32, line: &str) -> Run {
        let before = self.list("");
        let run = self.ends(code, line);
        assert_eq!(self.list(""), before, "{line}");
        run
    }

    /// The level, kind and count of each remark of `weigh` with these arguments.
    #[track_caller]
    pub fn remarks(&self, arguments: &str) -> Vec<String> {
        let run = self.ok(&format!("beweight weigh {arguments} --summary -"));
        let summary: serde_json::Value = serde_json::from_slice(&run.stdout).unwrap();
        let mut remarks = Vec::new();
        for remark in summary["remarks"].as_array().unwrap() {
            let words = ["level", "kind", "count"].map(|key| remark[key].to_string());
            remarks.push(words.join(" ").replace('"', ""));
        }
        remarks
    }

    /// The table of `weigh` with these arguments.
    #[track_caller]
    pub fn table(&self, arguments: &str) -> Table {
        Table::parse(&self.ok(&format!("beweight weigh {arguments} --table -")).stdout)
    }
}

pub struct Table {
    pub heading: Vec<String>,
    pub rows: Vec<csv::StringRecord>,
}

impl Table {
    pub fn parse(text: &[u8]) -> Self {
        let mut reader = csv::Reader::from_reader(text);
        let heading = reader.headers().unwrap().iter().map(String::from).collect();
        Self { heading, rows: reader.records().map(Result::unwrap).collect() }
    }

    pub fn column(&self, name: &str) -> Vec<f64> {
        let index = self.heading.iter().position(|title| title == name).unwrap();
        self.rows.iter().map(|row| row[index].parse().unwrap()).collect()
    }

    /// The counts and factors of each event.
    pub fn physics(&self) -> Vec<Vec<&str>> {
        self.rows.iter().map(|row| row.iter().skip(2).take(6).collect()).collect()
    }
}
