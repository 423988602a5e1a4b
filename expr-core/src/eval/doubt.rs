//! Finding out whether an integer constant depends on how `f64` rounds large whole numbers.
//!
//! The macros compute such a constant twice. The second time they use these functions, which round
//! every inexact result from 2^53 on to its other neighbour. If the two values differ, neither can be
//! trusted.

/// From here on, `f64` lacks some whole numbers.
const GAPS: f64 = (1_u64 << 53) as f64;
/// Below this, `i128` holds them.
const LIMIT: f64 = (1_u128 << 126) as f64;

/// The neighbour of `exact` that `nearest` is not, or `nearest` if there is no choice.
pub const fn integer(nearest: f64, exact: i128) -> f64 {
    if !(nearest.abs() >= GAPS && nearest.abs() < LIMIT) || nearest as i128 == exact {
        nearest
    } else if (nearest as i128) < exact {
        nearest.next_up()
    } else {
        nearest.next_down()
    }
}

/// The same, if the exact result is known.
pub const fn known(nearest: f64, exact: Option<i128>) -> f64 {
    match exact {
        Some(exact) => integer(nearest, exact),
        None => nearest,
    }
}

/// The number as an integer, if it is one.
pub const fn whole(x: f64) -> Option<i128> {
    if x.abs() < LIMIT && x as i128 as f64 == x { Some(x as i128) } else { None }
}

/// `a + b`
pub const fn add(a: f64, b: f64) -> f64 {
    match (whole(a), whole(b)) {
        (Some(m), Some(n)) => integer(a + b, m + n),
        _ => a + b,
    }
}

/// `a - b`
pub const fn sub(a: f64, b: f64) -> f64 {
    add(a, -b)
}

/// `a * b`
pub const fn mul(a: f64, b: f64) -> f64 {
    match (whole(a), whole(b)) {
        (Some(m), Some(n)) => known(a * b, m.checked_mul(n)),
        _ => a * b,
    }
}

/// `a / b`
pub const fn div(a: f64, b: f64) -> f64 {
    match (whole(a), whole(b)) {
        (Some(m), Some(n)) => known(a / b, m.checked_div(n)),
        _ => a / b,
    }
}

/// `x^n`, whose usual value is `nearest`.
pub const fn power(nearest: f64, x: f64, n: f64) -> f64 {
    match (whole(x), whole(n)) {
        (Some(x), Some(n @ 0..128)) => known(nearest, x.checked_pow(n as u32)),
        _ => nearest,
    }
}
