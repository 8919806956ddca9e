//! Reads VCD and FST traces as a stream of time steps, in bounded memory.

mod contain;
mod fst;
pub(crate) mod gzip;
mod header;
mod nets;
mod other_formats;
mod steps;
mod vcd;
mod vcd_header;
mod vcd_words;

use std::fs::File;

use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use self::header::Header;
pub(crate) use self::header::{Signal, Variable};
pub(crate) use self::nets::{DESIGN_SCOPE, Probe, TraceNets};
pub(crate) use self::other_formats::ZIP;
pub use self::steps::Logic;
use self::steps::Steps;
pub(crate) use self::steps::{TimeStep, TraceEnd};
pub(crate) use self::vcd_header::vcd_declarations;
use crate::error::{Error, Result};
use crate::text;
use crate::tools::scratch::temporary_file;

/// How much of a file is looked at to tell its format.
const HEAD_BYTES: u64 = 4096;
/// The limit on a VCD that has to be decoded as a whole, such as one in UTF-16.
const RECODE_LIMIT_MIB: u64 = 128;

/// A trace whose header has been read.
pub(crate) struct Trace {
    pub path: PathBuf,
    pub header: Header,
    body: Body,
}

enum Body {
    Vcd(Box<vcd::VcdBody>),
    Fst(Box<fst::FstBody>),
}

impl Trace {
    /// Opens a VCD or FST, plain or packed with gzip, whatever its file name.
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_if_trace(path)?.ok_or_else(|| {
            Error::new("is not a trace: it begins like neither a VCD nor an FST")
                .in_file(path.display())
        })
    }

    /// As [`Trace::open`]; `None` if the file is something else.
    pub fn open_if_trace(path: &Path) -> Result<Option<Self>> {
        let failed = |error| Error::io("read", path, &error);
        let (mut file, packed) = gzip::open(path).map_err(failed)?;
        let mut head = Vec::new();
        (&mut file)
            .take(HEAD_BYTES)
            .read_to_end(&mut head)
            .map_err(failed)?;
        let placed = |error: Error| error.in_file(path.display());
        let is_fst = fst::begins(&head);
        // An even length keeps UTF-16 whole.
        let is_vcd = text::decode(head[..head.len() & !1].to_vec())
            .is_ok_and(|head| vcd_header::begins(&head));
        if !is_fst && !is_vcd {
            let advice = other_formats::advice(path, &head);
            return advice.map_or(Ok(None), |advice| Err(placed(Error::new(advice))));
        }
        let needs_recoding = head.contains(&0) || head.contains(&b'\r') && !head.contains(&b'\n');
        let input = Cursor::new(head).chain(file);
        if is_fst {
            let file = if packed {
                on_disk(input)
            } else {
                File::open(path)
            };
            let (header, body) = fst::open(file.map_err(failed)?, path).map_err(placed)?;
            return Ok(Some(Self::new(path, header, Body::Fst(Box::new(body)))));
        }
        if needs_recoding {
            return Self::from_text(path, text::read_from(input, path, RECODE_LIMIT_MIB)?)
                .map(Some);
        }
        Self::from_vcd(path, BufReader::with_capacity(1 << 16, input)).map(Some)
    }

    /// Whether the text is that of a VCD.
    pub fn is_vcd(text: &str) -> bool {
        vcd_header::begins(text)
    }

    /// Opens a VCD that is in memory already; `path` names it in messages.
    pub fn from_text(path: &Path, text: String) -> Result<Self> {
        Self::from_vcd(path, Cursor::new(text))
    }

    fn from_vcd(path: &Path, input: impl BufRead + 'static) -> Result<Self> {
        let opened = vcd::open(Box::new(input));
        let (header, body) = opened.map_err(|error| error.in_file(path.display()))?;
        Ok(Self::new(path, header, Body::Vcd(Box::new(body))))
    }

    fn new(path: &Path, header: Header, body: Body) -> Self {
        Self {
            path: path.to_owned(),
            header,
            body,
        }
    }

    /// Calls `each` once for every nanosecond in which one of `signals` is written, until it
    /// breaks. A signal may be listed twice. Errors of `each` are passed on as they are.
    pub fn stream(
        self,
        signals: &[Signal],
        mut each: impl FnMut(&TimeStep) -> Result<ControlFlow<()>>,
    ) -> Result<TraceEnd> {
        let mut steps = Steps::new(signals, &mut each);
        let read = match self.body {
            Body::Vcd(body) => body.stream(signals, &mut steps),
            Body::Fst(body) => body.stream(signals, &mut steps),
        };
        steps.finish(read.map_err(|error| error.in_file(self.path.display())))
    }
}

/// An FST is not read from front to back, so one that is packed goes into a temporary file.
fn on_disk(mut input: impl Read) -> io::Result<File> {
    let mut file = temporary_file()?;
    io::copy(&mut input, &mut file)?;
    Ok(file)
}
