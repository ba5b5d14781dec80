//! The Q of all pairs of charged pions in an event, as histograms.

use super::slots;
use crate::event::vector::{FourVector, q_of, q2};
use crate::model::{Method, Model, XiKey};
use crate::physics::basic_weight::BasicWeight;

/// The pions of one charge.
#[derive(Debug, Default)]
struct Charge {
    participants: Vec<FourVector>,
    others: Vec<FourVector>,
}

#[derive(Debug, Default)]
pub struct PionPairs {
    /// Negative, then positive.
    charges: [Charge; 2],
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
        // The R, strength and ξ of the f(Q) that goes in, if the method has one.
        let input = match &model.method {
            Method::Clusters(m) => Some((m.radius, 1.0, m.xi.values[&XiKey::Single])),
            Method::Pairs(m) => Some((m.radius, m.strength, m.xi.values[&XiKey::Single])),
            Method::Matched(_) => None,
        };
        for Charge { participants, .. } in &self.charges {
            for (index, &pion) in participants.iter().enumerate() {
                for &partner in &participants[..index] {
                    let q = q_of(q2(pion, partner));
                    amounts[slots::PARTICIPANT_Q.slot(q)] += 1.0;
                    if let Some((radius, strength, xi)) = input {
                        amounts[slots::PAIR_WEIGHT_Q.slot(q)] +=
                            strength * BasicWeight::new(q, radius).at(xi);
                    }
                }
            }
        }
        amounts.copy_within(slots::PARTICIPANT_Q.all_slots(), slots::LIKE_SIGN_Q.slots().start);
        // From here on, the others are followed by the participants.
        for Charge { participants, others } in &mut self.charges {
            let count = others.len();
            others.extend_from_slice(participants);
            for index in 0..count {
                for &partner in &others[index + 1..] {
                    amounts[slots::LIKE_SIGN_Q.slot(q_of(q2(others[index], partner)))] += 1.0;
                }
            }
        }
        for &negative in &self.charges[0].others {
            for &positive in &self.charges[1].others {
                amounts[slots::UNLIKE_SIGN_Q.slot(q_of(q2(negative, positive)))] += 1.0;
            }
        }
        for (from, to) in slots::LIKE_SIGN_Q.all_slots().zip(slots::PAIR_WEIGHT_Q.all_slots()) {
            amounts[to] += amounts[from];
        }
    }
}
