//! The file of `check --map`: a `[ports]` table, and which scopes are the chips.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;

use crate::check::waiver::Waiver;
use crate::chip::part::Part;
use crate::dut::portmap::{Document, PortMap, RawFeatures, RawPorts, RawWaiver, waivers};
use crate::error::Result;

const KEYS: [&str; 8] = [
    "outputs", "v_lcd", "part", "scope", "ports", "features", "chip", "waive",
];

#[derive(Deserialize)]
struct MapFile {
    part: Option<Part>,
    scope: Option<String>,
    #[serde(default)]
    ports: RawPorts,
    #[serde(default)]
    features: RawFeatures,
    #[serde(default)]
    chip: Vec<ChipTable>,
    #[serde(default)]
    waive: Vec<RawWaiver>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ChipTable {
    part: Option<Part>,
    scope: Option<String>,
    #[serde(default)]
    ports: RawPorts,
}

/// Where to look for chips, and by which names.
#[derive(Debug, Clone, Default)]
pub(crate) struct Search {
    pub part: Option<Part>,
    /// `None` is the whole trace.
    pub scope: Option<String>,
    pub ports: PortMap,
}

/// The searches that a map file asks for, at least one, and its waivers.
pub(crate) fn read(path: &Path) -> Result<(Vec<Search>, Vec<Waiver>)> {
    let document = Document::read(path)?;
    let keys: BTreeMap<Spanned<String>, IgnoredAny> = document.parse()?;
    // A DUT file serves as a map, and has keys of its own.
    let is_dut_file = keys.keys().any(|key| key.get_ref() == "top");
    let stray = keys
        .keys()
        .find(|key| !KEYS.contains(&key.get_ref().as_str()));
    if let Some(key) = stray.filter(|_| !is_dut_file) {
        let cause = format!(
            "unknown key `{key}`; a map has `part`, `scope`, [[chip]], [[waive]], [features], and [ports] for the names"
        );
        return Err(document.error(key.span(), cause));
    }

    let mut file: MapFile = document.parse()?;
    if file.chip.is_empty() {
        file.chip.push(ChipTable {
            part: None,
            scope: None,
            ports: RawPorts::new(),
        });
    }
    let search = |chip: ChipTable| {
        let mut ports = chip.ports;
        for (key, value) in &file.ports {
            ports.entry(key.clone()).or_insert_with(|| value.clone());
        }
        Ok(Search {
            part: chip.part.or(file.part),
            scope: chip.scope.or_else(|| file.scope.clone()),
            ports: PortMap::new(&ports, &document)?.with_features(&file.features, &document)?,
        })
    };
    let searches = file.chip.into_iter().map(search).collect::<Result<_>>()?;
    Ok((searches, waivers(&file.waive, &document)?))
}
