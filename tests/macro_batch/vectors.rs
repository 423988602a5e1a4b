//! Vector expressions under `Math::Portable` run on the kernels, and keep their bits.

use exprforge::{Real, expr};

fn check<T: Real + std::fmt::Debug>() {
    for len in [0, 7, 8, 33, 600] {
        let v: Vec<T> = (0..len).map(|at| T::from_f64(f64::from(at) / 64.0 - 1.0)).collect();
        let a = T::from_f64(0.3);
        let one = |x: &T| {
            expr!(
                #[math = Portable]
                "exp(a x) + sin(x)"
            )
        };
        let each: Vec<T> = v.iter().map(one).collect();

        let mut out = v.clone();
        expr!(#[math = Portable] "out := exp(a * out) + sin(v); 0", out: vector, v: vector);
        assert_eq!(out, each);
        let sum = expr!(#[math = Portable] "sum(exp(a * v) + sin(v))", v: vector, a: scalar);
        assert_eq!(sum, expr!("sum(each)", each: vector));
    }
}

#[test]
fn they_agree_with_single_elements() {
    check::<f64>();
    check::<f32>();
}
