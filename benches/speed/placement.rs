//! Where a contestant runs. On a shared machine one core may go at half the pace of the other for
//! seconds, and one copy of a program may be a third slower than the next for as long as it exists.

use std::path::{Path, PathBuf};
use std::{fs, thread};

use core_affinity::CoreId;
use tempfile::TempDir;

use crate::Result;

/// The core that this thread is on.
pub fn current_core() -> Result<usize> {
    let stat = fs::read_to_string("/proc/thread-self/stat")?;
    // Field 39 of proc_pid_stat(5). Field 3 comes after the name, which is in brackets.
    let field = (stat.rsplit(')').next()).and_then(|rest| rest.split_whitespace().nth(39 - 3));
    Ok(field.ok_or("/proc does not name the core")?.parse()?)
}

/// Runs `work` on a thread that is held to `core`, as are the processes that it starts.
pub fn held_to<T: Send>(core: usize, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let held = || {
        if !core_affinity::set_for_current(CoreId { id: core }) {
            return Err("a thread cannot be held to one core".to_owned());
        }
        work().map_err(|error| error.to_string())
    };
    let result = thread::scope(|scope| scope.spawn(held).join());
    Ok(result.map_err(|_| "a workload panicked")??)
}

/// Copies of programs. All are kept until this is dropped, so that each lies elsewhere in memory.
pub struct Copies {
    folder: TempDir,
    made: usize,
}

impl Copies {
    pub fn new(within: &Path) -> Result<Self> {
        let folder = tempfile::tempdir_in(within)?;
        Ok(Self { folder, made: 0 })
    }

    pub fn of(&mut self, program: &Path) -> Result<PathBuf> {
        self.made += 1;
        let copy = self.folder.path().join(self.made.to_string());
        fs::copy(program, &copy)?;
        Ok(copy)
    }
}
