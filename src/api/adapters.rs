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
    let by_barcode: FxHashMap<i32, u32> =
        source.vertices.iter().map(|vertex| vertex.barcode).zip(0..).collect();
    let mut ends = Vec::new();
    for vertex in &source.vertices {
        let index = event.add_vertex([]);
        event.positions.push([vertex.x, vertex.y, vertex.z, vertex.t]);
        let incoming = vertex.particles_in.iter().map(|particle| (particle, vertex.barcode));
        for (particle, barcode) in
            incoming.chain(vertex.particles_out.iter().map(|p| (p, p.end_vtx)))
        {
            let end = match by_barcode.get(&barcode) {
                _ if barcode == 0 => NO_VERTEX,
                Some(&end) => end,
                None => {
                    return Err(Error::Event(format!("the end vertex {barcode} is not defined")));
                }
            };
            let [energy, px, py, pz] = particle.p.0;
            let origin = if end == index { NO_VERTEX } else { index };
            let momentum = [px, py, pz, energy];
            event.particles.push(GraphParticle {
                pdg: particle.id,
                status: particle.status,
                origin,
                momentum,
                mass: particle.m,
            });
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
    let lengths = [
        source.IDUP.len(),
        source.ISTUP.len(),
        source.MOTHUP.len(),
        source.PUP.len(),
        source.VTIMUP.len(),
    ];
    if lengths.iter().any(|&length| i32::try_from(length) != Ok(source.NUP)) {
        return Err(Error::Event(format!(
            "NUP is {}, but the particle lists have the lengths {lengths:?}",
            source.NUP
        )));
    }
    let row = |i: usize| {
        let [px, py, pz, energy, mass] = source.PUP[i];
        let (pdg, status, mothers, lifetime) =
            (source.IDUP[i], source.ISTUP[i], source.MOTHUP[i], source.VTIMUP[i]);
        LheParticle { pdg, status, mothers, momentum: [px, py, pz, energy], mass, lifetime }
    };
    let rows: Vec<_> = (0..lengths[0]).map(row).collect();
    graph
        .build(&rows, true, event)
        .map_err(|error| Error::Event(format!("particle {}: {error}", error.row() + 1)))
}
