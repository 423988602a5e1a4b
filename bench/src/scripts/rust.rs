//! The scripts' algorithms in idiomatic Rust: integer counters, `bool` flags and iterators.

use super::catalogue::Data;

pub fn sieve(_: &mut Data) -> f64 {
    let mut composite = vec![false; 50_000];
    let mut primes = 0_u32;
    for i in 2..composite.len() {
        if !composite[i] {
            primes += 1;
            for j in (i * i..composite.len()).step_by(i) {
                composite[j] = true;
            }
        }
    }
    primes.into()
}

pub fn mandelbrot(&mut Data { n, .. }: &mut Data) -> f64 {
    let mut total = 0_u32;
    for row in 0..n as u32 {
        for column in 0..n as u32 {
            let (cx, cy) = (3.0 * f64::from(column) / n - 2.0, 2.0 * f64::from(row) / n - 1.0);
            let (mut x, mut y, mut steps) = (0.0, 0.0, 0);
            while steps < 100 && x * x + y * y <= 4.0 {
                (x, y) = (x * x - y * y + cx, 2.0 * x * y + cy);
                steps += 1;
            }
            total += steps;
        }
    }
    total.into()
}

pub fn sort(Data { a, out, .. }: &mut Data) -> f64 {
    let out = out.as_mut_slice();
    for (i, &item) in a.iter().enumerate() {
        let mut j = i;
        while j > 0 && out[j - 1] > item {
            out[j] = out[j - 1];
            j -= 1;
        }
        out[j] = item;
    }
    out[0]
}

pub fn nbody(Data { a, b, c, out, .. }: &mut Data) -> f64 {
    let bodies = || a.iter().zip(b.iter()).zip(c.iter());
    let mut energy = 0.0;
    for (((x, y), z), speed) in bodies().zip(out) {
        let (mut ax, mut ay, mut az) = (0.0, 0.0, 0.0);
        for ((other_x, other_y), other_z) in bodies() {
            let (dx, dy, dz) = (other_x - x, other_y - y, other_z - z);
            let squared = dx * dx + dy * dy + dz * dz + 0.01;
            let pull = 1.0 / (squared * squared.sqrt());
            ax += dx * pull;
            ay += dy * pull;
            az += dz * pull;
        }
        *speed = 0.001 * (ax * ax + ay * ay + az * az).sqrt();
        energy += speed.powi(2) / 2.0;
    }
    energy
}

pub fn fir(Data { a, b, out, .. }: &mut Data) -> f64 {
    let taps = &b[..32];
    let mut peak = 0.0_f64;
    for (window, filtered) in a.windows(taps.len()).zip(out) {
        *filtered = window.iter().zip(taps).map(|(sample, tap)| sample * tap).sum();
        peak = peak.max(filtered.abs());
    }
    peak
}

pub fn matrix(Data { n, a, b, out, .. }: &mut Data) -> f64 {
    let n = *n as usize;
    for (row, products) in a.chunks_exact(n).zip(out.chunks_exact_mut(n)) {
        for (j, product) in products.iter_mut().enumerate() {
            *product = row.iter().enumerate().map(|(k, left)| left * b[k * n + j]).sum();
        }
    }
    out[0]
}

pub fn integral(&mut Data { n, .. }: &mut Data) -> f64 {
    let width = 10.0 / n;
    let midpoints = (0..n as u32).map(|i| (f64::from(i) + 0.5) * width);
    midpoints.map(|t| (-t / 4.0).exp() * (3.0 * t).sin()).sum::<f64>() * width
}

pub fn fused(Data { a, b, c, .. }: &mut Data) -> f64 {
    a.iter().zip(b.iter()).zip(c.iter()).map(|((a, b), c)| a * b + c).sum()
}
