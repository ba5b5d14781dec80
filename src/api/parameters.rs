use std::path::Path;

use super::Cell;
use super::messages::public_error;
use crate::Error;
use crate::job::fit::Request;
use crate::job::settings;
use crate::model::{
    Baseline, Choices, ClusterEdge, Flight, MethodKind, Observable, ParameterError, Particles,
    Preset, Scheme, Scope, Span, Stored, TargetSource, Variation, XiKey, combine, storable_ctau,
};
use crate::stored::params;

/// The model. The default is the paper's, and values are checked when they are used. One that the
/// chosen method has no use for is an error then. The order of the calls does not matter.
///
/// ```
/// use beweight::{Parameters, Weigher, XiKey};
///
/// let smaller = Parameters::default().radius(0.6).xi(XiKey::Single, 0.89);
/// assert!(Weigher::new(&smaller).is_ok());
/// assert!(Weigher::new(&smaller.n_max(9)).is_err());
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Parameters {
    stored: Option<Stored>,
    choices: Choices,
}

impl PartialEq for Parameters {
    fn eq(&self, other: &Self) -> bool {
        let setup = |it: &Self| {
            let stored = it.stored.clone().unwrap_or_default();
            it.choices.with_target_read().map(|given| combine(&stored, &given))
        };
        setup(self) == setup(other)
    }
}

impl Parameters {
    pub(super) fn of(stored: Stored) -> Self {
        Self { stored: Some(stored), choices: Choices::default() }
    }

    /// The library never fits unasked, since a batch needs one fit for all its files.
    pub(super) fn request(&self) -> Result<Request, Error> {
        let request =
            Request::new(self.stored.as_ref(), &self.choices, false).map_err(public_error)?;
        Ok(Request { fits_first: false, ..request })
    }

    /// The request, if it is ready to weigh with.
    pub(super) fn fitted(&self) -> Result<Request, Error> {
        let request = self.request()?;
        match request.setup.check_fitted() {
            Err(ParameterError::NotFitted) => Err(Error::Parameter(
                "the model has no fit to its target; take the parameters that `tune` returns"
                    .into(),
            )),
            checked => Ok(checked.map(|()| request)?),
        }
    }

    /// The text of a parameter file, with all that [`tune`](crate::tune) has fitted.
    pub fn to_toml(&self) -> Result<String, Error> {
        params::to_toml(&self.request()?.setup).map_err(|error| Error::Parameter(error.to_string()))
    }

    /// Chooses weights that give a measured correlation: `lep`, `lhc`, `gauss:λ,R`, `exp:λ,R`,
    /// `levy:λ,R,α`, or the path of a table or of a file of cells.
    /// [`tune`](crate::tune) must then fit them.
    ///
    /// ```no_run
    /// use beweight::{Parameters, Reader, Weigher, tune};
    ///
    /// let events: Vec<_> = Reader::open("z.hepmc3.gz")?.collect::<Result<_, _>>()?;
    /// let tuned = tune(&events, &Parameters::default().match_target("gauss:0.5,0.9")?)?;
    /// assert!(Weigher::new(&tuned.parameters)?.weigh(&events[0])?.sw >= 0.0);
    /// # Ok::<(), beweight::Error>(())
    /// ```
    pub fn match_target(self, target: impl AsRef<Path>) -> Result<Self, Error> {
        self.match_source(TargetSource::find(target.as_ref()).map_err(ParameterError::from)?)
    }

    /// Chooses weights that give a correlation of its own in each of these cells.
    ///
    /// ```
    /// use beweight::{Cell, Parameters};
    ///
    /// let (low, high) = (Cell::new("exp:0.9,1.7")?, Cell::new("exp:0.5,1.2")?);
    /// let apart = [low.clone().kt(0.0, 0.25), high.clone().kt(0.25, f64::INFINITY)];
    /// assert!(Parameters::default().match_cells(apart).is_ok());
    /// let overlapping = [low.multiplicity(0..=30), high.multiplicity(30..)];
    /// assert!(Parameters::default().match_cells(overlapping).is_err());
    /// # Ok::<(), beweight::Error>(())
    /// ```
    pub fn match_cells(self, cells: impl IntoIterator<Item = Cell>) -> Result<Self, Error> {
        self.match_source(TargetSource::of_cells(cells.into_iter().map(|cell| cell.0).collect()))
    }

    fn match_source(mut self, source: TargetSource) -> Result<Self, Error> {
        source.check().map_err(ParameterError::from)?;
        self.choices.target = Some(source);
        Ok(self)
    }

    /// Which pairs get a correlation. Default: [`Scope::All`].
    pub fn match_scope(mut self, scope: Scope) -> Self {
        self.choices.model.matching.scope = Some(scope);
        self
    }

    /// What the bins of the target's table are, if its heading does not say: `q`, `q2` or `kstar`
    /// in GeV, or `q-mev` and so on.
    pub fn match_axis(mut self, axis: &str) -> Result<Self, Error> {
        self.choices.axis = Some(axis.parse().map_err(Error::Parameter)?);
        Ok(self)
    }

    /// Which data set of a table with several, from 1.
    pub fn match_set(mut self, number: usize) -> Self {
        self.choices.set = Some(number);
        self
    }

    /// Default: [`Baseline::Free`] for a formula, and [`Baseline::Fixed`] for any other target.
    pub fn match_baseline(mut self, baseline: Baseline) -> Self {
        self.choices.model.matching.baseline = Some(baseline);
        self
    }

    /// What the target's values are. Default: [`Observable::DoubleRatio`].
    pub fn match_observable(mut self, observable: Observable) -> Self {
        self.choices.model.matching.observable = Some(observable);
        self
    }

    /// Whose pairs the target counts. Default: [`Particles::Pions`].
    pub fn match_particles(mut self, particles: Particles) -> Self {
        self.choices.model.matching.particles = Some(particles);
        self
    }

    /// Their least pT. Default: 0.
    pub fn match_min_pt(mut self, gev: f64) -> Self {
        self.choices.model.matching.min_pt = Some(gev);
        self
    }

    /// Their largest |η|. Default: any.
    pub fn match_max_eta(mut self, eta: f64) -> Self {
        self.choices.model.matching.max_eta = Some(eta);
        self
    }

    /// The Q at which the target's bins end. A formula's end at 1 GeV by default, and at 2 at the latest.
    pub fn match_max_q(mut self, gev: f64) -> Self {
        self.choices.model.matching.max_q = Some(gev);
        self
    }

    /// The most events that the fit to a target keeps. Default: 300,000.
    pub fn match_events(mut self, events: u64) -> Self {
        self.choices.model.matching.events = Some(events);
        self
    }

    /// Whether weights that match a target may be negative. Default: no.
    pub fn signed(mut self, signed: bool) -> Self {
        self.choices.model.matching.signed = Some(signed);
        self
    }

    /// Whether a fit to a target leaves out the controls, which keep flavours, spectra and the W
    /// mass as they are. Default: no.
    pub fn unbalanced(mut self, unbalanced: bool) -> Self {
        self.choices.model.matching.unbalanced = Some(unbalanced);
        self
    }

    /// Reads the text of a file that `beweight tune` wrote. The file's schemes and
    /// variations come with it.
    ///
    /// ```
    /// use beweight::Parameters;
    ///
    /// let read = Parameters::from_toml("version = 1\n[model]\nradius = 0.6")?;
    /// assert_eq!(read, Parameters::default().radius(0.6));
    /// # Ok::<(), beweight::Error>(())
    /// ```
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        params::parse(text).map(Self::of).map_err(|error| Error::Parameter(error.to_string()))
    }

    /// Reads a parameter file, or the model and the fit in the header of a weighted HepMC3 or LHE file.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(Self::of(settings::read_params(path.as_ref(), None).map_err(public_error)?.1))
    }

    /// Sets the method, R, the strengths and ξ, except where other calls give them.
    ///
    /// ```
    /// use beweight::{Parameters, Preset, Weigher};
    ///
    /// assert!(Weigher::new(&Parameters::default().preset(Preset::Lep).inter_strength(0.3)).is_ok());
    /// assert!(Weigher::new(&Parameters::default().inter_strength(0.3)).is_err());
    /// ```
    pub fn preset(mut self, preset: Preset) -> Self {
        self.choices.model.preset = Some(preset);
        self
    }

    /// Each method has its own default ξ. Default: [`Method::Clusters`](crate::Method::Clusters).
    pub fn method(mut self, method: MethodKind) -> Self {
        self.choices.model.method = Some(method);
        self
    }

    /// Pairs only: s, which multiplies every pair's f(Q). Default: 1.
    pub fn strength(mut self, strength: f64) -> Self {
        self.choices.model.strength = Some(strength);
        self
    }

    /// Pairs, or with a target: κ, a further factor for pairs from different sources. Default: 1.
    pub fn inter_strength(mut self, strength: f64) -> Self {
        self.choices.model.inter_strength = Some(strength);
        self
    }

    /// Clusters only: a cluster's rapidity limit is this over the number of participants of its
    /// species. It may be infinite. Default: 6.
    pub fn rapidity_span(mut self, span: f64) -> Self {
        self.choices.model.rapidity_span = Some(Span(span));
        self
    }

    /// The source radius R. Default: 0.9 fm.
    pub fn radius(mut self, fm: f64) -> Self {
        self.choices.model.radius = Some(fm);
        self
    }

    /// Mesons produced nearer to the origin than this participate. Default: 10 fm.
    pub fn d_max(mut self, fm: f64) -> Self {
        self.choices.model.d_max = Some(fm);
        self
    }

    /// The most mesons in a cluster, 2 to 8. Default: 4.
    pub fn n_max(mut self, mesons: usize) -> Self {
        self.choices.model.n_max = Some(mesons);
        self
    }

    /// One of the four values of ξ. Defaults for clusters: 1.125, 1.048, 1.008 and 1.094.
    pub fn xi(mut self, key: XiKey, value: f64) -> Self {
        self.choices.model.xi.insert(key, value);
        self
    }

    /// Default: [`ClusterEdge::Inclusive`].
    pub fn cluster_edge(mut self, edge: ClusterEdge) -> Self {
        self.choices.model.cluster_edge = Some(edge);
        self
    }

    /// Default: [`Flight::Mean`].
    pub fn flight(mut self, flight: Flight) -> Self {
        self.choices.model.flight = Some(flight);
        self
    }

    /// The seed of [`Flight::Sampled`]. Default: 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.choices.model.seed = Some(seed);
        self
    }

    /// The PDG ids of the bosons that start a source. Default: 24.
    pub fn sources(mut self, pdg_ids: &[i32]) -> Self {
        self.choices.model.sources = Some(pdg_ids.to_vec());
        self
    }

    /// The schemes that files and reports get a weight for. Default: all three.
    pub fn schemes(mut self, schemes: &[Scheme]) -> Self {
        self.choices.schemes = Some(schemes.to_vec());
        self
    }

    /// Adds models with one parameter at other values, spelt as for `--vary`: `radius=0.6,1.2`,
    /// or `unbalanced`.
    /// They replace the variations of a parameter file.
    pub fn vary(mut self, setting: &str) -> Result<Self, Error> {
        let variations = Variation::parse_list(setting)?;
        self.choices.vary.get_or_insert_default().extend(variations.into_iter().map(Into::into));
        Ok(self)
    }

    /// How many bootstrap replicas of the fit to a target [`tune`](crate::tune) adds, and files and
    /// [`Weigher::weigh_variations`](crate::Weigher::weigh_variations) get. The scatter of a result
    /// over them is its error from the fit. Default: those of a parameter file, or none.
    pub fn replicas(mut self, count: usize) -> Self {
        self.choices.replicas = Some(count);
        self
    }

    /// The start of the new weights' names. Default: `BE_`.
    pub fn prefix(mut self, prefix: &str) -> Self {
        self.choices.prefix = Some(prefix.into());
        self
    }

    /// The weight of a file that the factors multiply. Default: found by its name, as Rivet does.
    pub fn nominal(mut self, name: &str) -> Self {
        self.choices.nominal = Some(name.into());
        self
    }

    /// Replaces the built-in cτ of a particle and its antiparticle.
    pub fn lifetime(mut self, pdg_id: i32, ctau_fm: f64) -> Self {
        self.choices.model.lifetimes.insert(pdg_id.unsigned_abs(), storable_ctau(ctau_fm));
        self
    }
}
