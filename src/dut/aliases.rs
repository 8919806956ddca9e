//! Plain names for paths that Verilator mishandles. It cuts a name at a space (5.006), fails on a
//! double quote (5.048) and expands `$NAME`, so it is given a symbolic link in their place.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{self, Path, PathBuf};

use super::sources::Sources;
use crate::error::{Error, Result};

/// Links, and the paths that they stand for.
#[derive(Debug, Default)]
pub(crate) struct Aliases(Vec<(String, String)>);

fn is_plain(c: char) -> bool {
    c.is_ascii_alphanumeric() || "/._-".contains(c)
}

impl Aliases {
    /// A name for `path` that Verilator can take. A link, if one is needed, is made in `work`.
    pub fn plain(&mut self, path: &Path, sources: &Sources, work: &Path) -> Result<String> {
        let real = path.to_string_lossy().into_owned();
        if real.is_empty() {
            return Ok(".".into());
        }
        if real.chars().all(is_plain) && !real.starts_with('-') {
            return Ok(real);
        }
        if let Some((link, _)) = self.0.iter().find(|(_, known)| *known == real) {
            return Ok(link.clone());
        }
        let name = path.file_name().unwrap_or("up".as_ref()).to_string_lossy();
        let folder = work.join(format!("link{}", self.0.len()));
        let link = folder.join(name.replace(|c| !is_plain(c), "_"));
        fs::create_dir(&folder)
            .and_then(|()| symlink(path::absolute(sources.locate(path))?, &link))
            .map_err(|error| Error::io("make a link", &link, &error))?;
        let link = link.to_string_lossy().into_owned();
        self.0.push((link.clone(), real));
        Ok(link)
    }

    /// Leaves a file of ours unnamed in what the design says at run time.
    pub fn hide(&mut self, path: &Path) {
        self.0
            .push((path.to_string_lossy().into_owned(), String::new()));
    }

    /// Puts the real paths back into something that Verilator wrote.
    pub fn restore(&self, text: &str) -> String {
        let replace = |text: String, (link, real): &(String, String)| text.replace(link, real);
        self.0.iter().fold(text.to_owned(), replace)
    }

    /// The same for generated C++, where a path is part of a string literal.
    pub fn restore_in_cpp(&self, code: String) -> String {
        let escape = |byte: u8| match byte {
            _ if byte.is_ascii() && is_plain(byte.into()) => char::from(byte).to_string(),
            _ => format!("\\{byte:03o}"),
        };
        self.0.iter().fold(code, |code, (link, real)| {
            code.replace(link, &real.bytes().map(escape).collect::<String>())
        })
    }

    pub fn real_path(&self, name: &str) -> PathBuf {
        PathBuf::from(self.restore(name.strip_prefix("./").unwrap_or(name)))
    }
}
