//! Draws the geometric means as SVG: a panel of bars for each table and file.

use super::file::File;
use super::tables::Table;
use crate::report::figure;
use crate::results::Results;

const MARGIN: f64 = 16.0;
const LABEL_WIDTH: f64 = 130.0;
const PANEL_WIDTH: f64 = 240.0;
/// The longest bar, which leaves room in its panel for its figure.
const BAR_LENGTH: f64 = 180.0;
const LINE: f64 = 20.0;

const INK: &str = "#1f2328";
const OURS: &str = "#0969da";
const PEER: &str = "#9aa4af";

pub fn draw(files: &[File], measured: &[(&Table, Vec<Results>)]) -> String {
    let mut body = String::new();
    let mut top = MARGIN;
    for (table, results) in measured {
        let Some(names) = results.first().map(|results| &results.contenders) else { continue };
        body += &text(MARGIN, top, r#"font-weight="bold" font-size="14""#, table.title);
        let bars_top = top + 2.0 * LINE;
        for (line, name) in names.iter().enumerate() {
            let y = bars_top + line as f64 * LINE;
            body += &text(MARGIN + LABEL_WIDTH - 8.0, y, r#"text-anchor="end""#, name);
        }
        for (index, (file, results)) in files.iter().zip(results).enumerate() {
            let left = MARGIN + LABEL_WIDTH + index as f64 * PANEL_WIDTH;
            body += &text(left, top + LINE, r#"font-style="italic""#, &file.name);
            body += &bars(table, results, left, bars_top);
        }
        top = bars_top + (names.len() + 1) as f64 * LINE;
    }
    let legend =
        "Geometric means; shorter is faster. exprforge is blue. Each panel has its own scale.";
    body += &text(MARGIN, top, "", legend);
    let width = 2.0 * MARGIN + LABEL_WIDTH + files.len().max(2) as f64 * PANEL_WIDTH;
    let height = top + LINE + MARGIN;
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12">
<rect width="{width}" height="{height}" fill="white"/>
{body}</svg>
"#
    )
}

fn bars(table: &Table, results: &Results, left: f64, top: f64) -> String {
    let means = results.means();
    let longest = means.iter().flatten().copied().fold(0.0, f64::max);
    let mut svg = String::new();
    for (line, (name, mean)) in results.contenders.iter().zip(means).enumerate() {
        let Some(mean) = mean else { continue };
        let is_ours = table.contenders.iter().any(|known| known.name == *name && known.is_ours);
        let colour = if is_ours { OURS } else { PEER };
        let (y, length) = (top + line as f64 * LINE, (BAR_LENGTH * mean / longest).max(1.0));
        svg += &format!(
            "<rect x=\"{left}\" y=\"{}\" width=\"{length:.1}\" height=\"14\" fill=\"{colour}\"/>\n",
            y + 3.0
        );
        svg += &text(left + length + 5.0, y, "", &figure(mean));
    }
    svg
}

/// A label on the line whose top is `y`.
fn text(x: f64, y: f64, attributes: &str, content: &str) -> String {
    let content = content.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!("<text x=\"{x:.1}\" y=\"{}\" fill=\"{INK}\" {attributes}>{content}</text>\n", y + 14.0)
}
