//! Reading one IO_GenEvent event.

use std::hint::select_unpredictable;

use fearless_simd::Simd;
use rustc_hash::FxHashMap;

use super::lines::{ParticleLine, VertexLine, counted_list, flow};
use super::weights::Weights;
use super::{EVENT_FIELDS, HEAVY_ION_FIELDS};
use crate::event::{EventGraph, GraphParticle, NO_VERTEX, Vertex, status};
use crate::format::cursor::{Cursor, lines, words};
use crate::format::depth::Conversions;
use crate::format::fields::Kinematics;
use crate::format::listing::{check_count, read_units};
use crate::format::number::{push_integer, push_real};
use crate::format::record::Owner;
use crate::format::tidy::{LineReader, Tidy, read_lines};
use crate::format::{Depth, EventParser, Fault, Header, NewValues, Patch, Record, Remarks, Result};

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
    /// By vertex.
    barcodes: Vec<i32>,
    /// By particle: the complement of its end vertex's barcode; once linked, that vertex's index.
    ends: Vec<u32>,
    by_barcode: FxHashMap<i32, u32>,
}

impl EventParser for Reader {
    fn read(&mut self, _: &Header, text: &[u8], record: &mut Record) -> Result<()> {
        let mut cursor = Cursor::new(text);
        let (signal_vertex, vertices) = self.event_line(&mut cursor, record)?;
        self.open = OpenVertex::default();
        self.barcodes.clear();
        self.ends.clear();
        let convert = Conversions::new(record.depth, record.texts.suffice);
        read_lines(&mut Reading { reader: self, record, text, convert }, &mut cursor)?;
        self.close_vertex()?;
        check_count("vertices", self.barcodes.len(), vertices, 'E', 0)?;
        self.link(text, record)?;
        record.signal_vertex = self.vertex_index(signal_vertex);
        self.weights.finish(record);
        Ok(())
    }

    fn splice(&self, new: &NewValues, patch: &mut Patch, _: &mut Remarks) {
        self.weights.splice(new, patch);
    }
}

impl Reader {
    /// Returns the barcode of the signal vertex and the number of vertices.
    fn event_line(&mut self, cursor: &mut Cursor, record: &mut Record) -> Result<(i32, usize)> {
        if cursor.line_key()? != Some(b'E') {
            return Err(cursor.unexpected_line());
        }
        record.event.number = cursor.integer("the event number")?;
        for (key, _) in EVENT_FIELDS {
            let start = cursor.at;
            cursor.real(key)?;
            if record.depth == Depth::Everything {
                let value = &cursor.text[start..cursor.at];
                record.attributes.push_text(Owner::Event, key.as_bytes(), value);
            }
        }
        let signal_vertex = cursor.integer("the signal vertex")?;
        let vertices = cursor.integer("the number of vertices")?;
        cursor.integer::<i64>("the first beam")?;
        cursor.integer::<i64>("the second beam")?;
        let states = counted_list(cursor, "the number of random states", "a random state")?;
        if record.depth == Depth::Everything && !states.is_empty() {
            record.attributes.push_text(Owner::Event, b"random_states", &cursor.text[states]);
        }
        self.weights.read_values(cursor, record)?;
        Ok((signal_vertex, vertices))
    }

    #[inline(always)]
    fn close_vertex(&self) -> Result<()> {
        let found = self.ends.len() - self.open.first_particle;
        check_count("particles", found, self.open.declared, 'V', self.open.line)
    }

    fn link(&mut self, text: &[u8], record: &mut Record) -> Result<()> {
        // Usually the barcodes run -1, -2, ... Their complements are then the indices, and that
        // of 0 is `NO_VERTEX`.
        let (mut in_order, count) = (true, self.barcodes.len() as u32);
        for (&barcode, index) in self.barcodes.iter().zip(0..count) {
            in_order &= !barcode as u32 == index;
        }
        for &end in &self.ends {
            in_order &= end.wrapping_add(1) <= count;
        }
        if !in_order {
            self.look_up_ends(text)?;
        }
        link_ends_and_beams(&mut record.event, &mut self.ends);
        Ok(())
    }

    fn look_up_ends(&mut self, text: &[u8]) -> Result<()> {
        self.by_barcode.clear();
        for (index, &barcode) in self.barcodes.iter().enumerate() {
            // Nothing can end at 0, so that barcode may repeat.
            if self.by_barcode.insert(barcode, index as u32).is_some() && barcode != 0 {
                let cause = format!("vertex {barcode} is defined twice");
                return Err(Fault::new(place_of_line(text, b'V', index), cause));
            }
        }
        self.by_barcode.insert(0, NO_VERTEX);
        for (index, end) in self.ends.iter_mut().enumerate() {
            let barcode = !*end as i32;
            let Some(&vertex) = self.by_barcode.get(&barcode) else {
                let cause = format!("the end vertex {barcode} is not defined");
                return Err(Fault::new(place_of_line(text, b'P', index), cause));
            };
            *end = vertex;
        }
        Ok(())
    }

    fn vertex_index(&self, barcode: i32) -> Option<u32> {
        if barcode == 0 {
            return None;
        }
        self.barcodes.iter().position(|&vertex| vertex == barcode).map(|index| index as u32)
    }
}

/// The offset of the line with that `index` among those that start with `key`.
fn place_of_line(text: &[u8], key: u8, index: usize) -> usize {
    let mut alike = lines(text, 0).filter(|(_, line)| line[0] == key);
    alike.nth(index).map_or(0, |(start, _)| start + 1)
}

/// An event whose lines are being read.
struct Reading<'a> {
    reader: &'a mut Reader,
    record: &'a mut Record,
    text: &'a [u8],
    convert: Conversions,
}

impl LineReader for Reading<'_> {
    #[inline(always)]
    fn tidy_line<S: Simd>(&mut self, key: u8, line: &mut Tidy<S>) -> Result<bool> {
        if key == b'P' && !self.reader.barcodes.is_empty() {
            let Ok(particle) = ParticleLine::read(line, self.convert) else { return Ok(false) };
            self.add_particle(particle);
        } else if key == b'V' {
            let Ok(vertex) = VertexLine::read(line, self.convert) else { return Ok(false) };
            self.close_vertex()?;
            self.add_vertex(vertex);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn any_line(&mut self, cursor: &mut Cursor) -> Result<()> {
        match cursor.line_key()? {
            Some(b'P') if !self.reader.barcodes.is_empty() => {
                self.add_particle(ParticleLine::read(cursor, self.convert)?)
            }
            Some(b'V') => {
                self.close_vertex()?;
                self.add_vertex(VertexLine::read(cursor, self.convert)?);
            }
            Some(b'N') => self.reader.weights.read_names(cursor)?,
            Some(b'U') => self.record.event.units = read_units(cursor)?,
            Some(key @ (b'C' | b'F' | b'H')) => run_line(key, cursor, self.record)?,
            Some(_) => return Err(cursor.unexpected_line()),
            None => {}
        }
        Ok(())
    }
}

impl Reading<'_> {
    /// Another vertex follows, so missing particles were not cut off.
    #[inline(always)]
    fn close_vertex(&self) -> Result<()> {
        self.reader.close_vertex().map_err(|fault| fault.incomplete_if(false))
    }

    #[inline(always)]
    fn add_vertex(&mut self, line: VertexLine) {
        let reader = &mut *self.reader;
        let Record { event, texts, attributes, depth, .. } = &mut *self.record;
        let VertexLine { place, barcode, status, position, particles, weights } = line;
        event.vertices.push(Vertex { parents: 0..0, status });
        if self.convert.positions {
            event.positions.push(position.value);
        }
        if *depth == Depth::Everything {
            texts.add_position(position);
            if !weights.is_empty() {
                let owner = Owner::Vertex(reader.barcodes.len() as u32);
                attributes.push_text(owner, b"weights", &self.text[weights]);
            }
        }
        let first_particle = reader.ends.len();
        reader.open = OpenVertex { barcode, line: place, first_particle, declared: particles };
        reader.barcodes.push(barcode);
    }

    #[inline(always)]
    fn add_particle(&mut self, line: ParticleLine) {
        let ParticleLine { pdg, kinematics, theta, phi, end, flows } = line;
        let Kinematics { momentum, mass, status, row } = kinematics;
        // Some writers count the incoming particles as outgoing, so only the end vertex tells.
        let incoming = (end == self.reader.open.barcode) & (end != 0);
        let origin =
            select_unpredictable(incoming, NO_VERTEX, self.reader.barcodes.len() as u32 - 1);
        self.record.event.particles.push(GraphParticle { pdg, status, origin, momentum, mass });
        self.reader.ends.push(!end as u32);
        if self.record.depth == Depth::Everything {
            self.record.texts.kinematics.push(row);
            add_attributes(self.record, [theta, phi], &self.text[flows]);
        }
    }
}

/// Gives the last particle its angles and colours. `flows` has been checked.
fn add_attributes(record: &mut Record, angles: [f64; 2], flows: &[u8]) {
    let owner = Owner::Particle(record.event.particles.len() as u32 - 1);
    for (key, angle) in ["theta", "phi"].into_iter().zip(angles) {
        if angle != 0.0 {
            record.attributes.push(owner, key.as_bytes(), |out| push_real(out, angle));
        }
    }
    let mut flows = Cursor::new(flows);
    while !flows.is_done()
        && let Ok((index, code)) = flow(&mut flows)
    {
        let key = format!("flow{index}");
        record.attributes.push(owner, key.as_bytes(), |out| push_integer(out, code));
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

/// The cross section (`C`), PDF (`F`) and heavy-ion (`H`) lines, which the weight does not use.
fn run_line(key: u8, cursor: &mut Cursor, record: &mut Record) -> Result<()> {
    let line = cursor.at;
    let text = cursor.rest_of_line();
    if record.depth < Depth::Everything {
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
            let rest = if centrality { " -1 -1 -1 -1 -1 0 0" } else { " -1 -1 -1 -1 -1 -1 0 0" };
            ("GenHeavyIon", "v0 ", rest)
        }
        (_, count) => {
            let cause = format!("the {} line cannot have {count} fields", key as char);
            return Err(Fault::new(line, cause));
        }
    };
    let value = [prefix.as_bytes(), &fields.join(&b' '), suffix.as_bytes()].concat();
    record.attributes.push_text(Owner::Event, name.as_bytes(), &value);
    Ok(())
}
