//! The main results under each variation of the model, and their envelope.

use serde::{Serialize, Serializer};

use super::column::{Column, Shifts};
use super::fits::{CorrelationFit, Fitter};
use crate::model::{Scheme, Variation, Weight};
use crate::report::observables::slots::column_of;
use crate::report::sums::ReportSums;
use crate::sums::{Estimate, RunSums, Statistics};

pub const INTER_W: &str = "(SW+DW) − (SW)";

#[derive(Debug, Serialize)]
pub struct VariedScheme {
    pub name: String,
    pub scheme: Scheme,
    pub factor: Statistics,
    pub like_sign_fit: Option<CorrelationFit>,
    pub shifts: Shifts,
}

#[derive(Debug, Serialize)]
pub struct VariationResult {
    pub setting: Variation,
    pub schemes: Vec<VariedScheme>,
    pub inter_w: Option<Shifts>,
}

pub fn variations(run: &RunSums<ReportSums>) -> Vec<VariationResult> {
    let (setup, mut results) = (&run.setup, Vec::new());
    for (index, model) in setup.models.iter().enumerate() {
        let Some(setting) = model.setting else { continue };
        let resamples = run.sums.resample(index);
        let fitter = Fitter::new(&resamples, run.records.events, setup.radius(index));
        let mut schemes = Vec::new();
        for Weight { name, scheme, .. } in
            setup.weights().into_iter().filter(|w| w.model.setting == Some(setting))
        {
            let column = column_of(scheme);
            schemes.push(VariedScheme {
                name,
                scheme,
                factor: run.sums.statistics(index, Some(scheme)),
                like_sign_fit: fitter.like_sign(column),
                shifts: Shifts::new(column, 0, &fitter),
            });
        }
        let inter_w = Shifts::inter_w(&setup.schemes, &fitter);
        results.push(VariationResult { setting, schemes, inter_w });
    }
    results
}

/// The quantities that have an envelope: the name in JSON, and the heading and decimals on the page.
pub const QUANTITIES: [(&str, &str, usize); 7] = [
    ("mean", "mean", 3),
    ("lambda", "λ", 3),
    ("radius", "R (fm)", 2),
    ("charged", "Δn_ch", 2),
    ("w_mass_mev", "ΔM generated (MeV)", 1),
    ("w_width_mev", "ΔΓ (MeV)", 1),
    ("jet_mass_mev", "ΔM jets (MeV)", 1),
];

type ByQuantity<T> = [Option<T>; QUANTITIES.len()];
type Measured = ByQuantity<Estimate>;

fn measured(factor: Option<Statistics>, fit: Option<CorrelationFit>, shifts: &Shifts) -> Measured {
    [
        factor.and_then(|factor| factor.mean_with_error().defined()),
        fit.map(|fit| fit.lambda),
        fit.map(|fit| fit.radius),
        shifts.charged.defined(),
        shifts.w_mass_mev,
        shifts.w_width_mev,
        shifts.jet_mass_mev,
    ]
}

fn by_name<S: Serializer>(spans: &ByQuantity<Extent>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(QUANTITIES.iter().map(|(name, ..)| name).zip(spans))
}

/// The central value, and the least and greatest of it and all variations that have one.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Extent {
    pub central: f64,
    pub low: f64,
    pub high: f64,
}

/// One scheme, or the difference of two, under every model.
#[derive(Debug, Serialize)]
pub struct Envelope {
    pub name: String,
    /// The central model, then each variation.
    #[serde(skip)]
    pub models: Vec<Measured>,
    #[serde(flatten, serialize_with = "by_name")]
    pub spans: ByQuantity<Extent>,
}

impl Envelope {
    fn new(name: &str, models: Vec<Measured>) -> Self {
        let span = |quantity: usize| {
            let central = models[0][quantity]?.value;
            let mut span = Extent { central, low: central, high: central };
            for found in models.iter().filter_map(|model| model[quantity]) {
                span.low = span.low.min(found.value);
                span.high = span.high.max(found.value);
            }
            Some(span)
        };
        Self { name: name.into(), spans: std::array::from_fn(span), models }
    }
}

/// The envelope of each scheme; none without variations.
pub fn envelopes(
    central: &[Column],
    inter_w: Option<&Shifts>,
    variations: &[VariationResult],
) -> Vec<Envelope> {
    let mut envelopes = Vec::new();
    if variations.is_empty() {
        return envelopes;
    }
    for (index, column) in central.iter().enumerate() {
        let mut models = vec![measured(Some(column.factor), column.like_sign_fit, &column.shifts)];
        for varied in variations.iter().map(|variation| &variation.schemes[index]) {
            models.push(measured(Some(varied.factor), varied.like_sign_fit, &varied.shifts));
        }
        envelopes.push(Envelope::new(&column.name, models));
    }
    if let Some(inter_w) = inter_w {
        let varied = variations.iter().filter_map(|variation| variation.inter_w.as_ref());
        let models = [inter_w].into_iter().chain(varied).map(|shifts| measured(None, None, shifts));
        envelopes.push(Envelope::new(INTER_W, models.collect()));
    }
    envelopes
}
