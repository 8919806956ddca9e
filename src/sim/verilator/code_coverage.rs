//! Merges the counts that each simulated chip wrote into Verilator's format, lcov and annotated source.

use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::panic::resume_unwind;
use std::path::{self, Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::error::{Error, Result};
use crate::inputs::Inputs;
use crate::sim::Design;
use crate::text;

const HEADER: &str = "# SystemC::Coverage-3\n";
const SOURCE_LIMIT_MIB: u64 = 1024;
const INTERVAL: Duration = Duration::from_millis(200);
const KINDS: [&str; 3] = ["line", "branch", "toggle"];

/// One thing that is counted, summed over the instances of its module.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Point {
    line: u32,
    column: u32,
    kind: String,
    name: String,
    /// The lines of the block, for kinds other than `toggle`.
    lines: Vec<u32>,
}

/// By Verilator's own key for a point.
type Counts = BTreeMap<String, u64>;
type Points = BTreeMap<Point, u64>;

/// Where the chips write their counts.
pub(in crate::sim) fn counts_folder(folder: &Path) -> PathBuf {
    folder.join("counts")
}

/// Sums the chips' files up as they appear, since a regression writes gigabytes of them.
#[derive(Debug)]
pub(in crate::sim) struct CountMerger {
    running: Sender<()>,
    thread: JoinHandle<Result<Counts>>,
}

impl CountMerger {
    /// Starts from nothing, whatever an earlier run left in the folder.
    pub fn start(folder: &Path) -> Result<Self> {
        collect(folder, &mut Counts::new())?;
        let (running, stopped) = mpsc::channel();
        let folder = folder.to_owned();
        let thread = thread::spawn(move || {
            let mut counts = Counts::new();
            while stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                collect(&folder, &mut counts)?;
            }
            collect(&folder, &mut counts).map(|()| counts)
        });
        Ok(Self { running, thread })
    }

    pub fn finish(self) -> Result<Counts> {
        drop(self.running);
        self.thread
            .join()
            .unwrap_or_else(|panic| resume_unwind(panic))
    }
}

/// Writes the reports and returns a summary. Sources are named relative to `base`.
pub(in crate::sim) fn report(counts: &Counts, folder: &Path, base: &Path) -> Result<String> {
    let mut files = BTreeMap::<&str, Points>::new();
    for (key, count) in counts {
        if let Some((file, point)) = parse(key) {
            *files.entry(file).or_default().entry(point).or_default() += count;
        }
    }
    let merged = counts
        .iter()
        .map(|(key, count)| format!("C '{key}' {count}\n"));
    write(
        &folder.join("coverage.dat"),
        &(HEADER.to_owned() + &merged.collect::<String>()),
    )?;
    let sources = Inputs::new(files.keys().map(|file| base.join(file)));
    let mut info = String::new();
    for (file, points) in &files {
        let source = base.join(file);
        info += &lcov(&path::absolute(&source).unwrap_or(source.clone()), points);
        let annotated = annotate(&text::read(&source, SOURCE_LIMIT_MIB)?, points);
        let copy = folder.join("annotated").join(inside(file));
        sources.protect_from(&copy)?;
        write(&copy, &annotated)?;
    }
    write(&folder.join("coverage.info"), &info)?;
    let share = |kind: &str| {
        let all = || {
            files
                .values()
                .flatten()
                .filter(|(point, _)| point.kind == kind)
        };
        let hit = all().filter(|&(_, &count)| count > 0);
        format!("{kind} {}/{}", hit.count(), all().count())
    };
    Ok(KINDS.map(share).join(", "))
}

fn count_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let folder = counts_folder(folder);
    let list = || {
        fs::read_dir(&folder)?
            .map(|entry| Ok(entry?.path()))
            .collect()
    };
    let listed: io::Result<Vec<PathBuf>> = list();
    let mut paths = listed.map_err(|error| Error::io("read", &folder, &error))?;
    paths.retain(|path| path.extension() == Some("dat".as_ref()));
    Ok(paths)
}

/// Adds the files that are there to `counts`, and removes them.
fn collect(folder: &Path, counts: &mut Counts) -> Result<()> {
    for path in count_files(folder)? {
        let bytes = fs::read(&path).map_err(|error| Error::io("read", &path, &error))?;
        // Verilator counts a random initial value as a toggle, even of a pin that is tied off.
        let at_power_on = path.to_string_lossy().ends_with(Design::POWER_ON_COUNTS);
        for line in String::from_utf8_lossy(&bytes).lines() {
            let entry = line
                .strip_prefix("C '")
                .and_then(|rest| rest.rsplit_once("' "));
            let Some((key, Ok(count))) = entry.map(|(key, count)| (key, count.parse::<u64>()))
            else {
                continue;
            };
            let spurious = at_power_on && key.contains("\x02v_toggle/");
            let count = if spurious { 0 } else { count };
            match counts.get_mut(key) {
                Some(sum) => *sum += count,
                None => _ = counts.insert(key.to_owned(), count),
            }
        }
        fs::remove_file(&path).map_err(|error| Error::io("remove", &path, &error))?;
    }
    Ok(())
}

/// A key is a run of `\x01 name \x02 value`.
fn parse(key: &str) -> Option<(&str, Point)> {
    let get = |name: &str| {
        let mut fields = key
            .split('\x01')
            .filter_map(|field| field.split_once('\x02'));
        fields.find_map(|(field, value)| (field == name).then_some(value))
    };
    // The wrapper has no name.
    let file = get("f").filter(|file| !file.is_empty())?;
    let line = get("l")?.parse().ok()?;
    let kind = get("page")?.strip_prefix("v_")?.split('/').next()?;
    let span = |span: &str| {
        let (first, last) = span.split_once('-').unwrap_or((span, span));
        Some(first.parse::<u32>().ok()?..=last.parse().ok()?)
    };
    let point = Point {
        line,
        column: get("n").and_then(|column| column.parse().ok()).unwrap_or(0),
        kind: kind.to_owned(),
        name: get("o")?.to_owned(),
        lines: get("S")
            .unwrap_or("")
            .split(',')
            .filter_map(span)
            .flatten()
            .collect(),
    };
    Some((file.strip_prefix("./").unwrap_or(file), point))
}

/// The lowest count of the blocks on each line.
fn line_counts(points: &Points) -> BTreeMap<u32, u64> {
    let mut counts = BTreeMap::<u32, u64>::new();
    for (point, &count) in points {
        for &line in &point.lines {
            let lowest = counts.entry(line).or_insert(count);
            *lowest = count.min(*lowest);
        }
    }
    counts
}

/// lcov has no toggles, so they go in as branches.
fn lcov(source: &Path, points: &Points) -> String {
    let mut record = format!("TN:\nSF:{}\n", source.display());
    let branches = || points.iter().filter(|(point, _)| point.kind != "line");
    for (index, (point, count)) in branches().enumerate() {
        let block = u8::from(point.kind == "toggle");
        record += &format!("BRDA:{},{block},{index},{count}\n", point.line);
    }
    let taken = branches().filter(|&(_, &count)| count > 0).count();
    record += &format!("BRF:{}\nBRH:{taken}\n", branches().count());
    let lines = line_counts(points);
    for (line, count) in &lines {
        record += &format!("DA:{line},{count}\n");
    }
    let hit = lines.values().filter(|&&count| count > 0).count();
    record + &format!("LF:{}\nLH:{hit}\nend_of_record\n", lines.len())
}

/// Each line behind its count, and under it each point that was never reached.
fn annotate(source: &str, points: &Points) -> String {
    let counts = line_counts(points);
    let missed = points.iter().filter(|&(_, &count)| count == 0);
    let mut missed = missed.map(|(point, _)| point).peekable();
    let mut annotated = String::new();
    for (number, line) in (1..).zip(source.lines()) {
        let count = counts.get(&number).map(u64::to_string).unwrap_or_default();
        annotated += &format!("{count:>12} | {line}\n");
        while let Some(point) = missed.next_if(|point| point.line <= number) {
            annotated += &format!("{:>12} ^ {} {}\n", "MISSED", point.kind, point.name);
        }
    }
    annotated
}

/// The path without what would lead out of a folder.
fn inside(file: &str) -> PathBuf {
    let name = |part| match part {
        path::Component::Normal(name) => Some(name),
        path::Component::ParentDir => Some("__".as_ref()),
        _ => None,
    };
    Path::new(file).components().filter_map(name).collect()
}

fn write(path: &Path, content: &str) -> Result<()> {
    fs::create_dir_all(path.with_file_name(""))
        .and_then(|()| fs::write(path, content))
        .map_err(|error| Error::io("write", path, &error))
}
