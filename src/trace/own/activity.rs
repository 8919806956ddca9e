//! How often each of a design's own signals changes, from the VCD that its simulator writes of it.

use std::collections::HashMap;

use super::design::{DesignSignals, time_of_stamp, value_and_code};
use crate::chip::time::Nanos;

#[derive(Debug, Default)]
pub(crate) struct Activity {
    /// `None` until the header has come.
    signals: Option<DesignSignals>,
    time: Nanos,
    /// By code: the last value, and the changes that have been counted.
    histories: HashMap<Vec<u8>, (Vec<u8>, u64)>,
}

impl Activity {
    /// Takes the next piece of the VCD. A piece ends with a line, and the first holds the header.
    pub fn read(&mut self, piece: &[u8]) {
        self.signals
            .get_or_insert_with(|| DesignSignals::declared_in(piece));
        for line in piece.split(|&byte| byte == b'\n') {
            self.time = time_of_stamp(line).unwrap_or(self.time);
            let Some((value, code)) = value_and_code(line) else {
                continue;
            };
            match self.histories.get_mut(code) {
                Some((last, changes)) if last != value => {
                    value.clone_into(last);
                    *changes += 1;
                }
                Some(_) => {}
                None => {
                    _ = self
                        .histories
                        .insert(code.to_owned(), (value.to_owned(), 0))
                }
            }
        }
    }

    /// The time that the VCD has reached.
    pub fn time(&self) -> Nanos {
        self.time
    }

    /// Forgets the changes so far.
    pub fn restart(&mut self) {
        for (_, changes) in self.histories.values_mut() {
            *changes = 0;
        }
    }

    /// The path of each signal that has changed, and how often it has.
    pub fn changes(&self) -> Vec<(String, u64)> {
        let Some(signals) = &self.signals else {
            return Vec::new();
        };
        let mut by_signal = HashMap::new();
        for (code, signal) in &signals.codes {
            if let Some(&(_, changes @ 1..)) = self.histories.get(code) {
                by_signal.insert(signal, changes);
            }
        }
        let variables = signals.variables.iter();
        variables
            .filter_map(|variable| Some((variable.path(), *by_signal.get(&variable.signal)?)))
            .collect()
    }
}
