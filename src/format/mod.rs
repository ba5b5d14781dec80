//! The three file formats behind one interface: find events, read them, add weights, write.

mod cursor;
mod delphes;
mod depth;
pub mod detect;
mod fault;
mod fields;
mod graph;
mod hepmc2;
mod hepmc3;
mod layout;
mod lhe;
mod listing;
mod names;
mod number;
mod parser;
mod patch;
mod provenance;
mod record;
mod rewriter;
mod scientific;
mod thinned;
mod tidy;

use std::ops::Range;
use std::sync::Arc;

use crate::remarks::Remarks;
pub use cursor::without_byte_order_mark;
pub use depth::Depth;
use fault::Result;
pub use fault::{Fault, quote};
pub use hepmc2::link_ends_and_beams;
use layout::Layout;
pub use layout::{Edits, slots};
pub use lhe::graph::{LheGraph, LheParticle};
pub use names::{Names, WeightList, prefix_if_ours, replica_name, replicated};
pub use parser::Parser;
pub use patch::Patch;
pub use provenance::{NewWeight, RecordedFit};
pub use record::Record;
pub use rewriter::Rewriter;
pub use thinned::{Mark, Retained, Thinner};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Hepmc3,
    Hepmc2,
    Lhe,
}

impl Format {
    /// The name in flags, suffixes and JSON.
    pub fn name(self) -> &'static str {
        ["hepmc3", "hepmc2", "lhe"][self as usize]
    }

    pub fn title(self) -> &'static str {
        ["HepMC3 (Asciiv3)", "HepMC2 (IO_GenEvent)", "LHE"][self as usize]
    }

    /// What opens a block.
    pub fn start_line(self) -> &'static str {
        [
            "HepMC::Asciiv3-START_EVENT_LISTING",
            "HepMC::IO_GenEvent-START_EVENT_LISTING",
            "<LesHouchesEvents",
        ][self as usize]
    }

    /// The line that closes a block.
    pub fn footer(self) -> &'static str {
        [
            "HepMC::Asciiv3-END_EVENT_LISTING",
            "HepMC::IO_GenEvent-END_EVENT_LISTING",
            "</LesHouchesEvents>",
        ][self as usize]
    }

    /// Where the header that opens at `start` ends; none if `text` may not hold all of it.
    pub fn header_end(self, text: &[u8], start: usize, at_end: bool) -> Result<Option<usize>> {
        match self {
            Self::Lhe => Ok(lhe::header::end(text, start, at_end)),
            _ => listing::header_end(self, text, start, at_end),
        }
    }

    /// What comes first in `text`, inside a block. The places of its events go to `events`.
    pub fn next_stretch(
        self,
        text: &[u8],
        at_end: bool,
        events: &mut Vec<Range<usize>>,
    ) -> Result<Stretch> {
        events.clear();
        match self {
            Self::Lhe => lhe::split::next_stretch(text, at_end, events),
            _ => Ok(listing::next_stretch(self, text, at_end, events)),
        }
    }

    /// Only LHE has free text between its events, where others could hide.
    pub fn check_between_events(self, text: &[u8]) -> Result<()> {
        if self == Self::Lhe { lhe::split::check_no_hepmc(text) } else { Ok(()) }
    }

    /// Where another file or event begins inside the text of an event, as it does when the output
    /// of a killed job was joined to the next.
    pub fn interruption(self, event: &[u8]) -> Option<usize> {
        let of_lhe = ["<?xml", "<LesHouchesEvents", "</LesHouchesEvents", "<event>", "<event "];
        let markers: &[&str] = if self == Self::Lhe { &of_lhe } else { &["HepMC::"] };
        let place = |marker: &&str| memchr::memmem::find(event.get(1..)?, marker.as_bytes());
        Some(1 + markers.iter().filter_map(place).min()?)
    }

    /// The number that an event's text gives it, for messages.
    pub fn event_number(self, text: &[u8]) -> Option<i64> {
        let mut cursor = cursor::Cursor::new(text);
        (self != Self::Lhe && cursor.field() == b"E").then(|| cursor.integer("").ok())?
    }

    fn parser(self) -> Box<dyn EventParser> {
        match self {
            Self::Hepmc3 => Box::<hepmc3::Reader>::default(),
            Self::Hepmc2 => Box::<hepmc2::Reader>::default(),
            Self::Lhe => Box::<lhe::Reader>::default(),
        }
    }
}

/// The text of a HepMC event, with the number that `change` makes of its own.
pub fn with_event_number(text: &[u8], change: impl Fn(i64) -> i64) -> Vec<u8> {
    let Some(number) = Format::Hepmc3.event_number(text) else { return text.into() };
    let start = text.iter().position(|byte| !b"E \t".contains(byte)).unwrap_or(0);
    let length = text[start..].iter().take_while(|byte| !byte.is_ascii_whitespace()).count();
    [&text[..start], change(number).to_string().as_bytes(), &text[start + length..]].concat()
}

/// A stretch of a block, with its length in bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stretch {
    /// More text is needed to tell.
    Unknown,
    /// One event, or one LHE group of them. `last` if the text stops before a footer.
    Events { len: usize, last: bool },
    /// Asciiv3 run lines that replace the block's own.
    RunLines,
    /// The end of the block, with or without its footer.
    End { len: usize, closed: bool },
    /// The text stops in the middle of something.
    Cut,
}

/// What the text before a block's first event says.
#[derive(Debug)]
pub struct Header {
    pub format: Format,
    /// The weights of the first event, or the declared ones if there is none.
    pub names: Arc<Names>,
    pub generator: Option<String>,
    /// The weights that earlier runs of this program describe here.
    pub recorded: Vec<NewWeight>,
    pub fits: Vec<RecordedFit>,
    /// Set if LHE's `<eventfiles>` announces events beside the file's own.
    pub warning: Option<&'static str>,
    /// How the block was thinned, if a `T` line says so.
    mark: Option<Mark>,
    /// The block's line ending, which new lines copy.
    eol: &'static str,
    hepmc3: hepmc3::Run,
    lhe: lhe::Run,
}

impl Header {
    /// `text` is the header, whose format marker is at `start`. `previous` is the header whose
    /// run lines it replaces.
    pub fn parse(
        format: Format,
        text: &[u8],
        start: usize,
        first_event: &[u8],
        previous: Option<&Self>,
    ) -> Result<Self> {
        let first_newline = memchr::memchr(b'\n', &text[start..]);
        let crlf = first_newline.is_some_and(|at| text[..start + at].ends_with(b"\r"));
        let mut header = Self {
            format,
            names: Arc::new(Names::unnamed(0)),
            generator: None,
            recorded: Vec::new(),
            fits: Vec::new(),
            warning: None,
            mark: None,
            eol: if crlf { "\r\n" } else { "\n" },
            hepmc3: hepmc3::Run::default(),
            lhe: lhe::Run::default(),
        };
        match format {
            Format::Hepmc3 => {
                hepmc3::header::parse(&mut header, text, start, first_event, previous)?
            }
            Format::Hepmc2 => detect::check_not_version_3_0(text, start, first_event)?,
            Format::Lhe => lhe::header::parse(&mut header, text, start, !first_event.is_empty())?,
        }
        // These formats name weights in each event. A fault is reported when that is read again.
        if format != Format::Hepmc3
            && let Ok(record) = header.read_alone(first_event)
        {
            header.names = record.names;
        }
        Ok(header)
    }

    /// Reads one event with buffers of its own.
    pub fn read_alone(&self, text: &[u8]) -> Result<Record> {
        let mut record = Record::default();
        self.format.parser().read(self, text, &mut record)?;
        Ok(record)
    }
}

/// One event's values of the new weights, and how to write them.
#[derive(Clone, Copy)]
struct NewValues<'a> {
    header: &'a Header,
    /// The text of the event.
    text: &'a [u8],
    layout: &'a Layout,
    values: &'a [f64],
    for_pythia: bool,
}

/// Reads the events of one format, and remembers where the last one keeps its weights.
trait EventParser: Send {
    /// Checks the event and fills a cleared `record`.
    fn read(&mut self, header: &Header, text: &[u8], record: &mut Record) -> Result<()>;

    /// Adds weights to the event just read.
    fn splice(&self, new: &NewValues, patch: &mut Patch, remarks: &mut Remarks);
}

/// The header of a block that is printed anew.
struct Block<'a> {
    /// The header of the input.
    source: &'a Header,
    layout: &'a Layout,
    edits: &'a Edits<'a>,
    /// Whether these are new run lines inside an open block.
    continued: bool,
}

/// Prints events in another format than they came in.
trait EventWriter: Send {
    fn header(&mut self, block: Block, out: &mut Vec<u8>, remarks: &mut Remarks);

    fn event(&mut self, converted: listing::Converted, out: &mut Vec<u8>, remarks: &mut Remarks);
}
