//! The `[[waive]]` tables, which a DUT file and a map share.

use serde::Deserialize;
use strum::IntoEnumIterator;
use toml::{Spanned, Value};

use super::Document;
use crate::check::rule::Rule;
use crate::check::waiver::Waiver;
use crate::error::Result;

/// A table as TOML has it: an item of the file's own structure, for [`waivers`].
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table that begins with [[waive]]")]
pub(crate) struct RawWaiver {
    rule: Spanned<String>,
    tests: Option<Spanned<Value>>,
    reason: Option<Spanned<String>>,
}

pub(crate) fn waivers(raw: &[RawWaiver], document: &Document) -> Result<Vec<Waiver>> {
    raw.iter().map(|one| one.checked(document)).collect()
}

impl RawWaiver {
    fn checked(&self, document: &Document) -> Result<Waiver> {
        let at_rule = |cause| document.error(self.rule.span(), cause);
        let rule = waivable(self.rule.get_ref()).map_err(at_rule)?;
        let reason = self.reason.as_ref().map_or("", |text| text.get_ref());
        let reason = reason.split_whitespace().collect::<Vec<_>>().join(" ");
        if reason.is_empty() {
            let span = self.reason.as_ref().unwrap_or(&self.rule).span();
            let cause =
                format!("the waiver of `{rule}` needs a `reason`, which every report shows");
            return Err(document.error(span, cause));
        }
        let tests = self.tests.as_ref().map(|tests| {
            let cause =
                "`tests` lists parts of test names, as in [\"cascade\"]; leave it out for all";
            filters(tests.get_ref()).ok_or_else(|| document.error(tests.span(), cause))
        });
        Ok(Waiver {
            rule: rule.to_string(),
            tests: tests.transpose()?.unwrap_or_default(),
            reason,
            line: document.line(self.rule.span()),
        })
    }
}

fn filters(value: &Value) -> Option<Vec<String>> {
    let one = std::slice::from_ref(value);
    let items = value.as_array().map_or(one, Vec::as_slice);
    let filter = |item: &Value| {
        Some(
            item.as_str()
                .filter(|text| !text.is_empty())?
                .to_lowercase(),
        )
    };
    let filters: Option<Vec<_>> = items.iter().map(filter).collect();
    filters.filter(|filters| !filters.is_empty())
}

fn refusal(rule: Rule) -> Option<&'static str> {
    match rule {
        Rule::DesignStopped => Some("nothing is checked once the design has stopped"),
        Rule::NothingCompared => Some("a pass would rest on nothing"),
        Rule::Warning => Some("leave out --deny-warnings instead"),
        _ => None,
    }
}

fn waivable(name: &str) -> Result<Rule, String> {
    let Ok(rule) = name.parse() else {
        let rules = Rule::iter().filter(|&rule| refusal(rule).is_none());
        let rules: Vec<String> = rules.map(|rule| rule.to_string()).collect();
        let near = |rule: &&String| strsim::damerau_levenshtein(&name.to_lowercase(), rule) <= 2;
        return Err(match rules.iter().find(near) {
            Some(rule) => format!("there is no rule `{name}`; did you mean `{rule}`?"),
            None => format!(
                "there is no rule `{name}`; the rules are {}",
                rules.join(", ")
            ),
        });
    };
    refusal(rule).map_or(Ok(rule), |why| {
        Err(format!("`{rule}` cannot be waived: {why}"))
    })
}
