use crate::Error;
use crate::physics::{ClusterEdge, Flight, XiKey, lifetime_table};
use crate::setup::Setup;
use crate::stored::params::Params;

/// The model. The default is the paper's, and values are checked when they are used.
///
/// ```
/// use beweight::{Parameters, Weigher, XiKey};
///
/// let smaller = Parameters::default().radius(0.6).xi(XiKey::Single, 0.89);
/// assert!(Weigher::new(&smaller).is_ok());
/// assert!(Weigher::new(&smaller.n_max(9)).is_err());
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[must_use]
pub struct Parameters(pub(super) Setup);

impl Parameters {
    /// Reads the text of a file that `beweight tune` wrote. [`annotate`](crate::annotate) also
    /// writes its variations; a [`Weigher`](crate::Weigher) uses its central model.
    ///
    /// ```
    /// use beweight::Parameters;
    ///
    /// let read = Parameters::from_toml("version = 1\n[model]\nradius = 0.6")?;
    /// assert_eq!(read, Parameters::default().radius(0.6));
    /// # Ok::<(), beweight::Error>(())
    /// ```
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        let params = Params::parse(text).map_err(|error| Error::Parameter(error.to_string()))?;
        Ok(Self(params.setup()))
    }

    /// The source radius R. Default: 0.9 fm.
    pub fn radius(mut self, fm: f64) -> Self {
        self.0.model.radius = fm;
        self
    }

    /// Mesons produced nearer to the origin than this participate. Default: 10 fm.
    pub fn d_max(mut self, fm: f64) -> Self {
        self.0.model.d_max = fm;
        self
    }

    /// The most mesons in a cluster, 2 to 8. Default: 4.
    pub fn n_max(mut self, mesons: usize) -> Self {
        self.0.model.n_max = mesons;
        self
    }

    /// One of the four values of ξ. Defaults: 1.125, 1.048, 1.008 and 1.094.
    pub fn xi(mut self, key: XiKey, value: f64) -> Self {
        self.0.model.xi.set(key, value);
        self
    }

    /// Default: [`ClusterEdge::Inclusive`].
    pub fn cluster_edge(mut self, edge: ClusterEdge) -> Self {
        self.0.model.cluster_edge = edge;
        self
    }

    /// Default: [`Flight::Mean`].
    pub fn flight(mut self, flight: Flight) -> Self {
        self.0.model.flight = flight;
        self
    }

    /// The seed of [`Flight::Sampled`]. Default: 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.0.model.seed = seed;
        self
    }

    /// The PDG ids of the bosons that start a source. Default: 24.
    pub fn sources(mut self, pdg_ids: &[i32]) -> Self {
        self.0.model.set_sources(pdg_ids);
        self
    }

    /// Replaces the built-in cτ of a particle and its antiparticle.
    pub fn lifetime(mut self, pdg_id: i32, ctau_fm: f64) -> Self {
        self.0.model.lifetimes.insert(pdg_id.unsigned_abs(), lifetime_table::storable(ctau_fm));
        self
    }
}
