//! The folders that may be searched, indexed by what they hold, so that finding a name does not take
//! longer with each folder.

use std::collections::HashMap;
use std::fs;
use std::path::{Component, Path, PathBuf};

use crate::dut::sources::{Argument, Sources};

/// What Verilator tries behind every name, in this order and before those of `+libext+`.
const ENDINGS: [&str; 3] = ["", ".v", ".sv"];

/// The place of a folder in the order of the search.
pub(super) type Rank = usize;

pub(super) struct Folders<'a> {
    sources: &'a Sources,
    /// The named folders, and then the implied ones.
    pub paths: Vec<&'a Path>,
    named: usize,
    ranks: HashMap<PathBuf, Rank>,
    endings: Vec<&'a str>,
    /// For the name of each entry, with and without its ending, the folders that hold it.
    holders: HashMap<String, Vec<Rank>>,
    every_rank: Vec<Rank>,
    /// The entries of each folder.
    pub entries: Vec<Vec<String>>,
}

impl<'a> Folders<'a> {
    pub fn new(sources: &'a Sources) -> Self {
        let mut paths: Vec<_> = sources.named_folders().collect();
        let named = paths.len();
        paths.extend(sources.implied_folders());
        let endings = endings(sources);
        let mut ranks = HashMap::new();
        let mut holders: HashMap<String, Vec<Rank>> = HashMap::new();
        let mut entries = Vec::new();
        for (rank, path) in paths.iter().enumerate() {
            ranks.entry(normal(path)).or_insert(rank);
            let names = names_in(&sources.locate(path));
            for name in &names {
                for stem in endings.iter().filter_map(|end| name.strip_suffix(end)) {
                    holders.entry(stem.to_owned()).or_default().push(rank);
                }
            }
            entries.push(names);
        }
        Self {
            sources,
            every_rank: (0..paths.len()).collect(),
            paths,
            named,
            ranks,
            endings,
            holders,
            entries,
        }
    }

    pub fn is_named(&self, rank: Rank) -> bool {
        rank < self.named
    }

    pub fn rank_of(&self, folder: &Path) -> Option<Rank> {
        self.ranks.get(&normal(folder)).copied()
    }

    /// The file that `name` leads to in the first named folder that has one.
    pub fn find_in_named(&self, name: &str) -> Option<(Rank, PathBuf)> {
        let ranks = self.candidates(name);
        self.first_of(
            &ranks[..ranks.partition_point(|&rank| self.is_named(rank))],
            name,
        )
    }

    /// The same among the folders that `is_searched` picks.
    pub fn find(&self, name: &str, is_searched: impl Fn(Rank) -> bool) -> Option<(Rank, PathBuf)> {
        let ranks = self.candidates(name).iter();
        self.first_of(ranks.filter(|&&rank| is_searched(rank)), name)
    }

    /// The file that `name` leads to in one folder, which may be any.
    pub fn file_in(&self, folder: &Path, name: &str) -> Option<PathBuf> {
        self.endings
            .iter()
            .map(|ending| normal(&folder.join(format!("{name}{ending}"))))
            .find(|path| self.sources.locate(path).is_file())
    }

    /// Whether any folder has an entry that `name` could lead to.
    pub fn may_hold(&self, name: &str) -> bool {
        !self.candidates(name).is_empty()
    }

    fn first_of<'r>(
        &self,
        ranks: impl IntoIterator<Item = &'r Rank>,
        name: &str,
    ) -> Option<(Rank, PathBuf)> {
        ranks
            .into_iter()
            .find_map(|&rank| Some((rank, self.file_in(self.paths[rank], name)?)))
    }

    fn candidates(&self, name: &str) -> &[Rank] {
        let mut parts = Path::new(name).components();
        match parts.find(|part| *part != Component::CurDir) {
            Some(Component::Normal(first)) => first
                .to_str()
                .and_then(|first| self.holders.get(first))
                .map_or(&[], Vec::as_slice),
            Some(Component::ParentDir) => &self.every_rank,
            _ => &[],
        }
    }
}

/// One spelling for `a/b`, `./a/b` and `a//b/`.
pub(super) fn normal(path: &Path) -> PathBuf {
    path.components()
        .filter(|part| *part != Component::CurDir)
        .collect()
}

fn endings(sources: &Sources) -> Vec<&str> {
    let mut endings = ENDINGS.to_vec();
    for argument in &sources.arguments {
        if let Argument::Text(text) = argument
            && let Some(list) = text.strip_prefix("+libext+")
        {
            endings.extend(list.split('+').filter(|ending| !ending.is_empty()));
        }
    }
    endings
}

fn names_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries
        .filter_map(|entry| entry.file_name().into_string().ok())
        .collect()
}
