//! The CSV table of bare factors.

use std::io::{self, Seek};

use tempfile::SpooledTempFile;

use super::{JobError, Result, ResultFile};
use crate::format::NewWeight;
use crate::sums::FactorTable;

pub fn heading(weights: &[NewWeight]) -> String {
    let names: Vec<_> = weights.iter().map(|weight| weight.name.as_str()).collect();
    format!("index,event,mesons,participants,sources,{},nominal,file\n", names.join(","))
}

/// One input's rows, held back until it has succeeded and its turn has come.
pub struct CsvRows {
    writer: csv::Writer<SpooledTempFile>,
    file: String,
}

impl CsvRows {
    pub fn new(file: &str) -> Self {
        // A spreadsheet would run such a name as a formula; with ./ it is the same path.
        let formula = file != "-" && file.starts_with(['=', '+', '-', '@', '\t', '\r']);
        let spool = SpooledTempFile::new(1 << 20);
        let writer = csv::WriterBuilder::new().has_headers(false).from_writer(spool);
        Self { writer, file: format!("{}{file}", if formula { "./" } else { "" }) }
    }

    pub fn add(&mut self, batch: &FactorTable) -> io::Result<()> {
        for (event, factors) in batch.iter() {
            let counts = (event.counts.mesons, event.counts.participants, event.counts.sources);
            let row = (event.index, event.number, counts, factors, event.nominal, &self.file);
            self.writer.serialize(row).map_err(|error| {
                io::Error::other(format!("the table's rows do not fit in TMPDIR: {error}"))
            })?;
        }
        Ok(())
    }

    pub fn append_to(self, table: &mut ResultFile) -> Result<()> {
        let mut rows = self.writer.into_inner().map_err(JobError::failed)?;
        rows.rewind().map_err(JobError::failed)?;
        table.append(rows)
    }
}
