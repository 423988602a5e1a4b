//! Calls: of Rust functions, the vector package and string operations.

use expr_core::eval::vector::Routine;
use expr_core::ir::{Argument, Call, Callee, Op, Place, StringOp, StringRange, Value};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::body::{Body, Code};
use super::expression::Kind;
use super::formula::Shape;
use super::names::function_name;
use super::style::Style;
use super::tokens::variant;

impl Body<'_> {
    /// Writes the call that defines `value`.
    pub(super) fn call(&mut self, value: Value, call: &Call) {
        if self.allocates(call) {
            self.needs.heap.get_or_insert(call.span);
        }
        if call.scalars().count() < call.arguments.len() {
            // A scalar may read a variable that the call borrows.
            self.name_waiting();
        }
        let code = match (&call.callee, self.formula.output.shape) {
            _ if let Some((capture, chain)) = self.chain_of(call) => {
                self.chain_call(value, call, capture, chain)
            }
            _ if self.style.is_const
                && let Some(code) = self.const_call(call) =>
            {
                code
            }
            (Callee::Map { target, resize, kernel }, _) => self.map(call, *target, *resize, kernel),
            (Callee::Reduce(reduction, kernel), _) => self.reduce(call, *reduction, kernel),
            (Callee::Results, Shape::Array | Shape::Gradient | Shape::Jacobian) => {
                return self.array_result(value, call);
            }
            (Callee::Results, _) => self.results(call),
            _ => {
                let arguments = self.arguments(call);
                self.plain_call(call, &arguments)
            }
        };
        match code {
            Code::Value(code, kind) => {
                self.name_waiting();
                self.name(value, self.style.value(code, kind));
            }
            Code::Effect(code) => self.statement(quote!(#code;)),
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

    fn plain_call(&mut self, call: &Call, arguments: &[TokenStream]) -> Code {
        let Style { support, number, .. } = self.style;
        let real = |code: TokenStream| Code::Value(code, Kind::Real);
        match call.callee {
            Callee::Routine(routine) => real(self.routine(call, routine, arguments)),
            Callee::Resize => {
                let (vector, len) = (&arguments[0], &arguments[1]);
                let len = self.checked(quote!(#number.size(&(#len))), call.span);
                Code::Effect(quote!({ let _len = #len; #number.resize(#vector, _len) }))
            }
            Callee::SwapVectors => Code::Effect(quote!(#support::swap_vectors(#(#arguments),*))),
            Callee::String(op) => self.string_operation(call, op, arguments),
            Callee::Host { index, string_result, .. } => {
                let function = function_name(index as usize);
                match string_result.map(|result| self.argument(Argument::StringMut(result))) {
                    Some(result) => Code::Effect(quote!(#function(#(#arguments,)* #result))),
                    None => real(quote!(#function(#(#arguments),*))),
                }
            }
            Callee::ApplyOrPass(symbol) => match (&self.formula.inputs[symbol as usize], arguments)
            {
                (factor, [argument]) => real(quote!(#factor.apply_or_pass(#argument))),
                (factor, _) => real(quote!(#factor.number())),
            },
            Callee::IsFunction(symbol) => {
                let factor = &self.formula.inputs[symbol as usize];
                Code::Value(quote!(#factor.is_function()), Kind::Truth)
            }
            Callee::Random => {
                self.needs.random = true;
                real(quote!(#number.random(_random)))
            }
            Callee::Fail => {
                let (message, written) = (quote!(#(#arguments)*), call.span);
                Code::Effect(self.reported(
                    quote!(expect_assertion),
                    quote!(locate_assertion),
                    message,
                    written,
                ))
            }
            _ => unreachable!("the macros' scope never gives rise to {:?}", call.callee),
        }
    }

    fn routine(&mut self, call: &Call, routine: Routine, arguments: &[TokenStream]) -> TokenStream {
        let mut arguments = arguments.iter().cloned();
        let source = routine.reads().then(|| arguments.next()).flatten().unwrap_or(quote!(&[]));
        let target =
            routine.writes().then(|| arguments.next()).flatten().unwrap_or(quote!(&mut []));
        let (Style { support, number, .. }, routine) = (self.style, variant(routine));
        let run = self.checked(
            quote!(#number.run(#support::Routine::#routine, #source, #target, &_scalars)),
            call.span,
        );
        // The scalars come first, because they may read the size of the target.
        quote!({ let _scalars = [#(#arguments),*]; #run })
    }

    fn string_operation(&mut self, call: &Call, op: StringOp, arguments: &[TokenStream]) -> Code {
        let Style { support, number, .. } = self.style;
        let all = quote!(#(#arguments),*);
        let mut ranged = |function: TokenStream, StringRange { has_first, closed, .. }| {
            let (strings, ends) = arguments.split_at(2);
            let ends = quote!(#number.ends(&[#(#ends),*], #has_first, #closed));
            Code::Effect(self.checked(quote!(#function(#(#strings,)* #ends)), call.span))
        };
        match op {
            StringOp::Slice(range) => ranged(quote!(#support::slice_string), range),
            StringOp::Overwrite(range) => ranged(quote!(#support::overwrite_string), range),
            StringOp::Assign => Code::Effect(quote!(#support::assign_string(#all))),
            StringOp::Append => Code::Effect(quote!(#support::String::push_str(#all))),
            StringOp::Swap => Code::Effect(quote!(#support::swap_strings(#all))),
            StringOp::Length => {
                Code::Value(quote!(#number.count(#support::length(#all))), Kind::Real)
            }
            StringOp::Compare(test) => {
                let test = variant(test);
                Code::Value(quote!(#support::Comparison::#test.holds(#all)), Kind::Truth)
            }
        }
    }

    fn results(&mut self, call: &Call) -> Code {
        let Style { support, number, .. } = self.style;
        let values = call.arguments.iter().zip(self.arguments(call)).map(|pair| match pair {
            (Argument::Scalar(_), code) => quote!(#support::Value::Scalar(#code)),
            (Argument::Vector(_) | Argument::VectorMut(_), code) => {
                quote!(#number.vector_result(#code))
            }
            (_, code) => quote!(#number.string_result(#code)),
        });
        Code::Effect(quote!(_results = #number.hand_over([#(#values),*])))
    }

    /// Keeps the results as the array to return.
    fn array_result(&mut self, value: Value, call: &Call) {
        let (number, elements) = (&self.style.number, self.arguments(call));
        let array = match (&call.arguments[..], self.formula.output.shape) {
            // A float is `Copy`.
            (&[Argument::Vector(vector)], _) if self.style.is_const => {
                self.variables.vector(vector)
            }
            (&[Argument::Vector(vector)], _) => {
                let len = self.function.fixed_len(vector).map(Literal::u32_unsuffixed);
                quote!(#number.to_array::<#len>(#(#elements)*))
            }
            (_, Shape::Array) => quote!([#(#elements),*]),
            (_, shape) => self.slopes(&elements, shape == Shape::Jacobian),
        };
        let mut after = self.function.code[value.index() + 1..].iter().map(|next| next.op);
        if let Some(Op::Return(_)) = after.find(|op| !matches!(op, Op::Nop | Op::Literal(_))) {
            self.array = Some(array);
        } else {
            self.statement(quote!(let _array = #array;));
            self.array = Some(quote!(_array));
        }
    }

    /// The value of `gradient!` or `jacobian!`, from any values and then the slopes row by row.
    fn slopes(&self, results: &[TokenStream], has_rows: bool) -> TokenStream {
        let (number, input) = (&self.style.number, self.formula.input);
        let (columns, with_values) = (input.listed, input.options.with_values);
        let value_columns = usize::from(with_values || columns == 0);
        let count = results.len() / (columns + value_columns);
        let (values, slopes) = results.split_at(count * value_columns);
        let rows = (0..count).map(|row| match &slopes[row * columns..][..columns] {
            [] => quote!(#number.array::<0>()),
            row => quote!([#(#row),*]),
        });
        let (values, slopes) = match has_rows {
            true => (quote!([#(#values),*]), quote!([#(#rows),*])),
            false => (quote!(#(#values)*), quote!(#(#rows)*)),
        };
        if with_values { quote!((#values, #slopes)) } else { slopes }
    }
}
