use super::adapters::{fill_from_hepeup, fill_from_hepmc2};
use super::event::check_finite;
use super::messages::warnings;
use super::{Event, Parameters};
use crate::Error;
use crate::event::{EventGraph, VertexOrder};
use crate::format::LheGraph;
use crate::model::Setup;
use crate::physics::{Engine, MesonCounts, Preparation};

/// An event's bare factors. Multiply the event's nominal weight by one of them.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Factors {
    /// Only mesons from the same source are correlated.
    pub sw: f64,
    /// Only mesons from different sources are correlated.
    pub dw: f64,
    /// All mesons are correlated, whatever their source.
    pub sw_dw: f64,
    /// The number of mesons of the nine species.
    pub mesons: usize,
    /// How many of those are produced within d_max.
    pub participants: usize,
    /// How many different sources those have.
    pub sources: usize,
}

/// Weighs events one by one. It keeps its buffers, so make one per thread and reuse it.
#[derive(Debug)]
pub struct Weigher {
    preparation: Preparation,
    setup: Setup,
    /// The engine of the central model alone, and one for all weights.
    engines: [Engine; 2],
    warnings: Vec<String>,
    event: EventGraph,
    order: VertexOrder,
    graph: LheGraph,
}

impl Weigher {
    /// Fails if a parameter is out of range.
    pub fn new(parameters: &Parameters) -> Result<Self, Error> {
        let setup = parameters.fitted()?.setup;
        Ok(Self {
            preparation: Preparation::default(),
            engines: [Engine::new(&setup.models[..1]), Engine::of(&setup)],
            warnings: warnings(&setup.remarks),
            setup,
            event: EventGraph::default(),
            order: VertexOrder::default(),
            graph: LheGraph::default(),
        })
    }

    /// The warnings of the fit that it applies, as the command line would print them.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Weighs an event built in memory. Fails on a missing parent or a number that is not finite.
    ///
    /// ```
    /// use beweight::{Event, Parameters, Particle, Weigher};
    ///
    /// // Two π+ with Q = 0.1 GeV.
    /// let mut event = Event::new(0);
    /// event.add(Particle::new(211, 1, [0.05, 0.0, 0.0, 0.14826]));
    /// event.add(Particle::new(211, 1, [-0.05, 0.0, 0.0, 0.14826]));
    ///
    /// let factors = Weigher::new(&Parameters::default())?.weigh(&event)?;
    /// let rq: f64 = 0.9 * 0.1 / 0.1973269804;
    /// assert!((factors.sw - (1.0 + rq.cos() / (1.125 * rq).cosh())).abs() < 1e-12);
    /// assert_eq!((factors.dw, factors.participants), (1.0, 2));
    /// # Ok::<(), beweight::Error>(())
    /// ```
    pub fn weigh(&mut self, event: &Event) -> Result<Factors, Error> {
        event.fill(&mut self.event, &mut self.order)?;
        self.factors()
    }

    /// Weighs an event of the `hepmc2` crate, version 0.7.
    ///
    /// ```
    /// use std::{fs::File, io::BufReader};
    /// use beweight::{Parameters, Weigher};
    ///
    /// let mut weigher = Weigher::new(&Parameters::default())?;
    /// let file = flate2::read::MultiGzDecoder::new(File::open("fixtures/pythia8-ww161.hepmc2.gz")?);
    /// let event = hepmc2::Reader::from(BufReader::new(file)).next().unwrap()?;
    /// assert!((weigher.weigh_hepmc2(&event)?.sw_dw - 0.818659920305).abs() < 1e-9);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn weigh_hepmc2(&mut self, event: &hepmc2::Event) -> Result<Factors, Error> {
        self.event.clear();
        fill_from_hepmc2(event, &mut self.event)?;
        check_finite(&self.event)?;
        self.factors()
    }

    /// Weighs an event of the `lhef` crate, version 0.6. LHE has no event numbers, so give the
    /// event's `index` in its file, from 0; only [`Flight::Sampled`](crate::Flight::Sampled)
    /// uses it.
    ///
    /// ```
    /// use std::{fs::File, io::BufReader};
    /// use beweight::{Parameters, Weigher};
    ///
    /// let mut weigher = Weigher::new(&Parameters::default())?;
    /// let file = flate2::read::MultiGzDecoder::new(File::open("fixtures/pythia6-ww161.lhe.gz")?);
    /// let event = lhef::Reader::new(BufReader::new(file))?.hepeup()?.unwrap();
    /// assert_eq!(weigher.weigh_hepeup(&event, 0)?.sources, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn weigh_hepeup(&mut self, event: &lhef::HEPEUP, index: u64) -> Result<Factors, Error> {
        self.event.clear();
        self.event.number = index as i64;
        fill_from_hepeup(event, &mut self.graph, &mut self.event)?;
        check_finite(&self.event)?;
        self.factors()
    }

    /// Each weight that [`weigh_file`](crate::weigh_file) would add, by name, with its bare factor:
    /// the chosen schemes of the central model, then those of each variation and of each replica.
    pub fn weigh_variations(&mut self, event: &Event) -> Result<Vec<(String, f64)>, Error> {
        event.fill(&mut self.event, &mut self.order)?;
        let factors = self.run(1)?.factors().to_vec();
        let values = factors.iter().flat_map(|model| self.setup.schemes.iter().map(|&s| model[s]));
        Ok(self.setup.weights().into_iter().map(|weight| weight.name).zip(values).collect())
    }

    fn run(&mut self, engine: usize) -> Result<&Engine, Error> {
        let (event, engine) = (self.preparation.apply(&self.event), &mut self.engines[engine]);
        engine.analyse(event)?;
        engine.weigh(event)?;
        Ok(engine)
    }

    fn factors(&mut self) -> Result<Factors, Error> {
        let engine = self.run(0)?;
        let [sw, dw, sw_dw] = engine.factors()[0].0;
        let MesonCounts { mesons, participants, sources } = engine.selector().counts(0);
        Ok(Factors { sw, dw, sw_dw, mesons, participants, sources })
    }
}
