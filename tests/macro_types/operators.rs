//! `#[operators]` on vectors, matrices and quantities with units.

use exprforge::{expr, expr_fn};
use glam::{Mat2, Vec2, Vec3};
use nalgebra::{Matrix2, Vector2};

#[test]
fn glam_vectors_move() {
    let (p, v, a, t) = (Vec3::X, Vec3::Y, Vec3::new(0.0, 0.0, -10.0), 2.0_f32);
    assert_eq!(expr!(#[operators] p + v t + 0.5 a t^2), Vec3::new(1.0, 2.0, -20.0));
    assert_eq!(
        expr!(
            #[operators, builtins] "cross(p, v) * dot(a, a) / 4"
        ),
        Vec3::Z * 25.0
    );
    assert_eq!(
        expr!(#[operators] let d = a - p; d / d.length() * sqrt(t) + v[1] p),
        (a - p) / (a - p).length() * t.sqrt() + p
    );
    assert_eq!(
        expr!(
            #[operators]
            "t > 1 and a.z < 0 ? -p : v"
        ),
        -p
    );

    let mut q = p;
    expr!(#[operators] q += u dt, u = v + v, dt = 0.25);
    assert_eq!(q, Vec3::new(1.0, 0.5, 0.0));
}

#[test]
fn matrices_keep_their_order() {
    let (a, b, x) = (
        Matrix2::new(1.0, 2.0, 3.0, 4.0),
        Matrix2::new(0.0_f64, 1.0, 0.0, 0.0),
        Vector2::new(1.0, -1.0),
    );
    assert_eq!(expr!(#[operators] a b - b a), a * b - b * a);
    assert_ne!(a * b, b * a);
    assert_eq!(
        expr!(
            #[operators]
            a^3 x + b.transpose() x
        ),
        a * a * a * x + b.transpose() * x
    );
}

#[test]
fn a_name_before_brackets_is_a_factor_or_a_function() {
    let (m, u, k) = (Mat2::from_cols_array(&[1.0, 2.0, 3.0, 4.0]), Vec2::ONE, 4.0_f32);
    let (twice, s) = (|w: Vec2| w * 2.0, 3.0_f32);
    assert_eq!(
        expr!(
            #[operators]
            m(u + u)
                + twice(u)
        ),
        m * (u + u) + u * 2.0
    );
    assert_eq!(expr!(#[operators] u / k (s - 1)^2 + s twice(u)^2), u / k * 4.0 + s * u * 4.0);
}

/// It records the operations that made it.
#[derive(Clone)]
struct Trace(String);

macro_rules! traced {
    ($($operator:ident $method:ident $symbol:literal),*) => {$(
        impl std::ops::$operator<f64> for Trace {
            type Output = Self;

            fn $method(self, other: f64) -> Self {
                Self(format!("({} {} {other})", self.0, $symbol))
            }
        }
    )*};
}

traced!(Add add "+", Mul mul "*", Div div "/");

#[test]
fn nothing_is_folded() {
    let x = Trace("x".into());
    assert_eq!(
        expr!(
            #[operators]
            "x * 1 * 2 * 3 / 2 + 0"
        )
        .0,
        "(((((x * 1) * 2) * 3) / 2) + 0)"
    );
}

// A system of two dimensions builds much sooner than the whole SI.
#[allow(warnings, clippy::all, reason = "the code is uom's")]
mod units {
    pub mod length {
        uom::quantity! {
            quantity: Length; "length";
            dimension: Q<P1, Z0>;
            units { @meter: 1.0; "m", "meter", "meters"; }
        }
    }

    pub mod time {
        uom::quantity! {
            quantity: Time; "time";
            dimension: Q<Z0, P1>;
            units { @second: 1.0; "s", "second", "seconds"; }
        }
    }

    uom::system! {
        quantities: Q { length: meter, L; time: second, T; }
        units: U { mod length::Length, mod time::Time, }
    }
}

#[test]
fn units_are_checked_and_kept() {
    type Length = units::length::Length<units::U<f64>, f64>;
    type Time = units::time::Time<units::U<f64>, f64>;
    expr_fn! {
        fn distance(x: Length, y: Length) -> Length { #[operators] sqrt(x^2 + y^2) }
    }
    let metres = Length::new::<units::length::meter>;
    let (p, t) = (metres(1.0), Time::new::<units::time::second>(2.0));
    let (v, a) = (metres(6.0) / t, metres(-8.0) / t / t);
    assert_eq!(expr!(#[operators] p + v t + 0.5 a t^2), metres(3.0));
    assert_eq!(distance(metres(3.0), metres(4.0)), metres(5.0));
}
