//! The layout of the picture, as lines and text that either format can draw.

use exprforge::text::Printable;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::axis::{Axis, Tick};
use super::curve::Point;

pub const WIDTH: f64 = 800.0;
pub const FONT_SIZE: f64 = 13.0;
/// The advance of a character in a monospaced font.
const CHARACTER: f64 = FONT_SIZE * 0.602;
const LINE: f64 = 19.0;
const MARGIN: f64 = 20.0;
const FRAME_BOTTOM: f64 = 440.0;
const LEGEND_LINES: usize = 3;

pub type Colour = [u8; 3];
pub const INK: Colour = [0x22, 0x22, 0x22];
const GRID: Colour = [0xE4, 0xE4, 0xE4];
const FRAME: Colour = [0x88, 0x88, 0x88];
/// From Okabe and Ito's colours, which stay distinct for colour-blind readers.
const PALETTE: [Colour; 6] = [
    [0x00, 0x72, 0xB2],
    [0xD5, 0x5E, 0x00],
    [0x00, 0x9E, 0x73],
    [0xCC, 0x79, 0xA7],
    [0xE6, 0x9F, 0x00],
    [0x56, 0xB4, 0xE9],
];
/// For when the colours run out.
const DASHES: [Option<[f64; 2]>; 3] = [None, Some([8.0, 6.0]), Some([1.0, 5.0])];

/// From the top left corner.
pub type Pixel = (f64, f64);

pub struct Series<'a> {
    pub label: &'a str,
    pub runs: Vec<Vec<Point>>,
}

/// Lines in one style, with round ends and joins.
pub struct Stroke {
    /// The part of the picture, for those who restyle an SVG.
    pub class: &'static str,
    pub lines: Vec<Vec<Pixel>>,
    pub colour: Colour,
    pub width: f64,
    pub dash: Option<[f64; 2]>,
}

#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

/// One line of text without control characters.
pub struct Text {
    pub text: String,
    /// On the baseline.
    pub at: Pixel,
    pub anchor: Anchor,
}

pub struct Scene {
    pub height: f64,
    pub strokes: Vec<Stroke>,
    pub texts: Vec<Text>,
}

/// The rectangle that the curves are in.
#[derive(Clone, Copy)]
struct Frame {
    left: f64,
    right: f64,
}

impl Frame {
    /// The pixel at fractions of the two axes.
    fn pixel(self, (x, y): (f64, f64)) -> Pixel {
        (self.left + x * (self.right - self.left), FRAME_BOTTOM - y * (FRAME_BOTTOM - MARGIN))
    }

    fn line(self, fractions: &[(f64, f64)]) -> Vec<Pixel> {
        fractions.iter().map(|point| self.pixel(*point)).collect()
    }
}

impl Scene {
    pub fn new(series: &[Series<'_>], variable: &str, x_axis: Axis, y_axis: Axis) -> Self {
        let mut scene =
            Self { height: FRAME_BOTTOM + 2.0 * LINE, strokes: Vec::new(), texts: Vec::new() };
        let frame = scene.add_axes(x_axis, y_axis);
        scene.add_text(variable, (frame.pixel((0.5, 0.0)).0, scene.height), Anchor::Middle);
        for (index, series) in series.iter().enumerate() {
            let stroke = |class: &'static str, lines: Vec<Vec<Pixel>>| Stroke {
                class,
                lines,
                colour: PALETTE[index % PALETTE.len()],
                width: 2.0,
                dash: DASHES[index / PALETTE.len() % DASHES.len()],
            };
            let fractions = |point: &Point| (x_axis.fraction(point.x), y_axis.fraction(point.y));
            let visible = series.runs.iter().flat_map(|run| clip(run.iter().map(fractions)));
            let (dots, lines) =
                visible.map(|part| frame.line(&part)).partition(|line| is_dot(line));
            scene.strokes.push(stroke("curve", lines));
            scene.strokes.push(Stroke { width: 5.0, dash: None, ..stroke("dots", dots) });
            let key = scene.add_legend(series.label, frame.left);
            scene.strokes.push(stroke("key", vec![key]));
        }
        scene.height += MARGIN;
        scene
    }

    fn add_text(&mut self, text: &str, at: Pixel, anchor: Anchor) {
        self.texts.push(Text { text: text.into(), at, anchor });
    }

    /// Adds the grid and its labels, in a frame that leaves room for them.
    fn add_axes(&mut self, x_axis: Axis, y_axis: Axis) -> Frame {
        let y_ticks = y_axis.ticks(10);
        let label_width = widest(&x_axis.ticks(12));
        let frame = Frame {
            left: MARGIN + (widest(&y_ticks) + CHARACTER).max(label_width / 2.0),
            right: WIDTH - MARGIN - label_width / 2.0,
        };
        let room = (frame.right - frame.left) / (label_width + 2.0 * CHARACTER);
        let x_ticks = x_axis.ticks((room as u32).clamp(3, 12));

        let mut grid = Vec::new();
        let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 0.0)];
        let mut axes = vec![frame.line(&corners)];
        let mut add_line = |tick: &Tick, line: Vec<Pixel>| {
            if tick.value == 0.0 { axes.push(line) } else { grid.push(line) }
        };
        for tick in &x_ticks {
            let x = x_axis.fraction(tick.value);
            let line = frame.line(&[(x, 0.0), (x, 1.0)]);
            self.add_text(&tick.label, (line[0].0, FRAME_BOTTOM + LINE), Anchor::Middle);
            add_line(tick, line);
        }
        for tick in &y_ticks {
            let y = y_axis.fraction(tick.value);
            let line = frame.line(&[(0.0, y), (1.0, y)]);
            let at = (frame.left - CHARACTER, line[0].1 + FONT_SIZE / 3.0);
            self.add_text(&tick.label, at, Anchor::End);
            add_line(tick, line);
        }
        for (class, lines, colour) in [("grid", grid, GRID), ("axes", axes, FRAME)] {
            self.strokes.push(Stroke { class, lines, colour, width: 1.0, dash: None });
        }
        frame
    }

    /// Adds a label below all else, where it hides no curve. Gives the line for its key.
    fn add_legend(&mut self, label: &str, left: f64) -> Vec<Pixel> {
        let (middle, text_left) = (self.height + LINE - FONT_SIZE / 3.0, left + 40.0);
        for line in wrap(label, ((WIDTH - MARGIN - text_left) / CHARACTER) as usize) {
            self.height += LINE;
            self.add_text(&line, (text_left, self.height), Anchor::Start);
        }
        vec![(left, middle), (left + 30.0, middle)]
    }
}

/// Whether a line is too short to be seen as one.
fn is_dot(line: &[Pixel]) -> bool {
    line.iter().all(|(x, y)| (x - line[0].0).hypot(y - line[0].1) < 0.1)
}

fn widest(ticks: &[Tick]) -> f64 {
    ticks.iter().map(|tick| tick.label.len()).max().unwrap_or(0) as f64 * CHARACTER
}

/// Breaks a label into a few lines, at spaces where it can, and cuts off what does not fit.
fn wrap(label: &str, columns: usize) -> Vec<String> {
    let label = Printable(label).to_string().split_whitespace().collect::<Vec<_>>().join(" ");
    let (mut lines, mut rest) = (Vec::new(), label.as_str());
    while rest.width() > columns {
        let mut used = 0;
        let overflow = rest.find(|c: char| {
            used += c.width().unwrap_or(0);
            used >= columns
        });
        let fits = &rest[..overflow.unwrap_or(rest.len())];
        if lines.len() + 1 == LEGEND_LINES {
            lines.push(format!("{fits}…"));
            return lines;
        }
        let end = fits.rfind(' ').filter(|space| *space > fits.len() / 2).unwrap_or(fits.len());
        lines.push(rest[..end].into());
        rest = rest[end..].trim_start();
    }
    lines.push(rest.into());
    lines
}

/// The parts of a line whose height is from 0 to 1. A lone point is a part of no length.
fn clip(points: impl Iterator<Item = (f64, f64)>) -> Vec<Vec<(f64, f64)>> {
    let mut parts: Vec<Vec<(f64, f64)>> = Vec::new();
    let mut previous = None;
    for to in points {
        let from = previous.replace(to).unwrap_or(to);
        if from.1.max(to.1) < 0.0 || from.1.min(to.1) > 1.0 {
            continue;
        }
        let inside = |(x, y): (f64, f64)| match y.clamp(0.0, 1.0) {
            edge if edge == y => (x, y),
            edge => (from.0 + (to.0 - from.0) * (edge - from.1) / (to.1 - from.1), edge),
        };
        match parts.last_mut().filter(|_| inside(from) == from) {
            Some(part) => part.push(inside(to)),
            None => parts.push(vec![inside(from), inside(to)]),
        }
    }
    parts
}
