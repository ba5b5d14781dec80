//! What an accumulator is. It takes events from anywhere, and knows no file.

use crate::event::Entry;
use crate::model::Setup;
use crate::physics::Engine;

/// How far an event has to go before an accumulator gets it. Each includes the ones before.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Needs {
    Nothing,
    Participants,
    Factors,
    /// The factors, and the momenta of partons and bosons.
    Momenta,
}

/// Results follow from the sums only at the end: see `WeighSummary::of`, `Fitting::of` and
/// `Report::of`.
pub trait Accumulator: Send + Sync + Sized {
    const NEEDS: Needs;
    /// One thread's buffers.
    type Scratch: Default;

    /// The sums of no events.
    fn new(setup: &Setup) -> Self;

    /// The sums of no events, for an input or a batch that will merge into these. They may share what they keep.
    fn branch(&self, setup: &Setup) -> Self {
        Self::new(setup)
    }

    /// Takes in the event that `engine` has just analysed.
    fn push(&mut self, entry: Entry, engine: &mut Engine, scratch: &mut Self::Scratch);

    /// `other` has the same setup.
    fn merge(&mut self, other: &Self);
}

/// No sums of its own. If `SELECTS`, the records are still counted.
pub struct NoSums<const SELECTS: bool> {}
pub type Copying = NoSums<false>;
pub type Inspecting = NoSums<true>;

impl<const SELECTS: bool> Accumulator for NoSums<SELECTS> {
    const NEEDS: Needs = if SELECTS { Needs::Participants } else { Needs::Nothing };
    type Scratch = ();

    fn new(_: &Setup) -> Self {
        Self {}
    }

    fn push(&mut self, _: Entry, _: &mut Engine, (): &mut ()) {}

    fn merge(&mut self, _: &Self) {}
}
