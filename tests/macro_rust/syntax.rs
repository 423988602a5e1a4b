//! Paths, literals, prefixes, casts, statements and arrays.

use std::f64::consts;

use exprforge::{Real, derivative, expr, expr_fn, try_expr};

use crate::{both, type_of};

mod special {
    pub const TABLE: [f64; 3] = [1.0, 2.0, 4.0];

    pub fn gamma(x: f64) -> f64 {
        x + 100.0
    }
}

struct Spring;

impl Spring {
    const K: f64 = 4.0;

    fn energy(x: f64) -> f64 {
        expr!(Self::K x^2 / 2) + expr!("Self::K(x + 1)")
    }
}

#[test]
fn paths_name_constants_and_functions() {
    let (x, s) = (2.0, "abcdef");
    both!(2.0 * consts::PI, "2 consts::PI", 2 consts::PI);
    both!(f64::EPSILON, "f64::EPSILON", <f64>::EPSILON);
    both!(consts::E, "::std::f64::consts::E", std::f64::consts::E);
    both!(104.0 * 104.0, "special::gamma(2x)^2", special::gamma(x^2)^2);
    both!(11.0, "special::TABLE[x] + sum(special::TABLE)", special::TABLE[2] + sum(special::TABLE));
    both!(8.0, "size_of::<u64>()", std::mem::size_of::<Option<u32>>());
    both!(255.0, "x > 1 ? u8::MAX : i8::MIN", x < 1 ? i8::MIN:u8::MAX);
    both!(1.0, "s[u8::MIN:x] == 'abc'", s[u8::MIN:x] == "abc");
    assert_eq!(Spring::energy(1.0), 10.0);
}

#[test]
fn literals_are_rusts() {
    let (x, x1, f31, f32) = (2.0, 5.0, 1.0, 10.0);
    both!(1258.0, "1_000 + 0xFF + 0b11", 1_000 + 0xFF + 0b11);
    both!(7.5, "2f64 x + 1_u8 + 2.5_f64", 2f64 x + 1_u8 + 2.5_f64);
    assert_eq!(expr!(0o17 + 0x1f32 + 0xFFu8 + 1__0 + 1e3f64), 9266.0);
    assert_eq!((expr!(x1 + 0x1), expr!("x1 + 0x1")), (6.0, 5.0));
    assert_eq!(expr!("f31 + 2f32"), 21.0);
    assert_eq!(type_of(expr!(1f32 / 3)), "f32");
    both!(3.0, "9f64.sqrt()", 9.0_f64.sqrt());
}

#[test]
fn prefixes_negate_and_dereference() {
    let (flag, x, v) = (false, 2.0, [0.0, 1.0]);
    let (r, rr) = (&x, &&3_u8);
    both!(1.0, "!flag", !flag);
    both!(3.0, "!!x + !(x > 3) + !v[0]", !!x + !(x > 3) + !v[0]);
    both!(1.0, "!flag && !v.is_empty()", !flag && !v.is_empty());
    both!(12.0, "*r * *r * **rr", *r * *r * **rr);
    both!(4.0, "x**r", #[allow(rust_meaning)] x**r);
    let mut total = 1.0;
    let acc = &mut total;
    assert_eq!(expr!(*acc += 2; *acc *= acc; acc), 9.0);
    assert_eq!(total, 9.0);
}

#[test]
fn casts_are_rusts() {
    type Float = f64;
    let (n, single, x, r) = (3_usize, 0.5_f32, 2.75_f64, &4_u64);
    both!(1.5, "n as f64 / 2", n as f64 / 2);
    both!(3.25, "x + single as f64", x + single as Float);
    both!(3.25, "x + f64::from(single)", x + f64::from(single));
    both!(6.0, "x as i32 + *r as f64", x as i32 + *r as f64);
    both!(5.0, "(x + x) as u8", (2x) as u8);
    both!(0.0, "-x as u32", -x as u32);
    both!(-9.0, "-n as f64^2", -n as f64^2);
    assert_eq!(expr!(single * x as f32), 1.375_f32);
    assert_eq!(expr!("k as t", k = 2, as = 3, t = 4), 24.0);
}

const R: f64 = 10.0;

expr_fn! {
    fn shadowing(x: f64) -> f64 { let x = x + 1; let x = x * x; { let x = 0; x }; x }
}

#[test]
fn let_declares_as_in_rust() {
    let (x, r#let) = (3.0, 2.0);
    both!(20.0, "let t = x + 1; t^2 + t", let t: f64 = x + 1; t^2 + t);
    both!(8.0, "let mut t = x; t = t + 1; t *= 2; t", let mut t = x; t = t + 1; t *= 2; t);
    both!(20.0, "let r = 2; R r", let r = 2; R r);
    both!(5.0, "let max = max(x, 4); max(max, 5)", let max = max(x, 4); max(max, 5));
    both!(9.0, "let v = [1, 2, x]; v[0] = 4; sum(v)", let v = [1, 2, x]; v[0] = 4; sum(v));
    both!(9.0, "let x = 2x; x + 3", let x = 2x; x + 3);
    both!(6.0, "let * x", r#let x);
    assert_eq!(shadowing(2.0), 9.0);
}

#[test]
fn conditions_need_no_brackets() {
    let (a, b, flag) = (1.0, 2.0, true);
    both!(2.0, "if a > b { a } else { b }", if a > b { a } else { b });
    both!(7.0, "1 + 2 * if a > b { 0 } else if !flag { 1 } else { 3 }", 1 + 2 * if a > b { 0 } else if !flag { 1 } else { 3 });
    both!(5.0, "if (a + b) > 2 && flag { 5 } else { 6 }", if (a + b) * 2 > 2 { 5 } else { 6 });
    both!(8.0, "let t = 1; if flag { t = 4; } t * 2", let mut t = 1; while t < 4 { t += 1 } t * 2);
    both!(-2.0, "if (a) -b; else b", if (a) -b; else b);
    both!(4.0, "if(a, b, 0) * {2}", if(a, b, 0) * {2});
}

#[test]
fn a_final_vector_is_an_array() {
    fn polar<T: Real>(r: T, t: T) -> [T; 2] {
        expr!([r cos(t), r sin(t)])
    }
    expr_fn! {
        fn swapped(a: f32, b: f32) -> [f32; 2] { [b, a] }
    }
    let (x, v) = (3.0, [1.0]);
    assert_eq!((polar(2.0, 0.0), swapped(1.0, 2.0)), ([2.0, 0.0], [2.0, 1.0]));
    both!([4.0, 16.0, 3.0], "var t := x + 1; [t, t^2, x]", let t = x + 1; [t, t^2, x]);
    both!([3.0, 6.0], "x * [1, 2]", if x > 0 { [x, 2x] } else { [0, 0] });
    both!([0.0, 1.0], "if (x > 1) { return [0, 1] }; [x, x]", if x > 1 { return [0, 1] }; [x, x]);
    both!(8.0, "2[x + 1]", [x + 1] * 2);
    assert!(try_expr!([x, v[x]]).is_err());
    assert_eq!(derivative!(Spring::K x^2, x), 24.0);
}

#[test]
fn what_rust_has_in_scope_wins_over_added_functions() {
    let (gamma, x) = (2.0, 4.0);
    let lerp = |_: f64, _: f64, _: f64| 7.0;
    both!(17.0, "gamma(x + 1) + lerp(0, 1, 2)", gamma(x + 1) + lerp(0, 1, 2));
    assert_eq!(expr!(#[builtins] "gamma(x + 1) + lerp(0, 1, 2)"), 26.0);
}

#[test]
fn options_silence_warnings_and_assertions() {
    let x = 2.0_f64;
    assert_eq!(expr!(#[allow(missing_semicolon)] "var a := 2; a + 1\na"), 4.0);
    assert!(expr!(#[allow(lost_results)] "return [x, 1]").is_nan());
    assert_eq!(expr!(#[ignore_assert] "assert(x > 3); x"), 2.0);
}

#[test]
fn a_let_keeps_a_whole_vector() {
    let (x, y, v, w) = (1.0, 2.0, [1.0, 2.0], vec![4.0, 6.0]);
    assert_eq!(expr!(let a = [x, y]; let b = a * 2; b + a), [3.0, 6.0]);
    assert_eq!(expr!(let d = w - v; sqrt(sum(d * d)), v: vector, w: vector), 5.0);
    assert_eq!(exprforge::jacobian!(let a = [x, y]; let b = 2a; b + a, [x, y]), [[3.0, 0.0], [0.0, 3.0]]);
    assert_eq!(expr!(#[builtins] "cross (a, b)", a = [1.0, 0.0, 0.0], b = [0.0, 1.0, 0.0]), [0.0, 0.0, 1.0]);
    assert_eq!(expr!(#[builtins] "CROSS(a, b)", a = [1.0, 0.0, 0.0], b = [0.0, 1.0, 0.0]), [0.0, 0.0, 1.0]);
    assert_eq!(expr!(#[builtins] cross(a, b), a = [1.0, 0.0, 0.0], b = [0.0, 1.0, 0.0]), [0.0, 0.0, 1.0]);
}

#[test]
fn conditions_and_statements_end_where_they_do_in_rust() {
    let (a, b, r) = (5.0, 2.0, &3.0);
    both!(10.0, "if (a * b) - 3 > 1 { 10 } else { 20 }", if (a * b) - 3 > 1 { 10 } else { 20 });
    both!(-2.0, "if (a > b) -b; else 1", if (a > b) -b; else 1);
    assert_eq!(expr!(let t = a; if t < 0 { t = 0; } -t * 2), -10.0);
    assert_eq!(expr!(let t = 0; while (t + 1) - b < 1 { t += 1 } -t), -2.0);
    assert_eq!(expr!(let t = 0; if a > b { t = 7 } else { t = 8 } *r + t), 10.0);
    assert_eq!(expr!(let t = a; { let u = 2; t += u; } t), 7.0);
    assert_eq!(expr!(let t = 0; for (var i := 0; i < 3; i += 1) { t += b; } t), 6.0);
    assert_eq!(expr!(if a > b { a } else { b } - 1), 4.0);
}

#[test]
fn a_let_is_hygienic() {
    macro_rules! scaled {
        ($factor:expr, $items:expr) => {
            expr!(let t = 10; t * $factor + $items.iter().map(|item| item * t).sum::<f64>())
        };
    }
    let (t, items) = (2.0, [0.5_f64]);
    assert_eq!(scaled!(t, items), 25.0);
}

#[test]
fn what_is_cast_to_a_float_is_rust() {
    let (a, b, n, x) = (1.5_f32, 2.0_f32, 5, 1.0);
    assert_eq!(expr!((a * b) as f64 + (n / 2) as f64 + x), 6.0);
    assert_eq!(expr!(let t = 5; (t / 2) as f64), 2.5);
    assert_eq!(derivative!(x (a as f64)^2 + f64::sqrt(x), a), 3.0);
}
