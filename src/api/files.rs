//! Weighing and converting from file to file.

use std::path::Path;

use super::messages::public_error;
use super::sample::files;
use super::{Parameters, Summary};
use crate::Error;
use crate::format::Format;
use crate::job::{self, Inputs, Outputs, OverwriteCheck, Plan, convert, weigh};

/// How [`weigh_file`] and [`convert_file`] write. All is off by default.
///
/// The output is compressed as its suffix says: `.gz`, `.zst`, `.bz2` or `.xz`. It appears under
/// its name only when it is complete.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct FileOptions {
    /// The level of the compression, in place of the codec's default.
    pub level: Option<u32>,
    /// Whether to write HepMC3 whatever the input is.
    pub to_hepmc3: bool,
    /// Whether to write HepMC2 whatever the input is.
    pub to_hepmc2: bool,
    /// Whether to overwrite an output that exists. The input never is.
    pub overwrite: bool,
    /// Whether to recompute weights that the input already has.
    pub replace: bool,
    /// Whether to change an LHE file so that PYTHIA reads its weights.
    pub for_pythia: bool,
}

impl FileOptions {
    fn plan(&self, inputs: &Inputs, output: &Path) -> job::Result<Plan> {
        let to = match (self.to_hepmc3, self.to_hepmc2) {
            (true, true) => {
                return Err(job::usage("only one of `to_hepmc3` and `to_hepmc2` can be set"));
            }
            (true, false) => Some(Format::Hepmc3),
            (false, true) => Some(Format::Hepmc2),
            (false, false) => None,
        };
        let outputs =
            Outputs { file: Some(output.into()), to, level: self.level, ..Outputs::default() };
        outputs.plan(&inputs.files, &mut OverwriteCheck::new(&[&inputs.files], self.overwrite))
    }
}

/// Copies a HepMC3, HepMC2 or LHE file and adds the weights, as `beweight weigh` does.
///
/// The work runs in the current rayon pool. `examples/gzip_batch.rs` shows it for many files.
pub fn weigh_file(
    input: impl AsRef<Path>,
    output: impl AsRef<Path>,
    parameters: &Parameters,
    options: &FileOptions,
) -> Result<Summary, Error> {
    let (inputs, request) = (files(&[input]), parameters.fitted()?);
    let plan = options.plan(&inputs, output.as_ref()).map_err(public_error)?;
    let FileOptions { replace, for_pythia, .. } = *options;
    let options = weigh::Options { replace, for_pythia, ..Default::default() };
    let (summary, failures) =
        weigh::files(&inputs, request, &plan, options).map_err(public_error)?;
    failures.into_result().map_err(public_error)?;
    Ok(summary.map_or_else(|| Summary::new(0, &[]), Summary::of))
}

/// Changes a file's compression or format, as `beweight convert` does. Unless the options name a
/// format, a suffix `.hepmc3` or `.hepmc2` of the output chooses it.
pub fn convert_file(
    input: impl AsRef<Path>,
    output: impl AsRef<Path>,
    options: &FileOptions,
) -> Result<Summary, Error> {
    let inputs = files(&[input]);
    let plan = options.plan(&inputs, output.as_ref());
    let copied = plan.and_then(|plan| convert::files(&inputs, plan)).map_err(public_error)?;
    copied.failures.into_result().map_err(public_error)?;
    Ok(Summary::new(copied.events, &copied.remarks))
}
