//! Printing an event from another format as IO_GenEvent.

use super::weights::push_names;
use super::{EVENT_FIELDS, HEAVY_ION_FIELDS};
use crate::event::{NO_VERTEX, status};
use crate::format::cursor::words;
use crate::format::graph::HepmcGraph;
use crate::format::listing::{Converted, write_units};
use crate::format::number::{parse_real, push_integer, push_real};
use crate::format::record::Owner;
use crate::format::{Block, EventWriter, Format, Layout, Remarks, quote};

/// HepMC2's convention for the barcodes of particles.
const FIRST_BARCODE: u32 = 10001;

#[derive(Debug, Default)]
pub struct Writer {
    graph: HepmcGraph,
    /// By vertex.
    barcodes: Vec<i64>,
}

impl EventWriter for Writer {
    fn header(&mut self, block: Block, out: &mut Vec<u8>, _: &mut Remarks) {
        if !block.continued {
            let start = Format::Hepmc2.start_line();
            out.extend_from_slice(format!("HepMC::Version 2.06.11\n{start}\n").as_bytes());
        }
    }

    fn event(&mut self, converted: Converted, out: &mut Vec<u8>, remarks: &mut Remarks) {
        let event = &converted.record.event;
        self.graph.build(event, remarks);
        self.barcodes.clear();
        self.barcodes.resize(event.vertices.len(), 0);
        let mut vertices = 0;
        for vertex in self.graph.vertices() {
            vertices += 1;
            self.barcodes[vertex as usize] = -vertices;
        }
        // A particle can only be listed under a vertex.
        let has_loose = !self.graph.loose.is_empty();
        vertices += i64::from(has_loose);

        self.head(converted, vertices, out, remarks);
        for vertex in self.graph.vertices() {
            self.vertex(converted, vertex, self.barcode(vertex), out, remarks);
        }
        if has_loose {
            remarks.about_file("HepMC2 cannot hold a particle without any vertex; such particles get a vertex without parents, which HepMC3's reader skips");
            self.vertex(converted, NO_VERTEX, -vertices, out, remarks);
        }
    }
}

impl Writer {
    fn barcode(&self, vertex: u32) -> i64 {
        self.barcodes.get(self.graph.vertex(vertex) as usize).copied().unwrap_or(0)
    }

    /// The lines before the first vertex.
    fn head(&self, converted: Converted, vertices: i64, out: &mut Vec<u8>, remarks: &mut Remarks) {
        let Converted { record, layout, weights, .. } = converted;
        let event = &record.event;
        let mut fields = EVENT_FIELDS.map(|(_, unset)| unset.as_bytes());
        let mut states = Vec::new();
        let mut lines: [Vec<&[u8]>; 3] = Default::default();
        for (key, text) in record.attributes.of(Owner::Event) {
            let field = EVENT_FIELDS.iter().position(|(name, _)| name.as_bytes() == key);
            let version =
                words(text).next().filter(|word| key == b"GenHeavyIon" && word.starts_with(b"v"));
            match (key, field, numbers(&text[version.map_or(0, <[u8]>::len)..]).as_slice()) {
                (_, Some(field), [value]) => fields[field] = value,
                (_, _, values @ [_, ..]) if key.starts_with(b"random_states") => {
                    states.push((key, values.to_vec()))
                }
                (b"GenCrossSection", ..) => lines[0] = cross_section(text, layout, remarks),
                (b"GenHeavyIon", _, values) if values.len() >= HEAVY_ION_FIELDS => {
                    lines[1] = heavy_ion(values, version, remarks);
                }
                (b"GenPdfInfo", _, values) if matches!(values.len(), 7 | 9) => {
                    lines[2] = values.to_vec();
                    lines[2].resize(9, b"0");
                }
                (b"GenHeavyIon" | b"GenPdfInfo", ..) => unusable(key, remarks),
                _ => dropped("event", key, remarks),
            }
        }
        out.push(b'E');
        push_integer(out, event.number);
        push_fields(out, &fields);
        push_integer(out, record.signal_vertex.map_or(0, |vertex| self.barcode(vertex)));
        push_integer(out, vertices);
        let mut beams =
            (FIRST_BARCODE..).zip(&event.particles).filter(|(_, p)| p.status == status::BEAM);
        for _ in 0..2 {
            push_integer(out, beams.next().map_or(0, |(barcode, _)| barcode));
        }
        let states = in_order_of_number(states);
        push_integer(out, states.len());
        push_fields(out, &states);
        push_integer(out, weights.len());
        weights.iter().for_each(|&weight| push_real(out, weight));
        out.extend_from_slice(b"\nN");
        push_integer(out, weights.len());
        push_names(out, &layout.names);
        if layout.names.iter().any(|name| name.contains(&b'"')) {
            let loss = "HepMC2 cannot hold a quote in a weight name; it becomes an apostrophe";
            remarks.about_file(loss);
        }
        out.push(b'\n');
        write_units(out, event.units);
        for (key, fields) in b"CHF".iter().zip(lines).filter(|(_, fields)| !fields.is_empty()) {
            out.push(*key);
            push_fields(out, &fields);
            out.push(b'\n');
        }
    }

    /// `NO_VERTEX` lists the loose particles.
    fn vertex(
        &self,
        converted: Converted,
        vertex: u32,
        barcode: i64,
        out: &mut Vec<u8>,
        remarks: &mut Remarks,
    ) {
        let (record, mut weights) = (converted.record, Vec::new());
        for (key, text) in record.attributes.of(Owner::Vertex(vertex)) {
            let values = numbers(text);
            if key.starts_with(b"weight") && !values.is_empty() {
                weights.push((key, values));
            } else {
                dropped("vertex", key, remarks);
            }
        }
        let weights = in_order_of_number(weights);
        let incoming = self.graph.incoming.get(vertex as usize).into_iter().flatten();
        let orphans = incoming.filter(|&&p| record.event.particles[p as usize].origin == NO_VERTEX);
        let outgoing = self.graph.outgoing.get(vertex as usize).unwrap_or(&self.graph.loose);
        out.push(b'V');
        push_integer(out, barcode);
        push_integer(out, record.event.vertices.get(vertex as usize).map_or(0, |v| v.status));
        converted.write_position(out, record.event.position_of(vertex));
        for count in [orphans.clone().count(), outgoing.len(), weights.len()] {
            push_integer(out, count);
        }
        push_fields(out, &weights);
        out.push(b'\n');
        for &particle in orphans.chain(outgoing) {
            self.particle(converted, particle, out, remarks);
        }
    }

    fn particle(&self, converted: Converted, index: u32, out: &mut Vec<u8>, remarks: &mut Remarks) {
        let record = converted.record;
        let mut angles = [b"0".as_slice(); 2];
        let mut flows = Vec::new();
        for (key, text) in record.attributes.of(Owner::Particle(index)) {
            match (key, numbers(text).as_slice(), key.strip_prefix(b"flow").and_then(integer)) {
                (b"theta", [value], _) => angles[0] = value,
                (b"phi", [value], _) => angles[1] = value,
                (b"flows", codes, _) => {
                    flows.extend((1..).zip(codes.iter().filter_map(|code| integer(code))))
                }
                (_, _, Some(flow)) if let Some(code) = integer(text) => flows.push((flow, code)),
                _ => dropped("particle", key, remarks),
            }
        }
        let particle = &record.event.particles[index as usize];
        out.push(b'P');
        push_integer(out, FIRST_BARCODE + index);
        push_integer(out, particle.pdg);
        converted.write_kinematics(out, index as usize);
        push_fields(out, &angles);
        push_integer(out, self.barcode(self.graph.end(index)));
        push_integer(out, flows.len());
        for (flow, code) in flows {
            push_integer(out, flow);
            push_integer(out, code);
        }
        out.push(b'\n');
    }
}

fn cross_section<'a>(text: &'a [u8], layout: &Layout, remarks: &mut Remarks) -> Vec<&'a [u8]> {
    let values: Vec<_> = words(text).collect();
    // Two counts of events follow the first pair.
    let start = if layout.nominal > 0 { 2 * layout.nominal + 2 } else { 0 };
    let nominal = values.get(start..start + 2).or(values.get(..2)).unwrap_or_default();
    if !nominal.first().is_some_and(|value| is_finite(value)) {
        unusable(b"GenCrossSection", remarks);
        return Vec::new();
    }
    let mut rest = values[2..].chunks(2);
    if rest.next().is_some_and(|counts| counts != [b"-1", b"-1"])
        || rest.any(|pair| pair != &values[..2])
    {
        remarks.about_file("HepMC2 cannot hold event counts or a cross section per weight; the nominal one is kept");
    }
    // Sherpa starts with an error of -nan, at which HepMC2's own reader stops.
    if !is_finite(nominal[1]) {
        let loss = "HepMC2 cannot hold a cross section's error that is not finite; it becomes 0";
        remarks.about_file(loss);
        return vec![nominal[0], b"0"];
    }
    nominal.to_vec()
}

fn heavy_ion<'a>(
    values: &[&'a [u8]],
    version: Option<&[u8]>,
    remarks: &mut Remarks,
) -> Vec<&'a [u8]> {
    let mut fields = values.to_vec();
    if version.is_some_and(|version| version != b"v0") {
        // Later versions have neither the two counts of spectators nor the eccentricity.
        for place in [4, 5, 11] {
            fields.insert(place, b"-1");
        }
    }
    if fields[HEAVY_ION_FIELDS..].iter().any(|field| !matches!(*field, b"-1" | b"0")) {
        remarks.about_file("HepMC2 cannot hold the centrality and the later heavy-ion fields");
    }
    fields.truncate(HEAVY_ION_FIELDS);
    fields
}

/// The words of an attribute if all are finite numbers, so that no other text enters a line.
fn numbers(text: &[u8]) -> Vec<&[u8]> {
    let checked = words(text).map(|word| is_finite(word).then_some(word));
    checked.collect::<Option<_>>().unwrap_or_default()
}

/// The values of attributes such as `random_states2`, which HepMC3 sorts as text: 10 before 2.
fn in_order_of_number<'a>(mut attributes: Vec<(&[u8], Vec<&'a [u8]>)>) -> Vec<&'a [u8]> {
    attributes.sort_by_key(|&(key, _)| (key.len(), key));
    attributes.into_iter().flat_map(|(_, values)| values).collect()
}

fn is_finite(word: &[u8]) -> bool {
    parse_real(word).is_some_and(f64::is_finite)
}

fn unusable(key: &[u8], remarks: &mut Remarks) {
    remarks.about_file(format!("{} is dropped where it is incomplete or not finite", quote(key)));
}

fn integer(text: &[u8]) -> Option<i32> {
    std::str::from_utf8(text).ok()?.parse().ok()
}

fn push_fields(out: &mut Vec<u8>, fields: &[&[u8]]) {
    for field in fields {
        out.push(b' ');
        out.extend_from_slice(field);
    }
}

fn dropped(owner: &str, key: &[u8], remarks: &mut Remarks) {
    remarks.about_file(format!("HepMC2 cannot hold the {owner} attribute {}", quote(key)));
}
