//! How the user wants the panel shown, and what their terminal can do.

use std::env;
use std::fmt::Display;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use super::Look;
use super::glass_file::GlassFile;
use crate::chip::board::Board;
use crate::error::{Error, Result};

/// For a pipe or a log, which has no width of its own.
const PIPE_COLUMNS: usize = 100;

// The options of `run` and `check` that choose the picture.
#[derive(Debug, Clone, Default, clap::Args)]
#[group(skip)]
pub(crate) struct PanelArgs {
    /// Draw the panel as dots, as seven-segment digits, or as the glass in a TOML file
    #[arg(long, value_name = "dots|digits|FILE")]
    pub panel: Option<PathBuf>,
    /// Write the picture of the panel to this SVG file
    #[arg(long, value_name = "FILE")]
    pub svg: Option<PathBuf>,
}

impl PanelArgs {
    /// The view for standard output. `digits` is the script's wish, which `--panel` overrides.
    pub fn view(&self, board: &Board, digits: bool) -> Result<View> {
        let named = |path: &Path, name| path.as_os_str().eq_ignore_ascii_case(name);
        let look = match self.panel.as_deref() {
            None if digits => Look::Digits,
            None => Look::Dots,
            Some(path) if named(path, "dots") => Look::Dots,
            Some(path) if named(path, "digits") => Look::Digits,
            Some(path) if path.extension().is_none() && !path.exists() => {
                return Err(Error::new(format!(
                    "--panel takes `dots`, `digits` or a glass file, and there is no file `{}`",
                    path.display()
                )));
            }
            Some(path) => Look::Own(GlassFile::load(path, board)?),
        };
        Ok(View {
            look,
            svg: self.svg.clone(),
            ..View::for_stdout()
        })
    }
}

/// Where and how a result is drawn. The default suits a log: dots, and no colour.
#[derive(Debug, Clone)]
pub(crate) struct View {
    pub look: Look,
    pub colour: bool,
    pub columns: usize,
    /// The SVG file that the user named.
    pub svg: Option<PathBuf>,
}

impl Default for View {
    fn default() -> Self {
        Self {
            look: Look::Dots,
            colour: false,
            columns: PIPE_COLUMNS,
            svg: None,
        }
    }
}

/// What a colour means.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ink {
    Plain,
    Strong,
    Faint,
    Good,
    Doubt,
    Bad,
}

impl View {
    /// Dots, with the colour and width that standard output has.
    pub fn for_stdout() -> Self {
        let set = |name| env::var_os(name).filter(|value| !value.is_empty());
        let terminal = io::stdout().is_terminal() && set("TERM").is_none_or(|term| term != "dumb");
        let forced = set("CLICOLOR_FORCE").is_some_and(|value| value != "0");
        let measured = terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| width.0);
        let stated = set("COLUMNS").and_then(|value| value.to_str()?.parse().ok());
        let columns = stated.or(measured).filter(|&columns| columns > 0);
        Self {
            colour: set("NO_COLOR").is_none() && (terminal || forced),
            columns: columns.map_or(PIPE_COLUMNS, usize::from),
            ..Self::default()
        }
    }

    pub fn paint(&self, ink: Ink, text: impl Display) -> String {
        let code = match ink {
            _ if !self.colour => return text.to_string(),
            Ink::Plain => return text.to_string(),
            Ink::Strong => "1",
            Ink::Faint => "2",
            Ink::Good => "1;32",
            Ink::Doubt => "33",
            Ink::Bad => "1;31",
        };
        format!("\x1b[{code}m{text}\x1b[0m")
    }
}
