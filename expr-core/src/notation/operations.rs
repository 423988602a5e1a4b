//! The tree of one operation in a listing.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::Vocabulary;
use super::numbers::digits;
use super::vocabulary::free_builtin;
use crate::builtins::Definition;
use crate::collections::MapEach;
use crate::eval::text::Comparison;
use crate::ir::{Lane, StringOp, StringRange};
use crate::number::{Binary, Unary};
use crate::print::Draft;
use crate::settings::Settings;
use crate::syntax::Operator;
use crate::tree::{Id, Items, Syntax};

/// The operator of a primitive in the default dialect.
pub(super) fn operator(op: Binary) -> Option<Operator> {
    Some(match op {
        Binary::Add => Operator::Add,
        Binary::Sub => Operator::Sub,
        Binary::Mul | Binary::ChainMul | Binary::Scale => Operator::Mul,
        Binary::Div | Binary::ChainDiv | Binary::Unscale => Operator::Div,
        Binary::Rem => Operator::Rem,
        Binary::Lt => Operator::Lt,
        Binary::Le => Operator::Le,
        Binary::Eq => Operator::Eq,
        Binary::Ne => Operator::Ne,
        Binary::And => Operator::And,
        Binary::Or => Operator::Or,
        Binary::Xor => Operator::Xor,
        _ => return None,
    })
}

/// A draft in the default dialect, none of whose own words mean something of the host's.
pub(super) struct Operations<'a> {
    pub(super) draft: Draft,
    pub(super) settings: &'a Settings,
    pub(super) host: &'a dyn Vocabulary,
}

impl Operations<'_> {
    /// A call of a built-in.
    pub(super) fn function(&mut self, name: &str, arguments: &[Id]) -> Id {
        self.defined(name, |_| false, arguments)
    }

    /// If the host has taken all its names, it gets one that fails to compile: the host's would give
    /// another value.
    fn defined(&mut self, name: &str, is_it: impl Fn(Definition) -> bool, arguments: &[Id]) -> Id {
        let mut name = String::from(name);
        if self.host.is_taken(&name)
            && let Some((other, _)) = free_builtin(&name, is_it, self.settings.dialect, self.host)
        {
            name = other.into();
        }
        while self.host.is_taken(&name) {
            name.push('_');
        }
        self.draft.builtin(&name, Some(arguments))
    }

    pub(super) fn number(&mut self, value: f64) -> Id {
        let magnitude = match value.abs() {
            finite if finite.is_finite() => {
                self.draft.leaf(Syntax::Number, &digits(finite, self.settings.precision))
            }
            f64::INFINITY if !self.host.is_taken("inf") => self.draft.builtin("inf", None),
            _ => {
                let [top, zero] = [f64::from(!value.is_nan()), 0.0].map_each(|it| self.number(it));
                self.draft.infix(Operator::Div, top, zero)
            }
        };
        let is_negative = value.is_sign_negative() && !value.is_nan();
        if is_negative { self.draft.negation(magnitude) } else { magnitude }
    }

    pub(super) fn complex(&mut self, [real, imaginary]: [f64; 2]) -> Id {
        let real = self.number(real);
        if imaginary == 0.0 {
            return real;
        }
        let (size, unit) = (self.number(imaginary.abs()), self.imaginary_unit());
        let part = self.draft.infix(Operator::Mul, size, unit);
        self.draft.infix(if imaginary < 0.0 { Operator::Sub } else { Operator::Add }, real, part)
    }

    fn imaginary_unit(&mut self) -> Id {
        if !self.host.is_taken("i") {
            return self.draft.leaf(Syntax::Name, "i");
        }
        let minus_one = self.number(-1.0);
        self.function("sqrt", &[minus_one])
    }

    pub(super) fn string(&mut self, text: &str) -> Id {
        let escape = |c: char| match c {
            '\'' | '\\' => format!("\\{c}"),
            c if c.is_control() => format!("\\0x{:02X}", u32::from(c)),
            c => c.into(),
        };
        let escaped: String = text.chars().map(escape).collect();
        self.draft.leaf(Syntax::String, &format!("'{escaped}'"))
    }

    /// A step whose operands are numbered in `operands`.
    pub(super) fn arithmetic(&mut self, step: Lane, operands: &[Id]) -> Id {
        let of = |operand: u32| operands[operand as usize];
        match step {
            Lane::Unary(op, a) => self.unary(op.platform(), of(a)),
            Lane::Power(a, exponent) => self.raised(of(a), exponent.into()),
            Lane::Binary(op, a, b) if let Some(operator) = operator(op) => {
                self.draft.infix(operator, of(a), of(b))
            }
            Lane::Binary(op, a, b) => {
                let op = op.platform();
                let is_it = |it: Definition| matches!(it, Definition::Binary(own) if own == op);
                let call = self.defined(&op.name().replace('_', ""), is_it, &[of(a), of(b)]);
                self.converted(call, op == Binary::Atan2 && self.settings.degrees, f64::to_radians)
            }
            Lane::Select(a, b, c) => self.draft.node(Syntax::Conditional, &[a, b, c].map_each(of)),
            Lane::Element(_) | Lane::Scalar(_) | Lane::Index => {
                unreachable!("{step:?} has no operands")
            }
        }
    }

    fn raised(&mut self, base: Id, exponent: f64) -> Id {
        let exponent = self.number(exponent);
        self.draft.infix(Operator::Pow, base, exponent)
    }

    fn converted(&mut self, angle: Id, is_needed: bool, convert: fn(f64) -> f64) -> Id {
        if !is_needed {
            return angle;
        }
        let factor = self.number(convert(1.0));
        self.draft.infix(Operator::Mul, angle, factor)
    }

    /// Angles are converted where the primitive's unit is not that of the settings.
    fn unary(&mut self, op: Unary, a: Id) -> Id {
        let in_degrees = self.settings.degrees;
        let (op, a) = match op {
            Unary::Neg => return self.draft.negation(a),
            Unary::PowHalf => return self.raised(a, 0.5),
            Unary::Exp2 => {
                let two = self.number(2.0);
                return self.draft.infix(Operator::Pow, two, a);
            }
            Unary::TimesI => {
                let unit = self.imaginary_unit();
                return self.draft.infix(Operator::Mul, unit, a);
            }
            Unary::Re => return self.function("real", &[a]),
            Unary::Im => return self.function("imag", &[a]),
            Unary::ToDegrees => return self.converted(a, true, f64::to_degrees),
            Unary::Sin | Unary::Cos | Unary::Tan => {
                (op, self.converted(a, in_degrees, f64::to_degrees))
            }
            _ if let Some(plain) = op.of_radians() => {
                (plain, self.converted(a, !in_degrees, f64::to_radians))
            }
            _ => (op, a),
        };
        let is_it = |it: Definition| matches!(it, Definition::Unary(own) if own == op);
        let call = self.defined(op.name(), is_it, &[a]);
        let gives_angle = matches!(op, Unary::Asin | Unary::Acos | Unary::Atan);
        self.converted(call, gives_angle && in_degrees, f64::to_radians)
    }

    pub(super) fn string_op(&mut self, op: StringOp, arguments: &[Id]) -> Id {
        let draft = &mut self.draft;
        let mut part = |subject: Id, StringRange { has_first, has_last, .. }| {
            let children = Vec::from_iter([subject].into_iter().chain(arguments[2..].to_vec()));
            draft.node(Syntax::Subscript(Items::Range { has_first, has_last }), &children)
        };
        let (mut left, mut right) = (arguments[0], arguments.get(1).copied().unwrap_or(Id::NONE));
        let operator = match op {
            StringOp::Length => return draft.size(left),
            StringOp::Slice(range) => {
                right = part(right, range);
                Operator::Assign
            }
            StringOp::Overwrite(range) => {
                left = part(left, range);
                Operator::Assign
            }
            StringOp::Assign => Operator::Assign,
            StringOp::Append => Operator::AddAssign,
            StringOp::Swap => Operator::Swap,
            StringOp::Compare(Comparison::Lt) => Operator::Lt,
            StringOp::Compare(Comparison::Le) => Operator::Le,
            StringOp::Compare(Comparison::Eq) => Operator::Eq,
            StringOp::Compare(Comparison::Ne) => Operator::Ne,
            StringOp::Compare(Comparison::In) => Operator::In,
            StringOp::Compare(Comparison::Like) => Operator::Like,
            StringOp::Compare(Comparison::ILike) => Operator::ILike,
        };
        draft.infix(operator, left, right)
    }
}
