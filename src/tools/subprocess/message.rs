//! A message is one line of JSON.

use std::io::{self, Write};
use std::os::unix::net::UnixStream;

use serde::Serialize;

pub(super) fn send(mut socket: &UnixStream, message: &impl Serialize) -> io::Result<()> {
    let mut line = serde_json::to_vec(message)?;
    line.push(b'\n');
    socket.write_all(&line)
}
