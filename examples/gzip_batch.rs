//! Weighs a batch of event files with one fit, and writes them as gzip with a report.
//!
//!     cargo run --release --example gzip_batch -- OUT_DIR FILE...

use std::error::Error;
use std::fs;
use std::path::PathBuf;

use beweight::{FileOptions, Parameters, report_files, tune_files, weigh_file};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Vec::from_iter(std::env::args_os().skip(1).map(PathBuf::from));
    let [folder, inputs @ ..] = &arguments[..] else {
        return Err("usage: gzip_batch OUT_DIR FILE...".into());
    };
    fs::create_dir_all(folder)?;

    // The paper's method and a smaller source, each with the ξ that keeps the cross section.
    let tuned = tune_files(inputs, &Parameters::default().vary("radius=0.6")?)?;
    fs::write(folder.join("params.toml"), tuned.parameters.to_toml()?)?;

    let mut options = FileOptions::default();
    options.to_hepmc3 = true;
    let mut outputs = Vec::new();
    for (index, input) in inputs.iter().enumerate() {
        let output = folder.join(format!("weighted_{index}.hepmc3.gz"));
        let summary = weigh_file(input, &output, &tuned.parameters, &options)?;
        println!("{}: {} events", output.display(), summary.events);
        for remark in summary.remarks.iter().filter(|remark| remark.is_warning) {
            eprintln!("warning ({}): {}", remark.kind, remark.message);
        }
        outputs.push(output);
    }

    // Parameters that choose nothing make the report take the weights in the files.
    let report = report_files(&outputs, &Parameters::default())?;
    fs::write(folder.join("report.html"), &report.html)?;
    println!("{}: {}", report.grade, report.headline);
    Ok(())
}
