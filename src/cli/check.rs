//! `lcd-cosim check`.

use super::shared::Status;
use crate::error::{Error, Result};

#[derive(clap::Args)]
pub struct Args {}

pub fn execute(_: Args) -> Result<Status> {
    Err(Error::new("`check` is not implemented"))
}
