//! The Q of all pairs of charged pions in an event, as histograms.

use multiversion::multiversion;

use super::slots::{self, Axis};
use crate::event::vector::{FourVector, q_of, q2};
use crate::physics::basic_weight::BasicWeight;
use crate::physics::{MethodKind, Model, XiKey};

/// Pairs are counted in lots of about this many, so that memory stays linear in the pions.
const LOT: usize = 512;
/// All histograms of Q have the same bins.
const Q_SLOTS: usize = slots::PARTICIPANT_Q.bins + 1;

/// The pions of one charge. Kept apart, their pairs need no test that could not be predicted.
#[derive(Debug, Default)]
struct Charge {
    participants: Vec<FourVector>,
    others: Vec<FourVector>,
}

#[derive(Debug, Default)]
pub struct PionPairs {
    /// Negative, then positive.
    charges: [Charge; 2],
    lot: Vec<f64>,
    bins: Vec<u32>,
    terms: Vec<f64>,
}

impl PionPairs {
    pub fn clear(&mut self) {
        for charge in &mut self.charges {
            charge.participants.clear();
            charge.others.clear();
        }
    }

    pub fn add(&mut self, momentum: FourVector, positive: bool, participates: bool) {
        let charge = &mut self.charges[usize::from(positive)];
        if participates { &mut charge.participants } else { &mut charge.others }.push(momentum);
    }

    /// Fills the histograms of Q, which must be empty.
    pub fn count(&mut self, model: &Model, amounts: &mut [f64]) {
        count_pairs(self, model, amounts);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn count_pairs(pions: &mut PionPairs, model: &Model, amounts: &mut [f64]) {
    let PionPairs { charges, lot, bins, terms } = pions;
    let strength = if model.method == MethodKind::Pairs { model.strength } else { 1.0 };
    let xi = model.xi.get(XiKey::Single);
    for Charge { participants, .. } in charges.iter_mut() {
        for index in 0..participants.len() {
            add_q2(participants[index], &participants[..index], lot);
            if lot.len() >= LOT || index + 1 == participants.len() {
                terms.resize(lot.len(), 0.0);
                for (term, &q2) in terms.iter_mut().zip(lot.iter()) {
                    *term = strength * BasicWeight::new(q_of(q2), model.radius).at(xi);
                }
                flush(lot, bins, slots::PARTICIPANT_Q, amounts);
                for (&bin, term) in bins.iter().zip(terms.iter()) {
                    amounts[slots::PAIR_WEIGHT_Q.slots().start + bin as usize] += term;
                }
            }
        }
    }
    amounts.copy_within(slots::PARTICIPANT_Q.all_slots(), slots::LIKE_SIGN_Q.slots().start);
    // From here on, the others are followed by the participants.
    for Charge { participants, others } in charges.iter_mut() {
        let count = others.len();
        others.extend_from_slice(participants);
        for index in 0..count {
            add_q2(others[index], &others[index + 1..], lot);
            if lot.len() >= LOT || index + 1 == count {
                flush(lot, bins, slots::LIKE_SIGN_Q, amounts);
            }
        }
    }
    for &negative in &charges[0].others {
        add_q2(negative, &charges[1].others, lot);
        if lot.len() >= LOT {
            flush(lot, bins, slots::UNLIKE_SIGN_Q, amounts);
        }
    }
    flush(lot, bins, slots::UNLIKE_SIGN_Q, amounts);
    for (from, to) in slots::LIKE_SIGN_Q.all_slots().zip(slots::PAIR_WEIGHT_Q.all_slots()) {
        amounts[to] += amounts[from];
    }
}

#[inline(always)]
fn add_q2(pion: FourVector, partners: &[FourVector], lot: &mut Vec<f64>) {
    lot.extend(partners.iter().map(|&partner| q2(pion, partner)));
}

/// Counts and empties a lot of Q², and leaves the bin of each in `bins`.
#[inline(always)]
fn flush(lot: &mut Vec<f64>, bins: &mut Vec<u32>, axis: Axis, amounts: &mut [f64]) {
    bins.resize(lot.len(), 0);
    for (bin, &q2) in bins.iter_mut().zip(lot.iter()) {
        *bin = axis.bin(q_of(q2));
    }
    lot.clear();
    // Most pairs land in the same slot, and whole numbers add up faster there.
    let mut counts = [0u32; Q_SLOTS];
    for &bin in bins.iter() {
        counts[bin as usize] += 1;
    }
    for (amount, count) in amounts[axis.all_slots()].iter_mut().zip(counts) {
        *amount += f64::from(count);
    }
}
