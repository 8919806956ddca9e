//! What `run` has to show, in a form that can pass from one process to another.

use serde::{Deserialize, Serialize};

use super::args::RunArgs;
use crate::check::outcome::Outcome;
use crate::cli::shared::{Status, json_text, print, print_json_text, write_picture};
use crate::error::Result;
use crate::report::panel::{View, svg};
use crate::report::terminal;

#[derive(Serialize, Deserialize)]
pub(super) struct Report {
    passed: bool,
    /// For standard output: prose, or with `--json` the object.
    text: String,
    /// The panel as SVG, if it is to be written.
    picture: Option<String>,
}

impl Report {
    pub fn new(outcome: &Outcome, args: &RunArgs, view: View) -> Result<Self> {
        // A run that crashed has measured no chip, and so has no picture.
        let svg = if outcome.chips.is_empty() {
            None
        } else {
            args.picture_path()
        };
        let view = View { svg, ..view };
        let text = if args.json {
            json_text(outcome)?
        } else {
            terminal::outcome(outcome, &args.input, &view)
        };
        Ok(Self {
            passed: outcome.passed(),
            text,
            picture: view.svg.map(|_| svg::outcome(outcome, &view.look)),
        })
    }

    pub fn publish(self, args: &RunArgs) -> Result<Status> {
        if let (Some(picture), Some(path)) = (self.picture, args.picture_path()) {
            write_picture(&path, &picture)?;
        }
        if args.json {
            print_json_text(&self.text)?;
        } else {
            print(&self.text)?;
        }
        Ok(Status::of(self.passed))
    }
}
