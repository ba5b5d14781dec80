use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::numerics::simd_levels;

/// The bits of five numbers, which every instruction set must give alike.
fn read(numbers: &[String; 5]) -> Option<[u64; 5]> {
    let line = format!("P 1 2 {:1$}", numbers.join(" "), size_of::<RowText>());
    let text = line.as_bytes().first_chunk()?;
    let precision = Precision::of(&line.as_bytes()[LEAD..])?;
    let mut results = Vec::new();
    for level in simd_levels::all() {
        let values = dispatch!(level, simd => Row::of::<5>(simd, text, precision)?.values(simd));
        results.push(values.map(|values: [f64; 5]| values.map(f64::to_bits)));
    }
    assert!(results.iter().all(|result| *result == results[0]), "{line}");
    results[0]
}

fn by_the_standard_library(numbers: &[String; 5]) -> [u64; 5] {
    numbers.each_ref().map(|text| text.parse::<f64>().unwrap().to_bits())
}

/// As C prints it.
fn printed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$e}");
    let (digits, exponent) = text.split_once('e').unwrap();
    format!("{digits}e{:+03}", exponent.parse::<i32>().unwrap())
}

#[test]
fn every_exponent_is_read_in_every_precision() {
    for decimals in FEWEST_DECIMALS..=MOST_DECIMALS {
        for exponent in -99..=99 {
            let value = |digits: &str| format!("{digits}e{exponent}").parse().unwrap();
            let numbers =
                ["1.7320508075688772", "-9.869604401089358", "-0", "2.718281828459045", "0"]
                    .map(|digits| printed(value(digits), decimals));
            // Whole numbers just above 2⁵³ can lie exactly between two doubles.
            match read(&numbers) {
                Some(bits) => assert_eq!(bits, by_the_standard_library(&numbers), "{numbers:?}"),
                None => assert!((16..24).contains(&exponent), "{numbers:?}"),
            }
        }
    }
}

#[test]
fn a_number_between_two_doubles_is_left_to_the_general_parser() {
    // 2⁵³ + 1, and 10²³.
    for middle in ["9.0071992547409930e+15", "1.0000000000000000e+23"] {
        for place in 0..5 {
            let mut numbers = [1.0; 5].map(|value| printed(value, 16));
            assert_eq!(read(&numbers), Some([1f64.to_bits(); 5]));
            numbers[place] = middle.to_owned();
            assert_eq!(read(&numbers), None);
        }
    }
}

fn number(decimals: usize) -> impl Strategy<Value = String> {
    let all = 10u64.pow(decimals as u32);
    let fraction = prop_oneof![0..all, (0..1000u64).prop_map(move |digits| digits * (all / 1000))];
    (any::<bool>(), 0..10u8, fraction, prop_oneof![-12..18, -99..100]).prop_map(
        move |(negative, first, fraction, exponent): (bool, u8, u64, i32)| {
            format!(
                "{}{first}.{fraction:0decimals$}e{exponent:+03}",
                if negative { "-" } else { "" }
            )
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_digits_round_as_the_standard_library_rounds_them(
        numbers in prop_oneof![Just(16usize), 8..16usize].prop_flat_map(|decimals| [(); 5].map(|()| number(decimals))),
    ) {
        if let Some(bits) = read(&numbers) {
            prop_assert_eq!(bits, by_the_standard_library(&numbers));
        }
    }

    #[test]
    fn a_double_that_is_printed_in_full_comes_back(values in [(); 5].map(|()| (-1.0..1.0, -30..12))) {
        let values = values.map(|(digits, exponent): (f64, i32)| digits * 10f64.powi(exponent));
        prop_assert_eq!(read(&values.map(|value| printed(value, 16))), Some(values.map(f64::to_bits)));
    }
}
