use std::fs;

use roxmltree::{Document, Node};

use crate::run::{COMPILE, EVALUATION, IO, USAGE, pipe, run, run_in};

/// What an SVG shows.
struct Picture {
    /// The unbroken lines of all curves, in pixels.
    lines: Vec<Vec<(f64, f64)>>,
    dots: usize,
    y_ticks: Vec<f64>,
    /// The ticks and then the name of the variable.
    x_labels: Vec<String>,
    legend: Vec<String>,
}

fn plot(arguments: &[&str]) -> Picture {
    let outcome = run(&[&["plot"], arguments].concat());
    assert_eq!(outcome.status, 0, "{}", outcome.err);
    let document = Document::parse(&outcome.out).unwrap();
    let polylines = |class: &'static str| {
        document.descendants().filter(move |node| {
            node.has_tag_name("polyline")
                && node.parent().unwrap().attribute("class") == Some(class)
        })
    };
    let pixels = |line: Node<'_, '_>| {
        let pairs = line.attribute("points").unwrap().split(' ').flat_map(|p| p.split_once(','));
        pairs.map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap())).collect()
    };
    let texts = |anchor: &str| -> Vec<String> {
        let nodes = document.descendants().filter(|n| n.attribute("text-anchor") == Some(anchor));
        nodes.map(|node| node.text().unwrap().into()).collect()
    };
    let picture = Picture {
        lines: polylines("curve").map(pixels).collect(),
        dots: polylines("dots").count(),
        y_ticks: texts("end").iter().map(|label| label.parse().unwrap()).collect(),
        x_labels: texts("middle"),
        legend: texts("start"),
    };
    for (x, y) in picture.lines.iter().flatten() {
        assert!((0.0..=800.0).contains(x) && (20.0..=440.0).contains(y), "{x},{y} is outside");
    }
    picture
}

#[test]
fn breaks_at_poles_jumps_and_nan_only() {
    let cases = [
        ("tan(x)", "-10..10", 7),
        ("tan(x)", "-pi..pi", 3),
        ("1/x", "-10..10", 2),
        ("1/(x - 0.123)^2", "-10..10", 2),
        ("floor(x)", "-2.5..2.5", 6),
        ("sqrt(x^2 - 1)", "-2..2", 2),
        ("tanh(1000x)", "-10..10", 1),
        ("root(x - 0.001, 3)", "-10..10", 1),
        ("sin(20x)", "-10..10", 1),
        ("3", "-10..10", 1),
    ];
    for (formula, range, count) in cases {
        assert_eq!(plot(&[formula, "--range", range]).lines.len(), count, "{formula}");
    }
    assert_eq!(plot(&["x == 0"]).dots, 1);
}

#[test]
fn a_removable_gap_has_no_spike() {
    let picture = plot(&["(1 - cos(x)) / x^2"]);
    let steps = picture.lines.iter().flat_map(|line| line.windows(2));
    assert!(steps.map(|pair| (pair[0].1 - pair[1].1).abs()).all(|step| step < 2.0));
}

#[test]
fn leaves_out_the_points_that_fail() {
    assert_eq!(plot(&["sqrt(x^2 - 1)", "--checked"]).lines.len(), 2);
    run(&["plot", "sqrt(x)", "--checked"]).reports(0, &["at x = -10", "1000 of 2001"]);
    run(&["plot", "0/0"]).reports(0, &["no finite value"]);
    assert!(plot(&["0/0"]).lines.is_empty());
    run(&["plot", "while (1) {}", "--limit", "steps=100"]).reports(EVALUATION, &["work limit"]);
}

#[test]
fn the_y_range_shows_peaks_but_not_poles() {
    let top = |arguments: &[&str]| *plot(arguments).y_ticks.last().unwrap();
    assert_eq!(top(&["tan(x)"]), 10.0);
    assert_eq!(top(&["tan(x)", "--range", "-pi..pi"]), 10.0);
    assert_eq!(top(&["1/x"]), 2.0);
    assert_eq!(top(&["1 / (1 + 1000x^2)"]), 1.0);
    assert_eq!(top(&["exp(x)"]), 20000.0);
    assert_eq!(top(&["x", "--y-range", "-1..3"]), 3.0);
}

#[test]
fn ticks_are_round_at_any_scale() {
    let labels = |range: &str| plot(&["t", "--range", range]).x_labels.join(" ");
    assert_eq!(labels("0..0.7"), "0 0.1 0.2 0.3 0.4 0.5 0.6 0.7 t");
    assert_eq!(labels("-1.7e308..1.7e308"), "-1.5e308 -1e308 -5e307 0 5e307 1e308 1.5e308 t");
    assert_eq!(labels("0..3e-300"), "0 5e-301 1e-300 1.5e-300 2e-300 2.5e-300 3e-300 t");
    for range in ["1..1", "2..1", "0..inf", "1..1+1e-15", "5", "0...5", "a..b"] {
        run(&["plot", "x", "--range", range]).reports(USAGE, &["error:"]);
    }
}

#[test]
fn formulas_stay_text_in_the_legend() {
    let picture = plot(&["x < 1 & x > 0", "-a x /* </text>]]>\x1B\u{FFFF}\n */", "a=2"]);
    assert_eq!(picture.legend, ["x < 1 & x > 0", "-a x /* </text>]]>\u{FFFD}\u{FFFD} */"]);
    let legend = plot(&[&format!("x{}", " + 1".repeat(200))]).legend;
    assert!(legend.len() == 3 && legend[2].ends_with('…'), "{legend:?}");
    assert!(pipe(&["plot", "-f", "-"], "x").out.contains(">&lt;stdin&gt;<"));
}

#[test]
fn needs_a_value_for_all_names_but_one() {
    assert_eq!(plot(&["y := t^2"]).x_labels.last().unwrap(), "t");
    run(&["plot", "a x"]).reports(COMPILE, &["a=1"]);
    run(&["plot", "x", "x=1"]).reports(USAGE, &["--range"]);
    run(&["plot", "y=x^2"]).reports(USAGE, &["without `y=`"]);
}

#[test]
fn a_png_has_the_curve_and_the_legend() {
    let folder = tempfile::tempdir().unwrap();
    run_in(folder.path(), &["plot", "sin(x)", "-o", "a.PNG"]).prints(&[]);
    let image = tiny_skia::Pixmap::load_png(folder.path().join("a.PNG")).unwrap();
    let count = |rows: std::ops::Range<usize>, colour: [u8; 3]| {
        let row = 4 * image.width() as usize;
        let pixels = image.data()[rows.start * row..rows.end * row].chunks(4);
        pixels.filter(|pixel| pixel[..3] == colour).count()
    };
    assert!(count(0..880, [0x00, 0x72, 0xB2]) > 5000);
    assert!(count(965..image.height() as usize, [0x22; 3]) > 50);
}

#[test]
fn replaces_a_file_only_when_told_to_and_only_with_a_picture() {
    let folder = tempfile::tempdir().unwrap();
    let plot = |arguments: &[&str]| run_in(folder.path(), &[&["plot"], arguments].concat());
    let file = folder.path().join("a.svg");
    fs::write(&file, "precious").unwrap();
    plot(&["x", "-o", "a.svg"]).reports(IO, &["--force"]);
    plot(&["x +", "-o", "a.svg", "--force"]).reports(COMPILE, &["error:"]);
    assert_eq!(fs::read_to_string(&file).unwrap(), "precious");
    plot(&["x", "-o", "a.svg", "--force"]).prints(&[]);
    assert!(fs::read_to_string(&file).unwrap().starts_with("<svg"));
    plot(&["x", "-o", "a.expr", "--force"]).reports(USAGE, &[".svg or .png"]);
    plot(&["x", "-o", "absent/a.svg"]).reports(IO, &["cannot write"]);
}
