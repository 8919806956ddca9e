//! Traces: one reader for all of them, the writer of our own, and what to show of one.

pub(crate) mod foreign;
pub(crate) mod own;
pub(crate) mod reader;
pub(crate) mod view;
mod writer;

pub(crate) use own::activity::Activity;
pub(crate) use own::description::board_of;
pub(crate) use own::design::DesignSignals;
pub(crate) use own::format::{Format, LAYOUT_EXTENSION};
pub(crate) use own::replay::{replay, replay_trace};
pub(crate) use reader::{Probe, Signal, TimeStep, Trace, TraceEnd, TraceNets};
pub(crate) use view::excerpt::{Excerpt, Form, Lane, Role, excerpt};
pub(crate) use view::gtkwave::{Opened, RunFiles};
pub(crate) use view::layout::write_layout;
pub(crate) use writer::recorder::Recorder;
