//! Types whose declarations the macros in the other files cannot see.

pub struct Both {
    pub gain: f64,
    pub rest: f64,
    pub curve: fn(f64) -> f64,
    pub clock: fn() -> f64,
    pub pulls: f64,
}

pub const BOTH: Both = Both { gain: 2.0, rest: 5.0, curve: |x| x + 1.0, clock: || 7.0, pulls: 0.0 };

impl Both {
    pub fn gain(&self, x: f64) -> f64 {
        1000.0 + x
    }

    pub fn lift(&self, x: f64) -> f64 {
        100.0 + x
    }

    pub fn total(&self) -> f64 {
        42.0
    }

    pub fn count(&mut self) -> f64 {
        self.pulls += 1.0;
        self.pulls
    }

    pub fn pull(&mut self, x: f64) -> f64 {
        self.count() * x
    }
}
