//! Thins the text of one file, batch by batch.

use std::io::Read;
use std::ops::Range;
use std::sync::Arc;

use super::copies::repeat;
use super::draw::{Fate, Lot, draw_hash};
use super::groups::{Grouping, lot_of};
use super::weights::WeightRoles;
use super::{Thinning, ThinningSums};
use crate::Error;
use crate::format::{Depth, Edits, Fault, Format, Parser, Rewriter, WeightList};
use crate::physics::Preparation;
use crate::remarks::Message;
use crate::stream::{Batch, BatchReader, EventRange, FileFacts, Item, Piece, Position};
use crate::stream::{Sink, Slot, Splitter, transfer, write_item, written_event};

type Result<T> = std::result::Result<T, Error>;

impl Thinning {
    /// `target` is the format to convert to, and `nominal` the weight that the factors multiply.
    pub fn copy(
        &self,
        input: impl Read + Send,
        range: EventRange,
        sink: Option<Sink>,
        target: Option<Format>,
        nominal: Option<&str>,
    ) -> Result<(ThinningSums, FileFacts)> {
        let edits = &Edits { target, thinning: Some(self), ..Edits::default() };
        let parser = |target| Parser::new(Depth::Weight, target, nominal.map(String::from));
        let new_worker = || {
            let (preparation, factors) = Default::default();
            let judge = Judge { thinning: self, known: None, preparation, factors };
            let (parser, scout, rewriter) = (parser(target), parser(None), Rewriter::new(edits));
            Worker { parser, scout, rewriter, target, judge }
        };
        let (mut sums, mut grouping, mut held) =
            (ThinningSums::new(self), Grouping::default(), Batch::default());
        let refill = |splitter: &mut Splitter, batch: &mut Batch| {
            next_with_whole_groups(splitter, batch, &mut grouping, &mut held)
        };
        let facts = transfer(input, range, sink, refill, new_worker, Worker::work, |batch| {
            sums.merge(&batch);
            Ok(())
        })?;
        sums.counts = grouping.counts;
        sums.close_file();
        Ok((sums, facts))
    }
}

/// Refills `batch`, and holds back its last events if the next batch may continue their group.
/// Every block has an end piece, so nothing is left over.
fn next_with_whole_groups(
    splitter: &mut Splitter,
    batch: &mut Batch,
    grouping: &mut Grouping,
    held: &mut Batch,
) -> Result<bool> {
    while splitter.next(batch)? {
        let mut format = batch.header.as_ref().map(|header| header.format);
        for (text, piece) in &batch.pieces {
            match *piece {
                Piece::Header(ref header) => {
                    format = Some(header.format);
                    grouping.end_block();
                }
                Piece::End { .. } => grouping.end_block(),
                Piece::Event { index, group, .. } => {
                    let number = match format {
                        Some(Format::Lhe) | None => Some(group as i64),
                        Some(format) => format.event_number(&batch.text()[text.clone()]),
                    };
                    grouping.add_event(index, number);
                }
                Piece::Text | Piece::Skipped => {}
            }
        }
        batch.groups = std::mem::take(&mut grouping.groups);
        batch.put_back(held);
        if let Some(first) = grouping.undecided() {
            batch.hold_back(first, held);
        }
        if !batch.pieces.is_empty() {
            return Ok(true);
        }
    }
    Ok(false)
}

struct Worker<'a> {
    parser: Parser,
    /// Reads the later sub-events of a group, whose fate must be known at the first.
    scout: Parser,
    rewriter: Rewriter<'a>,
    target: Option<Format>,
    judge: Judge<'a>,
}

struct Judge<'a> {
    thinning: &'a Thinning,
    /// The weights last seen, with their roles.
    known: Option<(Arc<WeightList>, Arc<WeightRoles>)>,
    preparation: Preparation,
    /// The factors of the chosen weights, in the event last examined.
    factors: Vec<f64>,
}

impl Worker<'_> {
    fn work(&mut self, slot: &mut Slot) -> Result<ThinningSums> {
        let Slot { batch, patch, facts, .. } = slot;
        let Self { parser, scout, rewriter, target, judge } = self;
        let mut sums = ThinningSums::new(judge.thinning);
        let mut reader = BatchReader { batch, parser, position: &mut Position::default(), facts };
        // The events of the last lot, what became of them, and the text of those to be repeated.
        let (mut drawn, mut fate, mut repeated) = (0..0, None, Vec::new());
        while let Some(item) = reader.next_item()? {
            if target.or(reader.place().0.map(|header| header.format)) == Some(Format::Lhe) {
                let cause = "LHE input is written as HepMC, since dropping events changes what its weights mean; give --to hepmc3 or --to hepmc2";
                return Err(reader.unsuitable(cause));
            }
            match (judge.roles(&reader, &item)?, &item) {
                (Some(roles), &Item::Event { index, .. }) => {
                    if !drawn.contains(&index) {
                        drawn = lot_of(index, &batch.groups);
                        fate = judge.draw(&reader, &roles, scout, &drawn)?;
                        sums.add_lot(reader.parser.record.event.number, fate);
                    }
                    match judge.weigh(&mut reader, &roles, fate, &mut sums)? {
                        Some(weights) => {
                            write_item(rewriter, &reader, &item, &weights, patch)?;
                            if fate.is_some_and(|kept| kept.copies > 1) {
                                repeated.push(written_event(rewriter, &reader, &item, &weights)?);
                            }
                        }
                        None => write_item(rewriter, &reader, &Item::LeftOut, &[], patch)?,
                    }
                }
                _ => write_item(rewriter, &reader, &item, &[], patch)?,
            }
            // Copies with numbers of their own repeat a group whole, since those tell it apart.
            let renumber = judge.thinning.renumber;
            if let Some(kept) = fate.filter(|_| !repeated.is_empty())
                && (!renumber || reader.event_index() == Some(drawn.end - 1))
            {
                repeat(&repeated, kept.copies - 1, renumber, patch.insert(reader.place().1.len()));
                repeated.clear();
            }
        }
        reader.facts.remarks.merge(std::mem::take(&mut rewriter.remarks));
        Ok(sums)
    }
}

/// Whether the nominal weight is 0, although another weight still needs the event.
fn hides_factor(given: &[f64], roles: &WeightRoles) -> bool {
    let counts = |index: &usize| given[*index] != 0.0 && !roles.irregular.contains(index);
    given[roles.nominal] == 0.0 && roles.staying.iter().any(counts)
}

impl Judge<'_> {
    /// The roles of the item's weights, if it is an event.
    fn roles(&mut self, reader: &BatchReader, item: &Item) -> Result<Option<Arc<WeightRoles>>> {
        let (Item::Event { list, .. }, (Some(header), _)) = (item, reader.place()) else {
            return Ok(None);
        };
        if !self.known.as_ref().is_some_and(|(known, _)| Arc::ptr_eq(known, list)) {
            let roles =
                WeightRoles::new(header, list, self.thinning).map_err(|f| reader.blame(&f))?;
            self.known = Some((list.clone(), Arc::new(roles)));
        }
        Ok(self.known.as_ref().map(|(_, roles)| roles.clone()))
    }

    fn read_factors(&mut self, reader: &BatchReader, roles: &WeightRoles) -> Result<()> {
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
                return Err(reader.blame(&Fault::unsuitable(record.weight_places[index], cause)));
            }
            self.factors.push(factor);
        }
        Ok(())
    }

    fn add_to(&mut self, lot: &mut Lot, reader: &BatchReader, roles: &WeightRoles) -> Result<()> {
        self.read_factors(reader, roles)?;
        lot.add(draw_hash(self.preparation.apply(&reader.parser.record.event)), &self.factors);
        Ok(())
    }

    /// The fate of `events`, of which `reader` has just read the first.
    fn draw(
        &mut self,
        reader: &BatchReader,
        roles: &WeightRoles,
        scout: &mut Parser,
        events: &Range<u64>,
    ) -> Result<Option<Fate>> {
        let mut lot = Lot::default();
        self.add_to(&mut lot, reader, roles)?;
        if events.end - events.start > 1 {
            let (position, facts) = (&mut reader.position.clone(), &mut FileFacts::default());
            let mut ahead = BatchReader { batch: reader.batch, parser: scout, position, facts };
            while let Some(item) = ahead.next_item()?
                && !matches!(item, Item::Event { index, .. } if index >= events.end)
                && !matches!(item, Item::Header(_))
            {
                if let Some(own) = self.roles(&ahead, &item)? {
                    if self.thinning.renumber
                        && ahead.parser.record.names != reader.parser.record.names
                    {
                        let cause = "its weights have other names than those of its NLO group, which is to be repeated whole";
                        return Err(ahead.unsuitable(cause));
                    }
                    self.add_to(&mut lot, &ahead, &own)?;
                }
            }
        }
        self.thinning.draw(lot).map_err(|error| reader.unsuitable(Message::from(error)))
    }

    /// Counts the event that has just been read. If it is kept, gives a value for each weight that stays.
    fn weigh(
        &mut self,
        reader: &mut BatchReader,
        roles: &WeightRoles,
        fate: Option<Fate>,
        sums: &mut ThinningSums,
    ) -> Result<Option<Vec<f64>>> {
        self.read_factors(reader, roles)?;
        let given = &reader.parser.record.weights;
        sums.add_event(given[roles.nominal], &self.factors, fate);
        sums.without_factor += u64::from(hides_factor(given, roles));
        sums.drops_replicas |= roles.drops_replicas;
        for doubt in &roles.doubts {
            reader.facts.remarks.about_file(doubt.clone());
        }
        let Some(kept) = fate else { return Ok(None) };
        let mut weights = Vec::new();
        for &index in &roles.staying {
            let weight = match roles.chosen.iter().position(|&chosen| chosen == index) {
                Some(place) => given[roles.nominal] * kept.scale(self.factors[place]),
                None if roles.irregular.contains(&index) => given[index],
                None => given[index] * kept.scale(self.factors[0]),
            };
            if !weight.is_finite() && given[index].is_finite() {
                return Err(reader.unsuitable("a weight would grow beyond the largest number"));
            }
            weights.push(weight);
        }
        Ok(Some(weights))
    }
}
