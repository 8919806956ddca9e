//! The files that a command reads, which none of its outputs may replace.

use std::collections::HashMap;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{self, Component, Path, PathBuf};

use crate::error::{Error, Result};

/// A file by its device and inode, which are the same under every link and spelling of its path.
type FileId = (u64, u64);

/// Each input, with the name that the user gave it.
#[derive(Debug, Default)]
pub(crate) struct Inputs(HashMap<FileId, PathBuf>);

impl Inputs {
    /// Paths that lead to no file or folder are ignored, as a pipe or a terminal loses nothing.
    pub fn new(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let mut inputs = Self::default();
        for path in paths {
            if let Some(id) = identify(path.as_ref()) {
                inputs.0.insert(id, path.as_ref().to_owned());
            }
        }
        inputs
    }

    pub fn holds(&self, path: &Path) -> bool {
        self.name_of(path).is_some()
    }

    /// Fails if writing to `output` would overwrite an input.
    pub fn protect_from(&self, output: &Path) -> Result<()> {
        let Some(input) = self.name_of(output) else {
            return Ok(());
        };
        let cause = format!(
            "would overwrite the input {}; write to another place",
            input.display()
        );
        Err(Error::new(cause).in_file(output.display()))
    }

    /// `stem`, made longer until none of its files in `folder` is an input. A capture that is
    /// replayed from the output folder thus survives its own run.
    pub fn spare_name(&self, folder: &Path, stem: &str, extensions: &[&str]) -> String {
        let mut name = stem.to_owned();
        while extensions
            .iter()
            .any(|extension| self.holds(&folder.join(format!("{name}.{extension}"))))
        {
            name += "-run";
        }
        name
    }

    fn name_of(&self, path: &Path) -> Option<&PathBuf> {
        self.0.get(&identify(path)?)
    }
}

fn identify(path: &Path) -> Option<FileId> {
    let found = fs::metadata(resolved(path)).ok()?;
    (found.is_file() || found.is_dir()).then(|| (found.dev(), found.ino()))
}

/// Where `path` leads once its missing folders have been made, as `new/../a` then leads to `a`.
pub(crate) fn resolved(path: &Path) -> PathBuf {
    let absolute = path::absolute(path).unwrap_or_else(|_| path.to_owned());
    if let Ok(real) = fs::canonicalize(&absolute) {
        return real;
    }
    let mut reached = PathBuf::new();
    for component in absolute.components() {
        if component == Component::ParentDir {
            reached.pop();
        } else {
            reached.push(component);
            reached = fs::canonicalize(&reached).unwrap_or(reached);
        }
    }
    reached
}
