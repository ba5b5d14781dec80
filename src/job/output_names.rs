//! The names that outputs get in `--out-dir`.

use std::collections::HashMap;
use std::fs::File;
use std::path::{Component, Path, PathBuf};

use super::{JobError, Result, usage};
use crate::files::output::is_standard_stream;
use crate::format::Format;
use crate::stream::{Codec, FileName, first_header};

/// The input's name, with the suffixes of another format or codec. It names no tarball, since the
/// output is none.
pub fn output_name(input: &Path, to: Option<Format>, compress: Option<Codec>) -> Result<PathBuf> {
    if is_standard_stream(input) || input.file_name().is_none() {
        return Err(usage(format!("{} has no name for --out-dir; use -o", input.display())));
    }
    let name = FileName::of(input);
    let has_format = name.has_format();
    let FileName { mut stem, is_tar, codec_suffix, number } = name;
    let of_member = || {
        let is_needed = is_tar && !has_format && input.is_file();
        Some(first_header(is_needed.then(|| File::open(input))?.ok()?)?.format)
    };
    if let Some(format) = to.or_else(of_member) {
        if has_format {
            stem.set_extension("");
        }
        stem.add_extension(format.name());
    }
    stem.add_extension(compress.map_or(codec_suffix, |codec| codec.suffix().into()));
    stem.add_extension(number);
    Ok(stem)
}

/// For each input, its folders from where the inputs' paths part. None of them leads upwards.
fn parting_folders(inputs: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut folders = Vec::new();
    for input in inputs {
        let mut folder = PathBuf::new();
        for component in std::path::absolute(input).map_err(JobError::failed)?.components() {
            match component {
                Component::Normal(name) => folder.push(name),
                Component::ParentDir => _ = folder.pop(),
                _ => {}
            }
        }
        folder.pop();
        folders.push(folder);
    }
    let mut common = folders.first().cloned().unwrap_or_default();
    while !folders.iter().all(|folder| folder.starts_with(&common)) {
        common.pop();
    }
    let depth = common.components().count();
    Ok(folders.iter().map(|folder| folder.components().skip(depth).collect()).collect())
}

/// Where each input's output goes in `out_dir`, given the `names` of the outputs.
pub fn place_all(
    inputs: &[PathBuf],
    names: Vec<PathBuf>,
    out_dir: &Path,
    keep_dirs: bool,
) -> Result<Vec<PathBuf>> {
    let folders = parting_folders(inputs)?;
    let (mut paths, mut first_with) = (Vec::new(), HashMap::new());
    for (index, name) in names.iter().enumerate() {
        let first = *first_with.entry(name).or_insert(index);
        let path =
            if keep_dirs { out_dir.join(&folders[index]) } else { out_dir.into() }.join(name);
        if !keep_dirs && folders[first] != folders[index] {
            let (first, second) = (inputs[first].display(), inputs[index].display());
            return Err(usage(format!(
                "{first} and {second} would both be written to {}; --keep-dirs keeps them in their folders",
                path.display()
            )));
        }
        paths.push(path);
    }
    Ok(paths)
}
