//! Reading one IO_GenEvent event.

use rustc_hash::FxHashMap;

use super::weights::Weights;
use super::{EVENT_FIELDS, HEAVY_ION_FIELDS};
use crate::event::{EventGraph, GraphParticle, NO_VERTEX, status};
use crate::format::cursor::{Cursor, words};
use crate::format::fault::Fault;
use crate::format::listing::{check_count, read_units};
use crate::format::number::{push_integer, push_real};
use crate::format::record::Owner;
use crate::format::{Depth, EventParser, Header, NewValues, Patch, Record, Remarks};

/// The vertex whose particles are being read.
#[derive(Debug, Default)]
struct OpenVertex {
    barcode: i32,
    line: usize,
    first_particle: usize,
    declared: usize,
}

#[derive(Debug, Default)]
pub struct Reader {
    weights: Weights,
    open: OpenVertex,
    /// By vertex: its barcode and line.
    barcodes: Vec<(i32, usize)>,
    /// By particle: the barcode of its end vertex, and its line.
    end_barcodes: Vec<(i32, usize)>,
    /// Empty while the barcodes run -1, -2, ...
    by_barcode: FxHashMap<i32, u32>,
    ends: Vec<u32>,
}

impl EventParser for Reader {
    fn read(
        &mut self,
        _: &Header,
        text: &[u8],
        depth: Depth,
        record: &mut Record,
    ) -> Result<(), Fault> {
        let mut cursor = Cursor::new(text);
        let (signal_vertex, vertices) =
            cursor.detour(|cursor| self.event_line(cursor, depth, record))?;
        self.open = OpenVertex::default();
        self.barcodes.clear();
        self.end_barcodes.clear();
        while !cursor.is_done() {
            match cursor.line_key()? {
                Some(b'P') if !self.barcodes.is_empty() => {
                    self.particle(&mut cursor, depth, record)?
                }
                Some(b'V') => {
                    self.close_vertex().map_err(|fault| fault.incomplete_if(false))?;
                    self.vertex(&mut cursor, depth, record)?;
                }
                Some(b'N') => cursor.detour(|cursor| self.weights.read_names(cursor))?,
                Some(b'U') => record.event.units = cursor.detour(read_units)?,
                Some(key @ (b'C' | b'F' | b'H')) => {
                    cursor.detour(|cursor| run_line(key, cursor, depth, record))?
                }
                Some(_) => return Err(cursor.unexpected_line()),
                None => {}
            }
        }
        self.close_vertex()?;
        check_count("vertices", self.barcodes.len(), vertices, 'E', 0)?;
        self.link(record)?;
        record.signal_vertex = self.vertex_index(signal_vertex);
        self.weights.finish(record);
        Ok(())
    }

    fn splice(
        &self,
        header: &Header,
        text: &[u8],
        new: &NewValues,
        patch: &mut Patch,
        _: &mut Remarks,
    ) {
        self.weights.splice(text, header.eol, new.layout, new.values, patch);
    }
}

impl Reader {
    /// Returns the barcode of the signal vertex and the number of vertices.
    fn event_line(
        &mut self,
        cursor: &mut Cursor,
        depth: Depth,
        record: &mut Record,
    ) -> Result<(i32, usize), Fault> {
        if cursor.line_key()? != Some(b'E') {
            return Err(cursor.unexpected_line());
        }
        record.event.number = cursor.integer("the event number")?;
        for (key, _) in EVENT_FIELDS {
            let start = cursor.at;
            cursor.real(key)?;
            if depth == Depth::Everything {
                record.attributes.push_text(
                    Owner::Event,
                    key.as_bytes(),
                    &cursor.text[start..cursor.at],
                );
            }
        }
        let signal_vertex = cursor.integer("the signal vertex")?;
        let vertices = cursor.integer("the number of vertices")?;
        cursor.integer::<i64>("the first beam")?;
        cursor.integer::<i64>("the second beam")?;
        let states = counted_list(cursor, "the number of random states", "a random state")?;
        if depth == Depth::Everything && !states.is_empty() {
            record.attributes.push_text(Owner::Event, b"random_states", states);
        }
        self.weights.read_values(cursor, record)?;
        Ok((signal_vertex, vertices))
    }

    #[inline(always)]
    fn close_vertex(&self) -> Result<(), Fault> {
        let found = self.end_barcodes.len() - self.open.first_particle;
        check_count("particles", found, self.open.declared, 'V', self.open.line)
    }

    #[inline(always)]
    fn vertex(
        &mut self,
        cursor: &mut Cursor,
        depth: Depth,
        record: &mut Record,
    ) -> Result<(), Fault> {
        let line = cursor.at;
        let barcode = cursor.integer("the vertex barcode")?;
        let index = record.event.add_vertex([]);
        record.event.vertices[index as usize].status = cursor.small_integer("the vertex status")?;
        let position = cursor.vertex_position(depth, &mut record.texts)?;
        record.event.positions.extend((depth > Depth::Weight).then_some(position));
        let orphans: u32 = cursor.small_integer("the number of incoming particles")?;
        let outgoing: u32 = cursor.small_integer("the number of outgoing particles")?;
        let weights = counted_list(cursor, "the number of vertex weights", "a vertex weight")?;
        if depth == Depth::Everything && !weights.is_empty() {
            record.attributes.push_text(Owner::Vertex(index), b"weights", weights);
        }
        let declared = orphans as usize + outgoing as usize;
        self.open = OpenVertex { barcode, line, first_particle: self.end_barcodes.len(), declared };
        self.barcodes.push((barcode, line));
        cursor.end_line()
    }

    #[inline(always)]
    fn particle(
        &mut self,
        cursor: &mut Cursor,
        depth: Depth,
        record: &mut Record,
    ) -> Result<(), Fault> {
        let owner = Owner::Particle(record.event.particles.len() as u32);
        let everything = depth == Depth::Everything;
        cursor.integer::<i64>("the particle barcode")?;
        let pdg = cursor.integer("the PDG id")?;
        let (momentum, mass, status) = cursor.kinematics(pdg, depth, &mut record.texts)?;
        let angles: &[_] = if cursor.skip_zeros::<2>() { &[] } else { &["theta", "phi"] };
        for angle in angles {
            let value = cursor.real_if(everything, angle)?;
            if everything && value != 0.0 {
                record.attributes.push(owner, angle.as_bytes(), |out| push_real(out, value));
            }
        }
        let end = cursor.small_integer("the end vertex")?;
        for _ in 0..cursor.small_integer::<u32>("the number of flows")? {
            let (index, code): (i32, i32) =
                (cursor.small_integer("a flow index")?, cursor.integer("a flow code")?);
            if everything {
                record
                    .attributes
                    .push(owner, format!("flow{index}").as_bytes(), |out| push_integer(out, code));
            }
        }
        // Some writers count the incoming particles as outgoing, so only the end vertex tells.
        let incoming = end != 0 && end == self.open.barcode;
        let origin = if incoming { NO_VERTEX } else { self.barcodes.len() as u32 - 1 };
        record.event.particles.push(GraphParticle { pdg, status, origin, momentum, mass });
        self.end_barcodes.push((end, cursor.at));
        cursor.end_line()
    }

    fn link(&mut self, record: &mut Record) -> Result<(), Fault> {
        self.by_barcode.clear();
        if !self.barcodes.iter().zip(1..).all(|(&(barcode, _), count)| barcode == -count) {
            for (&(barcode, line), index) in self.barcodes.iter().zip(0..) {
                // Nothing can end at 0, so that barcode may repeat.
                if self.by_barcode.insert(barcode, index).is_some() && barcode != 0 {
                    return Err(Fault::new(line, format!("vertex {barcode} is defined twice")));
                }
            }
        }
        self.ends.clear();
        for &(barcode, line) in &self.end_barcodes {
            let end = match self.vertex_index(barcode) {
                None if barcode != 0 => {
                    return Err(Fault::new(
                        line,
                        format!("the end vertex {barcode} is not defined"),
                    ));
                }
                end => end.unwrap_or(NO_VERTEX),
            };
            self.ends.push(end);
        }
        link_ends_and_beams(&mut record.event, &mut self.ends);
        Ok(())
    }

    fn vertex_index(&self, barcode: i32) -> Option<u32> {
        if self.by_barcode.is_empty() {
            Some(!barcode as u32).filter(|&index| (index as usize) < self.barcodes.len())
        } else {
            self.by_barcode.get(&barcode).copied().filter(|_| barcode != 0)
        }
    }
}

/// Fills the parent lists from each particle's end vertex. Some generators list the beams among
/// the products of a vertex that nothing enters. HepMC3 reads them as incoming, and so do we.
pub fn link_ends_and_beams(event: &mut EventGraph, ends: &mut [u32]) {
    event.link_ends(ends);
    let mut attached = false;
    for (particle, end) in event.particles.iter_mut().zip(ends.iter_mut()) {
        if particle.status == status::BEAM
            && *end == NO_VERTEX
            && event.vertices.get(particle.origin as usize).is_some_and(|v| v.parents.is_empty())
        {
            *end = std::mem::replace(&mut particle.origin, NO_VERTEX);
            attached = true;
        }
    }
    if attached {
        event.link_ends(ends);
    }
}

/// A count and so many numbers; returns the text of the numbers.
#[inline(always)]
fn counted_list<'a>(cursor: &mut Cursor<'a>, count: &str, entry: &str) -> Result<&'a [u8], Fault> {
    let count: u32 = cursor.small_integer(count)?;
    let start = cursor.at;
    for _ in 0..count {
        cursor.real_if(false, entry)?;
    }
    Ok(&cursor.text[start..cursor.at])
}

/// The cross section (`C`), PDF (`F`) and heavy-ion (`H`) lines, which the weight does not use.
fn run_line(key: u8, cursor: &mut Cursor, depth: Depth, record: &mut Record) -> Result<(), Fault> {
    let line = cursor.at;
    let text = cursor.rest_of_line();
    if depth < Depth::Everything {
        return Ok(());
    }
    let mut fields: Vec<_> = words(text).collect();
    // What follows each is Asciiv3's way of saying "unknown" for the fields that it adds.
    let (name, prefix, suffix) = match (key, fields.len()) {
        (b'C', 2) => ("GenCrossSection", "", " -1 -1"),
        (b'F', 7) => ("GenPdfInfo", "", " 0 0"),
        (b'F', 9) => ("GenPdfInfo", "", ""),
        (b'H', HEAVY_ION_FIELDS..) => {
            let centrality = fields.len() > HEAVY_ION_FIELDS;
            fields.truncate(HEAVY_ION_FIELDS + 1);
            (
                "GenHeavyIon",
                "v0 ",
                if centrality { " -1 -1 -1 -1 -1 0 0" } else { " -1 -1 -1 -1 -1 -1 0 0" },
            )
        }
        (_, count) => {
            return Err(Fault::new(
                line,
                format!("the {} line cannot have {count} fields", key as char),
            ));
        }
    };
    let value = [prefix.as_bytes(), &fields.join(&b' '), suffix.as_bytes()].concat();
    record.attributes.push_text(Owner::Event, name.as_bytes(), &value);
    Ok(())
}
