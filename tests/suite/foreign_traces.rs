//! foreign_traces
