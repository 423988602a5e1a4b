//! Times jobs against each other on a machine that may be noisy.

use std::hint::black_box;
use std::time::Instant;

/// The least time of one timed run, in seconds: thousands of times the clock's own cost.
const RUN_SECONDS: f64 = 200e-6;
/// A job longer than this, in seconds, warms the caches itself.
const WARM_UP_BELOW: f64 = 1e-3;

type Timer = fn(&mut dyn FnMut()) -> f64;

/// Rounds use these in turn. Where the stack lies in a cache line is decided by chance when the
/// process starts, and makes symjit's vector code three times faster or slower.
const TIMERS: [Timer; 4] = [time_below::<16>, time_below::<48>, time_below::<32>, time_below::<64>];

/// The seconds that each of `count` jobs takes, where `run(i)` does job `i` once.
///
/// The jobs take turns, so that a slow spell hits them all, and each keeps its best round.
pub fn race(count: usize, rounds: usize, mut run: impl FnMut(usize)) -> Vec<f64> {
    let mut best = vec![f64::INFINITY; count];
    let mut repeats = vec![1_u32; count];
    for round in 0..rounds {
        for job in (0..count).map(|turn| (turn + round) % count) {
            if best[job] < WARM_UP_BELOW {
                run(job);
            }
            let seconds = loop {
                let timer = TIMERS[round % TIMERS.len()];
                let seconds = timer(&mut || (0..repeats[job]).for_each(|_| run(job)));
                if seconds >= RUN_SECONDS {
                    break seconds;
                }
                repeats[job] *= 2;
            };
            best[job] = best[job].min(seconds / f64::from(repeats[job]));
        }
    }
    best
}

/// The seconds that one call of `job` takes.
pub fn time(job: impl FnOnce()) -> f64 {
    let start = Instant::now();
    job();
    start.elapsed().as_secs_f64()
}

/// As [`time`], with the stack deeper by `BYTES`.
#[inline(never)]
fn time_below<const BYTES: usize>(job: &mut dyn FnMut()) -> f64 {
    let padding = [0_u8; BYTES];
    let seconds = time(job);
    black_box(&padding);
    seconds
}

/// The geometric mean, unless there are no values.
pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let logarithms: Vec<f64> = values.into_iter().map(f64::ln).collect();
    let count = logarithms.len() as f64;
    (count > 0.0).then(|| (logarithms.iter().sum::<f64>() / count).exp())
}
