//! What Verilator is to read. Paths stay relative to the DUT file, so that a copy of a project in
//! another place finds the same entry in the cache.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::tools::commands::Language;

#[derive(Debug, Clone)]
pub(crate) enum Argument {
    Text(String),
    File(PathBuf),
}

#[derive(Debug)]
pub(crate) struct Sources {
    /// The folder of the DUT file; empty for the current one.
    base: PathBuf,
    pub arguments: Vec<Argument>,
    /// C and C++, for DPI.
    pub c_files: Vec<PathBuf>,
    /// `CFLAGS` or `LDFLAGS`, and a value.
    pub c_flags: Vec<(String, String)>,
    folders: Vec<PathBuf>,
    late_folders: Vec<PathBuf>,
    /// Of the top module, from options: names and Verilog literals.
    pub parameters: BTreeMap<String, String>,
    /// What was left out, for the user.
    pub notes: Vec<String>,
    pub takes_vhdl: bool,
}

impl Sources {
    pub fn new(dut_file: &Path) -> Self {
        Self {
            base: dut_file.with_file_name(""),
            arguments: Vec::new(),
            c_files: Vec::new(),
            c_flags: Vec::new(),
            folders: Vec::new(),
            late_folders: Vec::new(),
            parameters: BTreeMap::new(),
            notes: Vec::new(),
            takes_vhdl: false,
        }
    }

    /// The path as seen from the current folder.
    pub fn locate(&self, path: &Path) -> PathBuf {
        match self.base.join(path) {
            location if location.as_os_str().is_empty() => PathBuf::from("."),
            location => location,
        }
    }

    pub fn existing_file(&self, path: PathBuf) -> Result<PathBuf> {
        let location = self.locate(&path);
        let cause = match fs::metadata(&location) {
            Ok(found) if found.is_file() => return Ok(path),
            Ok(_) => "it is not a file".to_owned(),
            Err(error) if error.kind() == io::ErrorKind::NotFound => "there is no such file".into(),
            Err(error) => error.to_string(),
        };
        let location = location.display();
        Err(Error::new(format!("cannot read {location}: {cause}")))
    }

    pub fn add_file(&mut self, path: PathBuf) -> Result<()> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        if Language::of(&path) == Language::Vhdl && !self.takes_vhdl {
            return Err(Error::new(format!(
                "{} is not Verilog; for VHDL, write simulator = \"ghdl\" in the DUT file",
                path.display()
            )));
        }
        let path = self.existing_file(path)?;
        match extension.to_str() {
            Some("c" | "cc" | "cpp" | "cxx") => self.c_files.push(path),
            _ => self.arguments.push(Argument::File(path)),
        }
        Ok(())
    }

    pub fn add_folder(&mut self, path: PathBuf) -> Result<()> {
        let location = self.locate(&path);
        if !location.is_dir() {
            let location = location.display();
            return Err(Error::new(format!("there is no folder {location}")));
        }
        self.folders.push(path);
        Ok(())
    }

    /// The folders that `add` adds are searched after all others that are named.
    pub fn searching_late(&mut self, add: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let before = self.folders.len();
        add(self)?;
        self.late_folders.extend(self.folders.drain(before..));
        Ok(())
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.arguments.iter().filter_map(|argument| match argument {
            Argument::File(path) => Some(path.as_path()),
            Argument::Text(_) => None,
        })
    }

    /// The folders named for includes and modules, which are searched first.
    pub fn named_folders(&self) -> impl Iterator<Item = &Path> {
        self.folders
            .iter()
            .chain(&self.late_folders)
            .map(PathBuf::as_path)
    }

    /// Those that may be searched last: the folders of the sources, and that of the DUT file.
    pub fn implied_folders(&self) -> Vec<&Path> {
        let beside = self.files().filter_map(Path::parent);
        let mut seen = HashSet::new();
        let folders = beside.chain([Path::new("")]);
        folders.filter(|folder| seen.insert(*folder)).collect()
    }
}
