//! The panel as a picture, for the terminal and as SVG.

mod glass_file;
mod harmless;
mod picture;
pub(crate) mod svg;
#[cfg(test)]
mod tests;
pub(crate) mod text;
mod view;

pub(crate) use harmless::{Harmless, Markup};
pub(crate) use picture::{Comparison, Look};
pub(crate) use view::{Ink, PanelArgs, View};
