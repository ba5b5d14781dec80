//! Factors against the tables of an independent implementation. `test_reference.py` adds the
//! samples beside the project, since pytest can skip what is missing.

use std::fs;

use crate::support::{Scratch, Table, fixture};

const VARIANTS: [(&str, &str); 7] = [
    ("csv", ""),
    ("strict.csv", "--cluster-edge strict"),
    ("r0.6-d25-n6.csv", "--radius 0.6 --d-max 25 --n-max 6"),
    ("span12.csv", "--rapidity-span 12"),
    ("pairs.csv", "--method pairs"),
    ("lhc.csv", "--preset lhc"),
    (
        "pairs-scaled.csv",
        "--method pairs --radius 0.8 --xi 1.05 --strength 1.7 --inter-strength 0.3",
    ),
];

#[test]
fn the_fixtures_match_their_tables() {
    let (scratch, mut compared) = (Scratch::with(""), 0);
    let files = fs::read_dir(fixture("")).unwrap().map(|entry| entry.unwrap().path());
    for file in files.filter(|path| path.extension().is_some_and(|suffix| suffix == "gz")) {
        for (suffix, flags) in VARIANTS {
            let Ok(expected) = fs::read(file.with_extension("").with_extension(suffix)) else {
                continue;
            };
            let (expected, found) =
                (Table::parse(&expected), scratch.table(&format!("'{}' {flags}", file.display())));
            assert_eq!(
                found.heading,
                [expected.heading.clone(), vec!["nominal".into(), "file".into()]].concat()
            );
            assert_eq!(found.rows.len(), expected.rows.len());
            for name in &expected.heading {
                for (found, expected) in found.column(name).into_iter().zip(expected.column(name)) {
                    let error = (found - expected).abs() / expected.abs().max(1.0);
                    assert!(error < 1e-8, "{file:?} {flags}: {name} is {found}, not {expected}");
                }
            }
            compared += 1;
        }
    }
    assert_eq!(compared, 27);
}
