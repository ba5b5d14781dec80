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

/// Which of an input's folders its output keeps.
#[derive(Default)]
pub enum Folders {
    #[default]
    None,
    /// Those from where the inputs' paths part.
    Parting,
    Below(PathBuf),
}

/// The absolute path, without steps that lead upwards.
fn normalised(path: &Path) -> Result<PathBuf> {
    let mut normal = PathBuf::new();
    for component in std::path::absolute(path).map_err(JobError::failed)?.components() {
        match component {
            Component::ParentDir => _ = normal.pop(),
            other => normal.push(other),
        }
    }
    Ok(normal)
}

/// The part of a `folder` below `base`, as the paths are spelt or else as their links resolve.
fn below(base: &Path, folder: &Path) -> Option<PathBuf> {
    let resolved =
        || Some(folder.canonicalize().ok()?.strip_prefix(base.canonicalize().ok()?).ok()?.into());
    folder.strip_prefix(base).ok().map(PathBuf::from).or_else(resolved)
}

/// For each input, its folders below `base`, or else from where the inputs' paths part.
fn kept_folders(inputs: &[PathBuf], base: Option<&Path>) -> Result<Vec<PathBuf>> {
    let folders =
        inputs.iter().map(|input| normalised(&input.join(".."))).collect::<Result<Vec<_>>>()?;
    let is_common = |start: &&Path| folders.iter().all(|folder| folder.starts_with(start));
    let common = folders.first().and_then(|first| first.ancestors().find(is_common));
    let base = normalised(base.or(common).unwrap_or(".".as_ref()))?;
    let outside = |input: &Path| {
        usage(format!("{} is not below --base-dir {}", input.display(), base.display()))
    };
    inputs
        .iter()
        .zip(&folders)
        .map(|(input, folder)| below(&base, folder).ok_or_else(|| outside(input)))
        .collect()
}

/// Where each input's output goes in `out_dir`, given the `names` of the outputs.
pub fn place_all(
    inputs: &[PathBuf],
    names: Vec<PathBuf>,
    out_dir: &Path,
    kept: &Folders,
) -> Result<Vec<PathBuf>> {
    let base = if let Folders::Below(base) = kept { Some(base.as_path()) } else { None };
    let (folders, keep_dirs) = (kept_folders(inputs, base)?, !matches!(kept, Folders::None));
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

/// Refuses a name whose suffix promises another format than the `content` that `flag` writes.
pub fn refuse_other_format(path: &Path, flag: &str, content: &str) -> Result<()> {
    match FileName::of(path).other_format() {
        Some(suffix) => Err(usage(format!(
            "{flag} {} ends in .{suffix}, but would hold {content}; choose another name, and convert the file afterwards",
            path.display()
        ))),
        None => Ok(()),
    }
}
