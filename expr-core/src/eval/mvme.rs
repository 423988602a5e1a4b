//! The validity functions of the mvme data acquisition package.
//!
//! mvme marks a missing measurement with a NaN whose lowest bit is set, to tell it from the NaN
//! of a failed calculation. Bring these functions into scope to call them from the macros.

const INVALID: u64 = 0x7FF8_0000_0000_0001;

/// The invalid value.
pub fn make_invalid() -> f64 {
    f64::from_bits(INVALID)
}

/// Whether `value` is a NaN with its lowest bit set.
pub fn is_invalid(value: f64) -> bool {
    value.is_nan() && value.to_bits() & 1 == 1
}

/// The opposite of [`is_invalid`]: an ordinary NaN is valid.
pub fn is_valid(value: f64) -> bool {
    !is_invalid(value)
}

/// Whether `value` is any NaN.
pub fn is_nan(value: f64) -> bool {
    value.is_nan()
}

/// `value` if it is valid, else `default`.
pub fn valid_or(value: f64, default: f64) -> f64 {
    if is_valid(value) { value } else { default }
}
