//! What the user says about a capture.

use crate::stimulus::statement::{Script, Statement, Step};

/// How to read a capture.
#[derive(Debug, Clone, Default)]
pub(crate) struct ImportOptions {
    /// The names of the lines in a pin-level capture.
    pub scl: Option<String>,
    pub sda: Option<String>,
    /// The analyser, decoder or Linux bus to take, where a file has several.
    pub bus: Option<String>,
    /// Begin with the sequence of PCA85262 section 7.4.
    pub init: bool,
    /// Make `write` and `wait` of a pin-level capture, instead of keeping every edge.
    pub readable: bool,
}

impl ImportOptions {
    /// Puts the initialisation ahead of the script, if it was asked for.
    pub fn initialise(&self, script: &mut Script) {
        if self.init {
            script.steps.insert(0, Step::added(Statement::Init));
        }
    }
}
