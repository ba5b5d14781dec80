//! Reading one Asciiv3 event.

use fearless_simd::Simd;

use super::lines::{ParticleLine, VertexLine};
use super::splice::Places;
use crate::event::{EventGraph, GraphParticle, NO_VERTEX, Vertex, VertexOrder};
use crate::format::cursor::{Cursor, line_end, line_start};
use crate::format::depth::Conversions;
use crate::format::fields::{Fields, Kinematics};
use crate::format::listing::{check_count, read_units};
use crate::format::record::Owner;
use crate::format::tidy::{LineReader, Tidy, read_lines};
use crate::format::{Depth, EventParser, Fault, Header, NewValues, Patch, Record, Remarks, Result};

/// No `P` line is shorter, which bounds tables by the text and not by what it claims.
const SHORTEST_PARTICLE: usize = 19;

#[derive(Debug, Default)]
pub struct Reader {
    places: Places,
    /// The declared numbers of vertices and particles.
    declared: (usize, usize),
    /// By particle: the vertex that it enters.
    ends: Vec<u32>,
    /// By minus id: the index of an explicit vertex.
    explicit: Vec<u32>,
    /// Particles whose vertex comes later: their index, its minus id, and their line.
    waiting: Vec<(usize, usize, usize)>,
    implicit: Vec<u32>,
    /// The list of the last `V` line.
    incoming: Vec<u32>,
    signal_vertex: Option<usize>,
    cycles: bool,
    order: VertexOrder,
}

impl EventParser for Reader {
    fn read(&mut self, header: &Header, text: &[u8], record: &mut Record) -> Result<()> {
        let mut cursor = Cursor::new(text);
        self.event_line(&mut cursor, &mut record.event)?;
        let convert = Conversions::new(record.depth, record.texts.suffice);
        let mut reading = Reading { reader: self, record, header, len: text.len(), convert };
        read_lines(&mut reading, &mut cursor)?;
        self.finish_graph(&mut record.event)?;
        if record.depth.has_positions() {
            record.event.inherit_positions(&mut self.order, !self.cycles);
        }
        if record.depth == Depth::Everything {
            self.resolve_owners(record);
        }
        record.names.clone_from(&header.names);
        if record.weights.is_empty() {
            record.weights.resize(header.names.list.len(), 1.0);
            if !header.names.invented {
                record.remarks.about_file(
                    "an event has no W line although the file names weights; each is taken as 1",
                );
            }
        }
        Ok(())
    }

    fn splice(&self, new: &NewValues, patch: &mut Patch, _: &mut Remarks) {
        self.places.splice(new, patch);
    }
}

impl Reader {
    fn event_line(&mut self, cursor: &mut Cursor, event: &mut EventGraph) -> Result<()> {
        if cursor.line_key()? != Some(b'E') {
            return Err(cursor.unexpected_line());
        }
        event.number = cursor.integer("the event number")?;
        self.declared =
            (cursor.integer("the number of vertices")?, cursor.integer("the number of particles")?);
        if cursor.accept(b'@') {
            event.position = cursor.position(true)?.value;
        }
        cursor.end_line()?;
        self.places.reset(cursor.at);
        self.ends.clear();
        self.ends.resize(self.declared.1.min(cursor.text.len() / SHORTEST_PARTICLE + 1), NO_VERTEX);
        self.explicit.clear();
        self.waiting.clear();
        self.implicit.clear();
        self.signal_vertex = None;
        self.cycles = false;
        Ok(())
    }

    fn weights(&mut self, cursor: &mut Cursor, header: &Header, record: &mut Record) -> Result<()> {
        let mut end = cursor.at;
        while !cursor.at_line_end() {
            let start = cursor.at;
            record.push_weight(cursor.any_real("a weight")?, start);
            end = cursor.at;
            self.places.weights.push(start..end);
        }
        self.places.weights_end = Some(end);
        let (values, names) = (record.weights.len(), header.names.list.len());
        if values == names || (values == 0 && header.names.invented) {
            return cursor.end_line();
        }
        let other = if header.names.invented { "the first event has" } else { "the header names" };
        Err(cursor.fault(format!("it has {values} weights, but {other} {names}")))
    }

    fn read_attribute(&mut self, cursor: &mut Cursor, record: &mut Record) -> Result<()> {
        let is_of_particle = matches!(cursor.text.get(cursor.at + 1), Some(b'1'..=b'9'));
        if record.depth < Depth::Everything && is_of_particle {
            cursor.skip_line();
            return Ok(());
        }
        // After the particles, a line without an id is an attribute of the run.
        let Ok(id) = cursor.integer::<i32>("") else {
            if record.event.particles.is_empty() {
                return Err(cursor.unexpected_line());
            }
            cursor.skip_line();
            return Ok(());
        };
        let key = cursor.field();
        let place = cursor.at..line_end(cursor.text, cursor.at);
        let value = cursor.rest_of_line();
        match (id, key) {
            (0, b"GenCrossSection") => self.places.cross_section = Some(place),
            (0, b"cycles") => self.cycles = value != b"0",
            (0, b"signal_process_vertex") => {
                let id = Cursor::new(value).integer::<i32>("").ok().filter(|id| *id < 0);
                self.signal_vertex = id.map(|id| id.unsigned_abs() as usize);
            }
            _ => {}
        }
        if record.depth == Depth::Everything && !matches!(key, b"cycles" | b"signal_process_vertex")
        {
            // Vertices are known by minus their id until all are read.
            let owner = match id {
                0 => Owner::Event,
                1.. => Owner::Particle(id as u32 - 1),
                _ => Owner::Vertex(id.unsigned_abs()),
            };
            record.attributes.push_text(owner, key, value);
        }
        Ok(())
    }

    /// The end vertex of a particle id. None if the text is too short to hold that particle,
    /// which the count of particles reports.
    #[inline(always)]
    fn end_of(&mut self, id: u32, place: usize) -> Result<Option<&mut u32>> {
        let declared = self.declared.1;
        if id as usize > declared {
            return Err(no_such_id(place, declared, "particles", id.into()));
        }
        Ok(self.ends.get_mut(id as usize - 1))
    }

    fn finish_graph(&mut self, event: &mut EventGraph) -> Result<()> {
        check_count("particles", event.particles.len(), self.declared.1, 'E', 0)?;
        for &(particle, slot, line) in &self.waiting {
            match self.explicit.get(slot) {
                Some(&vertex) if vertex != NO_VERTEX => event.particles[particle].origin = vertex,
                _ => return Err(Fault::new(line, format!("vertex -{slot} is not defined"))),
            }
        }
        // HepMC3 counts vertices that it does not write. A gap in the ids shows that.
        let highest_id = self.explicit.iter().rposition(|&vertex| vertex != NO_VERTEX).unwrap_or(0);
        let found = event.vertices.len();
        if found < highest_id {
            return Ok(());
        }
        check_count("vertices", found, self.declared.0, 'E', 0)
            .map_err(|fault| fault.incomplete_if(false))
    }

    fn resolve_owners(&mut self, record: &mut Record) {
        // Implicit vertices take the ids that explicit ones leave free.
        self.explicit.resize(self.explicit.len() + self.implicit.len() + 1, NO_VERTEX);
        let free = self.explicit.iter_mut().skip(1).filter(|vertex| **vertex == NO_VERTEX);
        free.zip(&self.implicit).for_each(|(slot, &vertex)| *slot = vertex);
        let vertex =
            |slot: usize| self.explicit.get(slot).copied().filter(|&index| index != NO_VERTEX);
        record.signal_vertex = self.signal_vertex.and_then(vertex);
        let (particles, remarks) = (record.event.particles.len(), &mut record.remarks);
        record.attributes.reassign(|owner| {
            let known = match owner {
                Owner::Vertex(slot) => vertex(slot as usize).map(Owner::Vertex),
                Owner::Particle(index) if index as usize >= particles => None,
                owner => Some(owner),
            };
            if known.is_none() {
                let loss = "an attribute of a particle or vertex that does not exist is dropped";
                remarks.about_file(loss);
            }
            known
        });
    }
}

#[cold]
fn no_such_id(place: usize, declared: usize, what: &str, id: i64) -> Fault {
    Fault::new(place, format!("the E line declares {declared} {what}, so none has the id {id}"))
}

/// An event whose lines are being read.
struct Reading<'a> {
    reader: &'a mut Reader,
    record: &'a mut Record,
    header: &'a Header,
    /// The length of the event's text.
    len: usize,
    convert: Conversions,
}

impl LineReader for Reading<'_> {
    #[inline(always)]
    fn tidy_line<S: Simd>(&mut self, key: u8, line: &mut Tidy<S>) -> Result<bool> {
        if key == b'P' {
            let Ok(particle) = ParticleLine::read(line, self.convert) else { return Ok(false) };
            self.add_particle(particle)?;
        } else if key == b'V' {
            let vertex = VertexLine::read(line, self.convert, &mut self.reader.incoming);
            let Ok(vertex) = vertex else { return Ok(false) };
            self.add_vertex(vertex)?;
        } else {
            let of_particle = key == b'A' && matches!(line.ahead(), Ok([b' ', b'1'..=b'9']));
            let is_unwanted = of_particle && self.record.depth < Depth::Everything;
            return Ok(is_unwanted && line.skip_line().is_ok());
        }
        Ok(true)
    }

    fn any_line(&mut self, cursor: &mut Cursor) -> Result<()> {
        let Self { reader, record, convert, .. } = self;
        match cursor.line_key()? {
            Some(b'P') => self.add_particle(ParticleLine::read(cursor, self.convert)?)?,
            Some(b'V') => {
                let vertex = VertexLine::read(cursor, *convert, &mut reader.incoming)?;
                self.add_vertex(vertex)?;
            }
            Some(b'A') => reader.read_attribute(cursor, record)?,
            Some(b'U') => {
                record.event.units = read_units(cursor)?;
                if reader.places.missing_weights_at == line_start(cursor.text, cursor.at - 1) {
                    reader.places.missing_weights_at = cursor.at;
                }
            }
            Some(b'W') if reader.places.weights_end.is_none() => {
                reader.weights(cursor, self.header, record)?
            }
            Some(_) => return Err(cursor.unexpected_line()),
            None => {}
        }
        Ok(())
    }
}

impl Reading<'_> {
    #[inline(always)]
    fn add_vertex(&mut self, line: VertexLine) -> Result<()> {
        let (reader, Record { event, texts, depth, .. }) = (&mut *self.reader, &mut *self.record);
        let VertexLine { place, id, status, position } = line;
        let slot = id.unsigned_abs() as usize;
        if id >= 0 || slot > reader.declared.0 {
            return Err(no_such_id(place, reader.declared.0, "vertices", id.into()));
        }
        if slot > self.len {
            let cause = format!("the event is too short to have a vertex {id}");
            return Err(Fault::new(place, cause).incomplete_if(true));
        }
        if reader.explicit.len() <= slot {
            reader.explicit.resize(slot + 64, NO_VERTEX);
        }
        let index = event.vertices.len() as u32;
        if std::mem::replace(&mut reader.explicit[slot], index) != NO_VERTEX {
            return Err(Fault::new(place, format!("vertex {id} is defined twice")));
        }
        let first = event.parents.len() as u32;
        for entry in 0..reader.incoming.len() {
            let parent = reader.incoming[entry];
            if parent == 0 {
                continue;
            }
            if let Some(end) = reader.end_of(parent, place)?
                && std::mem::replace(end, index) != NO_VERTEX
            {
                return Err(Fault::new(place, format!("particle {parent} enters two vertices")));
            }
            event.parents.push(parent - 1);
        }
        event.vertices.push(Vertex { parents: first..event.parents.len() as u32, status });
        if self.convert.positions {
            event.positions.push(position.value);
        }
        if *depth == Depth::Everything {
            texts.add_position(position);
        }
        Ok(())
    }

    #[inline(always)]
    fn add_particle(&mut self, line: ParticleLine) -> Result<()> {
        let (reader, Record { event, texts, depth, .. }) = (&mut *self.reader, &mut *self.record);
        let ParticleLine { place, id, parent, pdg, kinematics } = line;
        let Kinematics { momentum, mass, status, row } = kinematics;
        let index = event.particles.len();
        if id != index + 1 {
            let cause = format!("particle {id} stands where particle {} should", index + 1);
            return Err(Fault::new(place, cause));
        }
        let mut origin = NO_VERTEX;
        if parent < 0 {
            let slot = parent.unsigned_abs() as usize;
            origin = reader.explicit.get(slot).copied().unwrap_or(NO_VERTEX);
            if origin == NO_VERTEX {
                reader.waiting.push((index, slot, place));
            }
        } else if parent > 0
            && let Some(end) = reader.end_of(parent as u32, place)?
        {
            origin = *end;
            if origin == NO_VERTEX {
                origin = event.add_vertex([parent as u32 - 1]);
                *end = origin;
                reader.implicit.push(origin);
                if self.convert.positions {
                    event.positions.push([0.0; 4]);
                }
            }
        }
        event.particles.push(GraphParticle { pdg, status, origin, momentum, mass });
        if *depth == Depth::Everything {
            texts.kinematics.push(row);
        }
        Ok(())
    }
}
