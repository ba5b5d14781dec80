//! Lifetime tables, parameter files and lists, as Windows and spreadsheets save them.

use crate::support::{REAL, Scratch, real};

fn as_saved(text: &str) -> Vec<Vec<u8>> {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let wide = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    vec![
        wide(&windows, u16::to_le_bytes),
        wide(&windows, u16::to_be_bytes),
        wide(text, u16::to_le_bytes),
        text.replace('\n', "\r").into(),
        windows.into(),
    ]
}

#[test]
fn every_saved_form_gives_the_plain_files_result() {
    let scratch = Scratch::with(real(REAL[0]));
    for (arguments, plain, loose) in [
        ("in --lifetimes f", "223,2.5\n", "sep=;\nMy ω;;\nPDG;name;cTau_fm\n;;fm\n223;ω;2,5\n"),
        (
            "in --params f",
            "schemes = ['DW']\n[model]\ncluster_edge = 'strict'\nflight = 'sampled'\nxi = { dw = 2 }\n",
            "schemes = ['dw']\n[model]\ncluster_edge = 'Strict'\nflight = 'SAMPLED'\nxi = { DW = 2 }\n",
        ),
        ("@f", "in\nin\n", "sep=;\nFile;\n\"in\";\n;\nin\n"),
    ] {
        scratch.write("f", plain);
        let expected = scratch.table(arguments).rows;
        assert_ne!(expected, scratch.table("in").rows);
        for saved in as_saved(loose) {
            scratch.write("f", saved);
            assert_eq!(scratch.table(arguments).rows, expected, "{arguments}");
        }
    }
}

#[test]
fn an_infinite_lifetime_can_be_saved_in_a_part() {
    let scratch = Scratch::with(real(REAL[0]));
    scratch.write("p.toml", "[model]\nlifetimes = { 223 = inf }\n");
    scratch.ok("beweight weigh in --params p.toml --save-part a && beweight merge a");
}
