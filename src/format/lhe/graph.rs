//! An event graph from the rows of the Les Houches common block.

use rustc_hash::FxHashMap;

use crate::event::{EventGraph, GraphParticle, NO_VERTEX, VertexOrder, status};

const INCOMING: i32 = -1;
const SPACELIKE: i32 = -2;
const BEAM: i32 = -9;
/// PYTHIA's HepMC status for a parton that enters the hard process.
const INCOMING_PARTON: i32 = 21;
/// Ranges of mothers may add up to this many times the particles, which keeps the cost linear.
const MOST_LINKS_PER_PARTICLE: usize = 256;

#[derive(Debug, Clone, Copy)]
pub struct LheParticle {
    pub pdg: i32,
    pub status: i32,
    pub mothers: [i32; 2],
    /// px, py, pz, E and the mass.
    pub kinematics: [f64; 5],
    /// VTIMUP, in mm.
    pub lifetime: f64,
}

#[derive(Debug)]
pub struct MotherError {
    pub row: usize,
    pub cause: String,
}

#[derive(Debug, Default)]
pub struct LheGraph {
    vertices: FxHashMap<[u32; 2], u32>,
    lifetimes: Vec<f64>,
    order: VertexOrder,
}

impl LheGraph {
    /// Fills an empty event.
    pub fn build(
        &mut self,
        rows: &[LheParticle],
        positions: bool,
        event: &mut EventGraph,
    ) -> Result<(), MotherError> {
        self.vertices.clear();
        let has_beams = rows.iter().any(|row| row.status == BEAM);
        for (index, row) in rows.iter().enumerate() {
            if let Some(&mother) = row.mothers.iter().find(|&&m| m < 0 || m as usize > rows.len()) {
                let cause = format!("mother {mother} is not among the {} particles", rows.len());
                return Err(MotherError { row: index, cause });
            }
            let origin = match row.mothers.map(|mother| mother as u32) {
                [0, 0] => NO_VERTEX,
                [only, 0] | [0, only] => self.vertex([only, only], event),
                pair => self.vertex(pair, event),
            };
            if event.parents.len() > MOST_LINKS_PER_PARTICLE * rows.len() {
                let cause = "the ranges of mothers overlap too much".into();
                return Err(MotherError { row: index, cause });
            }
            let status = match row.status {
                INCOMING if has_beams => INCOMING_PARTON,
                INCOMING | BEAM => status::BEAM,
                SPACELIKE => status::DOCUMENTATION,
                other => other,
            };
            let [momentum @ .., mass] = row.kinematics;
            event.particles.push(GraphParticle { pdg: row.pdg, status, origin, momentum, mass });
        }
        if positions {
            self.lifetimes.clear();
            self.lifetimes.extend(rows.iter().map(|row| row.lifetime));
            event.positions_from_lifetimes(&mut self.order, &self.lifetimes);
        }
        Ok(())
    }

    /// Rising mothers are a range, as a string has them; falling ones are just those two.
    fn vertex(&mut self, [first, last]: [u32; 2], event: &mut EventGraph) -> u32 {
        let key = if first == last + 1 { [last, first] } else { [first, last] };
        *self.vertices.entry(key).or_insert_with(|| {
            if first <= last {
                event.add_vertex(first - 1..last)
            } else {
                event.add_vertex([last - 1, first - 1])
            }
        })
    }
}
