//! The time step of a driven pendulum, written as on paper and compiled with the program.

use exprforge::{expr, expr_fn};

const GRAVITY: f64 = 9.81;

struct Pendulum {
    length: f64,
    damping: f64,
    angle: f64,
    rate: f64,
}

impl Pendulum {
    /// One semi-implicit Euler step from time `t`.
    fn step(&mut self, t: f64, dt: f64) {
        // Names are the variables in scope, or are given after the formula.
        let acceleration = expr!(
            "-g/L sin(θ) - c ω + 0.5 cos(2t)",
            g = GRAVITY,
            L = self.length,
            c = self.damping,
            θ = self.angle,
            ω = self.rate,
        );
        self.rate += acceleration * dt;
        self.angle += self.rate * dt;
    }
}

expr_fn! {
    /// The energy for each kilogram of the bob.
    fn energy(length: f64, angle: f64, rate: f64) -> f64 {
        "(length * rate)^2 / 2 + GRAVITY * length * (1 - cos(angle))"
    }
}

fn main() {
    const STEPS_PER_SECOND: u32 = 1000;
    let dt = 1.0 / f64::from(STEPS_PER_SECOND);
    let mut pendulum = Pendulum { length: 1.5, damping: 0.4, angle: 1.0, rate: 0.0 };

    println!("time/s  angle/rad  energy/(J/kg)");
    for step in 0..=10 * STEPS_PER_SECOND {
        let t = f64::from(step) * dt;
        if step % STEPS_PER_SECOND == 0 {
            let Pendulum { length, angle, rate, .. } = pendulum;
            println!("{t:6.1}  {angle:9.4}  {:13.4}", energy(length, angle, rate));
        }
        pendulum.step(t, dt);
    }
}
