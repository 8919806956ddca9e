//! Draws a panel with characters. Every distinction shows without colour too.

use super::picture::{Captioned, Comparison, DrawnElement, Figure, PanelImage, State};
use super::{Harmless, Ink, View};
use crate::check::outcome::Shown;

const INDENT: &str = "  ";
const UNKNOWN_LEGEND: &str = "? unknown to the model";
/// Between the expected and the actual panel.
const GUTTER: usize = 4;
/// `BP0 `.
const LABEL: usize = 4;
/// Below this width for each, two panels go one above the other.
const NARROWEST_SIDE: usize = 12;
/// In lines. A failure should fit one screen.
const TALLEST_COMPARISON: usize = 12;

/// A digit, with each element's index in [`crate::stimulus::seven_segment::ELEMENTS`] where it is drawn.
const DIGIT: [&str; 5] = [" 00   ", "5  1  ", " 66   ", "4  2  ", " 33 7 "];
const STROKES: [char; 8] = ['━', '┃', '┃', '━', '┃', '┃', '━', '●'];

type TextLine = Vec<(char, Ink)>;

/// What each chip shows, under a line of its measurements.
pub(crate) fn shown(chips: &[Shown], view: &View) -> String {
    let mut text = String::new();
    let mut unknown = false;
    for Captioned { captions, picture } in Captioned::of(chips, &view.look) {
        for caption in captions {
            text += &format!("{}\n", Harmless(caption));
        }
        if let Some(picture) = picture {
            unknown |= picture.any(|element| element.state == State::Unknown);
            let columns = view.columns.saturating_sub(INDENT.len());
            text += &paint(&bands(&picture, columns).concat(), view);
        }
    }
    if unknown {
        text += &paint(&[line(UNKNOWN_LEGEND, Ink::Faint)], view);
    }
    text
}

/// The two panels of a mismatch, side by side where there is room.
pub(crate) fn comparison(comparison: &Comparison, view: &View) -> String {
    let columns = view.columns.saturating_sub(INDENT.len());
    let half = columns.saturating_sub(GUTTER) / 2;
    let beside = half >= NARROWEST_SIDE;
    let [mut left, mut right] = comparison.sides.each_ref().map(|(title, picture)| {
        let mut blocks = vec![vec![line(title, Ink::Strong)]];
        blocks.extend(bands(picture, if beside { half } else { columns }));
        blocks
    });
    let left_out = keep_differing_bands(&mut left, &mut right);
    let mut lines = if beside {
        side_by_side(&left, &right)
    } else {
        [left.concat(), right.concat()].concat()
    };

    let unknown = lines.iter().flatten().any(|&(symbol, _)| symbol == '?');
    lines.push(line("differing: X lit, o dark", Ink::Faint));
    lines.extend(unknown.then(|| line(UNKNOWN_LEGEND, Ink::Faint)));
    lines.extend(left_out.then(|| line("more columns differ", Ink::Faint)));
    paint(&lines, view)
}

/// Cuts two tall panels down to their titles and the first band in which they differ. Returns
/// whether a band that differs was left out.
fn keep_differing_bands(left: &mut Vec<Vec<TextLine>>, right: &mut Vec<Vec<TextLine>>) -> bool {
    let differs = |&band: &usize| left[band].iter().flatten().any(|&(_, ink)| ink == Ink::Bad);
    let differing: Vec<usize> = (1..left.len().min(right.len())).filter(differs).collect();
    let tall = left.iter().map(Vec::len).sum::<usize>() > TALLEST_COMPARISON;
    let Some(&first) = differing.first().filter(|_| tall) else {
        return false;
    };
    for side in [left, right] {
        side.truncate(first + 1);
        side.drain(1..first);
    }
    differing.len() > 1
}

fn side_by_side(left: &[Vec<TextLine>], right: &[Vec<TextLine>]) -> Vec<TextLine> {
    let width = left.iter().flatten().map(Vec::len).max().unwrap_or(0) + GUTTER;
    let mut lines = Vec::new();
    for band in 0..left.len().max(right.len()) {
        let [left, right] = [left, right].map(|side| side.get(band).map_or(&[][..], Vec::as_slice));
        for row in 0..left.len().max(right.len()) {
            let mut line = left.get(row).cloned().unwrap_or_default();
            line.resize(width, (' ', Ink::Plain));
            line.extend(right.get(row).into_iter().flatten());
            lines.push(line);
        }
    }
    lines
}

fn line(text: &str, ink: Ink) -> TextLine {
    text.chars().map(|c| (c, ink)).collect()
}

fn paint(lines: &[TextLine], view: &View) -> String {
    let mut text = String::new();
    for line in lines {
        let used = line.iter().rposition(|&(c, _)| c != ' ');
        if let Some(last) = used {
            text += INDENT;
            for run in line[..=last].chunk_by(|a, b| a.1 == b.1) {
                text += &view.paint(run[0].1, run.iter().map(|&(c, _)| c).collect::<String>());
            }
        }
        text.push('\n');
    }
    text
}

/// The picture, cut into pieces that are at most `columns` wide.
fn bands(picture: &PanelImage, columns: usize) -> Vec<Vec<TextLine>> {
    match picture {
        PanelImage::Dots(rows) => dots(rows, columns),
        PanelImage::Figures(rows) => {
            let mut bands: Vec<_> = rows.iter().flat_map(|row| figures(row, columns)).collect();
            for band in bands.iter_mut().skip(1) {
                band.insert(0, TextLine::new());
            }
            bands
        }
    }
}

fn mark(element: DrawnElement, lit: char, dark: char) -> (char, Ink) {
    match (element.state, element.differs) {
        (State::Unknown, _) => ('?', Ink::Doubt),
        (State::Lit, true) => ('X', Ink::Bad),
        (State::Dark, true) => ('o', Ink::Bad),
        (State::Lit, false) => (lit, Ink::Strong),
        (State::Dark, false) => (dark, Ink::Faint),
    }
}

fn dots(rows: &[Vec<DrawnElement>], columns: usize) -> Vec<Vec<TextLine>> {
    let count = rows.iter().map(Vec::len).max().unwrap_or(0);
    let room = columns.saturating_sub(LABEL);
    let pitch = if 2 * count <= room { 2 } else { 1 };
    // Whole groups of eight, so that every band starts at a label.
    let per_band = (room / pitch / 8 * 8).max(8);
    let band = |first: usize| {
        let shown = first..count.min(first + per_band);
        let mut ruler = " ".repeat(LABEL);
        for column in shown.clone().step_by(8) {
            ruler += &format!("S{column:<0$}", 8 * pitch - 1);
        }
        let mut lines = vec![line(ruler.trim_end(), Ink::Faint)];
        for (backplane, row) in rows.iter().enumerate() {
            let mut line = line(&format!("BP{backplane} "), Ink::Faint);
            for &element in row.iter().skip(first).take(shown.len()) {
                let (c, ink) = mark(element, '●', '·');
                line.extend([(c, ink), (' ', ink)].iter().take(pitch));
            }
            lines.push(line);
        }
        lines
    };
    (0..count).step_by(per_band).map(band).collect()
}

fn figures(row: &[Figure], columns: usize) -> Vec<Vec<TextLine>> {
    let tall = row.iter().any(|figure| matches!(figure, Figure::Digit(_)));
    let mut bands: Vec<Vec<TextLine>> = Vec::new();
    for figure in row {
        let block = block(figure, tall);
        match bands.last_mut() {
            Some(band) if band[0].len() + block[0].len() <= columns => {
                for (line, more) in band.iter_mut().zip(block) {
                    line.extend(more);
                }
            }
            _ => bands.push(block),
        }
    }
    bands
}

/// Lines of equal length; as many as a digit has if `tall`.
fn block(figure: &Figure, tall: bool) -> Vec<TextLine> {
    match figure {
        Figure::Digit(elements) => {
            let draw = |place: char| {
                let index = place.to_digit(8)? as usize;
                Some(mark(elements[index]?, STROKES[index], ' '))
            };
            let row = |row: &str| {
                row.chars()
                    .map(|c| draw(c).unwrap_or((' ', Ink::Plain)))
                    .collect()
            };
            DIGIT.map(row).into()
        }
        Figure::Symbol(text, element) => {
            let (sign, ink) = mark(*element, ' ', '·');
            let text = match (element.state, element.differs) {
                (State::Lit, false) => format!("{text} "),
                (State::Dark, false) => format!("{} ", "·".repeat(text.chars().count())),
                (_, true) => format!("{sign}:{text} "),
                (State::Unknown, _) => format!("{text}{sign} "),
            };
            let text = line(&text, ink);
            let height = if tall { DIGIT.len() } else { 1 };
            let mut lines = vec![vec![(' ', Ink::Plain); text.len()]; height];
            lines[height / 2] = text;
            lines
        }
    }
}
