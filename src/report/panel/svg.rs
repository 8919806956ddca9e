//! Draws a panel as SVG that needs no style sheet, so that it can stand alone or in a page.

use super::picture::{Captioned, Comparison, DrawnElement, Figure, PanelImage, State};
use super::{Look, Markup};
use crate::check::outcome::Outcome;

const MARGIN: usize = 12;
const LINE_HEIGHT: usize = 20;
/// A generous advance of the monospace font at size 13, and at size 20.
const CHAR_WIDTH: usize = 8;
const SYMBOL_CHAR_WIDTH: usize = 13;
const DOT_PITCH: usize = 13;
const DOTS_PER_BAND: usize = 40;
const DIGIT_SIZE: (usize, usize) = (46, 68);
/// A row of figures wraps at this width.
const ROW_WIDTH: usize = 16 * DIGIT_SIZE.0;

const GLASS: &str = "#c9d4bd";
const DIFFERS: &str = "#d1102a";

const DOT: &str = "h10v10h-10z";
const ACROSS: &str = "l3-3h18l3 3-3 3h-18z";
const UPRIGHT: &str = "l3 3v19l-3 3-3-3v-19z";
/// Where each of [`crate::stimulus::seven_segment::ELEMENTS`] starts, and its outline.
const DIGIT: [(usize, usize, &str); 8] = [
    (5, 4, ACROSS),
    (30, 5, UPRIGHT),
    (30, 32, UPRIGHT),
    (5, 58, ACROSS),
    (4, 32, UPRIGHT),
    (4, 5, UPRIGHT),
    (5, 31, ACROSS),
    (35, 55, "h6v6h-6z"),
];

/// The first mismatch that shows on the glass, if any, and then what each chip shows at the end.
pub(crate) fn outcome(outcome: &Outcome, look: &Look) -> String {
    let mut page = Drawing::default();
    let mut mismatches = outcome.mismatches.iter();
    if let Some((mismatch, sides)) =
        mismatches.find_map(|mismatch| Some((mismatch, Comparison::of(mismatch, look)?)))
    {
        page.stack(caption(&mismatch.message), 0);
        page.stack(side_by_side(&sides), MARGIN);
        page.stack(caption("At the end of the run:"), 0);
    }
    for Captioned { captions, picture } in Captioned::of(&outcome.chips, look) {
        for text in captions {
            page.stack(caption(&text), 0);
        }
        if let Some(picture) = picture {
            page.stack(glass(&picture), MARGIN);
        }
    }
    page.document("The panel")
}

pub(crate) fn comparison(sides: &Comparison) -> String {
    side_by_side(sides).document("The expected and the actual panel")
}

/// Elements with their top left corner at the origin.
#[derive(Default)]
struct Drawing {
    body: String,
    width: usize,
    height: usize,
}

impl Drawing {
    fn place(&mut self, other: Drawing, x: usize, y: usize) {
        self.body += &format!("<g transform=\"translate({x} {y})\">{}</g>\n", other.body);
        self.width = self.width.max(x + other.width);
        self.height = self.height.max(y + other.height);
    }

    fn stack(&mut self, other: Drawing, space_after: usize) {
        self.place(other, 0, self.height);
        self.height += space_after;
    }

    fn document(&self, title: &str) -> String {
        let (width, height) = (self.width + 2 * MARGIN, self.height + 2 * MARGIN);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"{width}\" \
             height=\"{height}\" viewBox=\"0 0 {width} {height}\" font-family=\"monospace\" \
             font-size=\"13\">\n<title>{title}</title>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n\
             <g transform=\"translate({MARGIN} {MARGIN})\">\n{}</g>\n</svg>\n",
            self.body
        )
    }
}

fn caption(text: &str) -> Drawing {
    Drawing {
        body: format!("<text y=\"13\">{}</text>", Markup(text)),
        width: CHAR_WIDTH * text.chars().count(),
        height: LINE_HEIGHT,
    }
}

fn side_by_side(comparison: &Comparison) -> Drawing {
    let (mut pair, mut x) = (Drawing::default(), 0);
    for (title, picture) in &comparison.sides {
        let mut side = caption(title);
        side.stack(glass(picture), 4);
        pair.place(side, x, 0);
        x = pair.width + 2 * MARGIN;
    }
    pair.stack(caption("red: differs; dashed: unknown to the model"), 0);
    pair
}

fn style(element: DrawnElement) -> String {
    match (element.state, element.differs) {
        (State::Lit, false) => "fill=\"#1c2419\"".into(),
        (State::Dark, false) => "fill=\"#bbc7ae\"".into(),
        (State::Lit, true) => format!("fill=\"{DIFFERS}\" stroke=\"{DIFFERS}\""),
        (State::Dark, true) => format!("fill=\"#fff\" stroke=\"{DIFFERS}\" stroke-width=\"1.5\""),
        (State::Unknown, _) => "fill=\"none\" stroke=\"#6b7562\" stroke-dasharray=\"2\"".into(),
    }
}

/// Outlines gathered into one path for each way of painting them.
#[derive(Default)]
struct Shapes(Vec<(DrawnElement, String)>);

impl Shapes {
    fn add(&mut self, element: DrawnElement, x: usize, y: usize, outline: &str) {
        let step = format!("M{x} {y}{outline}");
        match self.0.iter_mut().find(|(kind, _)| *kind == element) {
            Some((_, path)) => *path += &step,
            None => self.0.push((element, step)),
        }
    }

    fn paths(self) -> String {
        let path = |(element, steps)| format!("<path {} d=\"{steps}\"/>", style(element));
        self.0.into_iter().map(path).collect()
    }
}

fn glass(picture: &PanelImage) -> Drawing {
    let elements = match picture {
        PanelImage::Dots(rows) => dots(rows),
        PanelImage::Figures(rows) => figures(rows),
    };
    let (width, height) = (elements.width + 2 * MARGIN, elements.height + 2 * MARGIN);
    let mut glass = Drawing {
        body: format!("<rect width=\"{width}\" height=\"{height}\" rx=\"6\" fill=\"{GLASS}\"/>"),
        width,
        height,
    };
    glass.place(elements, MARGIN, MARGIN);
    glass
}

fn dots(rows: &[Vec<DrawnElement>]) -> Drawing {
    const LEFT: usize = 26;
    let label =
        |x, y, text: String| format!("<text x=\"{x}\" y=\"{y}\" font-size=\"10\">{text}</text>");
    let count = rows.iter().map(Vec::len).max().unwrap_or(0);
    let band_height = (rows.len() + 1) * DOT_PITCH + 6;
    let (mut body, mut shapes) = (String::new(), Shapes::default());
    for column in 0..count {
        let x = LEFT + column % DOTS_PER_BAND * DOT_PITCH;
        let top = column / DOTS_PER_BAND * band_height;
        if column % 4 == 0 {
            body += &label(x, top + 8, format!("S{column}"));
        }
        for (backplane, row) in rows.iter().enumerate() {
            let y = top + (backplane + 1) * DOT_PITCH;
            if x == LEFT {
                body += &label(0, y + 9, format!("BP{backplane}"));
            }
            if let Some(&element) = row.get(column) {
                shapes.add(element, x, y, DOT);
            }
        }
    }
    Drawing {
        body: body + &shapes.paths(),
        width: LEFT + count.min(DOTS_PER_BAND) * DOT_PITCH,
        height: (count.div_ceil(DOTS_PER_BAND) * band_height).saturating_sub(6),
    }
}

fn figures(rows: &[Vec<Figure>]) -> Drawing {
    let (mut drawing, mut shapes) = (Drawing::default(), Shapes::default());
    for row in rows {
        let tall = row.iter().any(|figure| matches!(figure, Figure::Digit(_)));
        let height = if tall { DIGIT_SIZE.1 } else { 28 };
        let (mut x, mut y) = (0, drawing.height);
        for figure in row {
            let width = match figure {
                Figure::Digit(_) => DIGIT_SIZE.0,
                Figure::Symbol(text, _) => (text.chars().count() + 1) * SYMBOL_CHAR_WIDTH,
            };
            if x > 0 && x + width > ROW_WIDTH {
                (x, y) = (0, y + height);
            }
            match figure {
                Figure::Digit(elements) => {
                    for (element, (dx, dy, outline)) in elements.iter().zip(DIGIT) {
                        if let Some(element) = element {
                            shapes.add(*element, x + dx, y + dy, outline);
                        }
                    }
                }
                Figure::Symbol(text, element) => {
                    drawing.body += &format!(
                        "<text x=\"{x}\" y=\"{}\" font-size=\"20\" font-weight=\"bold\" {}>{}</text>",
                        y + height / 2 + 4,
                        style(*element),
                        Markup(text)
                    );
                }
            }
            x += width;
            drawing.width = drawing.width.max(x);
        }
        drawing.height = y + height;
    }
    drawing.body += &shapes.paths();
    drawing
}
