//! A scene as PNG. The font is built in, so the picture is the same on every system.

use ab_glyph::{Font, FontRef, PxScale, ScaleFont, point};
use tiny_skia::{Color, LineCap, LineJoin, Paint, PathBuilder, Pixmap, StrokeDash, Transform};

use super::scene::{Anchor, FONT_SIZE, INK, Scene, Stroke, Text, WIDTH};

/// Image pixels for each pixel of the scene, to stay sharp on dense screens.
const DENSITY: f32 = 2.0;

pub fn render(scene: &Scene) -> Vec<u8> {
    let size = |length: f64| (length as f32 * DENSITY).ceil() as u32;
    let mut image = Pixmap::new(size(WIDTH), size(scene.height)).expect("the scene is not empty");
    image.fill(Color::WHITE);
    scene.strokes.iter().for_each(|stroke| draw_stroke(&mut image, stroke));
    let font = FontRef::try_from_slice(dejavu::sans_mono::regular()).expect("the font is valid");
    scene.texts.iter().for_each(|text| draw_text(&mut image, &font, text));
    image.encode_png().expect("encoding to memory does not fail")
}

fn draw_stroke(image: &mut Pixmap, stroke: &Stroke) {
    let mut path = PathBuilder::new();
    for line in &stroke.lines {
        path.move_to(line[0].0 as f32, line[0].1 as f32);
        line[1..].iter().for_each(|(x, y)| path.line_to(*x as f32, *y as f32));
    }
    let Some(path) = path.finish() else { return };
    let ([red, green, blue], mut paint) = (stroke.colour, Paint::default());
    paint.set_color_rgba8(red, green, blue, u8::MAX);
    let style = tiny_skia::Stroke {
        width: stroke.width as f32,
        line_cap: LineCap::Round,
        line_join: LineJoin::Round,
        dash: stroke.dash.and_then(|[on, off]| StrokeDash::new(vec![on as f32, off as f32], 0.0)),
        ..tiny_skia::Stroke::default()
    };
    image.stroke_path(&path, &paint, &style, Transform::from_scale(DENSITY, DENSITY), None);
}

fn draw_text(image: &mut Pixmap, font: &FontRef<'_>, text: &Text) {
    // ab_glyph scales by the height of a line, where SVG scales by the em.
    let em = font.units_per_em().expect("the font is valid");
    let scale = PxScale::from(FONT_SIZE as f32 * DENSITY * font.height_unscaled() / em);
    let advance = |c: char| font.as_scaled(scale).h_advance(font.glyph_id(c));
    let width: f32 = text.text.chars().map(advance).sum();
    let shift = match text.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle => width / 2.0,
        Anchor::End => width,
    };
    let mut pen = point(text.at.0 as f32 * DENSITY - shift, (text.at.1 as f32 * DENSITY).round());
    for c in text.text.chars() {
        let glyph = font.glyph_id(c).with_scale_and_position(scale, pen);
        pen.x += advance(c);
        let Some(outline) = font.outline_glyph(glyph) else { continue };
        let corner = outline.px_bounds().min;
        outline.draw(|x, y, coverage| {
            blend(image, corner.x as i64 + i64::from(x), corner.y as i64 + i64::from(y), coverage);
        });
    }
}

fn blend(image: &mut Pixmap, x: i64, y: i64, coverage: f32) {
    let (width, height) = (i64::from(image.width()), i64::from(image.height()));
    if (0..width).contains(&x) && (0..height).contains(&y) {
        let pixel = &mut image.data_mut()[4 * (y * width + x) as usize..];
        for (channel, ink) in pixel.iter_mut().zip(INK) {
            let old = f32::from(*channel);
            *channel = (old + (f32::from(ink) - old) * coverage.min(1.0)).round() as u8;
        }
    }
}
