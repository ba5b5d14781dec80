//! Reading one Asciiv3 event.

use super::splice::Places;
use crate::event::{EventGraph, GraphParticle, NO_VERTEX, VertexOrder};
use crate::format::cursor::{Cursor, line_end, line_start};
use crate::format::fault::Fault;
use crate::format::listing::{check_count, read_units};
use crate::format::record::Owner;
use crate::format::{Depth, EventParser, Header, NewValues, Patch, Record, Remarks};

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
    signal_vertex: Option<usize>,
    cycles: bool,
    order: VertexOrder,
}

impl EventParser for Reader {
    fn read(
        &mut self,
        header: &Header,
        text: &[u8],
        depth: Depth,
        record: &mut Record,
    ) -> Result<(), Fault> {
        let mut cursor = Cursor::new(text);
        cursor.detour(|cursor| self.event_line(cursor, &mut record.event))?;
        while !cursor.is_done() {
            match cursor.line_key()? {
                Some(b'P') => self.particle(&mut cursor, depth, record)?,
                Some(b'V') => self.vertex(&mut cursor, depth, record)?,
                Some(b'A') => self.attribute(&mut cursor, depth, record)?,
                Some(b'U') => {
                    record.event.units = cursor.detour(read_units)?;
                    if self.places.missing_weights_at == line_start(text, cursor.at - 1) {
                        self.places.missing_weights_at = cursor.at;
                    }
                }
                Some(b'W') if self.places.weights_end.is_none() => {
                    cursor.detour(|cursor| self.weights(cursor, header, record))?
                }
                Some(_) => return Err(cursor.unexpected_line()),
                None => {}
            }
        }
        self.finish_graph(&mut record.event)?;
        if depth > Depth::Weight {
            record.event.inherit_positions(&mut self.order, !self.cycles);
        }
        if depth == Depth::Everything {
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

    fn splice(
        &self,
        header: &Header,
        text: &[u8],
        new: &NewValues,
        patch: &mut Patch,
        _: &mut Remarks,
    ) {
        self.places.splice(text, header.eol, new.layout, new.values, patch);
    }
}

impl Reader {
    fn event_line(&mut self, cursor: &mut Cursor, event: &mut EventGraph) -> Result<(), Fault> {
        if cursor.line_key()? != Some(b'E') {
            return Err(cursor.unexpected_line());
        }
        event.number = cursor.integer("the event number")?;
        self.declared =
            (cursor.integer("the number of vertices")?, cursor.integer("the number of particles")?);
        if cursor.accept(b'@') {
            event.position = cursor.position(true, None)?;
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

    fn weights(
        &mut self,
        cursor: &mut Cursor,
        header: &Header,
        record: &mut Record,
    ) -> Result<(), Fault> {
        let mut end = cursor.at;
        while !cursor.at_line_end() {
            let start = cursor.at;
            record.push_weight(cursor.any_real("a weight")?, start);
            end = cursor.at;
            self.places.weights.push(start..end);
        }
        self.places.weights_end = Some(end);
        let (values, names) = (record.weights.len(), header.names.list.len());
        match header.names.invented {
            _ if values == names => cursor.end_line(),
            true if values == 0 => cursor.end_line(),
            true => {
                Err(cursor
                    .fault(format!("it has {values} weights, but the first event has {names}")))
            }
            false => {
                Err(cursor.fault(format!("it has {values} weights, but the header names {names}")))
            }
        }
    }

    #[inline(always)]
    fn attribute(
        &mut self,
        cursor: &mut Cursor,
        depth: Depth,
        record: &mut Record,
    ) -> Result<(), Fault> {
        let of_particle = matches!(cursor.text.get(cursor.at + 1), Some(b'1'..=b'9'));
        if of_particle && depth < Depth::Everything {
            cursor.skip_line();
            return Ok(());
        }
        cursor.detour(|cursor| self.read_attribute(cursor, depth, record))
    }

    fn read_attribute(
        &mut self,
        cursor: &mut Cursor,
        depth: Depth,
        record: &mut Record,
    ) -> Result<(), Fault> {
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
        if depth == Depth::Everything && !matches!(key, b"cycles" | b"signal_process_vertex") {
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

    #[inline(always)]
    fn vertex(
        &mut self,
        cursor: &mut Cursor,
        depth: Depth,
        record: &mut Record,
    ) -> Result<(), Fault> {
        let (Record { event, texts, .. }, all) = (record, depth > Depth::Weight);
        let id: i32 = cursor.integer("the vertex id")?;
        let slot = id.unsigned_abs() as usize;
        if id >= 0 || slot > self.declared.0 {
            return Err(cursor.fault(format!(
                "the E line declares {} vertices, so none has the id {id}",
                self.declared.0
            )));
        }
        if slot > cursor.text.len() {
            return Err(cursor
                .fault(format!("the event is too short to have a vertex {id}"))
                .incomplete_if(true));
        }
        if self.explicit.len() <= slot {
            self.explicit.resize(slot + 64, NO_VERTEX);
        }
        let index = event.add_vertex([]);
        if std::mem::replace(&mut self.explicit[slot], index) != NO_VERTEX {
            return Err(cursor.fault(format!("vertex {id} is defined twice")));
        }
        let status = cursor.small_integer("the vertex status")?;
        if !cursor.accept(b'[') {
            return Err(cursor.fault("the vertex lacks its [list] of incoming particles"));
        }
        let mut more = !cursor.accept(b']');
        while more {
            let parent: u32 = cursor.integer_after(b"", "an incoming particle")?;
            if parent > 0 {
                if self
                    .end_of(cursor, parent)?
                    .is_some_and(|end| std::mem::replace(end, index) != NO_VERTEX)
                {
                    return Err(cursor.fault(format!("particle {parent} enters two vertices")));
                }
                event.parents.push(parent - 1);
            }
            more = cursor.accept(b',');
            if !more && !cursor.accept(b']') {
                return Err(cursor.fault("the list of incoming particles is not closed"));
            }
        }
        let vertex = &mut event.vertices[index as usize];
        vertex.parents.end = event.parents.len() as u32;
        vertex.status = status;
        let position =
            if cursor.accept(b'@') { cursor.vertex_position(depth, texts)? } else { [0.0; 4] };
        if all {
            event.positions.push(position);
        }
        cursor.end_line()
    }

    /// The end vertex of a particle id. None if the text is too short to hold that particle,
    /// which the count of particles reports.
    #[inline(always)]
    fn end_of(&mut self, cursor: &Cursor, id: u32) -> Result<Option<&mut u32>, Fault> {
        if id as usize > self.declared.1 {
            return Err(cursor.fault(format!(
                "the E line declares {} particles, so none has the id {id}",
                self.declared.1
            )));
        }
        Ok(self.ends.get_mut(id as usize - 1))
    }

    #[inline(always)]
    fn particle(
        &mut self,
        cursor: &mut Cursor,
        depth: Depth,
        record: &mut Record,
    ) -> Result<(), Fault> {
        let (Record { event, texts, .. }, all) = (record, depth > Depth::Weight);
        let index = event.particles.len();
        let id: usize = cursor.integer("the particle id")?;
        if id != index + 1 {
            return Err(
                cursor.fault(format!("particle {id} stands where particle {} should", index + 1))
            );
        }
        let parent: i32 = cursor.integer("the parent")?;
        let mut origin = NO_VERTEX;
        if parent < 0 {
            let slot = parent.unsigned_abs() as usize;
            origin = self.explicit.get(slot).copied().unwrap_or(NO_VERTEX);
            if origin == NO_VERTEX {
                self.waiting.push((index, slot, cursor.at));
            }
        } else if parent > 0
            && let Some(end) = self.end_of(cursor, parent as u32)?
        {
            let is_new = *end == NO_VERTEX;
            if is_new {
                *end = event.add_vertex([parent as u32 - 1]);
            }
            origin = *end;
            if is_new {
                self.implicit.push(origin);
                event.positions.extend(all.then_some([0.0; 4]));
            }
        }
        let pdg = cursor.integer("the PDG id")?;
        let (momentum, mass, status) = cursor.kinematics(pdg, depth, texts)?;
        event.particles.push(GraphParticle { pdg, status, origin, momentum, mass });
        cursor.end_line()
    }

    fn finish_graph(&mut self, event: &mut EventGraph) -> Result<(), Fault> {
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
                remarks.about_file(
                    "an attribute of a particle or vertex that does not exist is dropped",
                );
            }
            known
        });
    }
}
