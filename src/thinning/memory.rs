//! Thins events whose factors are in memory.

use super::draw::Lot;
use super::groups::{Grouping, lot_of};
use super::{Thinning, ThinningError, ThinningSums};

pub struct WeighedEvent<'a> {
    pub number: i64,
    pub draw_hash: u64,
    pub opens_file: bool,
    pub opens_block: bool,
    pub nominal: f64,
    /// One for each chosen weight, and then for each of their replicas.
    pub factors: &'a [f64],
}

pub struct Choice {
    /// How often each event is written.
    pub copies: Vec<u64>,
    /// The chosen weights of what is written, row by row.
    pub weights: Vec<f64>,
    pub sums: ThinningSums,
}

impl Thinning {
    pub fn choose(&self, events: &[WeighedEvent]) -> Result<Choice, ThinningError> {
        let mut grouping = Grouping::default();
        for (index, event) in (0..).zip(events) {
            if event.opens_file || event.opens_block {
                grouping.end_block();
            }
            grouping.add_event(index, Some(event.number));
        }
        grouping.end_block();
        let (mut copies, mut weights, mut sums) = (Vec::new(), Vec::new(), ThinningSums::new(self));
        sums.counts = grouping.counts;
        while copies.len() < events.len() {
            let members =
                &events[copies.len()..lot_of(copies.len() as u64, &grouping.groups).end as usize];
            let mut lot = Lot::default();
            for event in members {
                // As in a file, where a nominal weight of 0 hides the factors.
                lot.add(event.draw_hash, if event.nominal == 0.0 { &[] } else { event.factors });
            }
            if members[0].opens_file {
                sums.close_file();
            }
            let fate = self.draw(lot)?;
            sums.add_lot(members[0].number, fate);
            for &WeighedEvent { nominal, factors, .. } in members {
                copies.push(fate.map_or(0, |kept| kept.copies));
                sums.add_event(nominal, factors, fate);
                let Some(kept) = fate else { continue };
                for _ in 0..kept.copies {
                    weights.extend(factors.iter().map(|&factor| nominal * kept.scale(factor)));
                }
            }
        }
        Ok(Choice { copies, weights, sums })
    }
}
