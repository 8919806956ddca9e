//! What a panel shows, arranged for drawing but in no medium yet.

use super::glass_file::{DigitWiring, GlassFile};
use crate::check::outcome::{Mismatch, Shown};
use crate::chip::part::ROWS;
use crate::model::DriveMode;
use crate::stimulus::seven_segment;

/// Which glass is connected.
#[derive(Debug, Clone, Default)]
pub(crate) enum Look {
    /// An element at every crossing of a backplane and a segment.
    #[default]
    Dots,
    /// Seven-segment digits from S0 on, wired as in PCA85262 figure 4.
    Digits,
    Own(GlassFile),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    Lit,
    Dark,
    Unknown,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct DrawnElement {
    pub state: State,
    /// The picture beside this one has it the other way.
    pub differs: bool,
}

#[derive(Debug, Clone)]
pub(super) enum Figure {
    /// In the order of [`seven_segment::ELEMENTS`]; `None` for an element that the glass lacks.
    Digit([Option<DrawnElement>; 8]),
    Symbol(String, DrawnElement),
}

#[derive(Debug, Clone)]
pub(super) enum PanelImage {
    /// By backplane, then by column.
    Dots(Vec<Vec<DrawnElement>>),
    /// By row of the glass.
    Figures(Vec<Vec<Figure>>),
}

/// The elements of one chip, by backplane and then by column. There is at least one row.
struct Grid(Vec<Vec<DrawnElement>>);

impl Grid {
    /// From strings as in [`Shown::lit`], marking what differs from `other`.
    fn new(lit: &[String], other: &[String]) -> Option<Self> {
        let row = |(backplane, row): (usize, &String)| {
            let other = other.get(backplane).map_or(&[][..], |row| row.as_bytes());
            let element = |(column, letter)| DrawnElement {
                state: match letter {
                    b'1' => State::Lit,
                    b'0' => State::Dark,
                    _ => State::Unknown,
                },
                differs: matches!(
                    (letter, other.get(column)),
                    (b'1', Some(b'0')) | (b'0', Some(b'1'))
                ),
            };
            row.bytes().enumerate().map(element).collect()
        };
        (1..=ROWS)
            .contains(&lit.len())
            .then(|| Self(lit.iter().enumerate().map(row).collect()))
    }

    /// A backplane that the mode does not use repeats another.
    fn at(&self, backplane: usize, column: usize) -> Option<DrawnElement> {
        let mode = DriveMode::ALL[self.0.len() - 1];
        self.0[mode.source_of(backplane)].get(column).copied()
    }

    fn digit(&self, first_column: usize) -> Figure {
        let places = seven_segment::places(self.0.len());
        Figure::Digit(places.map(|(backplane, column)| self.at(backplane, first_column + column)))
    }

    fn digits(&self) -> Vec<Figure> {
        let columns = seven_segment::columns_per_digit(self.0.len());
        (0..self.0[0].len() / columns)
            .map(|digit| self.digit(digit * columns))
            .collect()
    }

    fn figure(&self, wiring: &DigitWiring) -> Option<Figure> {
        let at = |(backplane, column)| self.at(backplane, column);
        Some(match wiring {
            DigitWiring::Standard(first_column) => self.digit(*first_column),
            DigitWiring::Digit(places) => Figure::Digit(places.map(|place| place.and_then(at))),
            DigitWiring::Symbol(text, place) => Figure::Symbol(text.clone(), at(*place)?),
        })
    }
}

impl Figure {
    fn any(&self, test: impl Fn(&DrawnElement) -> bool) -> bool {
        match self {
            Figure::Digit(elements) => elements.iter().flatten().any(test),
            Figure::Symbol(_, element) => test(element),
        }
    }
}

impl PanelImage {
    fn new(look: &Look, chip: &str, grid: Grid) -> Self {
        match look {
            Look::Dots => PanelImage::Dots(grid.0),
            Look::Digits => {
                // A glass has fewer digits than the chip could drive, so those never lit are left out.
                let mut digits = grid.digits();
                let in_use =
                    |element: &DrawnElement| element.state != State::Dark || element.differs;
                let last = digits.iter().rposition(|digit| digit.any(in_use));
                digits.truncate(last.map_or(1, |last| last + 1));
                PanelImage::Figures(vec![digits])
            }
            Look::Own(glass) => Self::of_glass(glass, &[(chip, grid)]),
        }
    }

    /// Figures on other chips than these are left out.
    fn of_glass(glass: &GlassFile, grids: &[(&str, Grid)]) -> Self {
        let rows = glass.rows.iter().map(|row| {
            let figures = row.iter().filter_map(|item| {
                let (_, grid) = grids.iter().find(|(id, _)| *id == item.chip)?;
                grid.figure(&item.wiring)
            });
            figures.collect::<Vec<_>>()
        });
        PanelImage::Figures(rows.filter(|row| !row.is_empty()).collect())
    }

    pub fn any(&self, test: impl Fn(&DrawnElement) -> bool) -> bool {
        match self {
            PanelImage::Dots(rows) => rows.iter().flatten().any(test),
            PanelImage::Figures(rows) => rows.iter().flatten().any(|figure| figure.any(&test)),
        }
    }
}

/// A picture and the lines of text above it.
pub(super) struct Captioned {
    pub captions: Vec<String>,
    /// `None` if no whole frame was seen.
    pub picture: Option<PanelImage>,
}

impl Captioned {
    /// One for each chip, or one for all where a glass file joins them.
    pub fn of(chips: &[Shown], look: &Look) -> Vec<Self> {
        let grid = |chip: &Shown| Grid::new(&chip.lit, &[]);
        if let Look::Own(glass) = look {
            let grids: Vec<_> = chips
                .iter()
                .filter_map(|chip| Some((chip.id.as_str(), grid(chip)?)))
                .collect();
            return vec![Self {
                captions: chips.iter().map(caption).collect(),
                picture: (!grids.is_empty()).then(|| PanelImage::of_glass(glass, &grids)),
            }];
        }
        let one = |chip: &Shown| Self {
            captions: vec![caption(chip)],
            picture: grid(chip).map(|grid| PanelImage::new(look, &chip.id, grid)),
        };
        chips.iter().map(one).collect()
    }
}

/// `pca85262 at 0x38:0: 1:4, 200.0 Hz, V_on 0.577, V_off 0.333`.
fn caption(chip: &Shown) -> String {
    let mut facts = match (chip.lit.len(), chip.frame_hz) {
        (0, _) => vec!["no whole frame".to_owned()],
        (_, None) => vec!["backplanes at rest".to_owned()],
        (1, Some(hz)) => vec![format!("static, {hz:.1} Hz")],
        (backplanes, Some(hz)) => vec![format!("1:{backplanes}, {hz:.1} Hz")],
    };
    if chip.frame_hz.is_some() {
        facts.extend(chip.v_on.map(|rms| format!("V_on {rms:.3}")));
        facts.extend(chip.v_off.map(|rms| format!("V_off {rms:.3}")));
    }
    let dc = chip.v_dc.filter(|dc| dc.abs() >= 0.0005);
    facts.extend(dc.map(|dc| format!("DC {dc:.3}")));
    format!("{} at {}: {}", chip.part, chip.id, facts.join(", "))
}

/// The panel that the model expected, and the one that the pins gave.
pub(crate) struct Comparison {
    pub(super) sides: [(&'static str, PanelImage); 2],
}

impl Comparison {
    /// `None` unless the mismatch has two panels that differ. Where the glass lacks every element
    /// that differs, they are shown as dots.
    pub fn of(mismatch: &Mismatch, look: &Look) -> Option<Self> {
        let chip = mismatch.chip.as_deref().unwrap_or_default();
        let (expected, actual) = (&mismatch.expected_lit, &mismatch.actual_lit);
        [look, &Look::Dots].into_iter().find_map(|look| {
            let side = |lit, other| Some(PanelImage::new(look, chip, Grid::new(lit, other)?));
            let sides = [
                ("expected", side(expected, actual)?),
                ("actual", side(actual, expected)?),
            ];
            let marked = sides[0].1.any(|element| element.differs);
            let other_mode = expected.len() != actual.len() && matches!(look, Look::Dots);
            (marked || other_mode).then_some(Self { sides })
        })
    }
}
