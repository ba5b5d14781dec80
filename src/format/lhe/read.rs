//! Reading one LHE event.

use super::graph::{LheGraph, LheParticle};
use super::tags::{Kind, Tags, content};
use super::weights::Weights;
use crate::format::cursor::{Cursor, lines, words};
use crate::format::fields::MOMENTUM_AND_MASS;
use crate::format::number::{parse_real, push_integer, push_real};
use crate::format::record::Owner;
use crate::format::{Depth, EventParser, Fault, Header, NewValues, Patch, Record, Remarks, Result};

/// SPINUP of a particle whose spin is unknown.
const UNKNOWN_SPIN: f64 = 9.0;

#[derive(Debug, Default)]
pub struct Reader {
    rows: Vec<LheParticle>,
    /// By row.
    lines: Vec<usize>,
    graph: LheGraph,
    weights: Weights,
}

impl EventParser for Reader {
    fn read(&mut self, header: &Header, text: &[u8], record: &mut Record) -> Result<()> {
        let mut tags = Tags::new(text, 0);
        let open = tags.next().ok_or_else(|| Fault::new(0, "the <event> tag is malformed"))?;
        let everything = record.depth == Depth::Everything;
        let body = content(text, &open);
        let mut cursor = Cursor::starting_at(&text[..body.end], body.start);
        self.table(&mut cursor, record)?;
        let built = self.graph.build(&self.rows, record.depth.has_positions(), &mut record.event);
        built.map_err(|error| Fault::new(self.lines[error.row], error.cause))?;

        self.weights.clear();
        let (mut closed, mut other_tags) = (false, !open.attributes.trim_ascii().is_empty());
        for tag in tags {
            if matches!((tag.name, tag.kind), (b"event" | b"LesHouchesEvents", Kind::Open)) {
                let cause = "the event is not closed before the next begins";
                return Err(Fault::new(tag.span.start, cause));
            }
            other_tags |= !self.weights.read(text, &tag, record)?;
            closed = tag.name == b"event";
        }
        if !closed {
            let cause = "a comment or CDATA section in the event is not closed";
            return Err(Fault::new(text.len(), cause));
        }
        let all_weights = self.weights.finish(header, text, record)?;
        if everything {
            if !record.event.positions.as_flattened().iter().all(|value| value.is_finite()) {
                return Err(Fault::new(0, "VTIMUP gives a position that is not finite"));
            }
            if let Some(pair) = header.lhe.cross_section {
                record.attributes.push(Owner::Event, b"GenCrossSection", |out| {
                    pair.iter().for_each(|&value| push_real(out, value));
                    out.extend_from_slice(b" -1 -1");
                });
            }
            if !all_weights {
                record.remarks.about_file("the weights in <weights> have no names of their own beside those in <rwgt>, and are dropped");
            }
            if !comments(text, cursor.at, record) || other_tags {
                let loss =
                    "HepMC cannot hold the comments, attributes and further tags of LHE events";
                record.remarks.about_file(loss);
            }
            record.attributes.reassign(Some);
        }
        Ok(())
    }

    fn splice(&self, new: &NewValues, patch: &mut Patch, remarks: &mut Remarks) {
        self.weights.splice(new, patch, remarks);
    }
}

impl Reader {
    /// The event's first line and its particles.
    fn table(&mut self, cursor: &mut Cursor, record: &mut Record) -> Result<()> {
        let everything = record.depth == Depth::Everything;
        cursor.skip_empty_lines();
        let count: usize = cursor.integer("NUP")?;
        let process: i64 = cursor.integer("IDPRUP")?;
        record.push_weight(cursor.any_real("XWGTUP")?, cursor.at);
        let fields = [("SCALUP", "event_scale"), ("AQEDUP", "alphaQED"), ("AQCDUP", "alphaQCD")];
        for (field, key) in fields {
            let value = cursor.real(field)?;
            if everything {
                record.attributes.push(Owner::Event, key.as_bytes(), |out| push_real(out, value));
            }
        }
        if everything {
            let key = b"signal_process_id";
            record.attributes.push(Owner::Event, key, |out| push_integer(out, process));
        }
        end_row(cursor)?;
        self.rows.clear();
        self.lines.clear();
        let miscount =
            |found: &str| format!("NUP declares {count} particles, but there are {found}");
        while self.rows.len() < count {
            cursor.skip_empty_lines();
            if cursor.is_done() {
                return Err(cursor.fault(miscount(&self.rows.len().to_string())));
            }
            self.particle(cursor, record)?;
        }
        let is_particle =
            |line: &[u8]| words(line).count() == 13 && words(line).all(|w| parse_real(w).is_some());
        match lines(cursor.text, cursor.at).find(|(_, line)| is_particle(line)) {
            Some((line, _)) => Err(Fault::new(line, miscount("more"))),
            None => Ok(()),
        }
    }

    fn particle(&mut self, cursor: &mut Cursor, record: &mut Record) -> Result<()> {
        self.lines.push(cursor.at);
        let pdg = cursor.integer("the PDG id")?;
        let status = cursor.integer("the status")?;
        let mothers = [cursor.integer("the first mother")?, cursor.integer("the second mother")?];
        let colours: [i32; 2] = [cursor.integer("the colour")?, cursor.integer("the anticolour")?];
        let (kinematics, _) = cursor.reals(&MOMENTUM_AND_MASS)?;
        let (lifetime, spin) = (cursor.real("VTIMUP")?, cursor.real("the spin")?);
        if record.depth == Depth::Everything {
            let owner = Owner::Particle(self.rows.len() as u32);
            let flows = [b"flow1", b"flow2"].into_iter().zip(colours);
            for (key, colour) in flows.filter(|&(_, colour)| colour != 0) {
                record.attributes.push(owner, key, |out| push_integer(out, colour));
            }
            if spin != UNKNOWN_SPIN {
                record.attributes.push(owner, b"spin", |out| push_real(out, spin));
            }
        }
        self.rows.push(LheParticle { pdg, status, mothers, kinematics, lifetime });
        end_row(cursor)
    }
}

fn end_row(cursor: &mut Cursor) -> Result<()> {
    if cursor.accept(b'#') {
        cursor.skip_line();
        return Ok(());
    }
    cursor.end_line()
}

/// Takes PYTHIA's `#pdf` line as the PDF information. Returns whether there is no other comment.
fn comments(text: &[u8], from: usize, record: &mut Record) -> bool {
    let mut all_kept = true;
    for (_, line) in lines(text, from) {
        let Some(comment) = line.trim_ascii().strip_prefix(b"#") else { continue };
        let fields = comment.strip_prefix(b"pdf").unwrap_or_default();
        match words(fields).map(parse_real).collect::<Option<Vec<_>>>().as_deref() {
            Some([id1, id2, rest @ ..]) if rest.len() == 5 => {
                record.attributes.push(Owner::Event, b"GenPdfInfo", |out| {
                    [id1, id2].into_iter().for_each(|&id| push_integer(out, id as i32));
                    rest.iter().for_each(|&value| push_real(out, value));
                    out.extend_from_slice(b" 0 0");
                })
            }
            _ => all_kept = false,
        }
    }
    all_kept
}
