//! What a newcomer meets: the README's commands, and the short help.

use crate::support::{Scratch, fixture};

const README: &str = include_str!("../../README.md");

#[test]
fn the_readmes_commands_print_what_it_shows_and_give_a_green_report() {
    let scratch = Scratch::with("");
    std::os::unix::fs::symlink(fixture(""), scratch.path("fixtures")).unwrap();
    let mut commands = Vec::new();
    for line in README.lines() {
        commands.extend(line.strip_prefix("    cargo run --release -- "));
    }
    let [weigh, report] = commands[..] else { panic!("the README has {commands:?}") };
    let printed = scratch.ok(&format!("beweight {weigh}")).stderr;
    let indented = String::from_iter(printed.lines().map(|line| format!("    {line}\n")));
    assert!(README.contains(&format!("\n\n{indented}\n")), "{printed}");
    let judged = scratch.ok(&format!("beweight {report} --json r.json")).stderr;
    assert_eq!(scratch.json("r.json")["verdict"]["grade"], "good");
    assert!(!printed.contains("warning") && !judged.contains("warning"));
    let ignored = Vec::from_iter(include_str!("../../.gitignore").lines());
    for command in [weigh, report] {
        assert!(ignored.contains(&&*format!("/{}", command.rsplit(' ').next().unwrap())));
    }
    assert!(std::fs::metadata(fixture("z-decays.hepmc3.xz")).unwrap().len() <= 6_000_000);
}

#[test]
fn the_short_help_offers_matching_and_the_paper_alone() {
    let scratch = Scratch::with("");
    let help = |flags| String::from_utf8(scratch.ok(&format!("beweight {flags}")).stdout).unwrap();
    assert!(help("--help").contains("--match lep") && help("--help").contains("hep-ph/0104314"));
    let short = help("weigh -h");
    let headings = ["Matching a measurement", "The paper's method", "Who takes part"];
    assert!(headings.map(|heading| short.find(heading).unwrap()).is_sorted());
    assert_eq!(short.find("      --"), short.find("      --match <"));
    for flag in ["--preset <", "--method <", "--strength <", "--n-max <", "--match-axis <"] {
        assert!(!help("weigh -h").contains(flag) && help("weigh --help").contains(flag), "{flag}");
    }
}

#[test]
fn a_preset_and_a_mean_that_is_off_lead_to_matching() {
    let scratch = Scratch::with("");
    let told = |flags: &str| {
        let events = fixture("z-decays.hepmc3.xz");
        let line =
            format!("beweight weigh '{}' --max-events 2000 -q {flags} -o -", events.display());
        scratch.ok(&line).stderr
    };
    for (flags, fault) in [("--preset lep", "are negative"), ("--xi 1.4", "is away from 1")] {
        assert!(
            told(flags).lines().any(|line| line.contains(fault) && line.contains("--match lep"))
        );
    }
    assert_eq!(told(""), "");
}
