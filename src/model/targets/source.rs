//! A target as the user names it. Its tables are read only once all choices are known.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::cell::{ANY_KT, ANY_MULTIPLICITY};
use super::table::TableFault;
use super::{Axis, Cell, TableChoices, Target, TargetError, cell_file, table};
use crate::files::local_path::refuse_url;
use crate::files::user_text;
use crate::model::{Baseline, MatchChoices, Span, fixed_list};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct TargetSource {
    pub(super) name: String,
    /// The text of its table, if it is one.
    pub(super) text: Option<String>,
    /// Its cells, if it is a list of them.
    pub(super) cells: Option<Vec<CellSource<Self>>>,
    /// What a file of cells chooses for all of them. Flags override it.
    pub(super) matching: MatchChoices,
    pub(super) axis: Option<Axis>,
    pub(super) set: Option<usize>,
}

/// A cell as the user writes it. `T` gives its values.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CellSource<T> {
    #[serde(default, deserialize_with = "fixed_list::optional")]
    pub multiplicity: Option<[Span; 2]>,
    #[serde(default, deserialize_with = "fixed_list::optional")]
    pub kt: Option<[Span; 2]>,
    #[serde(rename = "match")]
    pub values: T,
    pub axis: Option<Axis>,
    pub set: Option<usize>,
    pub baseline: Option<Baseline>,
    pub max_q: Option<f64>,
}

impl<T> CellSource<T> {
    pub(super) fn with<U>(&self, values: U) -> CellSource<U> {
        let Self { multiplicity, kt, axis, set, baseline, max_q, .. } = *self;
        CellSource { multiplicity, kt, values, axis, set, baseline, max_q }
    }
}

impl TargetSource {
    /// A built-in target, a formula, or the path of a table or of a file of cells.
    pub fn find(path: &Path) -> Result<Self, TargetError> {
        let source = Self::find_values(path, Path::new(""))?;
        match &source.text {
            Some(text) if cell_file::is_one(path, text) => cell_file::parse(path, text),
            _ => Ok(source),
        }
    }

    /// A built-in target, a formula, or a file whose path starts from `folder`.
    pub(super) fn find_values(path: &Path, folder: &Path) -> Result<Self, TargetError> {
        let name = path.to_string_lossy().into_owned();
        if Cell::named(&name)?.is_some() {
            return Ok(Self { name, ..Self::default() });
        }
        refuse_url(path).map_err(|error| TargetError::Text(name, error.to_string()))?;
        let path = &folder.join(path);
        let name = path.to_string_lossy().into_owned();
        if !path.exists() {
            return Err(TargetError::Unknown(name));
        }
        let text = user_text::read(path).map_err(|error| match name.to_lowercase() {
            packed if packed.ends_with(".yoda.gz") => TargetError::Table(
                name.clone(),
                TableFault::OtherFormat("Rivet's YODA format").into(),
            ),
            packed if packed.ends_with(".tar.gz") => TargetError::Text(
                name.clone(),
                "this is an archive; unpack it, and give the CSV of one table".into(),
            ),
            _ => TargetError::Text(name.clone(), error.to_string()),
        })?;
        Ok(Self { name, text: Some(String::from_utf8_lossy(&text).into()), ..Self::default() })
    }

    pub fn of_cells(cells: Vec<CellSource<Self>>) -> Self {
        Self { name: "cells".into(), cells: Some(cells), ..Self::default() }
    }

    /// The `flags` with this target in them. `axis` and `set` say how to read a table.
    pub fn read(
        &self,
        flags: &MatchChoices,
        axis: Option<Axis>,
        set: Option<usize>,
    ) -> Result<MatchChoices, TargetError> {
        // A flag overrides a cell's own key, and that overrides the key for all cells.
        let read = |source: &CellSource<Self>| {
            let mut choices = TableChoices {
                axis: source.axis,
                set: source.set,
                max_q: flags.max_q.or(source.max_q).or(self.matching.max_q),
            };
            // In a list, what is chosen for all cells concerns only those that have a table.
            if source.values.text.is_some() || self.cells.is_none() {
                choices.axis = axis.or(source.axis).or(self.axis);
                choices.set = set.or(source.set).or(self.set);
            }
            let cell = source.values.read_values(choices)?;
            let baseline = flags.baseline.or(source.baseline).or(self.matching.baseline);
            Ok(Cell {
                multiplicity: source.multiplicity.unwrap_or(ANY_MULTIPLICITY),
                kt: source.kt.unwrap_or(ANY_KT),
                free_baseline: baseline.map_or(cell.free_baseline, |it| it == Baseline::Free),
                ..cell
            })
        };
        let mut target = match &self.cells {
            None => Target::of_cell(read(&CellSource {
                values: self.clone(),
                ..CellSource::default()
            })?),
            Some(sources) => {
                let mut cells = Vec::new();
                for (index, source) in sources.iter().enumerate() {
                    cells.push(read(source).map_err(|error| error.in_cell(&self.name, index))?);
                }
                Target::of_cells(&self.name, cells)?
            }
        };
        target.add_flags(flags.max_q, flags.baseline, axis, set);
        // The cells hold these now, and some may have chosen otherwise.
        let given = flags.over(self.matching.clone());
        Ok(MatchChoices { target: Some(target), max_q: None, baseline: None, ..given })
    }

    fn read_values(&self, choices: TableChoices) -> Result<Cell, TargetError> {
        let name = &self.name;
        match &self.text {
            _ if self.cells.is_some() => {
                Err(TargetError::Text(name.clone(), "a cell cannot hold further cells".into()))
            }
            Some(text) => {
                let (bins, read_as) = table::parse(text, choices)
                    .map_err(|error| TargetError::Table(name.clone(), error))?;
                Ok(Cell { read_as: Some(read_as), ..Cell::new(name, bins) })
            }
            None if choices.axis.is_some() || choices.set.is_some() => Err(TargetError::NoTable),
            None => {
                let mut cell =
                    Cell::named(name)?.ok_or_else(|| TargetError::Unknown(name.clone()))?;
                choices.max_q.into_iter().for_each(|max_q| cell.end_at(max_q));
                Ok(cell)
            }
        }
    }

    /// Fails for a target that no choice can make readable.
    pub fn check(&self) -> Result<(), TargetError> {
        match self.read(&MatchChoices::default(), None, None) {
            Err(error) if error.depends_on_choices() => Ok(()),
            result => result.map(drop),
        }
    }
}
