//! `beweight info`

use std::path::Path;

use clap::Args;
use serde::Serialize;

use super::inputs::InputOptions;
use super::terminal::{Terminal, print, printable};
use crate::PROGRAM;
use crate::event_loop::FileJob;
use crate::format::{Format, WeightList};
use crate::job::{JobError, Reader, Result};
use crate::model::Setup;
use crate::remarks::Remark;
use crate::stream::FileFacts;
use crate::sums::summary::Failure;
use crate::sums::{Inspecting, RecordCounts};

/// Say what event files hold, and whether the method can work on them
#[derive(Args)]
#[command(after_help = "Example:\n  beweight info --max-events 1000 events.hepmc3.gz")]
pub struct Options {
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: InputOptions,
}

#[derive(Serialize)]
struct Weight {
    index: usize,
    name: String,
    nominal: bool,
    /// False if the file gives no name, and `name` is what `weigh` would call it.
    named: bool,
}

#[derive(Serialize)]
struct FileInfo {
    file: String,
    format: String,
    #[serde(skip)]
    format_title: String,
    compression: &'static str,
    generator: Option<String>,
    events: u64,
    /// More than 1 if files were joined.
    blocks: u64,
    weights: Vec<Weight>,
    /// Further lists of weights that later events have.
    other_weights: Vec<Vec<Weight>>,
    events_with_hadrons: u64,
    events_with_decay_history: u64,
    events_with_w: u64,
    remarks: Vec<Remark>,
}

#[derive(Serialize)]
struct Listing<'a> {
    format: &'static str,
    version: u32,
    program: &'static str,
    files: &'a [FileInfo],
    failures: &'a [Failure],
}

fn weights(list: &WeightList) -> Vec<Weight> {
    let weight = |(index, name): (usize, &Vec<u8>)| Weight {
        index,
        name: String::from_utf8_lossy(name).into_owned(),
        nominal: index == list.nominal,
        named: !list.names.invented,
    };
    list.names.list.iter().enumerate().map(weight).collect()
}

fn weight_rows<'a>(title: &'a str, list: &[Weight]) -> impl Iterator<Item = (&'a str, String)> {
    list.iter().map(move |Weight { index, name, nominal, named }| {
        let name = if *named { format!("{name:?}") } else { "unnamed or absent".into() };
        let nominal = if *nominal { " (nominal)" } else { "" };
        (if *index == 0 { title } else { "" }, format!("{index} {name}{nominal}"))
    })
}

impl FileInfo {
    fn new(file: String, facts: &FileFacts, records: &RecordCounts, remarks: Vec<Remark>) -> Self {
        let formats = |name: fn(Format) -> &'static str| {
            facts.formats.iter().map(|&f| name(f)).collect::<Vec<_>>().join(", ")
        };
        let mut lists = facts.weight_lists.iter().map(|list| weights(list));
        Self {
            file,
            format: formats(Format::name),
            format_title: formats(Format::title),
            compression: facts.codec.name(),
            generator: (!facts.generators.is_empty()).then(|| facts.generators.join("; ")),
            events: facts.events,
            blocks: facts.blocks,
            weights: lists.next().unwrap_or_default(),
            other_weights: lists.collect(),
            events_with_hadrons: records.with_hadrons,
            events_with_decay_history: records.with_history,
            events_with_w: records.with_bosons,
            remarks,
        }
    }

    fn to_text(&self) -> String {
        let found = |count: u64| match count {
            0 => "no".into(),
            _ => format!("yes, in {count} of {} events", self.events),
        };
        let blocks =
            if self.blocks > 1 { format!(", in {} blocks", self.blocks) } else { String::new() };
        let mut rows = vec![
            ("format", self.format_title.clone()),
            ("compression", self.compression.into()),
            ("generator", self.generator.clone().unwrap_or_else(|| "not recorded".into())),
            ("events", format!("{}{blocks}", self.events)),
            ("hadrons", found(self.events_with_hadrons)),
            ("decay history", found(self.events_with_decay_history)),
            ("W bosons", found(self.events_with_w)),
        ];
        rows.extend(weight_rows("weights", &self.weights));
        for list in &self.other_weights {
            rows.extend(weight_rows("later weights", list));
        }
        rows.extend(self.remarks.iter().map(|remark| ("remark", remark.message.to_string())));
        let mut text = format!("{}\n", self.file);
        for (title, value) in rows {
            text += &format!("  {title:<15}{value}\n");
        }
        printable(&text)
    }
}

impl Options {
    pub fn run(self) -> Result<()> {
        let terminal = Terminal::new(self.input.quiet);
        let (inputs, _) = self.input.resolve(&terminal, &[], false)?;
        let setup = Setup::default();
        let job = FileJob::new(&setup, inputs.range);
        let inspect = |_, path: &Path, input: &mut Reader| {
            let name = path.to_string_lossy();
            let found = job.run(Inspecting {}, &name, input, None, |_| Ok(()));
            let (run, facts) = found.map_err(|error| JobError::input(path, error))?;
            Ok(FileInfo::new(name.into(), &facts, &run.records, run.remarks()))
        };
        let mut files = Vec::new();
        let collect = |file| {
            files.push(file);
            Ok(())
        };
        let failures = inputs.process(|_| true, inspect, collect)?;
        let text = if self.json {
            let listing = Listing {
                format: "beweight-info",
                version: 1,
                program: PROGRAM,
                files: &files,
                failures: &failures.to_list(),
            };
            format!("{}\n", serde_json::to_string_pretty(&listing).map_err(JobError::failed)?)
        } else {
            files.iter().map(FileInfo::to_text).collect()
        };
        print(text.as_bytes())?;
        failures.into_result()
    }
}
