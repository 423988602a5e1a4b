//! Calls: of Rust functions, the vector package and string operations.

use expr_core::eval::vector::Routine;
use expr_core::ir::{Argument, Call, Callee, Place, StringOp, StringRange, Value};

use super::bindings::{function_name, input_name};
use super::body::Body;
use super::expression::{Expression, Kind};
use super::variables::{string_name, vector_name};
use super::{NUMBER, PREFIX, RANDOM, SUPPORT};

/// The code of a call.
pub enum Code {
    /// It gives a value, of this kind.
    Value(String, Kind),
    /// It only has an effect.
    Effect(String),
}

impl Body<'_> {
    /// Writes the call that defines `value`.
    pub(super) fn call(&mut self, value: Value, call: &Call) {
        if self.allocates(call) {
            self.needs.heap.get_or_insert(call.span);
        }
        let code = match &call.callee {
            Callee::Map { target, resize, kernel } => self.map(call, *target, *resize, kernel),
            Callee::Reduce(reduction, kernel) => self.reduce(call, *reduction, kernel),
            Callee::Results => self.results(call),
            _ => {
                let arguments: Vec<String> =
                    call.arguments.iter().map(|argument| self.argument(*argument)).collect();
                self.plain_call(call, &arguments)
            }
        };
        match code {
            Code::Value(code, kind) => {
                self.name_waiting();
                self.name(value, Expression::value(code, kind));
            }
            Code::Effect(code) => self.statement(&format!("{code};")),
        }
    }

    fn allocates(&self, call: &Call) -> bool {
        let mut allocates = false;
        call.for_each_reference(|argument| {
            allocates |= match argument {
                Argument::StringMut(_) => true,
                Argument::VectorMut(local @ Place::Local(_)) => {
                    self.function.fixed_len(local).is_none()
                }
                _ => false,
            };
        });
        allocates
    }

    fn argument(&mut self, argument: Argument) -> String {
        match argument {
            Argument::Scalar(value) => self.take(value).real(),
            Argument::Vector(place) => format!("&{}", vector_name(place)),
            Argument::VectorMut(place) => format!("&mut {}", vector_name(place)),
            Argument::String(place) => format!("&{}", string_name(place)),
            Argument::StringMut(place) => format!("&mut {}", string_name(place)),
            Argument::Literal(index) => format!("{:?}", self.function.literals[index as usize]),
        }
    }

    fn plain_call(&mut self, call: &Call, arguments: &[String]) -> Code {
        let all = arguments.join(", ");
        let real = |code: String| Code::Value(code, Kind::Real);
        let factor = |symbol: u32| input_name(symbol as usize);
        match call.callee {
            Callee::Routine(routine) => real(self.routine(call, routine, arguments)),
            Callee::Resize => {
                let len = self.checked(&format!("{SUPPORT}::size(&({}))", arguments[1]), call.span);
                Code::Effect(format!(
                    "{{ let {PREFIX}len = {len}; {NUMBER}.resize({}, {PREFIX}len) }}",
                    arguments[0]
                ))
            }
            Callee::SwapVectors => Code::Effect(format!("{SUPPORT}::swap_vectors({all})")),
            Callee::String(op) => self.string_operation(call, op, arguments),
            Callee::Host { index, string_result: None, .. } => {
                real(format!("{}({all})", function_name(index as usize)))
            }
            Callee::Host { index, string_result: Some(result), .. } => {
                let all =
                    [arguments, &[self.argument(Argument::StringMut(result))]].concat().join(", ");
                Code::Effect(format!("{}({all})", function_name(index as usize)))
            }
            Callee::ApplyOrPass(symbol) if all.is_empty() => {
                real(format!("{}.number()", factor(symbol)))
            }
            Callee::ApplyOrPass(symbol) => real(format!("{}.apply_or_pass({all})", factor(symbol))),
            Callee::IsFunction(symbol) => {
                Code::Value(format!("{}.is_function()", factor(symbol)), Kind::Truth)
            }
            Callee::Random => {
                self.needs.random = true;
                real(format!("{NUMBER}.random(&{RANDOM})"))
            }
            Callee::Fail => Code::Effect(self.reported("_assertion", &all, call.span)),
            _ => unreachable!("the macros' scope never gives rise to {:?}", call.callee),
        }
    }

    fn routine(&mut self, call: &Call, routine: Routine, arguments: &[String]) -> String {
        let mut arguments = arguments.iter().map(String::as_str);
        let source = routine.reads().then(|| arguments.next()).flatten().unwrap_or("&[]");
        let target = routine.writes().then(|| arguments.next()).flatten().unwrap_or("&mut []");
        // The scalars come first, because they may read the size of the target.
        let (scalars, list) =
            (format!("{PREFIX}scalars"), arguments.collect::<Vec<_>>().join(", "));
        let run = format!("{SUPPORT}::Routine::{routine:?}.run({source}, {target}, &{scalars})");
        format!("{{ let {scalars} = [{list}]; {} }}", self.checked(&run, call.span))
    }

    fn string_operation(&mut self, call: &Call, op: StringOp, arguments: &[String]) -> Code {
        let all = arguments.join(", ");
        let mut ranged = |function: &str, StringRange { has_first, closed, .. }: StringRange| {
            let (strings, ends) = (arguments[..2].join(", "), arguments[2..].join(", "));
            let ends = format!("{NUMBER}.ends(&[{ends}], {has_first}, {closed})");
            Code::Effect(
                self.checked(&format!("{SUPPORT}::{function}({strings}, {ends})"), call.span),
            )
        };
        match op {
            StringOp::Slice(range) => ranged("slice_string", range),
            StringOp::Overwrite(range) => ranged("overwrite_string", range),
            StringOp::Assign => Code::Effect(format!("{SUPPORT}::assign_string({all})")),
            StringOp::Append => Code::Effect(format!("{SUPPORT}::String::push_str({all})")),
            StringOp::Swap => Code::Effect(format!("{SUPPORT}::swap_strings({all})")),
            StringOp::Length => {
                Code::Value(format!("{NUMBER}.count({SUPPORT}::length({all}))"), Kind::Real)
            }
            StringOp::Compare(test) => {
                Code::Value(format!("{SUPPORT}::Comparison::{test:?}.holds({all})"), Kind::Truth)
            }
        }
    }

    fn results(&mut self, call: &Call) -> Code {
        let values = call.arguments.iter().map(|argument| {
            let code = self.argument(*argument);
            match argument {
                Argument::Scalar(_) => format!("{SUPPORT}::Value::Scalar({code}),"),
                Argument::Vector(_) | Argument::VectorMut(_) => {
                    format!("{NUMBER}.vector_result({code}),")
                }
                _ => format!("{NUMBER}.string_result({code}),"),
            }
        });
        Code::Effect(format!(
            "{PREFIX}results = {NUMBER}.hand_over([{}])",
            values.collect::<String>()
        ))
    }
}
