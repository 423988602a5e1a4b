//! Converts an image from sRGB to Oklab, a colour space in which distances match what the eye sees.
//!
//! Run it with `cargo run --release --example oklab`. Oklab and its coefficients are Björn Ottosson's.

use std::hint::black_box;
use std::time::Instant;

use exprforge::{Real, derivative, expr_batch};

/// A debug build is far slower, and gets a thumbnail.
const PIXELS: usize = if cfg!(debug_assertions) { 64 * 48 } else { 640 * 480 };

/// One plane of numbers for each channel.
type Image<T> = [Vec<T>; 3];

/// Converts an image in any precision, on the processor's vectors.
fn to_oklab<T: Real>([reds, greens, blues]: &Image<T>, [lightness, a, b]: &mut Image<T>) {
    expr_batch!(
        #[builtins]
        "var r := red   <= 0.04045 ? red   / 12.92 : ((red   + 0.055) / 1.055)^2.4;
         var g := green <= 0.04045 ? green / 12.92 : ((green + 0.055) / 1.055)^2.4;
         var b := blue  <= 0.04045 ? blue  / 12.92 : ((blue  + 0.055) / 1.055)^2.4;
         var l := cbrt(0.4122214708 r + 0.5363325363 g + 0.0514459929 b);
         var m := cbrt(0.2119034982 r + 0.6806995451 g + 0.1073969566 b);
         var s := cbrt(0.0883024619 r + 0.2817188376 g + 0.6299787005 b);
         [0.2104542553 l + 0.7936177850 m - 0.0040720468 s,
          1.9779984951 l - 2.4285922050 m + 0.4505937099 s,
          0.0259040371 l + 0.7827717662 m - 0.8086757660 s]",
        red in reds, green in greens, blue in blues => lightness, a, b
    );
}

/// The same in plain Rust.
#[allow(clippy::excessive_precision)]
fn to_oklab_by_hand([reds, greens, blues]: &Image<f32>, [lightness, a, b]: &mut Image<f32>) {
    let linear = |c: f32| if c <= 0.04045 { c / 12.92 } else { ((c + 0.055) / 1.055).powf(2.4) };
    for at in 0..reds.len() {
        let [red, green, blue] = [reds[at], greens[at], blues[at]].map(linear);
        let l = (0.4122214708 * red + 0.5363325363 * green + 0.0514459929 * blue).cbrt();
        let m = (0.2119034982 * red + 0.6806995451 * green + 0.1073969566 * blue).cbrt();
        let s = (0.0883024619 * red + 0.2817188376 * green + 0.6299787005 * blue).cbrt();
        lightness[at] = 0.2104542553 * l + 0.7936177850 * m - 0.0040720468 * s;
        a[at] = 1.9779984951 * l - 2.4285922050 * m + 0.4505937099 * s;
        b[at] = 0.0259040371 * l + 0.7827717662 * m - 0.8086757660 * s;
    }
}

/// How much lighter a grey looks for one step of an 8-bit channel. Large steps show as bands.
fn visible_step<T: Real>(grey: T) -> T {
    derivative!(
        #[builtins]
        "cbrt(grey <= 0.04045 ? grey / 12.92 : ((grey + 0.055) / 1.055)^2.4) / 255",
        grey
    )
}

/// The best of a few runs, in milliseconds.
fn time(mut job: impl FnMut()) -> f64 {
    let run = |_| {
        let start = Instant::now();
        job();
        start.elapsed().as_secs_f64() * 1e3
    };
    (0..if cfg!(debug_assertions) { 1 } else { 5 }).map(run).fold(f64::INFINITY, f64::min)
}

fn main() {
    let plane = |step: usize| (0..PIXELS).map(|at| (at * step % 256) as f32 / 255.0).collect();
    let image: Image<f32> = [1, 7, 31].map(plane);
    let (mut ours, mut theirs) = (image.clone(), image.clone());

    let by_macro = time(|| to_oklab(black_box(&image), &mut ours));
    let by_hand = time(|| to_oklab_by_hand(black_box(&image), &mut theirs));
    let pairs = ours.iter().flatten().zip(theirs.iter().flatten());
    let difference = pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
    assert!(difference < 1e-5, "the two versions differ by {difference}");
    println!("{PIXELS} pixels: expr_batch! {by_macro:.2} ms, plain Rust {by_hand:.2} ms");

    for level in [4, 32, 128, 255] {
        let step: f64 = visible_step(f64::from(level) / 255.0);
        println!("at grey {level:3}, one step changes the lightness by {step:.4}");
    }
}
