//! Printing an event from another format as Asciiv3.

use rustc_hash::FxHashSet;

use super::SEPARATOR;
use super::header::{describe, write_tools};
use crate::event::NO_VERTEX;
use crate::format::graph::HepmcGraph;
use crate::format::listing::{Converted, write_units};
use crate::format::number::{push_bare_integer, push_integer, push_real};
use crate::format::record::Owner;
use crate::format::{Block, EventWriter, Format, Record, Remarks};

#[derive(Debug, Default)]
pub struct Writer {
    graph: HepmcGraph,
    /// By vertex: its negative id, or 0 if it cannot be written.
    ids: Vec<i64>,
    written: Vec<bool>,
}

impl EventWriter for Writer {
    fn header(&mut self, block: Block, out: &mut Vec<u8>, remarks: &mut Remarks) {
        // Readers recognise the format by a version line; this is the version it was tested with.
        let start = Format::Hepmc3.start_line();
        out.extend_from_slice(format!("HepMC::Version 3.02.05\n{start}\nW ").as_bytes());
        out.extend(readable_names(&block.layout.names, remarks).join(SEPARATOR.as_bytes()));
        out.push(b'\n');
        // What an LHE header records is kept, unless the weights have gone or are replaced.
        let Block { source, layout, edits, .. } = block;
        let mut weights = source.recorded.clone();
        weights.retain(|old| {
            let is_replaced = edits.weights.iter().any(|new| new.name == old.name);
            old.is_plain() && !is_replaced && layout.names.contains(&old.name.clone().into_bytes())
        });
        weights.extend_from_slice(&edits.weights);
        let fits =
            source.fits.iter().filter(|fit| !edits.replaces_fit(&fit.prefix)).chain(&edits.fit);
        write_tools(out, source, edits, describe(&weights, fits), 1, "\n");
    }

    fn event(&mut self, converted: Converted, out: &mut Vec<u8>, remarks: &mut Remarks) {
        let (record, event) = (converted.record, &converted.record.event);
        let vertices = self.number_vertices(record, remarks);
        out.push(b'E');
        for count in [event.number, vertices, event.particles.len() as i64] {
            push_integer(out, count);
        }
        out.push(b'\n');
        write_units(out, event.units);
        out.push(b'W');
        converted.weights.iter().for_each(|&weight| push_real(out, weight));
        out.push(b'\n');
        self.attributes(record, out);

        self.written.clear();
        self.written.resize(event.vertices.len(), false);
        for (index, particle) in event.particles.iter().enumerate() {
            let origin = self.graph.vertex(particle.origin);
            self.vertex(converted, origin, out, remarks);
            out.push(b'P');
            for value in [index as i64 + 1, self.id(origin), particle.pdg.into()] {
                push_integer(out, value);
            }
            converted.write_kinematics(out, index);
            out.push(b'\n');
        }
        for vertex in 0..event.vertices.len() as u32 {
            self.vertex(converted, vertex, out, remarks);
        }
    }
}

impl Writer {
    fn id(&self, vertex: u32) -> i64 {
        self.ids.get(vertex as usize).copied().unwrap_or(0)
    }

    fn number_vertices(&mut self, record: &Record, remarks: &mut Remarks) -> i64 {
        self.graph.build(&record.event, remarks);
        self.ids.clear();
        self.ids.resize(record.event.vertices.len(), 0);
        let mut count = 0;
        for vertex in self.graph.vertices() {
            // HepMC3 refuses `V -1 0 []`.
            if self.graph.incoming[vertex as usize].is_empty() {
                remarks.about_file("HepMC3 cannot hold a vertex without incoming particles; its outgoing ones are kept without it");
                continue;
            }
            count += 1;
            self.ids[vertex as usize] = -count;
        }
        count
    }

    fn attributes(&self, record: &Record, out: &mut Vec<u8>) {
        let signal = self.id(self.graph.vertex(record.signal_vertex.unwrap_or(NO_VERTEX)));
        if signal != 0 {
            out.extend_from_slice(format!("A 0 signal_process_vertex {signal}\n").as_bytes());
        }
        for (owner, key, value) in record.attributes.iter() {
            let id = match owner {
                Owner::Event => 0,
                Owner::Particle(index) => i64::from(index) + 1,
                Owner::Vertex(index) if self.id(index) == 0 => continue,
                Owner::Vertex(index) => self.id(index),
            };
            out.push(b'A');
            push_integer(out, id);
            for part in [b" ", key, b" ", value, b"\n"] {
                out.extend_from_slice(part);
            }
        }
    }

    /// Writes a vertex, unless it stands there already.
    fn vertex(
        &mut self,
        converted: Converted,
        vertex: u32,
        out: &mut Vec<u8>,
        remarks: &mut Remarks,
    ) {
        if self.id(vertex) == 0 || std::mem::replace(&mut self.written[vertex as usize], true) {
            return;
        }
        let event = &converted.record.event;
        out.push(b'V');
        push_integer(out, self.id(vertex));
        push_integer(out, event.vertices[vertex as usize].status);
        for (count, parent) in self.graph.incoming[vertex as usize].iter().enumerate() {
            out.extend_from_slice(if count == 0 { b" [" } else { b"," });
            push_bare_integer(out, parent + 1);
        }
        out.push(b']');
        let position = event.position_of(vertex);
        if position != [0.0; 4] {
            out.extend_from_slice(b" @");
            converted.write_position(out, position);
        } else if event.inherited_position(vertex) != position {
            remarks.about_file("HepMC3 cannot hold a vertex at zero below a displaced one; readers will place it at its ancestor");
        }
        out.push(b'\n');
    }
}

/// Names as HepMC3 can read them back: escaped, not empty, without white space, all different.
fn readable_names(names: &[Vec<u8>], remarks: &mut Remarks) -> Vec<Vec<u8>> {
    let mut taken = FxHashSet::default();
    let mut readable = |original: &Vec<u8>| {
        let is_blank = |byte: &u8| byte.is_ascii_whitespace() || byte.is_ascii_control();
        let mut name: Vec<_> =
            original.trim_ascii().iter().map(|b| if is_blank(b) { b'_' } else { *b }).collect();
        if name.is_empty() {
            name = b"Default".to_vec();
        }
        while !taken.insert(name.clone()) {
            name.extend(format!("_{}", taken.len()).bytes());
        }
        if name != *original {
            remarks.about_file("HepMC3 cannot hold weight names that are empty, repeated or have blanks; they are trimmed, joined with _ or numbered");
        }
        name.split(|&byte| byte == b'\\').collect::<Vec<_>>().join(b"\\\\".as_slice())
    };
    names.iter().map(&mut readable).collect()
}
