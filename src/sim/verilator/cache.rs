//! Builds kept by content, shared between processes.
//!
//! `designs/RECIPE/` is for one set of options and one design, as Verilator elaborates it on every
//! run. It holds a manifest for each state of the files that a build read, and the libraries built
//! from them. `runtime/` holds Verilator's runtime, compiled once. A file gets its name only when it
//! is whole.

use std::env;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use crate::dut::sources::Sources;
use crate::error::{Error, Result};
use crate::tools::digest::{digest, digest_file};

const OVERRIDE: &str = "LCD_COSIM_CACHE";

/// What one build found out.
#[derive(Serialize, Deserialize)]
pub(super) struct Manifest {
    /// Every file read, with its digest.
    inputs: Vec<(PathBuf, Option<String>)>,
    pub traits: Traits,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Traits {
    /// The kinds of register that this Verilator does not start at random.
    pub not_random: Vec<String>,
    pub rising_edge_only: bool,
    /// The file and line of each delay that is ignored and could matter.
    pub ignored_delays: Vec<String>,
}

impl Manifest {
    pub fn new(read: &[PathBuf], sources: &Sources, traits: Traits) -> Self {
        let input = |path: &PathBuf| (path.clone(), digest_file(&sources.locate(path)));
        let mut inputs: Vec<_> = read.iter().map(input).collect();
        inputs.sort();
        Self { inputs, traits }
    }

    fn is_current(&self, sources: &Sources) -> bool {
        let mut inputs = self.inputs.iter();
        inputs.all(|(path, content)| digest_file(&sources.locate(path)) == *content)
    }

    /// Names the contents of the files.
    pub fn digest(&self) -> String {
        digest(
            self.inputs
                .iter()
                .map(|(_, content)| content.as_deref().unwrap_or("")),
        )
    }
}

/// One folder of the cache.
pub(super) struct CacheFolder(PathBuf);

impl CacheFolder {
    pub fn new(kind: &str, key: &str) -> Result<Self> {
        let set = |name| {
            env::var_os(name)
                .filter(|value| !value.is_empty())
                .map(PathBuf::from)
        };
        let user = || set("XDG_CACHE_HOME").or_else(|| Some(env::home_dir()?.join(".cache")));
        let root = set(OVERRIDE).or_else(|| Some(user()?.join("lcd-cosim")));
        let root = root.and_then(|root| std::path::absolute(root).ok());
        let root =
            root.ok_or_else(|| Error::new(format!("set {OVERRIDE} to a folder for builds")))?;
        Ok(Self(root.join(kind).join(key)))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    /// Keeps other builders out until the result is dropped, or its process ends.
    pub fn lock(&self, on_wait: impl FnOnce()) -> Result<File> {
        let lock = || {
            fs::create_dir_all(&self.0)?;
            let file = File::create(self.path("lock"))?;
            if let Err(TryLockError::WouldBlock) = file.try_lock() {
                on_wait();
                file.lock()?;
            }
            // Where locks do not work, builders repeat each other's work and nothing worse.
            Ok(file)
        };
        lock().map_err(|error| self.unwritable(&error))
    }

    pub fn store(&self, name: &str, content: &[u8]) -> Result<PathBuf> {
        let store = || {
            let mut file = tempfile::Builder::new()
                .permissions(fs::metadata(self.path("lock"))?.permissions())
                .tempfile_in(&self.0)?;
            file.write_all(content)?;
            file.as_file().sync_all()?;
            NamedTempFile::persist(file, self.path(name))?;
            Ok(self.path(name))
        };
        store().map_err(|error| self.unwritable(&error))
    }

    pub fn store_file(&self, name: &str, from: &Path) -> Result<PathBuf> {
        let content = fs::read(from).map_err(|error| Error::io("read", from, &error))?;
        self.store(name, &content)
    }

    pub fn store_manifest(&self, manifest: &Manifest) -> Result<()> {
        let json = serde_json::to_vec(manifest).map_err(|error| self.unwritable(&error.into()))?;
        self.store(&format!("{}.json", manifest.digest()), &json)
            .map(drop)
    }

    /// The manifest that describes the files as they are now, if there is one.
    pub fn current_manifest(&self, sources: &Sources) -> Option<Manifest> {
        let paths = fs::read_dir(&self.0)
            .ok()?
            .flatten()
            .map(|entry| entry.path());
        paths
            .filter(|path| path.extension() == Some("json".as_ref()))
            .filter_map(|path| serde_json::from_slice::<Manifest>(&fs::read(path).ok()?).ok())
            .find(|manifest| manifest.is_current(sources))
    }

    fn unwritable(&self, error: &io::Error) -> Error {
        let cause = format!("cannot write to the build cache: {error}; {OVERRIDE} moves it");
        Error::new(cause).in_file(self.0.display())
    }
}
