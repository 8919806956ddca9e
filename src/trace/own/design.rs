//! A design's own signals, from the VCD that its simulator writes of it.

use std::collections::HashMap;
use std::io::Cursor;

use crate::chip::time::Nanos;
use crate::trace::reader::{self, Signal, Variable};

/// The instance of the design within the bench's wrappers.
const INSTANCE: &str = "dut";
const STAMPS_PER_NANOSECOND: u64 = 1024;

#[derive(Debug, Clone, Default)]
pub(crate) struct DesignSignals {
    /// Their scopes count from the design's top, and each scope's variables stand together.
    pub variables: Vec<Variable>,
    /// By the code in the simulator's VCD.
    pub codes: HashMap<Vec<u8>, Signal>,
}

impl DesignSignals {
    /// Has no signals unless `vcd` begins with a header.
    pub fn declared_in(vcd: &[u8]) -> Self {
        let Ok((header, codes)) = reader::vcd_declarations(Box::new(Cursor::new(vcd.to_vec())))
        else {
            return Self::default();
        };
        let inside = |variable: Variable| {
            let mut scopes = variable
                .scope
                .split('.')
                .skip_while(|&scope| scope != INSTANCE);
            scopes
                .next()
                .filter(|_| variable.signal.width > 0 || variable.signal.is_real)?;
            Some(Variable {
                scope: scopes.collect::<Vec<_>>().join("."),
                ..variable
            })
        };
        let mut variables: Vec<Variable> =
            header.variables.into_iter().filter_map(inside).collect();
        variables.sort_by(|a, b| a.scope.split('.').cmp(b.scope.split('.')));
        Self { variables, codes }
    }

    /// Takes no values for the signals at these paths, so that a trace shows them as unknown.
    pub fn hide(&mut self, paths: &[String]) {
        for variable in &self.variables {
            if paths.contains(&variable.path()) {
                self.codes.retain(|_, signal| *signal != variable.signal);
            }
        }
    }
}

/// The time of a line of a simulator's VCD, if that line is a time stamp.
pub(in crate::trace) fn time_of_stamp(line: &[u8]) -> Option<Nanos> {
    let digits = str::from_utf8(line.strip_prefix(b"#")?).ok()?;
    Some(digits.trim().parse::<u64>().ok()? / STAMPS_PER_NANOSECOND)
}

/// The two parts of a line of a simulator's VCD, if that line is the change of a value.
pub(in crate::trace) fn value_and_code(line: &[u8]) -> Option<(&[u8], &[u8])> {
    match (line, line.iter().position(|&byte| byte == b' ')) {
        ([b'b' | b'r', ..], Some(space)) => Some((&line[1..space], &line[space + 1..])),
        ([b'0' | b'1' | b'x' | b'z', ..], None) => Some(line.split_at(1)),
        _ => None,
    }
}
