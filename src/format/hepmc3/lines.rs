//! The fields of Asciiv3's `V` and `P` lines.

use crate::format::depth::Conversions;
use crate::format::fields::{Fields, Kinematics, Position};

#[derive(Debug)]
pub struct VertexLine {
    /// Where it stands in the event's text.
    pub place: usize,
    pub id: i32,
    pub status: i32,
    pub position: Position,
}

impl VertexLine {
    /// Replaces `incoming` by the ids in its list.
    #[inline(always)]
    pub fn read<F: Fields>(
        line: &mut F,
        convert: Conversions,
        incoming: &mut Vec<u32>,
    ) -> Result<Self, F::Error> {
        let place = line.place();
        let id = line.integer("the vertex id")?;
        let status = line.digit("the vertex status")?;
        if !line.punctuation(b" [") {
            return Err(line.refuse("the vertex lacks its [list] of incoming particles"));
        }
        incoming.clear();
        let mut more = !line.punctuation(b"]");
        while more {
            incoming.push(line.entry("an incoming particle")?);
            more = line.punctuation(b",");
            if !more && !line.punctuation(b"]") {
                return Err(line.refuse("the list of incoming particles is not closed"));
            }
        }
        let has_position = line.punctuation(b" @");
        let position =
            if has_position { line.position(convert.positions)? } else { Position::default() };
        line.end_line()?;
        Ok(Self { place, id, status, position })
    }
}

#[derive(Debug)]
pub struct ParticleLine {
    pub place: usize,
    pub id: usize,
    /// A particle if positive, a vertex if negative.
    pub parent: i32,
    pub pdg: i32,
    pub kinematics: Kinematics,
}

impl ParticleLine {
    #[inline(always)]
    pub fn read<F: Fields>(line: &mut F, convert: Conversions) -> Result<Self, F::Error> {
        let place = line.place();
        let id = line.natural("the particle id")?;
        let parent = line.integer("the parent")?;
        let pdg = line.integer("the PDG id")?;
        let kinematics = line.kinematics(pdg, convert)?;
        line.end_line()?;
        Ok(Self { place, id, parent, pdg, kinematics })
    }
}
