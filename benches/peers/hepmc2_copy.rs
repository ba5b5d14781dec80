//! The benchmark's peer: the `hepmc2` crate reads a file and writes it again.

use std::fs::File;
use std::io::{BufReader, BufWriter};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, input, output] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: hepmc2_copy INPUT OUTPUT".into());
    };
    let reader = hepmc2::Reader::from(BufReader::with_capacity(1 << 20, File::open(input)?));
    let mut writer = hepmc2::Writer::new(BufWriter::with_capacity(1 << 20, File::create(output)?))?;
    for event in reader {
        writer.write(&event?)?;
    }
    Ok(writer.finish()?)
}
