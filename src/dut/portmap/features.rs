//! The `[features]` table, as DUT files and maps have it.

use std::ops::{Range, RangeInclusive};

use serde::Deserialize;
use toml::{Spanned, Value};

use super::Document;
use crate::chip::command::DriveMode;
use crate::chip::features::Features;
use crate::chip::output_form::OutputForm;
use crate::chip::part::{Part, SEGMENT_WORDS};
use crate::error::{Error, Result};

/// The others are reserved (UM10204 table 4).
const ADDRESSES: RangeInclusive<i64> = 0x08..=0x77;
/// One data byte in static drive.
const FEWEST_COLUMNS: usize = 8;

type FeatureKey = Option<Spanned<Value>>;

/// The table as TOML has it: a field of the file's own structure.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table, as in [features]")]
pub(crate) struct RawFeatures {
    modes: FeatureKey,
    bias: FeatureKey,
    blink: FeatureKey,
    banks: FeatureKey,
    display: FeatureKey,
    columns: FeatureKey,
    address: FeatureKey,
}

/// A checked table. The default has every feature.
#[derive(Debug, Clone, Default)]
pub(super) struct FeatureTable {
    pub features: Features,
    /// As written, and its line. What it may be depends on the part.
    columns: Option<(i64, u32)>,
}

impl FeatureTable {
    pub fn new(raw: &RawFeatures, outputs: OutputForm, document: &Document) -> Result<Self> {
        fn read<T>(
            entry: &FeatureKey,
            document: &Document,
            convert: impl FnOnce(&Value) -> Result<T, String>,
        ) -> Result<Option<T>> {
            let read = |entry: &Spanned<Value>| {
                convert(entry.get_ref()).map_err(|cause| document.error(entry.span(), cause))
            };
            entry.as_ref().map(read).transpose()
        }
        let flag = |key, entry| {
            let wrong = || format!("`{key}` is true or false");
            read(entry, document, |value| value.as_bool().ok_or_else(wrong))
        };
        let span = |entry: &FeatureKey| entry.as_ref().map_or(Range::default(), Spanned::span);
        let mode_names = DriveMode::ALL.map(|mode| mode.to_string());
        let mode_names = mode_names.each_ref().map(String::as_str);
        let modes = read(&raw.modes, document, |v| among("modes", v, mode_names))?;
        let bias = read(&raw.bias, document, |v| among("bias", v, ["1/2", "1/3"]))?;
        let (blink, banks) = (flag("blink", &raw.blink)?, flag("banks", &raw.banks)?);
        let columns = read(&raw.columns, document, |value| {
            value
                .as_integer()
                .ok_or("`columns` is a whole number".into())
        })?;
        let display = flag("display", &raw.display)?.unwrap_or(true);

        let binary = outputs == OutputForm::Binary;
        // Without a display, every command is only bytes to acknowledge.
        let mut features = Features {
            display,
            address: read(&raw.address, document, address)?.unwrap_or(Features::ALL.address),
            ..Features::ALL
        };
        if display {
            let static_only = DriveMode::ALL.map(|mode| mode == DriveMode::Static);
            features.modes = modes
                .or(binary.then_some(static_only))
                .unwrap_or(features.modes);
            if let Some([half, third]) = bias.filter(|bias| bias.contains(&true)) {
                (features.half_bias, features.third_bias) = (half, third);
            }
            (features.blink, features.banks) = (blink != Some(false), banks != Some(false));
        }
        let of_a_display = |key| format!("`{key}` describes a display, but `display` is false");
        let has_any = |list: Option<&[bool]>| list.map(|list| list.contains(&true));
        let any_mode = has_any(modes.as_ref().map(|modes| &modes[..]));
        let any_bias = has_any(bias.as_ref().map(|bias| &bias[..]));
        let faults = [
            (
                display && binary && features.multiplexes(),
                &raw.modes,
                "binary outputs can only give static drive".into(),
            ),
            (
                !display && any_mode == Some(true),
                &raw.modes,
                of_a_display("modes"),
            ),
            (
                !display && any_bias == Some(true),
                &raw.bias,
                of_a_display("bias"),
            ),
            (
                !display && blink == Some(true),
                &raw.blink,
                of_a_display("blink"),
            ),
            (
                !display && banks == Some(true),
                &raw.banks,
                of_a_display("banks"),
            ),
            (
                !display && columns.is_some(),
                &raw.columns,
                of_a_display("columns"),
            ),
            (
                display && any_mode == Some(false),
                &raw.modes,
                "`modes` is empty, which leaves nothing to check; for the bus alone, write \
                 display = false"
                    .into(),
            ),
            (
                display && any_bias == Some(false) && features.multiplexes(),
                &raw.bias,
                "`bias` is empty, which leaves nothing to check in 1:2, 1:3 and 1:4".into(),
            ),
            (
                banks == Some(true) && !features.shows_banks(),
                &raw.banks,
                "`banks` needs \"static\" or \"1:2\" among `modes`".into(),
            ),
        ];
        match faults.into_iter().find(|fault| fault.0) {
            Some((_, entry, cause)) => Err(document.error(span(entry), cause)),
            None => Ok(Self {
                features,
                columns: columns.map(|columns| (columns, document.line(span(&raw.columns)))),
            }),
        }
    }

    /// The features of a design of `part`.
    pub fn of(&self, part: Part) -> Result<Features> {
        let Some((columns, line)) = self.columns else {
            return Ok(self.features);
        };
        let addressable = usize::from(part.spec().last_pointer()) + 1;

        let most = addressable.min(32 * SEGMENT_WORDS);
        let cause = match usize::try_from(columns) {
            Ok(count) if count > addressable => format!(
                "`columns` is {count}, but the pointer of the {part} can address only {addressable}"
            ),
            Ok(count) if (FEWEST_COLUMNS..=most).contains(&count) => {
                let columns = (count != part.columns()).then_some(count as u8);
                return Ok(Features {
                    columns,
                    ..self.features
                });
            }
            _ => format!("`columns` is {columns}, and must be from {FEWEST_COLUMNS} to {most}"),
        };
        Err(Error::new(cause).at_line(line))
    }
}

/// Which of `names` a string, or a list of them, holds.
fn among<const N: usize>(key: &str, value: &Value, names: [&str; N]) -> Result<[bool; N], String> {
    let items = value
        .as_array()
        .map_or(std::slice::from_ref(value), Vec::as_slice);
    let is_named = |item: &Value, name: &str| {
        item.as_str()
            .is_some_and(|text| text.eq_ignore_ascii_case(name))
    };
    match items
        .iter()
        .find(|item| !names.iter().any(|name| is_named(item, name)))
    {
        Some(item) => Err(format!(
            "`{key}` holds {}; write a list of some of {names:?}",
            item.as_str().map_or_else(
                || format!("a value of type {}", item.type_str()),
                |text| format!("{text:?}")
            )
        )),
        None => Ok(names.map(|name| items.iter().any(|item| is_named(item, name)))),
    }
}

fn address(value: &Value) -> Result<u8, String> {
    match value.as_integer() {
        Some(address) if ADDRESSES.contains(&address) && address % 2 == 0 => Ok(address as u8),
        Some(address) if ADDRESSES.contains(&address) => Err(format!(
            "`address` is that with SA0 low, so it is even; {address:#04x} is {:#04x} with SA0 high",
            address - 1
        )),
        Some(byte @ 0x78..=0xEF) => Err(format!(
            "`address` has 7 bits, from 0x08 to 0x76; if {byte:#04x} is the address byte, write {:#04x}",
            byte >> 1 & !1
        )),
        _ => Err("`address` is an even number from 0x08 to 0x76, as in 0x3E".into()),
    }
}
