//! The weights that a file already has, for a report on them.

use std::sync::Arc;

use crate::format::{Fault, Header, Mark, WeightList};
use crate::model::{ByScheme, FileWeights, Scheme, Setup, first_difference};
use crate::remarks::{Advice, Kind, Remark, message};

const ADVICE: &str = "report on such files apart, or give model flags to compute the weights anew";
/// Factors that differ by less may be the same, from momenta that another program has rounded.
const TOLERANCE: f64 = 1e-3;

/// Where a file keeps the weights of a setup.
#[derive(Default)]
pub struct OwnWeights {
    list: Option<Arc<WeightList>>,
    /// By weight of the setup.
    places: Vec<Option<usize>>,
    /// About the file's weights that the setup leaves out.
    pub remarks: Vec<Remark>,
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
        let weights = setup.weights();
        self.places =
            weights.iter().map(|weight| list.names.find(weight.name.as_bytes())).collect();
        let refuse = |cause| Err(Fault::unsuitable(0, format!("{cause}; {ADVICE}")));
        let mark = Mark::find(header, &list.names);
        for (index, first) in setup.from_files.iter().flat_map(|own| &own.recorded).enumerate() {
            let name = setup.thinned_for().unwrap_or(&weights[index].name);
            let recorded = match (setup.thinned_for(), &mark) {
                (Some(_), Some(mark)) if mark.first_weight() == name => mark.model.as_ref(),
                (Some(_), _) => {
                    return refuse(format!("it is not thinned for {name}, as the first input is"));
                }
                _ if self.places[index].is_none() => {
                    return refuse(format!("it lacks the weight {name} of the first input"));
                }
                _ => header.record_of(name).map(|record| &record.parameters),
            };
            if let Some(difference) =
                first.as_ref().zip(recorded).and_then(|(a, b)| first_difference(a, b))
            {
                return refuse(format!(
                    "the first input has other parameters for {name}: {difference}"
                ));
            }
        }
        let others =
            header.our_prefixes(&list.names).into_iter().filter(|other| *other != setup.prefix);
        self.remarks = others.map(other_set).collect();
        if setup.thinned_for().is_some()
            && mark.is_some_and(|mark| mark.has_later_weights(header, &list.names))
        {
            self.remarks.push(Remark::warning(Kind::Unweighted, 1, Mark::WARNING));
        }
        self.list = Some(list.clone());
        Ok(())
    }

    /// By model, then by replica. A scheme that the file lacks gets 1, except that SW+DW stands in
    /// for SW: a target counts the pairs of one source, which are correlated alike in both. In a
    /// thinned file all are 1, since the nominal weight holds them.
    pub fn factors(&self, setup: &Setup, weights: &[f64], nominal: f64) -> Vec<ByScheme<f64>> {
        let mut sets = Vec::new();
        for places in self.places.chunks(setup.schemes.len()) {
            let mut factors = ByScheme([1.0; 3]);
            for (&scheme, &place) in setup.schemes.iter().zip(places) {
                if let Some(place) =
                    place.filter(|_| nominal != 0.0 && setup.thinned_for().is_none())
                {
                    factors[scheme] = weights[place] / nominal;
                }
            }
            if !setup.schemes.contains(&Scheme::Same) {
                factors[Scheme::Same] = factors[Scheme::Both];
            }
            sets.push(factors);
        }
        sets
    }

    /// Warns if an event's own `weights` are not the `computed` ones of the same names.
    pub fn compare(&self, computed: &[f64], weights: &[f64], nominal: f64) -> Option<Remark> {
        let differs = |(&place, computed): (&Option<usize>, &f64)| {
            let allowed = TOLERANCE * nominal.abs().max(computed.abs());
            place.is_some_and(|place| !(0.0..=allowed).contains(&(weights[place] - computed).abs()))
        };
        self.places.iter().zip(computed).any(differs).then(FileWeights::other_weights)
    }
}

fn other_set(prefix: String) -> Remark {
    let message = message!(
        "the input has another set of weights, with the prefix {prefix:?}, which is left out; {} chooses it",
        Advice::Option("prefix")
    );
    Remark::note(Kind::OtherSet, 1, message)
}
