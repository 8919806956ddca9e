//! The two pictures that come with a wrong output.

use super::output::Element;
use crate::model::Row;

/// One row for each active backplane.
#[derive(Debug, Clone)]
pub(in crate::check) struct Panels {
    pub columns: usize,
    pub expected: Vec<Row>,
    pub actual: Vec<Row>,
}

impl Panels {
    /// The elements that are known on both panels and differ, row by row.
    pub fn wrong_elements(&self) -> impl Iterator<Item = Element> {
        let elements = (0..self.expected.len()).flat_map(|backplane| {
            (0..self.columns).map(move |column| Element { backplane, column })
        });
        elements.filter(|element| {
            let expected = self.expected[element.backplane].get(element.column);
            let actual = self.actual[element.backplane].get(element.column);
            expected.is_some() && actual.is_some() && expected != actual
        })
    }

    pub fn should_be_lit(&self, element: Element) -> bool {
        self.expected[element.backplane].get(element.column) == Some(true)
    }
}
