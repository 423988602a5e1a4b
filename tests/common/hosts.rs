//! Formulas in the shapes that hosts run, for the tests and for the `hosts` benchmark.
//!
//! Each has its variables in one table. The host sets `x`, and evaluates.

use exprforge::{Compiler, Formula, Handle, Real, Symbols};

pub struct Shape {
    pub name: &'static str,
    pub source: &'static str,
    /// The same work for an engine that has no `define`, or whose `return` throws an exception.
    pub plain: Option<&'static str>,
    /// Besides `x`. Each starts with a value of its own between 0 and 1.
    pub scalars: &'static str,
    pub vectors: &'static [(&'static str, usize)],
    pub strings: &'static [(&'static str, &'static str)],
    pub definitions: &'static [(&'static str, &'static [&'static str], &'static str)],
}

const fn shape(name: &'static str, scalars: &'static str, source: &'static str) -> Shape {
    Shape { name, source, plain: None, scalars, vectors: &[], strings: &[], definitions: &[] }
}

pub const SHAPES: &[Shape] = &[
    shape("Polynomial", "k y", "k x^2 + y x + 3"),
    shape("Thermistor", "a b c", "var l := log(1000 + 9000 x); 1 / (a + b l + c l^3) - 273.15"),
    shape(
        "Dead band",
        "band gain",
        "if (abs(x - 0.5) < 0.1 band) 0; else clamp(-1, gain * (x - 0.5), 1)",
    ),
    shape("One-pole filter", "y a", "y += a * (x - y)"),
    shape(
        "Biquad filter",
        "b0 b1 b2 a1 a2 z1 z2 y",
        "y := b0 x + z1; z1 := b1 x - 0.5 a1 y + z2; z2 := b2 x - 0.5 a2 y; y",
    ),
    shape(
        "Envelope follower",
        "level attack release peak",
        "var size := abs(2 x - 1);
         if (size > level) level += attack * (size - level); else level += 0.1 release * (size - level);
         peak := max(0.999 peak, level)",
    ),
    shape("Three host calls", "y", "saw(x) + blend(x, y) * soft(y)"),
    shape(
        "Synthesiser voice",
        "phase pitch detune mix drive level tone out",
        "phase += 0.01 pitch * (1 + x); if (phase >= 1) phase -= 1;
         var raw := blend(saw(phase), saw(phase + 0.1 detune));
         out += tone * (soft(4 drive * raw * mix) - out); level * out",
    ),
    shape("Frequency modulation", "ratio depth", "soft(sin(6.283 x + depth * sin(6.283 ratio * x)))"),
    shape(
        "Controller of 40 variables",
        "target kp ki kd kf dt total last slope smooth low high rate command enabled manual by_hand
         alarm warn trip reset count limit heat cool split heater cooler offset scale error forward
         band ramp wanted load supply margin faults",
        "var measured := x * scale + 0.1 offset;
         wanted += clamp(-ramp * dt, target - wanted, ramp * dt);
         error := wanted - measured;
         if (abs(error) < 0.01 band) error := 0;
         if (enabled > 0 and manual < 2) {
             total := clamp(-limit, total + ki * error * dt, limit);
             slope += smooth * ((error - last) / dt - slope);
             forward := kf * load / supply;
             var drive := clamp(-low, kp * error + total + kd * slope + forward, high);
             command += clamp(-rate, drive - command, rate);
         } else {
             command := by_hand; total := 0;
         };
         last := error;
         if (command > 0.1 split) { heater := heat * command; cooler := 0; }
         else { heater := 0; cooler := -cool * command; };
         if (measured > trip + margin) { alarm := 1; faults += 1; }
         else if (measured > warn) { count += 1; }
         else if (reset > 0) { alarm := 0; count := 0; };
         command",
    ),
    shape(
        "Selection by cases",
        "a b c",
        "switch { case x < 0.25: a x; case x < 0.5: b + x^2; case x < 0.75: c - x; default: a + b; }",
    ),
    Shape {
        vectors: &[("u", 3), ("du", 3)],
        ..shape(
            "Lorenz over two vectors",
            "sigma rho",
            "du[0] := sigma * (u[1] - u[0]); du[1] := u[0] * (rho - u[2]) - u[1];
             du[2] := u[0] * u[1] - x * u[2]",
        )
    },
    Shape {
        vectors: &[("p", 3), ("v", 3), ("g", 3)],
        ..shape("Particle over vectors of 3", "drag", "v := drag * v + x * g; p := 0.5 p + v; sum(p * p)")
    },
    Shape {
        vectors: &[("taps", 8), ("past", 8)],
        ..shape("Dot product of 8", "gain", "past[0] := x; gain * sum(taps * past)")
    },
    shape(
        "Local vector of 4",
        "a b",
        "var c[4] := {a, 0.5, b, 2}; c[0] + x * (c[1] + x * (c[2] + x * c[3]))",
    ),
    shape(
        "Loop of 4 rounds",
        "y",
        "var r := 1; for (var i := 0; i < 4; i += 1) { r := 0.5 * (r + (x + y) / r) }; r",
    ),
    Shape {
        vectors: &[("table", 17)],
        ..shape(
            "Interpolation in a table",
            "gain",
            "var i := floor(16 x); gain * (table[i] + (16 x - i) * (table[i + 1] - table[i]))",
        )
    },
    Shape {
        vectors: &[("raw", 32), ("gains", 32), ("offsets", 32), ("out", 32)],
        plain: Some("out := (raw - offsets) * gains * x; total := sum(out); peak := max(out)"),
        ..shape(
            "Calibration of 32 with `return`",
            "total peak",
            "out := (raw - offsets) * gains * x; return [sum(out), max(out)]",
        )
    },
    Shape {
        vectors: &[("raw", 32), ("out", 32)],
        ..shape(
            "Calibration of 32 in a loop",
            "floor_ gain",
            "for (var i := 0; i < raw[]; i += 1) { out[i] := raw[i] > floor_ ? gain * raw[i] + x : 0 }; out[31]",
        )
    },
    Shape {
        strings: &[("mode", "linear")],
        ..shape("String test", "a b", "if (mode == 'linear') a x + b; else a x^2")
    },
    Shape {
        strings: &[("unit", "fahrenheit")],
        ..shape(
            "Three string tests",
            "t",
            "switch { case unit == 'kelvin': t + x; case unit == 'celsius': t + x + 273.15;
                      case unit == 'fahrenheit': (t + x + 459.67) / 1.8; default: 0; }",
        )
    },
    Shape {
        definitions: &[("ease", &["t"], "t^2 * (3 - 2 t)")],
        plain: Some("a * (x^2 * (3 - 2 x)) + b * (y^2 * (3 - 2 y))"),
        ..shape("Function by `define`", "a b y", "a * ease(x) + b * ease(y)")
    },
];

// The host's functions. They capture nothing, which the benchmark's binding of ExprTk needs.
pub fn saw<T: Real>(phase: T) -> T {
    phase.clone() + phase - T::from_f64(1.0)
}

pub fn soft<T: Real>(level: T) -> T {
    level.clone() / (T::from_f64(1.0) + level.clone() * level)
}

pub fn blend<T: Real>(from: T, to: T) -> T {
    from.clone() + T::from_f64(0.25) * (to - from)
}

impl Shape {
    /// The names of the scalars besides `x`, and their first values.
    pub fn scalars(&self) -> impl Iterator<Item = (&'static str, f64)> {
        self.scalars.split_whitespace().zip((1..).map(spread))
    }

    pub fn vectors(&self) -> impl Iterator<Item = (&'static str, Vec<f64>)> {
        let elements = |first: usize, len: usize| (first..first + len).map(spread).collect();
        self.vectors.iter().zip(1..).map(move |((name, len), at)| (*name, elements(50 * at, *len)))
    }

    /// The formula, its table, and `x`.
    pub fn build<T: Real>(&self, compiler: Compiler<T>) -> (Formula<T>, Symbols<T>, Handle) {
        let number = |value: f64| exprforge::Value::Scalar(T::from_f64(value));
        let mut symbols = Symbols::new();
        let x = symbols.add("x", number(0.0)).expect("the name is free");
        let scalars = self.scalars().map(|(name, value)| (name, number(value)));
        let vectors = self.vectors().map(|(name, elements)| {
            (name, exprforge::Value::Vector(elements.into_iter().map(T::from_f64).collect()))
        });
        let strings = self
            .strings
            .iter()
            .map(|(name, text)| (*name, exprforge::Value::String((*text).into())));
        for (name, value) in scalars.chain(vectors).chain(strings) {
            symbols.add(name, value).expect("the name is free");
        }
        let mut compiler = compiler
            .symbols(&symbols)
            .function("saw", saw::<T>)
            .function("soft", soft::<T>)
            .function("blend", blend::<T>);
        for (name, parameters, body) in self.definitions {
            compiler = compiler.define(name, parameters, body).expect("the function compiles");
        }
        let formula = compiler.compile(self.source, &[]).unwrap_or_else(|error| panic!("{error}"));
        (formula, symbols, x)
    }

    /// How many numbers `eval_into` gives.
    pub fn outputs(&self) -> usize {
        self.source.split_once("return").map_or(1, |(_, items)| items.split(',').count())
    }
}

/// Numbers from 0.05 to 0.95 in no simple order.
pub fn spread(at: usize) -> f64 {
    0.05 + 0.9 * (at as f64 * 0.618_034).fract()
}
