//! The text of one operation in a listing.

use alloc::format;
use alloc::string::String;

use expr_core::Number;
use expr_core::eval::text::Comparison;
use expr_core::ir::{Lane, StringOp};
use expr_core::number::{Binary, Precision, Unary};

/// How tightly an expression holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Choice,
    Logic,
    Comparison,
    Sum,
    Product,
    Sign,
    Power,
    Atom,
}

#[derive(Clone)]
pub(super) struct Phrase {
    pub(super) text: String,
    binding: Binding,
}

impl Phrase {
    pub(super) fn atom(text: String) -> Self {
        Self { text, binding: Binding::Atom }
    }

    /// The text, in brackets unless it binds more tightly than `outer`.
    fn above(&self, outer: Binding) -> String {
        if self.binding > outer { self.text.clone() } else { format!("({})", self.text) }
    }
}

pub(super) const NAN: &str = "(0 / 0)";

pub(super) fn number<T: Number>(value: &T) -> Phrase {
    let (real, imaginary) = (real_number(value.real_part()), real_number(&value.imaginary_part()));
    let text = match (imaginary.text.strip_prefix('-'), imaginary.text.as_str()) {
        (_, "0" | "-0") => return real,
        (Some(size), _) => format!("{} - {size} * i", real.text),
        (None, size) => format!("{} + {size} * i", real.text),
    };
    Phrase { text, binding: Binding::Sum }
}

fn real_number<T: Number>(value: &T) -> Phrase {
    let value = value.to_f64();
    let text = match T::PRECISION {
        _ if value.is_nan() => NAN.into(),
        Precision::Single => format!("{:?}", value as f32),
        _ => format!("{value:?}"),
    };
    let binding = if text.starts_with('-') { Binding::Sign } else { Binding::Atom };
    Phrase { text: text.strip_suffix(".0").unwrap_or(&text).into(), binding }
}

/// A step whose operands are numbered in `operands`.
pub(super) fn arithmetic(step: Lane, operands: &[Phrase]) -> Phrase {
    let of = |operand: u32| &operands[operand as usize];
    let (text, binding) = match step {
        Lane::Unary(Unary::Neg, a) => (format!("-{}", of(a).above(Binding::Sign)), Binding::Sign),
        Lane::Unary(Unary::PowHalf, a) => {
            (format!("{}^0.5", of(a).above(Binding::Power)), Binding::Power)
        }
        Lane::Unary(Unary::Exp2 | Unary::PortableExp2, a) => {
            (format!("2^{}", of(a).above(Binding::Power)), Binding::Power)
        }
        Lane::Unary(Unary::Re, a) => (format!("real({})", of(a).text), Binding::Atom),
        Lane::Unary(Unary::Im, a) => (format!("imag({})", of(a).text), Binding::Atom),
        Lane::Unary(Unary::TimesI, a) => {
            (format!("i * {}", of(a).above(Binding::Product)), Binding::Product)
        }
        Lane::Unary(Unary::ToDegrees, a) => {
            let operands = [of(a).clone(), real_number(&1_f64.to_degrees())];
            return arithmetic(Lane::Binary(Binary::Mul, 0, 1), &operands);
        }
        Lane::Unary(op, a) if let Some(of_radians) = op.of_radians() => {
            let operands = [of(a).clone(), real_number(&1_f64.to_radians())];
            let angle = arithmetic(Lane::Binary(Binary::Mul, 0, 1), &operands);
            return arithmetic(Lane::Unary(of_radians, 0), &[angle]);
        }
        Lane::Unary(op, a) => (format!("{}({})", op.platform().name(), of(a).text), Binding::Atom),
        Lane::Power(a, exponent) => {
            (format!("{}^{exponent}", of(a).above(Binding::Power)), Binding::Power)
        }
        Lane::Binary(op, a, b) => match symbol(op) {
            Some((symbol, binding)) => {
                let chains = of(a).binding == binding && binding >= Binding::Sum;
                let left = if chains { of(a).text.clone() } else { of(a).above(binding) };
                (format!("{left} {symbol} {}", of(b).above(binding)), binding)
            }
            None => (
                format!(
                    "{}({}, {})",
                    op.platform().name().replace('_', ""),
                    of(a).text,
                    of(b).text
                ),
                Binding::Atom,
            ),
        },
        Lane::Select(a, b, c) => {
            let [a, b, c] = [a, b, c].map(|operand| of(operand).above(Binding::Choice));
            (format!("{a} ? {b} : {c}"), Binding::Choice)
        }
        Lane::Element(_) | Lane::Scalar(_) | Lane::Index => {
            unreachable!("{step:?} has no operands")
        }
    };
    Phrase { text, binding }
}

/// The same step, which is in radians, for a reader that takes degrees.
pub(super) fn arithmetic_in_degrees(step: Lane, operands: &[Phrase]) -> Phrase {
    let times = |phrase: Phrase, factor: f64| {
        arithmetic(Lane::Binary(Binary::Mul, 0, 1), &[phrase, real_number(&factor)])
    };
    let gives_angle = match step {
        Lane::Unary(op, a) if let Some(of_radians) = op.of_radians() => {
            return arithmetic(Lane::Unary(of_radians, a), operands);
        }
        Lane::Unary(op, a) if matches!(op.platform(), Unary::Sin | Unary::Cos | Unary::Tan) => {
            let angle = times(operands[a as usize].clone(), 1_f64.to_degrees());
            return arithmetic(Lane::Unary(op, 0), &[angle]);
        }
        Lane::Unary(op, _) => matches!(op.platform(), Unary::Asin | Unary::Acos | Unary::Atan),
        Lane::Binary(op, ..) => op.platform() == Binary::Atan2,
        _ => false,
    };
    let phrase = arithmetic(step, operands);
    if gives_angle { times(phrase, 1_f64.to_radians()) } else { phrase }
}

fn symbol(op: Binary) -> Option<(&'static str, Binding)> {
    Some(match op {
        Binary::Add => ("+", Binding::Sum),
        Binary::Sub => ("-", Binding::Sum),
        Binary::Mul | Binary::ChainMul | Binary::Scale => ("*", Binding::Product),
        Binary::Div | Binary::ChainDiv | Binary::Unscale => ("/", Binding::Product),
        Binary::Rem => ("%", Binding::Product),
        Binary::Lt => ("<", Binding::Comparison),
        Binary::Le => ("<=", Binding::Comparison),
        Binary::Eq => ("==", Binding::Comparison),
        Binary::Ne => ("!=", Binding::Comparison),
        Binary::And | Binary::Or | Binary::Xor => (op.name(), Binding::Logic),
        _ => return None,
    })
}

pub(super) fn string_op(op: StringOp, arguments: &[String]) -> String {
    let (first, second) = (&arguments[0], arguments.get(1).map_or("", String::as_str));
    let range = |has_first: bool, has_last: bool| {
        let (start, end) =
            (arguments.get(2).filter(|_| has_first), arguments.last().filter(|_| has_last));
        format!("[{}:{}]", start.map_or("", String::as_str), end.map_or("", String::as_str))
    };
    let symbol = match op {
        StringOp::Length => return format!("{first}[]"),
        StringOp::Slice(form) => {
            return format!("{first} := {second}{}", range(form.has_first, form.has_last));
        }
        StringOp::Overwrite(form) => {
            return format!("{first}{} := {second}", range(form.has_first, form.has_last));
        }
        StringOp::Assign => ":=",
        StringOp::Append => "+=",
        StringOp::Swap => "<=>",
        StringOp::Compare(Comparison::Lt) => "<",
        StringOp::Compare(Comparison::Le) => "<=",
        StringOp::Compare(Comparison::Eq) => "==",
        StringOp::Compare(Comparison::Ne) => "!=",
        StringOp::Compare(Comparison::In) => "in",
        StringOp::Compare(Comparison::Like) => "like",
        StringOp::Compare(Comparison::ILike) => "ilike",
    };
    format!("{first} {symbol} {second}")
}

pub(super) fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '\'' | '\\' => format!("\\{c}"),
        c if c.is_control() => format!("\\0x{:02X}", u32::from(c)),
        c => c.into(),
    };
    format!("'{}'", text.chars().map(escape).collect::<String>())
}
