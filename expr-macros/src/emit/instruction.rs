//! One pass over the instructions of a function, which writes its code.

use expr_core::eval::Fault;
use expr_core::ir::{Failure, Literal, Op, Place, Value};
use expr_core::number::{Binary, Cost};
use expr_core::report::Span;
use proc_macro2::{Literal as Token, TokenStream};
use quote::{ToTokens, quote};

use super::body::{Body, Slot};
use super::expression::{Expression, Kind};
use super::formula::Shape;
use super::style::Style;
use super::tokens::variant;
use super::{folding, variables};

impl<'a> Body<'a> {
    /// Statements that end in the function's output.
    pub fn write(mut self) -> TokenStream {
        let mut value = TokenStream::new();
        self.declarations.extend(self.chain_declarations());
        for (at, instruction) in self.function.live() {
            match instruction.op {
                Op::Return(last) if at.index() + 1 == self.function.code.len() => {
                    value = self.returned(last);
                }
                op => self.instruction(at, op),
            }
        }
        let Self { declarations, code, .. } = self;
        let mut code = match self.flat {
            Some(flat) => declarations.into_iter().chain(flat.finish(code, value)).collect(),
            None => quote!(#declarations #code #value),
        };
        if self.returns_early {
            code = quote!('done: { #code });
        }
        if self.formula.output.shape != Shape::Results {
            return code;
        }
        self.needs.heap.get_or_insert_default();
        let number = &self.style.number;
        quote! {
            let mut _results = #number.no_results();
            #number.results({ #code }, _results)
        }
    }

    fn returned(&mut self, value: Value) -> TokenStream {
        match self.formula.output.shape {
            Shape::Array if self.array.is_none() && self.formula.input.options.is_batch => {
                let support = &self.style.support;
                quote!(#support::batch::no_results()?)
            }
            // Without an array, it comes after a `return`.
            Shape::Array | Shape::Gradient | Shape::Jacobian => {
                self.array.take().unwrap_or(quote!(::core::unreachable!()))
            }
            _ => self.take(value).real(),
        }
    }

    pub(super) fn instruction(&mut self, value: Value, op: Op) {
        let (style @ Style { support, number, .. }, source) =
            (self.style, &self.formula.input.source);
        match op {
            Op::Load(place) => self.load(value, place),
            Op::Store(place, stored) => {
                let stored = match self.integers.has_variable(place) {
                    true => self.take_whole(stored).owned(),
                    false => self.take(stored).real(),
                };
                let variable = self.variables.scalar(place);
                self.statement(quote!(#variable = #stored;));
            }
            Op::Length(vector) if style.is_const => {
                let (vector, float) = (self.variables.vector(vector), style.float_type());
                self.define(value, style.value(quote!((#vector.len() as #float)), Kind::Real));
            }
            Op::Length(place) => {
                let vector = self.variables.vector(place);
                let len = match self.integers.has_value(value) {
                    true => style.value(quote!(#number.whole_count(#vector.len())), Kind::Whole),
                    false => style.value(quote!(#number.count(#vector.len())), Kind::Real),
                };
                match place {
                    // A borrow for this use alone must end before the next.
                    Place::Input(input) if self.formula.may_change(input) => self.name(value, len),
                    _ => self.define(value, len),
                }
            }
            Op::Element(vector, key, _)
                if let Some(read) = self.chain_element(vector, key, None) =>
            {
                self.name_waiting();
                self.name(value, style.value(read, Kind::Real));
            }
            Op::SetElement(vector, key, element, _)
                if let Some(assignment) = self.chain_element(vector, key, Some(element)) =>
            {
                self.statement(assignment);
            }
            Op::Element(place, index, span) => {
                let (index, vector) =
                    (self.index(place, index, span), self.variables.vector(place));
                let element = match place {
                    _ if style.is_const => {
                        style.value(self.const_element(place, index), Kind::Real)
                    }
                    // It may be borrowed anew for each use, so the size has to come first.
                    Place::Input(input) if self.formula.may_change(input) => {
                        let element = style.place(quote!(#vector[_at]), Kind::Real).owned();
                        style.value(quote!({ let _at = #index; #element }), Kind::Real)
                    }
                    _ => style.place(quote!(#vector[#index]), Kind::Real),
                };
                self.name(value, element);
            }
            Op::SetElement(vector, index, element, span) => {
                let (index, element) = (self.index(vector, index, span), self.take(element).real());
                let vector = self.variables.vector(vector);
                self.statement(quote!({ let _at = #index; #vector[_at] = #element; }));
            }
            Op::Check(failed, failure, span) if style.is_const => {
                let (failed, panic) = (
                    self.take(failed).truth(),
                    self.const_failure(&failure.fault().to_string(), span),
                );
                self.statement(quote!(if #failed { #panic }));
            }
            Op::Check(failed, failure, span) => {
                let (failed, fault) = (self.take(failed).truth(), fault(support, failure));
                let check = self.checked(quote!(#support::fail_if(#failed, #fault)), span);
                self.statement(quote!(#check;));
            }
            Op::Call(call) => self.call(value, &self.function.calls[call as usize]),
            Op::Return(result) => {
                let result = self.returned(result);
                self.returns_early = true;
                self.statement(quote!(if true { break 'done #result; }));
            }
            Op::If(condition) | Op::BreakIf(condition, true) => {
                let condition = self.take(condition).truth();
                self.marker(value, op, condition);
            }
            Op::BreakIf(condition, false) => {
                let condition = self.take(condition).falsity();
                self.marker(value, op, condition);
            }
            Op::Literal(literal) => {
                self.is_constant[value.index()] = true;
                let literal = style.value(style.literal(literal, &source.text), Kind::Real);
                match style.float {
                    Some(_) => self.slots[value.index()] = Slot::Named(literal),
                    None => self.define(value, literal),
                }
            }
            _ if op.is_arithmetic() => {
                let expression = self.arithmetic(value, op);
                let expression = self.folded(value, op, expression);
                self.define(value, expression);
            }
            // rustc does not see through `if true`, so it never warns of the code after a jump.
            _ => self.marker(value, op, quote!(true)),
        }
    }

    fn marker(&mut self, value: Value, op: Op, condition: TokenStream) {
        self.name_waiting();
        match &mut self.flat {
            Some(flat) => flat.marker(value, op, condition, &mut self.code),
            None => self.control.marker(value, op, condition, &mut self.code),
        }
    }

    fn load(&mut self, value: Value, place: Place) {
        let kind = variables::kind_of(&self.integers, place);
        let variable = match place {
            Place::Input(input) if kind == Kind::Whole => {
                self.style.place(variables::whole_input(input), kind)
            }
            _ => self.style.place(self.variables.scalar(place), kind),
        };
        match place {
            // Each copy costs rustc as much as several operators do.
            Place::Input(input) if self.is_only_use(value, input) => {
                self.slots[value.index()] =
                    Slot::Named(self.style.value(self.variables.scalar(place), kind));
            }
            Place::Input(input) if !self.formula.may_change(input) => {
                self.slots[value.index()] = Slot::Named(variable);
            }
            _ => self.define(value, variable),
        }
    }

    /// Whether a load is all that needs the formula's own copy of a capture, which it can then move.
    fn is_only_use(&self, load: Value, input: u32) -> bool {
        self.style.float.is_none()
            && self.function.code[load.index()].uses == 1
            && self.loads.get(&input) == Some(&1)
            && !self.formula.may_change(input)
            && !self.formula.input.options.is_batch
    }

    fn arithmetic(&mut self, value: Value, op: Op) -> Expression<'a> {
        let (is_whole, mut is_constant) = (self.integers.has_value(value), true);
        op.for_each_operand(&[], |operand| is_constant &= self.is_constant[operand.index()]);
        self.is_constant[value.index()] = is_constant;
        // A batch computes its constants as a single evaluation does.
        let by_kernel = self.style.uses_kernels && !is_constant;
        match op {
            Op::Unary(_, a) if is_whole => self.take_whole(a).negated(),
            Op::Unary(op, a) => self.take(a).unary(op, by_kernel),
            Op::Binary(op, a, b) => {
                let compares_wholes =
                    matches!(op, Binary::Lt | Binary::Le | Binary::Eq | Binary::Ne)
                        && self.integers.has_value(a)
                        && self.integers.has_value(b);
                if is_whole || compares_wholes {
                    self.take_whole(a).binary(op, self.take_whole(b), Kind::Whole)
                } else {
                    self.take(a).real_binary(op, self.take(b), by_kernel)
                }
            }
            Op::Power(a, exponent) => self.take(a).power(exponent),
            Op::Select(condition, a, b) => self.take(condition).select(self.take(a), self.take(b)),
            _ => unreachable!("{op:?} is not arithmetic"),
        }
    }

    /// Library functions are opaque to LLVM, or folded by it to other bits, so it is done here.
    fn folded(&mut self, value: Value, op: Op, expression: Expression<'a>) -> Expression<'a> {
        let cost = match op {
            Op::Unary(op, _) => op.cost(),
            Op::Binary(op, ..) => op.cost(),
            _ => Cost::Cheap,
        };
        if !self.is_constant[value.index()]
            || cost != Cost::Library
            || self.style.is_const
            || expression.kind != Kind::Real
        {
            return expression;
        }
        let (function, source) = (self.function, &self.formula.input.source.text);
        match self.constants.get_or_init(|| folding::values(function, source))[value.index()] {
            Some((double, single)) => expression.or_folded(double, single),
            None => expression,
        }
    }

    /// Code for a position in `vector`.
    fn index(&mut self, vector: Place, index: Value, span: Span) -> TokenStream {
        let expression = self.take(index);
        if let (Op::Literal(Literal::Exact(at)), Some(len)) =
            (self.function.op(index), self.function.fixed_len(vector))
            && (0.0..f64::from(len)).contains(&at)
        {
            return Token::u32_unsuffixed(at as u32).into_token_stream();
        }
        let vector = self.variables.vector(vector);
        self.position(expression, quote!(#vector.len()), span)
    }
}

fn fault(support: &TokenStream, failure: Failure) -> TokenStream {
    match failure.fault() {
        Fault::Argument(rule) => quote!(#support::Fault::Argument(#rule)),
        other => {
            let kind = variant(other.kind());
            quote!(#support::Fault::Plain(#support::EvalErrorKind::#kind))
        }
    }
}
