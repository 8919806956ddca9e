//! The child, as the parent process sees it.

use std::ffi::OsStr;
use std::io::{self, PipeReader, Read};
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::{self, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::message;
use super::printed::{Echo, Printed};

/// How often a wait for the child looks up to see whether it is still wanted.
const POLL: Timespec = Timespec {
    tv_sec: 0,
    tv_nsec: 20_000_000,
};
/// How long a child gets to end by itself, and so to close its files.
const GRACE: Duration = Duration::from_secs(2);
/// One read of this size empties a pipe.
const CHUNK_BYTES: usize = 1 << 20;

/// Why no message came.
pub(crate) enum Silence {
    /// The caller gave up waiting.
    Late,
    Dead,
}

/// The process is killed when this is dropped.
pub(crate) struct Child {
    process: process::Child,
    socket: UnixStream,
    /// Bytes from the socket that have not been returned as a message.
    unread: Vec<u8>,
    /// The child's standard output and error, until it closes them.
    pipe: Option<PipeReader>,
    printed: Printed,
    chunk: Vec<u8>,
}

impl Child {
    /// Starts this program again. The arguments must lead it to `Parent::connect`.
    pub fn spawn(
        arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
        stdin: Stdio,
        echo: Echo,
    ) -> io::Result<Self> {
        let (socket, their_socket) = UnixStream::pair()?;
        // A design may open /dev/stdout by name, which works for a pipe and not for a socket.
        let (pipe, their_pipe) = io::pipe()?;
        rustix::io::ioctl_fionbio(&pipe, true)?;
        let process = Command::new(env::current_exe()?)
            .args(arguments)
            .env("RUST_BACKTRACE", "0")
            .stdin(stdin)
            .stdout(OwnedFd::from(their_socket))
            .stderr(their_pipe)
            .spawn()?;
        Ok(Self {
            process,
            socket,
            unread: Vec::new(),
            pipe: Some(pipe),
            printed: Printed::new(echo),
            chunk: vec![0; CHUNK_BYTES],
        })
    }

    /// Gives work to a child that is waiting for it.
    pub fn send(&mut self, message: &impl Serialize) -> Result<(), Silence> {
        self.read_printed();
        self.printed.begin_work();
        message::send(&self.socket, message).map_err(|_| Silence::Dead)
    }

    /// Waits for the next message, for as long as `give_up` is false.
    pub fn receive<T: DeserializeOwned>(
        &mut self,
        give_up: &dyn Fn() -> bool,
    ) -> Result<T, Silence> {
        let mut searched = 0;
        loop {
            if let Some(at) = self.unread[searched..].iter().position(|&b| b == b'\n') {
                let line = self.unread.drain(..=searched + at);
                return serde_json::from_slice(line.as_slice()).map_err(|_| Silence::Dead);
            }
            searched = self.unread.len();
            // A process that the design forked can hold the socket open after the child has ended.
            let had_ended = self.status().is_some();
            let has_message = self.wait_for_input();
            self.read_printed();
            if has_message {
                match self.socket.read(&mut self.chunk) {
                    Ok(0) | Err(_) => return Err(Silence::Dead),
                    Ok(count) => self.unread.extend(&self.chunk[..count]),
                }
            } else if had_ended {
                return Err(Silence::Dead);
            } else if give_up() {
                return Err(Silence::Late);
            }
        }
    }

    /// Closes the socket, and waits a moment for the process to end.
    pub fn let_end(&mut self) -> Option<ExitStatus> {
        // If this fails the socket is closed already.
        self.socket.shutdown(Shutdown::Both).ok();
        let started = Instant::now();
        loop {
            let status = self.status();
            self.read_printed();
            if status.is_some() || started.elapsed() > GRACE {
                return status;
            }
            thread::sleep(Duration::from_millis(1));
        }
    }

    /// How the process ended, and the last that it printed.
    pub fn post_mortem(&mut self) -> String {
        let ending = match self.let_end() {
            Some(status) => status.to_string(),
            None => "it stopped answering".to_owned(),
        };
        let words = self.printed.last_words();
        if words.is_empty() {
            ending
        } else {
            format!("{ending}, after \"{words}\"")
        }
    }

    fn status(&mut self) -> Option<ExitStatus> {
        self.process.try_wait().ok().flatten()
    }

    /// Waits a moment for the child to send or print. Returns whether the socket can be read.
    fn wait_for_input(&self) -> bool {
        let mut inputs = vec![PollFd::new(&self.socket, PollFlags::IN)];
        if let Some(pipe) = &self.pipe {
            inputs.push(PollFd::new(pipe, PollFlags::IN));
        }
        poll(&mut inputs, Some(&POLL)).is_ok() && !inputs[0].revents().is_empty()
    }

    /// Takes what is in the pipe, without waiting.
    fn read_printed(&mut self) {
        let Some(pipe) = &mut self.pipe else {
            return;
        };
        match pipe.read(&mut self.chunk) {
            Ok(0) => self.pipe = None,
            Ok(count) => self.printed.add(&self.chunk[..count]),
            Err(_) => {}
        }
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        // Both fail only if the process is gone, which is what is wanted.
        self.process.kill().ok();
        self.process.wait().ok();
    }
}
