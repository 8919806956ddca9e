//! What goes into the chips: the script language and the I2C controller.

pub(crate) mod command;
pub(crate) mod statement;
