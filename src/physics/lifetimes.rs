//! Mean decay lengths cτ, in fm, by absolute PDG id.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

/// Stands for an infinite cτ in overrides, which JSON could not hold.
const FOREVER: f64 = 1e40;

static BUILT_IN: LazyLock<FxHashMap<u32, f64>> = LazyLock::new(|| {
    let table = parse(include_str!("lifetimes.csv")).expect("a test checks the built-in table");
    table.into_iter().collect()
});

/// A typical cτ of a strong decay.
pub const SHORT_LIVED: f64 = 1.3;

pub fn listed(overrides: &BTreeMap<u32, f64>, id: u32) -> Option<f64> {
    overrides.get(&id).or_else(|| BUILT_IN.get(&id)).copied()
}

/// cτ of a hadron that no table lists. Generators know many more excited states than the Particle
/// Data Group, and number them differently. Those with two heavy quarks can be narrow.
pub fn assumed(id: u32) -> f64 {
    let excited = matches!(id, 10_000..=999_999 | 9_000_000..=9_899_999);
    let heavy_quarks = [10, 100, 1000].into_iter().filter(|place| id / place % 10 >= 4).count();
    if excited && heavy_quarks <= 1 { SHORT_LIVED } else { f64::INFINITY }
}

/// K0, D* and B* have no measured width, but are known to end far beyond any d_max.
pub fn is_known_to_be_long_lived(id: u32) -> bool {
    matches!(id, 311 | 423 | 433 | 513 | 523 | 533 | 543)
}

/// cτ of a flying particle.
pub fn ctau(overrides: &BTreeMap<u32, f64>, pdg: i32) -> f64 {
    listed(overrides, pdg.unsigned_abs()).unwrap_or_else(|| assumed(pdg.unsigned_abs()))
}

/// Reads a table with the columns `pdg` and `ctau_fm`. Without a heading, they are the first
/// and the last.
pub fn parse(text: &str) -> Result<BTreeMap<u32, f64>, String> {
    let mut table = BTreeMap::new();
    let mut heading: Option<(usize, usize, usize)> = None;
    for (line, row) in (1..).zip(text.lines().map(str::trim)) {
        let fields = split_row(row).map_err(|error| format!("line {line}: {error}"))?;
        if fields.iter().all(String::is_empty) || fields[0].starts_with('#') {
            continue;
        }
        let column = |name: &str| fields.iter().position(|f| f.eq_ignore_ascii_case(name));
        if let (Some(id), Some(ctau)) = (column("pdg"), column("ctau_fm")) {
            heading = Some((id, ctau, fields.len()));
            continue;
        }
        let (id, ctau, width) = heading.unwrap_or((0, fields.len() - 1, fields.len().clamp(2, 3)));
        // A decimal comma would otherwise pass for a name and a value.
        let split_number = heading.is_none() && width == 3 && fields[1].parse::<f64>().is_ok();
        if fields.len() != width || split_number {
            return Err(format!("line {line}: expected the columns pdg,name,ctau_fm in {row:?}"));
        }
        // pandas writes 223.0 once a column has had a gap.
        let Ok(pdg) = fields[id].trim_end_matches(".0").parse::<i32>() else {
            let found = &fields[id];
            return Err(format!(
                "line {line}: {found:?} is no PDG id; the columns are pdg,name,ctau_fm"
            ));
        };
        let Some(value) = fields[ctau].parse::<f64>().ok().filter(|value| *value >= 0.0) else {
            return Err(format!("line {line}: {:?} is not a cτ of 0 fm or more", fields[ctau]));
        };
        let value = value.min(FOREVER);
        if table.insert(pdg.unsigned_abs(), value).is_some_and(|earlier| earlier != value) {
            return Err(format!("line {line}: {pdg} already has another cτ"));
        }
    }
    if table.is_empty() {
        return Err("it lists no lifetime; the columns are pdg,name,ctau_fm".into());
    }
    Ok(table)
}

fn split_row(row: &str) -> Result<Vec<String>, csv::Error> {
    let delimiter = row.bytes().find(|byte| b",;\t".contains(byte)).unwrap_or(b',');
    // A CSV reader takes long to build, and the built-in table is read at every start.
    if !row.contains('"') {
        return Ok(row.split(char::from(delimiter)).map(|field| field.trim().to_owned()).collect());
    }
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(delimiter)
        .from_reader(row.as_bytes());
    let record = reader.records().next().transpose()?.unwrap_or_default();
    Ok(record.iter().map(|field| field.trim().to_owned()).collect())
}

/// Overrides as TOML and JSON hold them: their keys are strings.
pub mod stored {
    use super::BTreeMap;
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(table: &BTreeMap<u32, f64>, to: S) -> Result<S::Ok, S::Error> {
        to.collect_map(table.iter().map(|(id, ctau)| (id.to_string(), ctau)))
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<BTreeMap<u32, f64>, D::Error> {
        let entry = |(id, ctau): (String, f64)| match id.parse() {
            Ok(id) => Ok((id, ctau)),
            Err(_) => Err(D::Error::custom(format!("{id:?} is not an absolute PDG id"))),
        };
        BTreeMap::deserialize(from)?.into_iter().map(entry).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_omega_has_the_lifetime_of_its_width() {
        let expected = crate::physics::HBAR_C / 8.68e-3;
        assert!((ctau(&BTreeMap::new(), 223) / expected - 1.0).abs() < 1e-5);
    }

    #[test]
    fn unlisted_hadrons_are_short_lived_if_excited_with_at_most_one_heavy_quark() {
        for id in [202_212, -20_413, 10_513, 999_213, 9_040_221] {
            assert_eq!(ctau(&BTreeMap::new(), id), 1.3, "{id}");
        }
        for id in [311, 4422, 5214, 10_553, 10_541, 14_422, 1_000_993, 9_900_210] {
            assert_eq!(ctau(&BTreeMap::new(), id), f64::INFINITY, "{id}");
        }
    }

    #[test]
    fn tables_are_read_as_spreadsheets_save_them() {
        for text in [
            "223,omega,5",
            "-223.0,a;b,5\r\n",
            "# note\npdg;name;ctau_fm\n\n223;\"a, b\";5.0\n;;\n",
            "ctau_fm\tpdg\n5\t223",
        ] {
            assert_eq!(parse(text), Ok(BTreeMap::from([(223, 5.0)])), "{text:?}");
        }
    }

    #[test]
    fn doubtful_tables_are_refused_by_line() {
        for text in ["\n223,22,7", "\n223,omega,-1", "\n223,nan", "223,1\n-223,2", "\npdg,ctau_mm"]
        {
            assert!(parse(text).unwrap_err().starts_with("line 2"), "{text:?}");
        }
    }
}
