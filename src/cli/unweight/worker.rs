//! Thins the text of one file, batch by batch.

use std::io::Read;
use std::ops::Range;
use std::sync::Arc;

use crate::format::{Depth, Edits, Fault, Format, Parser, Patch, Rewriter, Roles};
use crate::physics::PileUp;
use crate::stream::{Batch, BatchReader, BatchWorker, EventRange, FileFacts, Item, Position, Sink};
use crate::stream::{transfer, write_item};
use crate::sums::thinning::ThinningSums;
use crate::thinning::{Kept, Lot, Thinning, content_hash};
use crate::{Error, InputKind};

pub struct Job<'a> {
    pub thinning: &'a Thinning,
    pub edits: &'a Edits,
    pub nominal: Option<String>,
}

impl Job<'_> {
    pub fn run(
        &self,
        input: impl Read + Send,
        range: EventRange,
        sink: Option<Sink>,
    ) -> Result<(ThinningSums, FileFacts), Error> {
        let new_worker = || Worker {
            parser: Parser::new(Depth::Weight, self.edits.target, self.nominal.clone()),
            scout: Parser::new(Depth::Weight, None, self.nominal.clone()),
            judge: Judge {
                job: self,
                rewriter: Rewriter::new(self.edits),
                pile_up: PileUp::default(),
                factors: Vec::new(),
            },
        };
        let mut sums = ThinningSums::new(self.thinning);
        let facts = transfer(input, range, sink, new_worker, |batch| {
            sums.merge(&batch);
            Ok(())
        })?;
        sums.close_file();
        Ok((sums, facts))
    }
}

struct Worker<'a> {
    parser: Parser,
    /// Reads the later sub-events of a group, whose fate must be known at the first.
    scout: Parser,
    judge: Judge<'a>,
}

struct Judge<'a> {
    job: &'a Job<'a>,
    rewriter: Rewriter<'a>,
    pile_up: PileUp,
    /// Those of the chosen weights, in the event last examined.
    factors: Vec<f64>,
}

fn unsuitable(reader: &BatchReader, place: usize, cause: &str) -> Error {
    reader.blame(&Fault::new(place, cause).of_kind(InputKind::Unsuitable))
}

impl BatchWorker for Worker<'_> {
    type Result = ThinningSums;
    const NEEDS_GROUPS: bool = true;

    fn work(
        &mut self,
        batch: &Batch,
        facts: &mut FileFacts,
        patch: &mut Patch,
    ) -> Result<ThinningSums, Error> {
        let Self { parser, scout, judge } = self;
        let mut sums = ThinningSums::new(judge.job.thinning);
        (sums.groups, sums.unnumbered) =
            (batch.groups.ranges.len() as u64, batch.groups.unnumbered);
        let mut reader = BatchReader { batch, parser, position: &mut Position::default(), facts };
        // The events of the last lot, and what became of them.
        let (mut drawn, mut fate) = (0..0, None);
        while let Some(item) = reader.next_item()? {
            judge.refuse_lhe_output(&reader)?;
            let Some(roles) = judge.roles(&reader, &item)? else {
                write_item(&mut judge.rewriter, &reader, &item, &[], patch)?;
                continue;
            };
            if let Item::Event { index, .. } = item
                && !drawn.contains(&index)
            {
                drawn = batch.groups.around(index);
                fate = judge.draw(&reader, &roles, scout, &drawn)?;
                if fate.is_some() {
                    sums.add_kept_lot(reader.parser.record.event.number);
                }
            }
            judge.read_factors(&reader, &roles)?;
            let given = &reader.parser.record.weights;
            sums.add_event(given[roles.nominal], &judge.factors, fate);
            sums.without_factor += u64::from(hides_factor(given, &roles));
            for doubt in &roles.doubts {
                reader.facts.remarks.about_file(doubt.clone());
            }
            match fate {
                Some(kept) => {
                    let weights = judge.new_weights(&reader, &roles, kept)?;
                    write_item(&mut judge.rewriter, &reader, &item, &weights, patch)?;
                }
                None => write_item(&mut judge.rewriter, &reader, &Item::LeftOut, &[], patch)?,
            }
        }
        reader.facts.remarks.merge(std::mem::take(&mut judge.rewriter.remarks));
        Ok(sums)
    }
}

/// Whether the nominal weight is 0, although another weight still needs the event.
fn hides_factor(given: &[f64], roles: &Roles) -> bool {
    let counts = |index: &usize| given[*index] != 0.0 && !roles.irregular.contains(index);
    given[roles.nominal] == 0.0 && roles.staying.iter().any(counts)
}

impl Judge<'_> {
    fn refuse_lhe_output(&self, reader: &BatchReader) -> Result<(), Error> {
        let format = self.job.edits.target.or(reader.place().0.map(|header| header.format));
        if format == Some(Format::Lhe) {
            let cause = "LHE input is written as HepMC, since dropping events changes what its weights mean; give --to hepmc3 or --to hepmc2";
            return Err(unsuitable(reader, 0, cause));
        }
        Ok(())
    }

    /// None unless the item is an event.
    fn roles(&mut self, reader: &BatchReader, item: &Item) -> Result<Option<Arc<Roles>>, Error> {
        let (Item::Event { list, .. }, (Some(header), _)) = (item, reader.place()) else {
            return Ok(None);
        };
        let layout = self.rewriter.layout_of(header, list).map_err(|fault| reader.blame(&fault))?;
        let roles = layout.roles.clone();
        roles.map(Some).ok_or_else(|| unsuitable(reader, 0, Roles::NOT_WEIGHED))
    }

    fn read_factors(&mut self, reader: &BatchReader, roles: &Roles) -> Result<(), Error> {
        let record = &reader.parser.record;
        let nominal = record.weights[roles.nominal];
        self.factors.clear();
        for &index in &roles.chosen {
            let factor = match record.weights[index] {
                0.0 if nominal == 0.0 => f64::from(hides_factor(&record.weights, roles)),
                weight => weight / nominal,
            };
            if !factor.is_finite() || !nominal.is_finite() {
                let name = String::from_utf8_lossy(&record.names.list[index]);
                let cause = format!(
                    "{name} is {}, which is no finite multiple of the nominal weight {nominal}",
                    record.weights[index]
                );
                return Err(unsuitable(reader, record.weight_places[index], &cause));
            }
            self.factors.push(factor);
        }
        Ok(())
    }

    fn add_to(&mut self, lot: &mut Lot, reader: &BatchReader, roles: &Roles) -> Result<(), Error> {
        self.read_factors(reader, roles)?;
        lot.add(content_hash(self.pile_up.remove(&reader.parser.record.event)), &self.factors);
        Ok(())
    }

    /// The fate of `events`, of which `reader` has just read the first.
    fn draw(
        &mut self,
        reader: &BatchReader,
        roles: &Roles,
        scout: &mut Parser,
        events: &Range<u64>,
    ) -> Result<Option<Kept>, Error> {
        let mut lot = Lot::default();
        self.add_to(&mut lot, reader, roles)?;
        if events.end - events.start > 1 {
            let (position, facts) = (&mut reader.position.clone(), &mut FileFacts::default());
            let mut ahead = BatchReader { batch: reader.batch, parser: scout, position, facts };
            while let Some(item) = ahead.next_item()?
                && !matches!(item, Item::Event { index, .. } if index >= events.end)
                && !matches!(item, Item::Header(_))
            {
                if let Some(roles) = self.roles(&ahead, &item)? {
                    self.add_to(&mut lot, &ahead, &roles)?;
                }
            }
        }
        Ok(self.job.thinning.draw(lot))
    }

    /// A value for each weight that stays.
    fn new_weights(
        &self,
        reader: &BatchReader,
        roles: &Roles,
        kept: Kept,
    ) -> Result<Vec<f64>, Error> {
        let given = &reader.parser.record.weights;
        let mut weights = Vec::new();
        for &index in &roles.staying {
            let weight = match roles.chosen.iter().position(|&chosen| chosen == index) {
                Some(place) => given[roles.nominal] * kept.scale(self.factors[place]),
                None if roles.irregular.contains(&index) => given[index],
                None => given[index] * kept.scale(self.factors[0]),
            };
            if !weight.is_finite() && given[index].is_finite() {
                return Err(unsuitable(reader, 0, "a weight would grow beyond the largest number"));
            }
            weights.push(weight);
        }
        Ok(weights)
    }
}
