//! Turns the pieces of an input into the pieces of an output: spliced, or converted.

use std::sync::Arc;

use super::listing::Converted;
use super::{Block, Edits, EventWriter, Fault, Format, Header, Layout, NewValues};
use super::{Parser, Patch, Result, WeightList, delphes, hepmc2, hepmc3, lhe};
use crate::remarks::{Advice, Remarks, message};

pub struct Rewriter<'a> {
    edits: &'a Edits<'a>,
    /// Prints the target format. Without a target it is never used.
    writer: Box<dyn EventWriter>,
    /// The weights last seen, with their layout.
    layout: Option<(Arc<WeightList>, Arc<Layout>)>,
    /// The layout that the converted output's last header declares, if not its block's own.
    declared: Option<Arc<Layout>>,
    weights: Vec<f64>,
    pub remarks: Remarks,
}

impl<'a> Rewriter<'a> {
    pub fn new(edits: &'a Edits<'a>) -> Self {
        let writer: Box<dyn EventWriter> = match edits.target {
            Some(Format::Hepmc2) => Box::<hepmc2::Writer>::default(),
            _ => Box::<hepmc3::Writer>::default(),
        };
        let (weights, remarks) = Default::default();
        Self { edits, writer, layout: None, declared: None, weights, remarks }
    }

    /// Whether a block is printed anew, so that the text around its events is dropped.
    pub fn converts(&self, header: &Header) -> bool {
        self.edits.target.is_some_and(|target| target != header.format)
    }

    fn layout_of(&mut self, header: &Header, list: &Arc<WeightList>) -> Result<Arc<Layout>> {
        if let Some((known, layout)) = &self.layout
            && Arc::ptr_eq(known, list)
        {
            return Ok(layout.clone());
        }
        let layout = Arc::new(Layout::new(header, list, self.edits)?);
        self.layout = Some((list.clone(), layout.clone()));
        Ok(layout)
    }

    pub fn header(
        &mut self,
        header: &Header,
        list: &Arc<WeightList>,
        text: &[u8],
        patch: &mut Patch,
    ) -> Result<()> {
        let at_names = |fault: Fault| fault.moved(header.hepmc3.names_line());
        let layout = self.layout_of(header, list).map_err(at_names)?;
        let (edits, mark) = (self.edits, patch.mark());
        if self.converts(header) {
            let out = patch.replace(0..text.len());
            let block = Block {
                source: header,
                layout: &layout,
                edits,
                continued: header.hepmc3.continued,
            };
            self.writer.header(block, out, &mut self.remarks);
            if header.format == Format::Lhe {
                let loss =
                    "HepMC cannot hold the LHE header, nor of <init> more than the cross section";
                self.remarks.about_file(loss);
            } else if header.hepmc3.has_run_info {
                let loss = "HepMC2 cannot hold the tools and run attributes (T and A lines)";
                self.remarks.about_file(loss);
            }
            let loses_fit = header.fits.iter().any(|fit| !edits.replaces_fit(&fit.prefix));
            if loses_fit && edits.target == Some(Format::Hepmc2) {
                self.remarks.about_file(message!(
                    "HepMC2 cannot hold the fit; keep the input, which {} takes",
                    Advice::Option("params")
                ));
            }
        } else if !edits.weights.is_empty() || edits.thinning.is_some() {
            match header.format {
                Format::Hepmc3 => hepmc3::header::splice(header, text, &layout, edits, patch),
                Format::Hepmc2 => {}
                Format::Lhe => lhe::header::splice(header, text, edits, patch, &mut self.remarks)?,
            }
        }
        delphes::check_lines(text, patch, mark, &mut self.remarks);
        self.remarks.extend(edits.stale_weights(header, &list.names));
        Ok(())
    }

    /// Writes the event that `parser` has just read from `text`, with a value for each of the
    /// layout's slots.
    pub fn event(
        &mut self,
        header: &Header,
        list: &Arc<WeightList>,
        parser: &Parser,
        text: &[u8],
        values: &[f64],
        patch: &mut Patch,
    ) -> Result<()> {
        let (layout, mark) = (self.layout_of(header, list)?, patch.mark());
        if self.converts(header) {
            let out = patch.replace(0..text.len());
            let own = (list.names != header.names).then(|| layout.clone());
            self.declare(header, own, &layout, out);
            self.weights.clone_from(&parser.record.weights);
            self.weights.resize(layout.names.len(), 0.0);
            for (&slot, &value) in layout.slots.iter().zip(values) {
                self.weights[slot] = value;
            }
            if let Some(nominal) = layout.mark_copies {
                self.weights[layout.names.len() - 1] = self.weights[nominal];
            }
            let (record, weights) = (&parser.record, &self.weights[..]);
            let converted = Converted { record, text, layout: &layout, weights };
            self.writer.event(converted, out, &mut self.remarks);
        } else if !values.is_empty() {
            let for_pythia = self.edits.for_pythia;
            let new = NewValues { header, text, layout: &layout, values, for_pythia };
            parser.parsers[header.format as usize].splice(&new, patch, &mut self.remarks);
        }
        // Spares most converted events a scan: a number that we print has at most 24 bytes.
        let longest: usize = layout.names.iter().map(|name| name.len().max(24) + 3).sum();
        if longest > delphes::BUFFER / 2 || !self.converts(header) {
            delphes::check_lines(text, patch, mark, &mut self.remarks);
        }
        Ok(())
    }

    /// Asciiv3 names weights once per block, so an event with other names opens a new one.
    fn declare(
        &mut self,
        source: &Header,
        own: Option<Arc<Layout>>,
        layout: &Layout,
        out: &mut Vec<u8>,
    ) {
        if own != self.declared && self.edits.target == Some(Format::Hepmc3) {
            self.declared = own;
            out.extend_from_slice(format!("{}\n", Format::Hepmc3.footer()).as_bytes());
            let block = Block { source, layout, edits: self.edits, continued: false };
            self.writer.header(block, out, &mut self.remarks);
        }
    }

    /// Returns to the block's own weights, which the next batch expects.
    pub fn end_batch(
        &mut self,
        header: &Header,
        of_header: &Arc<WeightList>,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let layout = self.layout_of(header, of_header)?;
        self.declare(header, None, &layout, out);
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
        let footer = match self.edits.target {
            Some(target) if self.converts(header) => {
                patch.replace(0..text.len());
                format!("{}\n\n", target.footer())
            }
            _ if close => {
                let fresh_line = if mid_line { header.eol } else { "" };
                format!("{fresh_line}{}{}", header.format.footer(), header.eol)
            }
            _ => return,
        };
        patch.insert(text.len()).extend_from_slice(footer.as_bytes());
    }
}
