//! A scene as SVG.

use super::scene::{Anchor, Colour, FONT_SIZE, INK, Pixel, Scene, Stroke, Text, WIDTH};

pub fn render(scene: &Scene) -> Vec<u8> {
    let (height, ink) = (scene.height, hex(INK));
    let strokes: String = scene.strokes.iter().map(stroke).collect();
    let texts: String = scene.texts.iter().map(text).collect();
    let document = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}">
<rect width="{WIDTH}" height="{height}" fill="white"/>
<g fill="none" stroke-linecap="round" stroke-linejoin="round">
{strokes}</g>
<g font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="{FONT_SIZE}" fill="{ink}">
{texts}</g>
</svg>
"#
    );
    document.into_bytes()
}

fn stroke(stroke: &Stroke) -> String {
    let Stroke { class, width, .. } = stroke;
    let colour = hex(stroke.colour);
    let dash = stroke.dash.map(|[on, off]| format!(r#" stroke-dasharray="{on} {off}""#));
    let dash = dash.unwrap_or_default();
    let lines: String = stroke.lines.iter().map(|line| polyline(line)).collect();
    format!(
        "<g class=\"{class}\" stroke=\"{colour}\" stroke-width=\"{width}\"{dash}>\n{lines}</g>\n"
    )
}

fn polyline(line: &[Pixel]) -> String {
    let points: Vec<String> = line.iter().map(|(x, y)| format!("{x:.2},{y:.2}")).collect();
    format!("<polyline points=\"{}\"/>\n", points.join(" "))
}

fn text(Text { text, at: (x, y), anchor }: &Text) -> String {
    let anchor = match anchor {
        Anchor::Start => "start",
        Anchor::Middle => "middle",
        Anchor::End => "end",
    };
    let text = text
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        // XML has no way to write these two.
        .replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    format!("<text x=\"{x:.2}\" y=\"{y:.2}\" text-anchor=\"{anchor}\">{text}</text>\n")
}

fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
