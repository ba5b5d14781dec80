//! The fields that HepMC's `P` and `V` lines are made of.
//!
//! Each kind of line is spelt out once, in terms of [`Fields`]. It is first tried with the fast
//! [`Tidy`](super::tidy::Tidy), and if that declines read again with a [`Cursor`], which takes
//! every form and names every fault.

use std::ops::Range;

use super::cursor::Cursor;
use super::depth::Conversions;
use super::{Fault, Result};
use crate::event::vector::FourVector;

#[derive(Debug)]
pub struct Kinematics {
    pub momentum: FourVector,
    pub mass: f64,
    pub status: i32,
    /// Where momentum and mass stand, if they form a row that can be copied; otherwise empty.
    pub row: Range<usize>,
}

#[derive(Debug, Default)]
pub struct Position {
    pub value: FourVector,
    /// Where the numbers stand, if they form a row that can be copied; otherwise empty.
    pub row: Range<usize>,
}

/// Reads one line from left to right. `what` names a field in a message.
pub trait Fields {
    type Error;

    /// The place in the event's text.
    fn place(&self) -> usize;

    fn integer<T: TryFrom<i64>>(&mut self, what: &str) -> Result<T, Self::Error>;

    /// An integer that rarely has a sign.
    fn natural<T: TryFrom<i64>>(&mut self, what: &str) -> Result<T, Self::Error> {
        self.integer(what)
    }

    /// An integer that is mostly a single digit.
    fn digit<T: TryFrom<i64>>(&mut self, what: &str) -> Result<T, Self::Error> {
        self.integer(what)
    }

    /// An integer in a `[list]`.
    fn entry(&mut self, what: &str) -> Result<u32, Self::Error> {
        self.integer(what)
    }

    /// A finite number that is mostly a bare 0.
    fn real(&mut self, what: &str) -> Result<f64, Self::Error>;

    /// May step over fields that read exactly so. Otherwise they are to be read one by one.
    fn shortcut<const N: usize>(&mut self, _usual: &[u8; N]) -> bool {
        false
    }

    /// Momentum, mass and status. A row may be left at 0 unless `convert` asks for it.
    fn kinematics(&mut self, pdg: i32, convert: Conversions) -> Result<Kinematics, Self::Error>;

    /// The value may be left at 0 unless it is `wanted`.
    fn position(&mut self, wanted: bool) -> Result<Position, Self::Error>;

    /// Steps over a punctuation mark, which is given with the blank that usually precedes it.
    fn punctuation<const N: usize>(&mut self, mark: &[u8; N]) -> bool;

    fn end_line(&mut self) -> Result<(), Self::Error>;

    fn refuse(&self, cause: &str) -> Self::Error;
}

impl Fields for Cursor<'_> {
    type Error = Fault;

    fn place(&self) -> usize {
        self.at
    }

    fn integer<T: TryFrom<i64>>(&mut self, what: &str) -> Result<T> {
        Cursor::integer(self, what)
    }

    fn real(&mut self, what: &str) -> Result<f64> {
        Cursor::real(self, what)
    }

    fn kinematics(&mut self, _: i32, _: Conversions) -> Result<Kinematics> {
        let ([px, py, pz, energy, mass], row) = self.reals(&MOMENTUM_AND_MASS)?;
        let status = self.integer("the status")?;
        Ok(Kinematics { momentum: [px, py, pz, energy], mass, status, row })
    }

    fn position(&mut self, _: bool) -> Result<Position> {
        let (value, row) = self.reals(&["x", "y", "z", "t"])?;
        Ok(Position { value, row })
    }

    fn punctuation<const N: usize>(&mut self, mark: &[u8; N]) -> bool {
        self.accept(mark[N - 1])
    }

    fn end_line(&mut self) -> Result<()> {
        Cursor::end_line(self)
    }

    fn refuse(&self, cause: &str) -> Fault {
        self.fault(cause)
    }
}

pub const MOMENTUM_AND_MASS: [&str; 5] = ["px", "py", "pz", "the energy", "the mass"];
