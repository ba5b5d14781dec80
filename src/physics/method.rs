//! What a weighting method is: participants in, factors out.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::Model;
use super::selection::{Participants, Selector};
use super::xi_grid::Curve;

/// The bounds are those that the public `Weigher` promises.
pub trait Method: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Takes in an event, and does the work that depends on neither R nor ξ.
    fn prepare(&mut self, participants: &Participants, event: &Selector, model: &Model);

    /// The event's factor in each scheme.
    fn factors(&mut self, participants: &Participants, model: &Model) -> [f64; 3];

    /// By scheme, the factor as a function of that scheme's ξ. Schemes without a ξ of their own
    /// in this event stay 1.
    fn scan_xi(&mut self, participants: &Participants, model: &Model) -> [Curve; 3];
}
