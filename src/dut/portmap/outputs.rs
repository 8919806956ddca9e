//! The keys `outputs` and `v_lcd`, which a DUT file and a map share.

use serde::Deserialize;
use toml::Spanned;

use super::Document;
use crate::chip::output_form::OutputForm;
use crate::error::Result;

#[derive(Deserialize)]
struct OutputKeys {
    outputs: Option<Spanned<FormName>>,
    v_lcd: Option<Spanned<f64>>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum FormName {
    Tap,
    OneHot,
    Binary,
    Real,
}

pub(super) fn read(document: &Document) -> Result<OutputForm> {
    let OutputKeys { outputs, v_lcd } = document.parse()?;
    let (span, name) = outputs.map_or((0..0, FormName::Tap), |name| {
        (name.span(), name.into_inner())
    });
    match (name, v_lcd) {
        (FormName::Real, Some(volts)) if (0.1..=1000.0).contains(volts.get_ref()) => {
            Ok(OutputForm::Real {
                v_lcd_millivolts: (volts.get_ref() * 1000.0).round() as u32,
            })
        }
        (FormName::Real, Some(volts)) => {
            Err(document.error(volts.span(), "`v_lcd` is in volts, from 0.1 to 1000"))
        }
        (FormName::Real, None) => Err(document.error(
            span,
            "real outputs need the top of the ladder, as in v_lcd = 5.0",
        )),
        (_, Some(volts)) => {
            Err(document.error(volts.span(), "`v_lcd` goes only with outputs = \"real\""))
        }
        (FormName::Tap, None) => Ok(OutputForm::Tap),
        (FormName::OneHot, None) => Ok(OutputForm::OneHot),
        (FormName::Binary, None) => Ok(OutputForm::Binary),
    }
}
