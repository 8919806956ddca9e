//! A second process of this program, in which a user's design can exit, crash or print without end
//! and do no harm to the verdict.
//!
//! The two processes exchange lines of JSON over a socket. All that the child prints, on either
//! stream, goes into a pipe of which the parent keeps a bounded part.

mod child;
mod message;
mod parent;
mod printed;

pub(crate) use self::child::{Child, Silence};
pub(crate) use self::parent::Parent;
pub(crate) use self::printed::Echo;
