//! The event types of the `hepmc2` and `lhef` crates, read by the rules of our own parsers.

use hepmc2::event::{EnergyUnit, LengthUnit};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::event::{EventGraph, GraphParticle, NO_VERTEX, Units};
use crate::format::{LheGraph, LheParticle, link_ends_and_beams};

pub fn fill_from_hepmc2(source: &hepmc2::Event, event: &mut EventGraph) -> Result<(), Error> {
    event.number = source.number.into();
    event.units = Units {
        mev: source.energy_unit == EnergyUnit::MEV,
        cm: source.length_unit == LengthUnit::CM,
    };
    let mut by_barcode: FxHashMap<i32, u32> =
        source.vertices.iter().map(|vertex| vertex.barcode).zip(0..).collect();
    by_barcode.insert(0, NO_VERTEX);
    let mut ends = Vec::new();
    for vertex in &source.vertices {
        let index = event.add_vertex([]);
        event.positions.push([vertex.x, vertex.y, vertex.z, vertex.t]);
        let incoming = vertex.particles_in.iter().map(|particle| (particle, vertex.barcode));
        let outgoing = vertex.particles_out.iter().map(|particle| (particle, particle.end_vtx));
        for (particle, barcode) in incoming.chain(outgoing) {
            let Some(&end) = by_barcode.get(&barcode) else {
                return Err(Error::Event(format!("the end vertex {barcode} is not defined")));
            };
            let origin = if end == index { NO_VERTEX } else { index };
            let hepmc2::event::Particle { id: pdg, status, m: mass, p, .. } = *particle;
            let [energy, px, py, pz] = p.0;
            let momentum = [px, py, pz, energy];
            event.particles.push(GraphParticle { pdg, status, origin, momentum, mass });
            ends.push(end);
        }
    }
    link_ends_and_beams(event, &mut ends);
    Ok(())
}

pub fn fill_from_hepeup(
    source: &lhef::HEPEUP,
    graph: &mut LheGraph,
    event: &mut EventGraph,
) -> Result<(), Error> {
    let lhef::HEPEUP { NUP, IDUP, ISTUP, MOTHUP, PUP, VTIMUP, .. } = source;
    let lengths = [IDUP.len(), ISTUP.len(), MOTHUP.len(), PUP.len(), VTIMUP.len()];
    if lengths.iter().any(|&length| i32::try_from(length) != Ok(*NUP)) {
        let cause = format!("NUP is {NUP}, but the particle lists have the lengths {lengths:?}");
        return Err(Error::Event(cause));
    }
    let row = |i: usize| LheParticle {
        pdg: IDUP[i],
        status: ISTUP[i],
        mothers: MOTHUP[i],
        kinematics: PUP[i],
        lifetime: VTIMUP[i],
    };
    let rows: Vec<_> = (0..lengths[0]).map(row).collect();
    graph
        .build(&rows, true, event)
        .map_err(|error| Error::Event(format!("particle {}: {}", error.row + 1, error.cause)))
}
