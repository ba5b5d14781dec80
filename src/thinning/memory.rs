//! Thins events whose factors are in memory.

use super::draw::Lot;
use super::groups::{Grouping, lot_of};
use super::{Thinning, ThinningSums};

pub struct WeighedEvent<'a> {
    pub number: i64,
    pub draw_hash: u64,
    pub opens_file: bool,
    pub opens_block: bool,
    pub nominal: f64,
    /// One for each chosen weight.
    pub factors: &'a [f64],
}

impl Thinning {
    /// Whether each event is kept, the chosen weights of the kept ones row by row, and the sums.
    pub fn choose(&self, events: &[WeighedEvent]) -> (Vec<bool>, Vec<f64>, ThinningSums) {
        let mut grouping = Grouping::default();
        for (index, event) in (0..).zip(events) {
            if event.opens_file || event.opens_block {
                grouping.end_block();
            }
            grouping.add_event(index, Some(event.number));
        }
        grouping.end_block();
        let (mut keep, mut weights, mut sums) = (Vec::new(), Vec::new(), ThinningSums::new(self));
        sums.counts = grouping.counts;
        while keep.len() < events.len() {
            let members =
                &events[keep.len()..lot_of(keep.len() as u64, &grouping.groups).end as usize];
            let mut lot = Lot::default();
            for event in members {
                // As in a file, where a nominal weight of 0 hides the factors.
                lot.add(event.draw_hash, if event.nominal == 0.0 { &[] } else { event.factors });
            }
            if members[0].opens_file {
                sums.close_file();
            }
            let fate = self.draw(lot);
            sums.add_lot(members[0].number, fate);
            for &WeighedEvent { nominal, factors, .. } in members {
                keep.push(fate.is_some());
                sums.add_event(nominal, factors, fate);
                if let Some(kept) = fate {
                    weights.extend(factors.iter().map(|&factor| nominal * kept.scale(factor)));
                }
            }
        }
        (keep, weights, sums)
    }
}
