//! Hands a VCD to wellen one whole time step at a time.
//!
//! wellen tells neither the line it is on, nor the last time stamp, nor that a file is cut short,
//! and it prints to standard output about attributes and about time running backwards. The feed
//! keeps track of the first three, and holds back what would cause the rest.

use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

use crate::error::{Error, Result};

pub(super) type Input = Box<dyn BufRead + Send + Sync>;

const LONGEST_LINE: u64 = 32 << 20;
/// A time step larger than this is handed over in pieces.
const LARGEST_PIECE: usize = 1 << 20;
const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

/// The last time stamp, and why the file is known to stop short.
type End = (u64, Option<String>);

/// What the feed knows, for the code on the other side of wellen.
#[derive(Default)]
pub(super) struct Progress {
    line: AtomicU32,
    end: OnceLock<Result<End>>,
}

impl Progress {
    /// The first line of the time step last handed over.
    pub fn line(&self) -> u32 {
        self.line.load(Ordering::Relaxed)
    }

    pub fn end(&self) -> Result<End> {
        self.end.get().cloned().unwrap_or(Ok((0, None)))
    }
}

/// The words of a file.
struct Words {
    input: Input,
    text: Vec<u8>,
    at: usize,
    line: u32,
    /// The last word had nothing after it, so it may be part of a longer one.
    cut: bool,
}

impl Words {
    fn next(&mut self) -> Result<Option<&[u8]>> {
        // A file system may pad a file with NUL after a crash, and DOS tools end one with 1Ah.
        let blank = |byte: u8| byte <= b' ';
        loop {
            while self.at < self.text.len() && blank(self.text[self.at]) {
                self.at += 1;
            }
            if self.at < self.text.len() {
                break;
            }
            if !self.next_line()? {
                return Ok(None);
            }
        }
        let start = self.at;
        while self.at < self.text.len() && !blank(self.text[self.at]) {
            self.at += 1;
        }
        self.cut = self.text.get(self.at).is_none_or(|&next| next == 0);
        Ok(Some(&self.text[start..self.at]))
    }

    fn next_line(&mut self) -> Result<bool> {
        self.text.clear();
        let length = (&mut self.input)
            .take(LONGEST_LINE)
            .read_until(b'\n', &mut self.text)
            .map_err(|error| Error::new(format!("cannot read: {error}")))?;
        self.line = self.line.saturating_add(u32::from(length > 0));
        if length as u64 == LONGEST_LINE {
            return Err(Error::new("the line is longer than 32 MiB").at_line(self.line));
        }
        self.at = match self.text.starts_with(BYTE_ORDER_MARK) {
            true => BYTE_ORDER_MARK.len(),
            false => 0,
        };
        Ok(length > 0)
    }

    /// The words up to the next `$end`; `None` if the file ends first.
    fn until_end(&mut self) -> Result<Option<String>> {
        let mut words = Vec::new();
        while let Some(word) = self.next()? {
            let last = word.strip_suffix(b"$end");
            words.extend(last.unwrap_or(word));
            if last.is_some() {
                return Ok(Some(String::from_utf8_lossy(&words).trim().to_owned()));
            }
            words.push(b' ');
            if words.len() as u64 > LONGEST_LINE {
                break;
            }
        }
        Ok(None)
    }
}

pub(super) struct Feed {
    words: Words,
    /// The header at first, and then one time step.
    piece: Vec<u8>,
    at: usize,
    /// The time stamp that the next piece begins with, and its line.
    stamp: Option<(u64, u32)>,
    /// Values of an earlier time have been handed over.
    begun: bool,
    progress: Arc<Progress>,
}

impl Feed {
    /// Reads the header, and returns its version and comments too.
    pub fn new(input: Input) -> Result<(Self, Vec<String>)> {
        let mut words = Words {
            input,
            text: Vec::new(),
            at: 0,
            line: 0,
            cut: false,
        };
        let cut = || Error::new("is truncated: it ends inside its header, before any value");
        let mut header = String::new();
        let mut remarks = Vec::new();
        loop {
            let keyword = String::from_utf8_lossy(words.next()?.ok_or_else(cut)?).into_owned();
            if keyword == "META" {
                words.next_line()?;
                continue;
            }
            if !keyword.starts_with('$') {
                let cause = format!("`{keyword:.40}` is not a VCD declaration");
                return Err(Error::new(cause).at_line(words.line));
            }
            let body = words.until_end()?.ok_or_else(cut)?;
            match keyword.as_str() {
                "$version" | "$comment" => remarks.push(body),
                "$timescale" => header += &format!("{keyword} {} $end\n", body.to_lowercase()),
                "$scope" | "$upscope" | "$var" => header += &format!("{keyword} {body} $end\n"),
                "$enddefinitions" => break,
                _ => {}
            }
        }
        header += "$enddefinitions $end\n";
        let feed = Self {
            words,
            piece: header.into_bytes(),
            at: 0,
            stamp: None,
            begun: false,
            progress: Arc::default(),
        };
        Ok((feed, remarks))
    }

    pub fn progress(&self) -> Arc<Progress> {
        Arc::clone(&self.progress)
    }

    /// Reads up to the next time stamp. Returns the end, if the file has no more.
    fn read_piece(&mut self) -> Result<Option<End>> {
        let (now, line) = self.stamp.unwrap_or((0, self.words.line));
        self.progress.line.store(line, Ordering::Relaxed);
        let cut = |line| Some(format!("the file ends in the middle of line {line}"));
        let mut in_dump = false;
        let mut wants_id = false;
        let mut has_values = false;
        let truncated = loop {
            if self.piece.len() > LARGEST_PIECE && !wants_id {
                return Ok(None);
            }
            let Some(word) = self.words.next()? else {
                break cut(self.words.line).filter(|_| in_dump || wants_id);
            };
            let start = self.piece.len();
            self.piece.extend_from_slice(word);
            self.piece.push(b'\n');
            let word = &self.piece[start..self.piece.len() - 1];
            if self.words.cut && word != b"$end" {
                if word[0] == b'#' && !wants_id {
                    // The step before this stamp is whole, and so is a stamp that comes after it.
                    let last = time_stamp(word, now).unwrap_or(now);
                    self.piece.truncate(start);
                    return Ok(Some((last, cut(self.words.line))));
                }
                break cut(self.words.line);
            }
            if std::mem::take(&mut wants_id) {
                continue;
            }
            match word[0].to_ascii_lowercase() {
                b'#' => {
                    let time = time_stamp(word, now).map_err(|e| e.at_line(self.words.line))?;
                    self.stamp = Some((time, self.words.line));
                    self.begun |= has_values && time > now;
                    return Ok(None);
                }
                letter if is_level(letter) => has_values = true,
                b'b' if word[1..].iter().copied().all(is_level) => {
                    (has_values, wants_id) = (true, true);
                }
                b'r' | b's' => (has_values, wants_id) = (true, true),
                _ => {
                    let keyword = String::from_utf8_lossy(word).into_owned();
                    self.piece.truncate(start);
                    match keyword.as_str() {
                        "$dumpvars" | "$dumpall" | "$dumpon" => in_dump = true,
                        "$end" => in_dump = false,
                        "$dumpoff" if self.begun => {
                            let line = self.words.line;
                            break Some(format!("dumping is switched off on line {line}"));
                        }
                        // Dumping starts later, and so does the trace.
                        "$dumpoff" => {
                            (has_values, in_dump) = (false, false);
                            self.piece.clear();
                            self.words.until_end()?;
                        }
                        "$comment" | "$vcdclose" => {
                            if self.words.until_end()?.is_none() {
                                break cut(self.words.line);
                            }
                        }
                        _ => {
                            let cause = format!("`{keyword:.40}` is not a VCD value change");
                            return Err(Error::new(cause).at_line(self.words.line));
                        }
                    }
                }
            }
        };
        if truncated.is_some() {
            self.piece.clear();
        }
        Ok(Some((now, truncated)))
    }
}

fn is_level(letter: u8) -> bool {
    matches!(
        letter.to_ascii_lowercase(),
        b'0' | b'1' | b'x' | b'z' | b'u' | b'w' | b'l' | b'h' | b'-'
    )
}

fn time_stamp(word: &[u8], now: u64) -> Result<u64> {
    let text = String::from_utf8_lossy(&word[1..]);
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    let cause = match whole.parse() {
        Ok(_) if fraction.bytes().any(|digit| digit != b'0') => format!(
            "time stamp #{text:.40} is fractional, which VCD does not allow; \
             write the trace with a finer timescale"
        ),
        Ok(time) if time < now => format!("time runs backwards, from #{now} to #{time}"),
        Ok(time) => return Ok(time),
        Err(_) => format!("`#{text:.40}` is not a time stamp"),
    };
    Err(Error::new(cause))
}

impl BufRead for Feed {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.at == self.piece.len() && self.progress.end.get().is_none() {
            self.piece.clear();
            self.at = 0;
            if let Some(end) = self.read_piece().transpose() {
                if end.is_err() {
                    self.piece.clear();
                }
                self.progress.end.get_or_init(|| end);
            }
        }
        Ok(&self.piece[self.at..])
    }

    fn consume(&mut self, amount: usize) {
        self.at += amount;
    }
}

impl Read for Feed {
    // wellen reads byte by byte, so one byte a call is the fast way.
    #[inline]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.at == self.piece.len() {
            self.fill_buf()?;
        }
        let (Some(to), Some(&byte)) = (buffer.first_mut(), self.piece.get(self.at)) else {
            return Ok(0);
        };
        *to = byte;
        self.at += 1;
        Ok(1)
    }
}

/// wellen seeks only within the header, and to the end and straight back for a bound on the length.
impl Seek for Feed {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match to {
            SeekFrom::Start(at) => self.at = self.piece.len().min(at as usize),
            SeekFrom::Current(0) => {}
            SeekFrom::Current(_) => return Err(io::ErrorKind::Unsupported.into()),
            SeekFrom::End(_) => self.at = usize::MAX / 2,
        }
        Ok(self.at as u64)
    }
}
