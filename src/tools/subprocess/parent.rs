//! The parent, as the child process sees it.

use std::io::{self, BufRead, BufReader};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::parent_id;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;
use std::{process, thread};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::message;

const WATCH_INTERVAL: Duration = Duration::from_millis(200);

/// Several threads may send, as each message is written whole under a lock.
pub(crate) struct Parent {
    incoming: Mutex<BufReader<UnixStream>>,
    outgoing: Mutex<UnixStream>,
}

impl Parent {
    /// Takes the socket that this process was given as its standard output, and joins that stream
    /// to standard error, so that nothing a design prints can be taken for a message. From now on
    /// this process ends when its parent does.
    pub fn connect() -> io::Result<Self> {
        let socket = UnixStream::from(io::stdout().as_fd().try_clone_to_owned()?);
        // This fails if standard output is no socket, as when a user gives the hidden flag.
        socket.peer_addr()?;
        rustix::stdio::dup2_stdout(io::stderr())?;
        let parent = parent_id();
        thread::spawn(move || exit_with(parent));
        Ok(Self {
            incoming: Mutex::new(BufReader::new(socket.try_clone()?)),
            outgoing: Mutex::new(socket),
        })
    }

    pub fn send(&self, message: &impl Serialize) -> io::Result<()> {
        let socket = self.outgoing.lock().unwrap_or_else(PoisonError::into_inner);
        message::send(&socket, message)
    }

    /// The next message, or `None` once the parent has closed the socket.
    pub fn receive<T: DeserializeOwned>(&self) -> io::Result<Option<T>> {
        let mut socket = self.incoming.lock().unwrap_or_else(PoisonError::into_inner);
        let mut line = String::new();
        if socket.read_line(&mut line)? == 0 {
            return Ok(None);
        }
        Ok(Some(serde_json::from_str(&line)?))
    }
}

/// A child that hangs would otherwise outlive a parent that was killed.
fn exit_with(parent: u32) {
    while parent_id() == parent {
        thread::sleep(WATCH_INTERVAL);
    }
    process::exit(2);
}
