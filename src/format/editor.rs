//! Turns the pieces of an input into the pieces of an output: spliced, or converted.

use std::sync::Arc;

use super::{
    Depth, EventReader, EventWriter, Fault, Format, Header, Layout, Names, NewValues, Notices,
    Patch, Record,
};
use super::{delphes, hepmc2, hepmc3, lhe};
use crate::event::pdg;

#[derive(Debug, Clone)]
pub struct NewWeight {
    /// Of characters that need no escaping in any format, as is `parameters`.
    pub name: String,
    pub parameters: String,
}

#[derive(Debug, Clone, Default)]
pub struct EditOptions {
    pub weights: Vec<NewWeight>,
    pub nominal: Option<String>,
    /// Whether the result depends on which weight is the nominal.
    pub uses_nominal: bool,
    pub replace: bool,
    /// Whether to change an LHE file so that PYTHIA reads its weights.
    pub for_pythia: bool,
    pub target: Option<Format>,
}

impl EditOptions {
    pub(super) fn allow_replacing(&self, name: &str) -> Result<(), String> {
        if self.replace {
            return Ok(());
        }
        Err(format!(
            "it already has the weight {name}; --replace recomputes it, and --prefix adds another set"
        ))
    }
}

pub struct Editor<'a> {
    options: &'a EditOptions,
    depth: Depth,
    readers: [Box<dyn EventReader>; 3],
    writer: Option<Box<dyn EventWriter>>,
    pub record: Record,
    /// The names last seen, with their layout.
    layout: Option<(Arc<Names>, Arc<Layout>)>,
    /// The layout that the converted output's last header declares, if not its block's own.
    declared: Option<Arc<Layout>>,
    weights: Vec<f64>,
}

impl<'a> Editor<'a> {
    pub fn new(options: &'a EditOptions, depth: Depth) -> Self {
        let writer = |format| match format {
            Format::Hepmc2 => Box::<hepmc2::Writer>::default() as Box<dyn EventWriter>,
            _ => Box::<hepmc3::Writer>::default(),
        };
        Self {
            options,
            depth,
            readers: [Format::Hepmc3, Format::Hepmc2, Format::Lhe].map(Format::reader),
            writer: options.target.map(writer),
            record: Record::default(),
            layout: None,
            declared: None,
            weights: Vec::new(),
        }
    }

    /// Whether a block is printed anew, so that the text around its events is dropped.
    pub fn converts(&self, header: &Header) -> bool {
        self.options.target.is_some_and(|target| target != header.format)
    }

    pub fn take_notices(&mut self) -> Notices {
        std::mem::take(&mut self.record.notices)
    }

    fn layout_of(&mut self, header: &Header, names: &Arc<Names>) -> Result<Arc<Layout>, Fault> {
        if let Some((known, layout)) = &self.layout
            && Arc::ptr_eq(known, names)
        {
            return Ok(layout.clone());
        }
        let layout = Layout::new(names, header.format == Format::Lhe, self.options);
        let layout = Arc::new(layout.map_err(Fault::mismatch)?);
        self.layout = Some((names.clone(), layout.clone()));
        Ok(layout)
    }

    pub fn header_layout(&mut self, header: &Header) -> Result<Arc<Layout>, Fault> {
        self.layout_of(header, &header.names)
            .map_err(|fault| fault.moved(header.hepmc3.names_line()))
    }

    pub fn header(
        &mut self,
        header: &Header,
        text: &[u8],
        patch: &mut Patch,
    ) -> Result<Arc<Layout>, Fault> {
        let layout = self.header_layout(header)?;
        let (new, mark) = (&self.options.weights, patch.mark());
        if self.converts(header)
            && let Some(writer) = &mut self.writer
        {
            let notices = &mut self.record.notices;
            writer.header(
                &layout,
                new,
                header.hepmc3.continued,
                patch.replace(0..text.len()),
                notices,
            );
            if header.format == Format::Lhe {
                notices.add(
                    "HepMC cannot hold the LHE header, nor of <init> more than the cross section",
                );
            } else if header.hepmc3.has_run_info {
                notices.add("HepMC2 cannot hold the tools and run attributes (T and A lines)");
            }
        } else if !new.is_empty() {
            match header.format {
                Format::Hepmc3 => hepmc3::header::splice(header, text, &layout, new, patch),
                Format::Hepmc2 => {}
                Format::Lhe => lhe::header::splice(
                    header,
                    text,
                    self.options,
                    patch,
                    &mut self.record.notices,
                )?,
            }
        }
        delphes::check_lines(text, patch, mark, &mut self.record.notices);
        Ok(layout)
    }

    /// Reads an event into `self.record`. `number` stands in where the format has none.
    pub fn read(
        &mut self,
        header: &Header,
        text: &[u8],
        number: u64,
    ) -> Result<Arc<Layout>, Fault> {
        let depth = if self.converts(header) { Depth::Everything } else { self.depth };
        let mut read = |depth, record: &mut Record| {
            record.clear();
            record.event.number = number as i64;
            self.readers[header.format as usize].read(header, text, depth, record)
        };
        read(depth, &mut self.record)?;
        // Only these particles need positions, and they are rare enough to read twice.
        if depth == Depth::Weight
            && self.record.event.particles.iter().any(|p| pdg::is_exotic(p.pdg))
        {
            let notices = self.record.notices.clone();
            read(Depth::Kinematics, &mut self.record)?;
            self.record.notices = notices;
        }
        let layout = self.layout_of(header, &self.record.names.clone())?;
        if !self.record.weights[layout.nominal].is_finite() {
            let place = self.record.weight_places[layout.nominal];
            return Err(Fault::new(place, "the nominal weight is not finite"));
        }
        if !self.record.weights.iter().all(|weight| weight.is_finite()) {
            self.record.notices.add("a weight other than the nominal is NaN or infinite. It is kept, but HepMC3's reader stops at such a value");
        }
        if let Some(doubt) = &layout.doubt
            && self.options.uses_nominal
        {
            self.record.notices.add(doubt.clone());
        }
        Ok(layout)
    }

    /// Writes the event just read, with a value for each new weight.
    pub fn write(
        &mut self,
        header: &Header,
        text: &[u8],
        layout: &Arc<Layout>,
        values: &[f64],
        patch: &mut Patch,
    ) -> Result<(), Fault> {
        let mark = patch.mark();
        if self.converts(header) {
            self.convert(header, layout, values, patch.replace(0..text.len()))?;
        } else if !values.is_empty() {
            let new = NewValues { layout, values, for_pythia: self.options.for_pythia };
            self.readers[header.format as usize].splice(
                header,
                text,
                &new,
                patch,
                &mut self.record.notices,
            );
        }
        // Spares most converted events a scan: a number that we print has at most 24 bytes.
        let may_be_long =
            layout.names.iter().map(|name| name.len().max(24) + 3).sum::<usize>() > 8000;
        if may_be_long || !self.converts(header) {
            delphes::check_lines(text, patch, mark, &mut self.record.notices);
        }
        Ok(())
    }

    fn convert(
        &mut self,
        header: &Header,
        layout: &Arc<Layout>,
        values: &[f64],
        out: &mut Vec<u8>,
    ) -> Result<(), Fault> {
        let own = self.record.names != header.names;
        self.declare(header, own.then(|| layout.clone()), out)?;
        self.weights.clone_from(&self.record.weights);
        self.weights.resize(layout.names.len(), 0.0);
        for (&slot, &value) in layout.slots.iter().zip(values) {
            self.weights[slot] = value;
        }
        let mut notices = self.take_notices();
        if let Some(writer) = &mut self.writer {
            writer.event(&self.record, layout, &self.weights, out, &mut notices);
        }
        self.record.notices = notices;
        Ok(())
    }

    /// Asciiv3 names weights once per block, so an event with other names opens a new one.
    /// With no `layout`, returns to the block's own names, which the next batch expects.
    pub fn declare(
        &mut self,
        header: &Header,
        layout: Option<Arc<Layout>>,
        out: &mut Vec<u8>,
    ) -> Result<(), Fault> {
        if layout == self.declared || self.options.target != Some(Format::Hepmc3) {
            return Ok(());
        }
        self.declared = layout.clone();
        let layout = layout.map_or_else(|| self.layout_of(header, &header.names), Ok)?;
        out.extend_from_slice(format!("{}\n", Format::Hepmc3.footer()).as_bytes());
        if let Some(writer) = &mut self.writer {
            writer.header(&layout, &self.options.weights, false, out, &mut self.record.notices);
        }
        Ok(())
    }

    /// Ends a block. `text` is its footer, if it has one; `close` asks for a missing one.
    pub fn end(
        &mut self,
        header: &Header,
        text: &[u8],
        close: bool,
        mid_line: bool,
        patch: &mut Patch,
    ) {
        self.declared = None;
        let footer = match self.options.target {
            Some(target) if self.converts(header) => {
                patch.replace(0..text.len());
                format!("{}\n\n", target.footer())
            }
            _ if close => format!(
                "{}{}{}",
                if mid_line { header.eol } else { "" },
                header.format.footer(),
                header.eol
            ),
            _ => return,
        };
        patch.insert(text.len()).extend_from_slice(footer.as_bytes());
    }
}
