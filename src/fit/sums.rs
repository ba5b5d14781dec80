//! What a fit keeps of its events, as its method needs it.

use super::XiSums;
use super::matched::{Buffers, KeptEvents};
use crate::event::Entry;
use crate::model::{Method, Scheme, Setup};
use crate::physics::Engine;
use crate::sums::{Accumulator, Needs};

/// The mean factor as a function of ξ: by model, then by key.
pub type XiCurves = Vec<[XiSums; 4]>;

#[derive(Debug)]
pub enum FitSums {
    Xi(XiCurves),
    Matched(KeptEvents),
}

impl Accumulator for FitSums {
    const NEEDS: Needs = Needs::Participants;
    type Scratch = Buffers;

    fn new(setup: &Setup) -> Self {
        match &setup.central().method {
            Method::Clusters(_) | Method::Pairs(_) => {
                Self::Xi(vec![Default::default(); setup.models.len()])
            }
            Method::Matched(matched) => Self::Matched(KeptEvents::new(matched)),
        }
    }

    fn branch(&self, setup: &Setup) -> Self {
        match self {
            Self::Xi(_) => Self::new(setup),
            Self::Matched(kept) => Self::Matched(kept.clone()),
        }
    }

    fn push(&mut self, entry: Entry, engine: &mut Engine, buffers: &mut Buffers) {
        match self {
            Self::Xi(by_model) => {
                for (model, sums) in by_model.iter_mut().enumerate() {
                    let sources = engine.selector().counts(model).sources;
                    let curves = engine.scan_xi(model);
                    for &scheme in Scheme::per_xi_key(sources) {
                        sums[scheme.xi_key(sources) as usize].add(entry.nominal, &curves[scheme]);
                    }
                }
            }
            Self::Matched(kept) => kept.push(entry, engine, buffers),
        }
    }

    fn merge(&mut self, other: &Self) {
        match (self, other) {
            (Self::Xi(mine), Self::Xi(theirs)) => {
                for (sums, other) in mine.as_flattened_mut().iter_mut().zip(theirs.as_flattened()) {
                    sums.merge(other);
                }
            }
            // All branches of a run share one store.
            (Self::Matched(_), Self::Matched(_)) => {}
            (Self::Xi(_) | Self::Matched(_), _) => unreachable!("sums that merge have one setup"),
        }
    }
}
