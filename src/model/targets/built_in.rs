//! The targets that have a name, and what each implies.

use super::formula::USUAL_END;
use super::{Cell, Definition, Formula, TableChoices, TargetError, table};
use crate::model::{Observable, Particles};

#[derive(Debug, PartialEq)]
pub struct BuiltIn {
    pub name: &'static str,
    pub definition: Definition,
    /// Whether it describes collisions of hadrons, and not of leptons.
    pub is_for_hadrons: bool,
    /// Today's table, then those of earlier releases, which weighted files may name.
    tables: &'static [&'static str],
}

static BUILT_IN: [BuiltIn; 2] = [
    BuiltIn {
        name: "lep",
        definition: Definition::USUAL,
        is_for_hadrons: false,
        tables: &[include_str!("lep.csv")],
    },
    BuiltIn {
        name: "lhc",
        definition: Definition {
            observable: Observable::DoubleRatio,
            particles: Particles::Primaries,
            min_pt: 0.1,
            max_eta: Some(2.5),
        },
        is_for_hadrons: true,
        tables: &[include_str!("lhc.csv"), include_str!("lhc-0.4.csv")],
    },
];

impl BuiltIn {
    pub fn named(name: &str) -> Option<&'static Self> {
        BUILT_IN.iter().find(|target| target.name == name)
    }
}

impl Cell {
    /// The built-in target or the formula of that name, if it is one.
    pub fn named(name: &str) -> Result<Option<Self>, TargetError> {
        let mut cell = Self::ever_named(name)?.into_iter().next();
        cell.iter_mut().filter(|cell| cell.free_baseline).for_each(|cell| cell.end_at(USUAL_END));
        Ok(cell)
    }

    /// All that the name has meant, today's meaning first. A formula has all the bins that it can have.
    pub(super) fn ever_named(name: &str) -> Result<Vec<Self>, TargetError> {
        let (name, mut cells) = (name.trim().to_ascii_lowercase(), Vec::new());
        if let Some(target) = BuiltIn::named(name.trim_end_matches(':')) {
            for text in target.tables {
                let read = table::parse(text, TableChoices::default());
                cells.push(Self::new(
                    target.name,
                    read.map_err(|error| TargetError::Table(name.clone(), error))?.0,
                ));
            }
        } else if let Some(formula) = Formula::parse(&name)? {
            // Releases up to 0.4.0 had bins of 40 MeV.
            for bins in [formula.bins(f64::INFINITY), formula.bins_of(25.0, 1.0)] {
                cells.push(Self { free_baseline: true, ..Self::new(&name, bins) });
            }
        }
        Ok(cells)
    }
}
