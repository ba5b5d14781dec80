//! From the text of an event in any format to its graph and its nominal weight.

use std::sync::Arc;

use super::{Depth, EventParser, Fault, Format, Header, Names, Record, Result, WeightList};

pub struct Parser {
    /// By format.
    pub(super) parsers: [Box<dyn EventParser>; 3],
    depth: Depth,
    /// Events in any other format are read in full, to be printed in this one.
    target: Option<Format>,
    wanted_nominal: Option<String>,
    /// The event last read.
    pub record: Record,
    /// The weights of that event. Most events have the same names as the one before.
    list: Option<Arc<WeightList>>,
}

impl Parser {
    pub fn new(depth: Depth, target: Option<Format>, wanted_nominal: Option<String>) -> Self {
        let parsers = [Format::Hepmc3, Format::Hepmc2, Format::Lhe].map(Format::parser);
        Self { parsers, depth, target, wanted_nominal, record: Record::default(), list: None }
    }

    /// For a mere copy: momenta are checked, but may be left at 0.
    pub fn without_momenta(mut self, skip: bool) -> Self {
        self.record.texts.suffice = skip;
        self
    }

    /// The weights that a block starts with.
    pub fn weights_of_header(&mut self, header: &Header) -> Result<Arc<WeightList>> {
        self.list_of(header, &header.names).map_err(|fault| fault.moved(header.hepmc3.names_line()))
    }

    fn list_of(&mut self, header: &Header, names: &Arc<Names>) -> Result<Arc<WeightList>> {
        if let Some(list) = self.list.as_ref().filter(|list| Arc::ptr_eq(&list.names, names)) {
            return Ok(list.clone());
        }
        let (is_lhe, wanted) = (header.format == Format::Lhe, self.wanted_nominal.as_deref());
        let list = WeightList::new(names, is_lhe, wanted)?;
        Ok(self.list.insert(Arc::new(list)).clone())
    }

    /// Reads an event into `self.record`. `number` stands in where the format has none.
    pub fn read(&mut self, header: &Header, text: &[u8], number: u64) -> Result<Arc<WeightList>> {
        let converts = self.target.is_some_and(|target| target != header.format);
        let depth = if converts { Depth::Everything } else { self.depth };
        let mut read = |depth, record: &mut Record| {
            record.clear();
            (record.depth, record.event.number) = (depth, number as i64);
            self.parsers[header.format as usize].read(header, text, record)
        };
        read(depth, &mut self.record)?;
        // Events that need their positions unasked are rare enough to read twice.
        if !depth.has_positions() && self.record.event.needs_positions() {
            let remarks = self.record.remarks.clone();
            read(Depth::Kinematics, &mut self.record)?;
            self.record.remarks = remarks;
        }
        let list = self.list_of(header, &self.record.names.clone())?;
        let Record { weights, weight_places, remarks, .. } = &mut self.record;
        if !weights[list.nominal].is_finite() {
            let cause = "the nominal weight is not finite";
            return Err(Fault::new(weight_places[list.nominal], cause));
        }
        if !weights.iter().all(|weight| weight.is_finite()) {
            remarks.about_file("a weight other than the nominal is NaN or infinite. It is kept, but HepMC3's reader stops at such a value");
        }
        Ok(list)
    }
}
