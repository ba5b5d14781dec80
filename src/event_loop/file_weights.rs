//! The factors that a weighted file already has, for a report on them.

use std::sync::Arc;

use crate::format::{Fault, Header, WeightList};
use crate::model::{ByScheme, Scheme, Setup, first_difference};
use crate::remarks::{Kind, Level, Remark};

const ADVICE: &str = "report on such files apart, or give model flags to compute the weights anew";

/// Where a file keeps the weights of a setup.
#[derive(Default)]
pub struct OwnWeights {
    list: Option<Arc<WeightList>>,
    /// By weight of the setup.
    places: Vec<usize>,
    /// A remark for a run that computes weights although the file has some.
    pub ignored: Option<Remark>,
}

impl OwnWeights {
    /// Looks at the weights of the next event. Most have the same as the one before.
    pub fn look_at(
        &mut self,
        setup: &Setup,
        header: &Header,
        list: &Arc<WeightList>,
    ) -> Result<(), Fault> {
        if self.list.as_ref().is_some_and(|known| Arc::ptr_eq(known, list)) {
            return Ok(());
        }
        *self = Self::default();
        for (index, weight) in setup.new_weights().iter().enumerate() {
            let (name, place) = (&weight.name, list.names.find(weight.name.as_bytes()));
            let recorded = header.record_of(name).map(|record| record.parameters.as_str());
            let Some(first) = &setup.from_files else {
                let is_same = recorded
                    .is_some_and(|words| first_difference(words, &weight.parameters).is_none());
                if place.is_some() && !is_same {
                    self.ignored = Some(ignored(setup));
                }
                continue;
            };
            let refuse = |cause| Fault::unsuitable(0, format!("{cause}; {ADVICE}"));
            let lacking = || refuse(format!("it lacks the weight {name} of the first input"));
            self.places.push(place.ok_or_else(lacking)?);
            let both = first.recorded[index].as_deref().zip(recorded);
            if let Some(difference) = both.and_then(|(a, b)| first_difference(a, b)) {
                let cause =
                    format!("the first input has other parameters for {name}: {difference}");
                return Err(refuse(cause));
            }
        }
        self.list = Some(list.clone());
        Ok(())
    }

    /// By model. A scheme that the file lacks gets 1, except that SW+DW stands in for SW: a target
    /// counts the pairs of one source, which are correlated alike in both.
    pub fn factors(&self, setup: &Setup, weights: &[f64], nominal: f64) -> Vec<ByScheme<f64>> {
        let mut by_model = Vec::new();
        for places in self.places.chunks(setup.schemes.len()) {
            let mut factors = ByScheme([1.0; 3]);
            for (&scheme, &place) in setup.schemes.iter().zip(places).filter(|_| nominal != 0.0) {
                factors[scheme] = weights[place] / nominal;
            }
            if !setup.schemes.contains(&Scheme::Same) {
                factors[Scheme::Same] = factors[Scheme::Both];
            }
            by_model.push(factors);
        }
        by_model
    }
}

fn ignored(setup: &Setup) -> Remark {
    // A user who has chosen a model expects this.
    let level = if *setup == Setup::default() { Level::Warning } else { Level::Note };
    let message = "the report describes weights that are computed anew, and not those of the same names that the input has. It takes those only without model flags, and if the first input has them";
    Remark::new(level, Kind::OtherWeights, 1, message)
}
