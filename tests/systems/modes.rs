//! Reverse mode gives the derivatives that forward mode does, also where slopes are infinite.

use exprforge::{Backend, Compiler, Formula};

use crate::common::generate::Dice;
use crate::common::{assert_none, close, compilers};
use crate::{borrowed, names, outputs};

/// A term over 24 variables whose gradient is far shorter going back, so that reverse mode is used.
fn ballast() -> String {
    format!("sin({})", names(28)[4..].join(" * "))
}

/// The derivatives by the first four variables: one at a time, and from the Jacobian.
fn both_ways(f: &Formula, points: &[[f64; 4]]) -> Vec<(f64, [Vec<f64>; 2])> {
    let names: Vec<&str> = f.inputs().collect();
    let all = f.jacobian(&names).unwrap();
    let singles: Vec<Formula> = names[..4].iter().map(|it| f.derivative(it).unwrap()).collect();
    let at = |point: &[f64; 4]| {
        let mut inputs = point.to_vec();
        inputs.resize(names.len(), 1.0);
        let forward = singles.iter().map(|slope| slope.eval(&inputs).unwrap()).collect();
        (f.eval(&inputs).unwrap(), [forward, outputs(&all, &inputs).unwrap()[..4].to_vec()])
    };
    points.iter().map(at).collect()
}

#[test]
fn terms_that_cancel_before_an_infinite_slope_give_zero() {
    let names = names(28);
    for compiler in compilers() {
        let compiler = compiler.define("steep", &["a"], "sqrt(a)").unwrap();
        for term in [
            "sqrt(u0 + abs(u0))",
            "(u0 + abs(u0))^0.3 + cbrt(u1 u2 - u2 u1)",
            "asin(1 + u0 + abs(u0)) + acosh(1 + u3 - u3)",
            "root(u0 u1 + abs(u0) u1, 4)",
            "sqrt(sqrt(u0 + abs(u0)) + u1 - u1)",
            "steep(u0 + abs(u0))",
            "(u1 > 0 ? sqrt(u0 + abs(u0)) : u2)",
            "sqrt((u1 > 0 ? u0 : u2) - u0)",
            "sqrt((u0 + u1 + u2 + u3) - (u3 + u2 + u1 + u0))",
        ] {
            for (source, names) in
                [(term.into(), &names[..4]), (format!("{term} + {}", ballast()), &names)]
            {
                let f = compiler.compile(&source, &borrowed(names)).unwrap();
                let (_, slopes) = both_ways(&f, &[[-1.0, 2.0, 3.0, 4.0]]).remove(0);
                assert_eq!(slopes, [[0.0; 4]; 2], "{source}");
            }
        }
    }
}

#[test]
fn a_long_chain_of_infinite_slopes_cancels_at_each_link() {
    let names = names(400);
    let links: String = names.iter().map(|it| format!("s := sqrt(s + abs(s)) + {it};")).collect();
    let f = exprforge::compile(&format!("var s := 0; {links} s"), &borrowed(&names)).unwrap();
    let slopes = outputs(&f.jacobian(&borrowed(&names)).unwrap(), &[-1.0; 400]).unwrap();
    assert_eq!((&slopes[..399], slopes[399]), (&[0.0; 399][..], 1.0));
}

#[test]
fn elements_that_tie_share_the_slope_in_both_modes() {
    let names = names(28);
    for reduction in ["max(v)", "min(-v)"] {
        let source = format!("var v[4] := {{u0, u1, u2, u3}}; {reduction} + {}", ballast());
        let f = exprforge::compile(&source, &borrowed(&names)).unwrap();
        for (_, [forward, back]) in
            both_ways(&f, &[[2.0, 1.0, 2.0, 0.0], [1.0; 4], [0.0, 1.0, 2.0, 3.0]])
        {
            assert_eq!(forward, back, "{source}");
        }
    }
}

/// An expression with corners and roots, whose arithmetic is exact on small whole numbers.
fn expression(dice: &mut Dice, depth: u32) -> String {
    if depth == 0 {
        return dice.pick(&["u0", "u1", "u2", "u3", "u0", "u1", "1", "2"]).into();
    }
    let template = dice.pick(&[
        "(A + B)",
        "(A - B)",
        "(A * B)",
        "(A + abs(A))",
        "(B - A + A)",
        "abs(A)",
        "max(A, B)",
        "min(A, 0)",
        "(A < B ? A : -B)",
        "(A)^2",
    ]);
    let [a, b] = [0; 2].map(|_| {
        let depth = dice.below(depth as usize) as u32;
        expression(dice, depth)
    });
    template.replace('A', &a).replace('B', &b)
}

#[test]
fn random_formulas_agree_wherever_forward_mode_has_a_slope() {
    let (names, compiler) = (names(28), Compiler::new().backend(Backend::Interpreter));
    let (mut failures, mut steep_points) = (Vec::new(), 0);
    for seed in 0..300 {
        let dice = &mut Dice::new(seed);
        let (operand, other) = (expression(dice, 4), expression(dice, 2));
        let outer = dice.pick(&[
            "sqrt(A)",
            "cbrt(A) B",
            "abs(A)^0.25 + B",
            "acos(1 - abs(A))",
            "sin(sqrt(abs(A)) + B)",
            "sqrt(sqrt(abs(A)) + abs(B))",
            "(B > 0 ? sqrt(abs(A)) : A)",
        ]);
        let term = outer.replace('A', &operand).replace('B', &other);
        let points: Vec<[f64; 4]> =
            (0..8).map(|_| [0; 4].map(|_| dice.below(4) as f64 - 2.0)).collect();
        let operand = compiler.compile(&operand, &borrowed(&names[..4])).unwrap();
        steep_points +=
            points.iter().filter(|point| operand.eval(&point[..]).unwrap() == 0.0).count();
        for (source, names) in
            [(term.clone(), &names[..4]), (format!("{term} + {}", ballast()), &names)]
        {
            let f = compiler.compile(&source, &borrowed(names)).unwrap();
            for (point, (value, [forward, back])) in points.iter().zip(both_ways(&f, &points)) {
                let agree = back.iter().zip(&forward).all(|(a, b)| close(*a, *b) || b.is_nan());
                if value.is_finite() && !agree {
                    failures.push(format!("{source:.200} at {point:?}: {back:?}, not {forward:?}"));
                }
            }
        }
    }
    assert_none(&failures);
    assert!(steep_points > 400, "only {steep_points} points had an infinite slope");
}
