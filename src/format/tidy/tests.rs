//! Whatever [`Tidy`] takes, a [`Cursor`] must read alike.

use std::ops::Range;

use super::*;
use crate::format::{Depth, Fault, hepmc2, hepmc3};
use crate::numerics::simd_levels;

const LONG: &str =
    "-8.8513239626378382e-01 4.9687219072212419e-11 -7.0828059133848875E+03 1.2377409781111193e+00";
const SHORT: &str = "8.929617473272e-01 -2.230562309624e-02 -7.808211164588e+02 9.455025326092e-01";

/// Sample lines, each with whether it is HepMC2.
fn usual_lines() -> Vec<(bool, String)> {
    let mut lines = vec![
        (true, "V -1 0 0 0 0 0 1 12 0\n".to_owned()),
        (true, "V -1 0 0.0 0.0 0.0 0.0 1 2 0\n".to_owned()),
        (false, "V -5 0 [5,16,12345]\n".to_owned()),
        (false, "V -5 21 []\r\n".to_owned()),
        (true, format!("P 10080 21 {LONG} 0 51 0 0 -52 2 1 127 2 130\n")),
        (true, format!("P 7 -9010221 {LONG} 1.3957000000000000e-01 1 0.0 0.0 0 0\r\n")),
        (true, format!("P 9 22 {LONG} 0.0000000000000000e+00 1 0 0 0 0\n")),
        (false, format!("P 1 0 22 {LONG} -0.0000000000000000e+00 3\n")),
        (false, format!("P 12345678 -1234 -211 {SHORT} 3.000000000000e-01 11\n")),
    ];
    for numbers in [LONG, SHORT] {
        lines.push((true, format!("V -12345 3 {numbers} 0 2 0\n")));
        lines.push((false, format!("V -50 0 [96] @ {numbers}\n")));
    }
    lines
}

fn nowhere_if_empty(text: Range<usize>) -> Range<usize> {
    if text.is_empty() { 0..0 } else { text }
}

/// Keeps the first line's fields, and where it ends.
struct FirstLine {
    is_hepmc2: bool,
    found: Option<String>,
}

impl FirstLine {
    fn read<F: Fields>(&mut self, key: u8, line: &mut F) -> Result<(), F::Error> {
        let (all, list) = (Conversions::new(Depth::Kinematics, false), &mut vec![]);
        // A cursor does not take a bare 0 for part of a row.
        let fields = match (self.is_hepmc2, key) {
            (true, b'P') => {
                let mut particle = hepmc2::lines::ParticleLine::read(line, all)?;
                particle.flows = nowhere_if_empty(particle.flows);
                particle.kinematics.row = 0..0;
                format!("{particle:?}")
            }
            (false, b'P') => {
                let mut particle = hepmc3::lines::ParticleLine::read(line, all)?;
                particle.kinematics.row = 0..0;
                format!("{particle:?}")
            }
            (true, _) => {
                let mut vertex = hepmc2::lines::VertexLine::read(line, all)?;
                vertex.weights = nowhere_if_empty(vertex.weights);
                format!("{vertex:?}")
            }
            (false, _) => format!("{:?}", hepmc3::lines::VertexLine::read(line, all, list)?),
        };
        self.found = Some(format!("{fields} {list:?} up to {}", line.place()));
        Ok(())
    }
}

impl LineReader for FirstLine {
    fn tidy_line<S: Simd>(&mut self, key: u8, line: &mut Tidy<S>) -> Result<bool, Fault> {
        _ = self.read(key, line);
        Ok(false)
    }

    fn any_line(&mut self, cursor: &mut Cursor) -> Result<(), Fault> {
        let key = cursor.line_key()?.unwrap();
        self.read(key, cursor)
    }
}

/// Whether the line is taken as tidy when numbers are expected to be as `like` has them.
fn compare(is_hepmc2: bool, line: &[u8], like: &str) -> bool {
    let numbers = if like.contains(SHORT) { SHORT } else { LONG };
    let precision = Precision::of(format!(" {numbers}").as_bytes()).unwrap();
    let mut taken = Vec::new();
    for level in simd_levels::all() {
        let mut tidy = FirstLine { is_hepmc2, found: None };
        let cursor = Cursor { precision, ..Cursor::new(line) };
        dispatch!(level, simd => tidy_lines(simd, &mut tidy, &cursor)).unwrap();
        if tidy.found.is_some() {
            let mut any = FirstLine { is_hepmc2, found: None };
            _ = any.any_line(&mut Cursor::new(line));
            assert_eq!(tidy.found, any.found, "{}", line.escape_ascii());
        }
        taken.push(tidy.found.is_some());
    }
    assert!(taken.iter().all(|&other| other == taken[0]), "{}", line.escape_ascii());
    taken[0]
}

#[test]
fn the_lines_that_generators_write_are_tidy() {
    for (is_hepmc2, line) in usual_lines() {
        assert!(compare(is_hepmc2, line.as_bytes(), &line), "{line}");
    }
}

#[test]
fn a_line_with_a_byte_changed_added_or_lost_is_declined_or_read_alike() {
    for (is_hepmc2, usual) in usual_lines() {
        for at in 1..usual.len() {
            let (before, after) = usual.as_bytes().split_at(at);
            assert!(!compare(is_hepmc2, before, &usual));
            compare(is_hepmc2, &[before, &after[1..]].concat(), &usual);
            for byte in 0..=u8::MAX {
                compare(is_hepmc2, &[before, &[byte], &after[1..]].concat(), &usual);
                compare(is_hepmc2, &[before, &[byte], after].concat(), &usual);
            }
        }
    }
}

#[test]
fn integers_are_tidy_up_to_eight_digits() {
    for len in 1..=10 {
        for sign in ["", "-"] {
            let line = format!("V {sign}{} 0 0 0 0 0 1 2 0\n", &"1987654320"[..len]);
            assert_eq!(compare(true, line.as_bytes(), &line), len <= 8, "{line}");
        }
    }
}

#[test]
fn a_list_of_any_length_is_declined_or_read_alike() {
    let mut taken = 0;
    for len in 0..200 {
        let line = format!("V -1 0 [{}7] @ {LONG}\n", "5,".repeat(len));
        taken += usize::from(compare(false, line.as_bytes(), &line));
    }
    assert!((50..200).contains(&taken), "{taken}");
}
