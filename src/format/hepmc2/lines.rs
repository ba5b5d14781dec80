//! The fields of IO_GenEvent's `V` and `P` lines.

use std::ops::Range;

use crate::format::depth::Conversions;
use crate::format::fields::{Fields, Kinematics, Position};

const EMPTY_LAST_LIST: &[u8; 3] = b" 0\n";

#[derive(Debug)]
pub struct VertexLine {
    /// Where it stands in the event's text.
    pub place: usize,
    pub barcode: i32,
    pub status: i32,
    pub position: Position,
    /// The `P` lines that follow.
    pub particles: usize,
    /// Where the vertex's weights stand in the text.
    pub weights: Range<usize>,
}

impl VertexLine {
    #[inline(always)]
    pub fn read<F: Fields>(line: &mut F, convert: Conversions) -> Result<Self, F::Error> {
        let place = line.place();
        let barcode = line.integer("the vertex barcode")?;
        let status = line.digit("the vertex status")?;
        let position = line.position(convert.positions)?;
        let orphans: u32 = line.digit("the number of incoming particles")?;
        let outgoing: u32 = line.digit("the number of outgoing particles")?;
        let mut weights = 0..0;
        if !line.shortcut(EMPTY_LAST_LIST) {
            weights = counted_list(line, "the number of vertex weights", "a vertex weight")?;
            line.end_line()?;
        }
        let particles = orphans as usize + outgoing as usize;
        Ok(Self { place, barcode, status, position, particles, weights })
    }
}

#[derive(Debug)]
pub struct ParticleLine {
    pub pdg: i32,
    pub kinematics: Kinematics,
    pub theta: f64,
    pub phi: f64,
    /// The barcode of the vertex that it enters, or 0.
    pub end: i32,
    /// The text of their indices and codes.
    pub flows: Range<usize>,
}

impl ParticleLine {
    #[inline(always)]
    pub fn read<F: Fields>(line: &mut F, convert: Conversions) -> Result<Self, F::Error> {
        line.natural::<i64>("the particle barcode")?;
        let pdg = line.integer("the PDG id")?;
        let kinematics = line.kinematics(pdg, convert)?;
        let (theta, phi) = if line.shortcut(b" 0 0") {
            (0.0, 0.0)
        } else {
            (line.real("theta")?, line.real("phi")?)
        };
        let end = line.integer("the end vertex")?;
        let mut flows = 0..0;
        if !line.shortcut(EMPTY_LAST_LIST) {
            let count: u32 = line.digit("the number of flows")?;
            flows.start = line.place();
            for _ in 0..count {
                flow(line)?;
            }
            flows.end = line.place();
            line.end_line()?;
        }
        Ok(Self { pdg, kinematics, theta, phi, end, flows })
    }
}

/// A colour flow's index and code.
#[inline(always)]
pub fn flow<F: Fields>(line: &mut F) -> Result<(i32, i32), F::Error> {
    Ok((line.digit("a flow index")?, line.natural("a flow code")?))
}

/// A count and so many numbers; returns the place of the numbers.
#[inline(always)]
pub fn counted_list<F: Fields>(
    line: &mut F,
    count: &str,
    entry: &str,
) -> Result<Range<usize>, F::Error> {
    let count: u32 = line.digit(count)?;
    let first = line.place();
    for _ in 0..count {
        line.real(entry)?;
    }
    Ok(first..line.place())
}
