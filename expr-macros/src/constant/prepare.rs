//! Leaving only what stable Rust can do in a `const`.

use expr_core::Real;
use expr_core::builtins::Builtin;
use expr_core::collections::CollectVec;
use expr_core::ir::{Argument, Call, Callee, Function, Lane, Literal, Op, Place, Value};
use expr_core::number::{Binary, Precision, Unary};
use expr_core::passes::{self, ConstantSource, Constants};
use expr_core::report::{DiagnosticKind, Finding, Span};
use expr_core::syntax::{Operator, Token, TokenKind};
use proc_macro2::TokenStream;
use quote::quote;

use super::{Constant, column};
use crate::captures::Captures;
use crate::emit::folding;
use crate::error::Error;
use crate::input::Range;

impl<T: Real> ConstantSource<T> for Captures<'_> {
    fn constant(&self, argument: u32) -> T {
        T::from_f64(self.input.arguments[argument as usize].literal().unwrap_or(f64::NAN))
    }

    fn call(&self, _: u32, _: &[T]) -> Option<T> {
        None
    }
}

impl Constant<'_> {
    /// The function with all that the macro can compute put in, and the inputs that it gains.
    pub(super) fn prepare<T: Real>(&self) -> Result<(Function, Vec<TokenStream>), Error> {
        let (mut function, mut table, keep) =
            (self.function.clone(), Vec::<T>::new(), self.len.is_some());
        passes::fold(
            &mut function,
            &self.captures.input.source.text,
            self.captures,
            true,
            &mut table,
        );
        passes::sweep(&mut function, keep);
        let options = passes::Options::new(&function, keep);
        passes::optimise(&mut function, &mut Constants::new(&mut table, self.captures), options);
        for instruction in &mut function.code {
            if let Op::Constant(at) = instruction.op {
                let value = table[at as usize].to_f64();
                instruction.op =
                    Op::Literal(Literal::Exact(if value.is_nan() { f64::NAN } else { value }));
            }
        }
        let columns = self.tabulate::<T>(&mut function);
        passes::sweep(&mut function, keep);
        let mut is_used = vec![false; columns.len()];
        for (_, instruction) in function.live() {
            if let Op::Load(Place::Input(input)) = instruction.op
                && let Some(at) = (input as usize).checked_sub(self.captures.all.len())
            {
                is_used[at] = true;
            }
            self.check(&function, instruction.op)?;
        }
        let float = if T::PRECISION == Precision::Single { quote!(f32) } else { quote!(f64) };
        let input = |(numbers, is_used): (&Vec<f64>, bool)| {
            let entry = column(if is_used { numbers } else { &[] });
            quote!((#entry as #float))
        };
        Ok((function, columns.iter().zip(is_used).map(input).collect_vec()))
    }

    /// In a table, makes a new input of each function of the index alone, as the sine in
    /// `A sin(i / 8)`. Gives its value for each entry.
    fn tabulate<T: Real>(&self, function: &mut Function) -> Vec<Vec<f64>> {
        let range = self.captures.input.range.as_ref().and_then(Range::known);
        let index = self.index().filter(|index| self.captures.all[*index].assigned.is_none());
        let (Some(range), Some(index)) = (range, index) else { return Vec::new() };
        let wanted = function.live().filter(|(_, instruction)| missing(instruction.op).is_some());
        let mut columns: Vec<(Value, Vec<f64>)> =
            wanted.map(|(value, _)| (value, Vec::new())).collect_vec();
        for entry in range {
            let given = |op: Op| {
                (op == Op::Load(Place::Input(index as u32))).then(|| T::from_f64(entry as f64))
            };
            let values = folding::evaluate(function, "", given);
            columns.retain_mut(|(value, column)| {
                values[value.index()].as_ref().map(|known| column.push(known.to_f64())).is_some()
            });
        }
        for (input, (value, _)) in (self.captures.all.len() as u32..).zip(&columns) {
            function.code[value.index()].op = Op::Load(Place::Input(input));
        }
        columns.into_iter().map(|(_, column)| column).collect_vec()
    }

    fn check(&self, function: &Function, op: Op) -> Result<(), Error> {
        let Op::Call(call) = op else {
            return missing(op).map_or(Ok(()), |name| Err(self.not_const(name)));
        };
        let call = &function.calls[call as usize];
        if let Callee::Map { kernel, .. } | Callee::Reduce(_, kernel) = &call.callee {
            kernel.lanes.iter().try_for_each(|lane| match *lane {
                Lane::Unary(op, _) => self.check(function, Op::Unary(op, Value(0))),
                Lane::Binary(op, ..) => self.check(function, Op::Binary(op, Value(0), Value(0))),
                _ => Ok(()),
            })?;
        }
        if is_const(function, call) {
            return Ok(());
        }
        let finding = Finding::new(
            DiagnosticKind::Disabled,
            call.span,
            "stable Rust cannot compute this in a `const`",
        );
        Err(self
            .captures
            .input
            .source
            .error(finding.help("use `expr!`, which computes it at run time")))
    }

    /// The error for a primitive. Arithmetic has no spans, so the text is searched for it.
    fn not_const(&self, primitive: &str) -> Error {
        let (source, settings) =
            (&self.captures.input.source, &self.captures.input.options.settings);
        let tokens = &self.captures.input.rust.tokens;
        let text = |token: &Token| &source.text[token.span.range()];
        // `2^x` is `exp2(x)`.
        let is_power = primitive.starts_with("pow")
            || primitive == "exp2" && tokens.iter().all(|token| text(token) != "exp2");
        let is_named = |token: &&Token| match token.kind {
            TokenKind::Operator(Operator::Pow) => is_power,
            _ => Builtin::find(text(token), settings.dialect)
                .is_some_and(|builtin| builtin.names().contains(&primitive)),
        };
        let found: Vec<&Token> = tokens.iter().filter(is_named).collect_vec();
        let span = match found[..] {
            [only] => only.span,
            _ => Span::new(0, source.text.len() as u32),
        };
        let what = if is_power {
            "a power, unless its exponent is a small whole literal,".into()
        } else {
            format!("`{primitive}`")
        };
        let message = format!(
            "in a `const`, {what} works only on literals: stable Rust cannot compute it from a constant or a parameter"
        );
        let help = "write the operand as a literal, or use `expr!`, which computes it at run time";
        source.error(Finding::new(DiagnosticKind::Disabled, span, message).help(help))
    }
}

/// The name of the primitive, if there is no `const` version of it.
fn missing(op: Op) -> Option<&'static str> {
    use Binary::{Add, Div, Max, Min, Mul, Rem, Sub};
    use Unary::{Abs, Ceil, Floor, Neg, Round, Trunc};
    match op {
        Op::Unary(Neg | Abs | Floor | Ceil | Trunc | Round, _) => None,
        Op::Unary(op, _) => Some(op.platform().name()),
        Op::Binary(Add | Sub | Mul | Div | Rem | Min | Max, ..) => None,
        Op::Binary(op, ..) if !op.is_boolean() => Some(op.platform().name()),
        _ => None,
    }
}

fn is_const(function: &Function, call: &Call) -> bool {
    match &call.callee {
        Callee::Map { target, resize, kernel } => {
            !kernel.ranged && (!resize || function.fixed_len(*target).is_some())
        }
        Callee::Reduce(_, kernel) => !kernel.ranged,
        Callee::Fail => matches!(call.arguments[..], [Argument::Literal(_)]),
        Callee::Host { string_result: None, .. } | Callee::Function(_) | Callee::Results => true,
        _ => false,
    }
}
