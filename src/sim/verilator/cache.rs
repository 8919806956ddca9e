//! Builds kept by content, shared between processes.
//!
//! `designs/RECIPE/` is for one set of options and one design, as Verilator elaborates it on every
//! run. It holds a manifest for each state of the files that a build read, and the libraries built
//! from them. `runtime/` holds Verilator's runtime, compiled once. A file gets its name only when it
//! is whole, and has its checksum in a seal beside it. A file that does not fit its seal counts as
//! absent, and so is made again.

use std::env;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use flate2::CrcWriter;
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use crate::dut::premise::Premise;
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
pub(super) struct Traits {
    /// This Verilator starts every kind of register at random.
    pub starts_at_random: bool,
    pub rising_edge_only: bool,
    /// The delays that do not run.
    pub premises: Vec<Premise>,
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

    /// The path of a file that is as it was stored.
    pub fn find(&self, name: &str) -> Option<PathBuf> {
        let path = self.path(name);
        let stored = fs::read(self.path(&seal_name(name))).ok()?;
        let found = seal(name, File::open(&path).ok()?).ok()?;
        (found.as_bytes() == stored).then_some(path)
    }

    /// The same, but stores the file that `make` returns if there is none. Takes the lock for that.
    pub fn find_or_make(
        &self,
        name: &str,
        make: impl FnOnce() -> Result<PathBuf>,
    ) -> Result<PathBuf> {
        if let Some(path) = self.find(name) {
            return Ok(path);
        }
        let _lock = self.lock(|| ())?;
        match self.find(name) {
            Some(path) => Ok(path),
            None => self.store_file(name, &make()?),
        }
    }

    /// The caller holds the lock.
    pub fn store(&self, name: &str, content: &[u8]) -> Result<PathBuf> {
        self.replace(name, content)
            .and_then(|()| self.replace(&seal_name(name), seal(name, content)?.as_bytes()))
            .map_err(|error| self.unwritable(&error))?;
        Ok(self.path(name))
    }

    /// What a crash of the machine leaves half written does not fit its seal, so nothing is synced.
    fn replace(&self, name: &str, content: &[u8]) -> io::Result<()> {
        let path = self.path(name);
        let mut file = tempfile::Builder::new()
            .permissions(fs::metadata(self.path("lock"))?.permissions())
            .tempfile_in(&self.0)?;
        file.write_all(content)?;
        if path.is_dir() {
            fs::remove_dir_all(&path)?;
        }
        NamedTempFile::persist(file, path)?;
        Ok(())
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
        let entries = fs::read_dir(&self.0).ok()?.flatten();
        entries
            .filter_map(|entry| entry.file_name().into_string().ok())
            .filter(|name| name.ends_with(".json"))
            .filter_map(|name| self.find(&name))
            .filter_map(|path| serde_json::from_slice::<Manifest>(&fs::read(path).ok()?).ok())
            .find(|manifest| manifest.is_current(sources))
    }

    fn unwritable(&self, error: &io::Error) -> Error {
        let cause = format!("cannot write to the build cache: {error}; {OVERRIDE} moves it");
        Error::new(cause).in_file(self.0.display())
    }
}

fn seal_name(name: &str) -> String {
    format!("{name}.seal")
}

/// A CRC is quick enough for the largest files, and the seal guards against accidents only.
fn seal(name: &str, mut content: impl io::Read) -> io::Result<String> {
    let mut writer = CrcWriter::new(io::sink());
    let length = io::copy(&mut content, &mut writer)?;
    Ok(format!("{:08x} {length} {name}\n", writer.crc().sum()))
}
