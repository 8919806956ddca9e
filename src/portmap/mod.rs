//! portmap
