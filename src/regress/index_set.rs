//! A set of test indices, kept as runs so that a million passes take a few bytes.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

/// Runs of consecutive indices, each `[first, last]`: ascending, and never touching.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Vec<[u32; 2]>")]
pub(crate) struct IndexSet(Vec<[u32; 2]>);

impl IndexSet {
    pub fn insert(&mut self, index: u32) {
        self.insert_run(index..=index);
    }

    pub fn extend(&mut self, other: &IndexSet) {
        other.runs().for_each(|run| self.insert_run(run));
    }

    fn insert_run(&mut self, run: RangeInclusive<u32>) {
        let (first, last) = run.into_inner();
        let from = self.0.partition_point(|r| r[1].saturating_add(1) < first);
        let to = self.0.partition_point(|r| r[0] <= last.saturating_add(1));
        let joined = self.0[from..to]
            .iter()
            .fold([first, last], |a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        self.0.splice(from..to, [joined]);
    }

    pub fn runs(&self) -> impl Iterator<Item = RangeInclusive<u32>> + '_ {
        self.0.iter().map(|&[first, last]| first..=last)
    }

    pub fn count(&self) -> u64 {
        self.0.iter().map(|r| u64::from(r[1] - r[0]) + 1).sum()
    }
}

impl TryFrom<Vec<[u32; 2]>> for IndexSet {
    type Error = &'static str;

    fn try_from(runs: Vec<[u32; 2]>) -> Result<Self, Self::Error> {
        let ordered = runs.iter().all(|run| run[0] <= run[1])
            && runs.is_sorted_by(|a, b| a[1].saturating_add(1) < b[0]);
        ordered
            .then_some(Self(runs))
            .ok_or("the runs of test indices are out of order")
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case::in_order(&[0, 1, 2], "[[0,2]]")]
    #[case::a_gap_closes(&[0, 2, 1], "[[0,2]]")]
    #[case::a_gap_stays(&[7, 0, 5, 4], "[[0,0],[4,5],[7,7]]")]
    #[case::twice(&[3, 3], "[[3,3]]")]
    #[case::the_largest(&[u32::MAX, u32::MAX - 1], "[[4294967294,4294967295]]")]
    fn indices_join_into_runs(#[case] indices: &[u32], #[case] json: &str) {
        let mut set = IndexSet::default();
        indices.iter().for_each(|&index| set.insert(index));
        assert_eq!(serde_json::to_string(&set).unwrap(), json);
        assert_eq!(serde_json::from_str::<IndexSet>(json).unwrap(), set);
    }

    #[rstest]
    #[case::backwards("[[5,4]]")]
    #[case::overlapping("[[0,4],[4,6]]")]
    fn runs_out_of_order_are_refused(#[case] json: &str) {
        assert!(serde_json::from_str::<IndexSet>(json).is_err());
    }
}
