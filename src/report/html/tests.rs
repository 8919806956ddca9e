use serde_json::{Value, json};

use super::*;

const HOSTILE: &str = "</pre></svg><script>alert(\"&\u{1b}\")</script>";

fn failure_of(index: u32, text: &str) -> Value {
    let panel = |letter: &str| vec![letter.repeat(160); 4];
    let changes: Vec<_> = (0..2_700)
        .map(|at| json!([at, (at % 2).to_string()]))
        .collect();
    let lanes = [("bit", json!(changes)), ("text", json!([[0, text]]))]
        .map(|(form, changes)| json!({"name": text, "role": "context", "form": form, "changes": changes}));
    let example = json!({
        "script": format!("# {text}\n").repeat(1000), "statements": 1, "original_statements": 9,
        "replay": text, "script_file": format!("javascript:{text}"),
        "excerpt": {"from_ns": 0, "to_ns": 2_700, "marker_ns": 5, "lanes": lanes},
    });
    json!({
        "cause": text, "count": 500, "message": text, "first": {"test": text, "part": "pcf85132"},
        "tests": {"pcf85132": {"directed": [text], "random": [[500 * index, 500 * index + 498]]}},
        "mismatch": {
            "time_ns": 5, "rule": text, "signal": text, "expected": text, "actual": text,
            "message": text, "line": 700, "expected_lit": panel("1"), "actual_lit": panel("0"),
        },
        "example": (index < 12).then_some(example),
    })
}

/// A regression of 100,000 tests that all failed, with `text` wherever there is text.
fn disaster(text: &str, causes: u32) -> Results {
    let holes = vec!["pointer 159 in 1:3, bank 1"; 25_000];
    serde_json::from_value(json!({
        "format": 1, "verdict": "fail", "reasons": [text], "passed": 0, "failed": 100_000,
        "not_run": 0, "ending": "complete", "wall_seconds": 1.0,
        "plan": {
            "version": text, "fingerprint": "", "parts": ["pcf85132"], "seed": 1, "seeds": 100_000,
            "level": "exact", "dut": text, "full_rate": false, "filters": [text],
        },
        "parts": [{
            "part": "pcf85132", "directed": {text: {"passed": false, "seconds": 0.0}},
            "random_passed": [], "random_failed": [[0, 99_998]], "random_seconds": 1.0,
            "compared": {"acks": 0, "levels": 0, "frames": 0, "expectations": 0},
        }],
        "requirements": [
            {"id": text, "text": text, "section": text, "tests": [text], "groups": [text], "parts": []},
        ],
        "coverage": {"hit": 0, "total": 100_000, "groups": [
            {"part": "pcf85132", "name": text, "hit": 0, "total": 100_000, "holes": holes},
        ]},
        "failures": (0..causes).map(|index| failure_of(index, text)).collect::<Vec<_>>(),
    }))
    .unwrap()
}

#[test]
fn a_hundred_thousand_failures_fit_in_five_megabytes() {
    let page = render(&disaster(&"<".repeat(500), 200)).unwrap();
    assert!(page.len() < 5_000_000, "{} bytes", page.len());
    assert!(page.contains("0 passed, 100,000 failed"));
    assert!(page.contains("The other 100 causes are in results.json."));
    assert!(page.contains("<span data-line=\"700\" class=\"failed\">"));
}

#[test]
fn names_and_messages_stay_text() {
    let page = render(&disaster(HOSTILE, 1)).unwrap();
    assert!(page.contains("&lt;script&gt;alert(&quot;&amp;\\u{1b}&quot;)"));
    assert!(page.contains("&#60;script&#62;"));
    for markup in ["<script", "\u{1b}", "href=\"javascript"] {
        assert!(!page.contains(markup), "{markup}");
    }
}
