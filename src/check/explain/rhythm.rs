//! What the frame and SYNC did instead, where a rule says only that they were out of time.

use std::collections::VecDeque;

use crate::check::glass::Glass;
use crate::check::rule::Rule;
use crate::chip::part::CLOCKS_PER_FRAME;

/// A mismatch is reported up to a frame late, so this reaches from before it to after it.
const PULLS_KEPT: usize = 5;

/// The rises of CLK that had come by each of a chip's latest pulls on SYNC.
#[derive(Debug, Clone, Default)]
pub(in crate::check) struct LatestPulls(VecDeque<u64>);

impl LatestPulls {
    pub fn push(&mut self, clocks: u64) {
        if self.0.len() == PULLS_KEPT {
            self.0.pop_front();
        }
        self.0.push_back(clocks);
    }
}

pub(super) fn of(rule: Rule, chip: usize, pulls: &LatestPulls, glass: &Glass) -> Option<String> {
    match rule {
        Rule::SyncCount | Rule::SyncIgnored | Rule::SyncMissing | Rule::SyncUnexpected => {
            let pairs = pulls.0.iter().zip(pulls.0.iter().skip(1));
            let gaps: Vec<String> = pairs.map(|(one, next)| (next - one).to_string()).collect();
            (!gaps.is_empty())
                .then(|| format!("its latest pulls came {} clocks apart", gaps.join(", ")))
        }
        Rule::FrameRate => {
            let clocks = glass
                .repeats_after(chip)
                .filter(|&it| it != CLOCKS_PER_FRAME)?;
            Some(format!("the backplanes repeat every {clocks} clocks"))
        }
        _ => None,
    }
}
