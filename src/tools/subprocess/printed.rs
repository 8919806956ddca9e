//! What a child process prints: a bounded part is passed on, and the end is kept in memory.

use std::collections::VecDeque;
use std::io::{self, Write};

/// How much [`Echo::Ends`] passes on as it is printed.
const HEAD_BYTES: u64 = 1 << 20;
/// How much of the end is kept.
const TAIL_BYTES: usize = 16 << 10;
/// How much of the end goes into the message about a crash.
const LAST_WORDS_BYTES: u64 = 600;

/// What goes on to this process's standard error.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Echo {
    Nothing,
    /// The beginning as it is printed, and the end when the child is gone.
    Ends,
    Everything,
}

pub(super) struct Printed {
    echo: Echo,
    total: u64,
    /// The value of `total` when the child was last given work.
    before_this_work: u64,
    tail: VecDeque<u8>,
}

impl Printed {
    pub fn new(echo: Echo) -> Self {
        Self {
            echo,
            total: 0,
            before_this_work: 0,
            tail: VecDeque::new(),
        }
    }

    pub fn add(&mut self, bytes: &[u8]) {
        match self.echo {
            Echo::Nothing => {}
            Echo::Everything => show(bytes),
            Echo::Ends => {
                let room = HEAD_BYTES.saturating_sub(self.total) as usize;
                show(&bytes[..bytes.len().min(room)]);
            }
        }
        self.total += bytes.len() as u64;
        self.tail.extend(bytes);
        self.tail
            .drain(..self.tail.len().saturating_sub(TAIL_BYTES));
    }

    /// What was printed up to now is no part of the last words.
    pub fn begin_work(&mut self) {
        self.before_this_work = self.total;
    }

    /// The end of what was printed during the present work, on one line.
    pub fn last_words(&self) -> String {
        let bytes = self.last((self.total - self.before_this_work).min(LAST_WORDS_BYTES));
        let text = String::from_utf8_lossy(&bytes);
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    fn last(&self, count: u64) -> Vec<u8> {
        let first = self.tail.len().saturating_sub(count as usize);
        self.tail.range(first..).copied().collect()
    }
}

impl Drop for Printed {
    fn drop(&mut self) {
        if self.echo != Echo::Ends || self.total <= HEAD_BYTES {
            return;
        }
        let end = self.last(self.total - HEAD_BYTES);
        let left_out = self.total - HEAD_BYTES - end.len() as u64;
        if left_out > 0 {
            let note = format!(
                "\nnote: {left_out} bytes that the design printed are not shown; --print-all shows them\n"
            );
            show(note.as_bytes());
        }
        show(&end);
    }
}

/// Output that nobody reads is no reason to stop.
fn show(bytes: &[u8]) {
    _ = io::stderr().write_all(bytes);
}
