//! The code of one function: one pass over its instructions.
//!
//! A value that is used once waits to become part of its user's expression. Any statement could
//! change what it reads, so before one, all that are still waiting get a `let`.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use expr_core::eval::Fault;
use expr_core::ir::{Failure, Function, Literal, Op, Place, Value};
use expr_core::number::{Binary, Cost};
use expr_core::passes::Integers;
use expr_core::report::Span;
use proc_macro2::{Literal as Token, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::control::Control;
use super::expression::{Expression, Kind};
use super::flat::Flat;
use super::style::Style;
use super::variables::{self, Variables};
use super::{Formula, Shape, chain, folding, variant};
use crate::rust::Use;

/// What the code of a formula refers to, besides its captures.
#[derive(Default)]
pub struct Needs {
    /// It can fail.
    pub site: bool,
    /// It draws random numbers.
    pub random: bool,
    /// The first place where it cannot do without an allocator.
    pub heap: Option<Span>,
}

/// The state of a value.
#[derive(Clone, Default)]
enum Slot<'a> {
    #[default]
    Gone,
    Waiting(Expression<'a>),
    Named(Expression<'a>),
}

/// A function that is being written.
pub struct Body<'a> {
    pub(super) function: &'a Function,
    pub(super) formula: &'a Formula<'a>,
    pub(super) style: &'a Style,
    pub(super) variables: Variables<'a>,
    pub(super) needs: &'a mut Needs,
    /// The array that the next `Return` gives.
    pub(super) array: Option<TokenStream>,
    /// For each call that names a chain to assign, its indices and the statements that it needs.
    pub(super) targets: BTreeMap<Value, (Vec<Expression<'a>>, TokenStream)>,
    /// The statements that come before all blocks.
    declarations: TokenStream,
    /// The statements of the innermost block.
    code: TokenStream,
    slots: Vec<Slot<'a>>,
    waiting: Vec<Value>,
    integers: Integers,
    control: Control,
    /// It replaces `control` in a function that nests very deep.
    flat: Option<Flat>,
    /// The values of constants in `f64` and `f32`.
    constants: OnceCell<Vec<Option<(f64, f32)>>>,
    is_constant: Vec<bool>,
    /// How often each capture is loaded, if the function has no branches.
    loads: BTreeMap<u32, u32>,
    returns_early: bool,
}

impl<'a> Body<'a> {
    /// Nothing is written yet.
    pub fn new(
        formula: &'a Formula<'a>,
        function: &'a Function,
        integers: Integers,
        needs: &'a mut Needs,
    ) -> Self {
        let style = &formula.style;
        let variables = Variables::new(formula, function);
        let control = Control::plan(function);
        let mut declarations = variables.declarations(style, function, &integers);
        for capture in 0..formula.captures.all.len() {
            if formula
                .captures
                .chain(capture)
                .is_some_and(|chain| chain.usage == Use::ReadOrMultiply)
            {
                let (factor, zero) = (chain::factor_name(capture), style.exact(0.0));
                declarations.extend(quote!(let mut #factor = ::core::option::Option::Some(#zero);));
            }
        }
        let mut loads = BTreeMap::new();
        if function.is_straight {
            for instruction in &function.code {
                if let Op::Load(Place::Input(input)) = instruction.op {
                    *loads.entry(input).or_default() += 1;
                }
            }
        }
        Self {
            loads,
            function,
            formula,
            style,
            declarations,
            targets: BTreeMap::new(),
            variables,
            needs,
            array: None,
            code: TokenStream::new(),
            slots: vec![Slot::Gone; function.code.len()],
            waiting: Vec::new(),
            integers,
            flat: control.is_too_deep(function).then(|| Flat::plan(function)),
            control,
            constants: OnceCell::new(),
            is_constant: vec![false; function.code.len()],
            returns_early: false,
        }
    }

    /// Statements that end in the function's output.
    pub fn write(mut self) -> TokenStream {
        let mut value = TokenStream::new();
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
            // Without an array, it comes after a `return`.
            Shape::Array | Shape::Gradient | Shape::Jacobian => {
                self.array.take().unwrap_or(quote!(::core::unreachable!()))
            }
            _ => self.take(value).real(),
        }
    }

    fn instruction(&mut self, value: Value, op: Op) {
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
    }

    fn arithmetic(&mut self, value: Value, op: Op) -> Expression<'a> {
        let is_whole = self.integers.has_value(value);
        match op {
            Op::Unary(_, a) if is_whole => self.take_whole(a).negated(),
            Op::Unary(op, a) => self.take(a).unary(op),
            Op::Binary(op, a, b) => {
                let compares_wholes =
                    matches!(op, Binary::Lt | Binary::Le | Binary::Eq | Binary::Ne)
                        && self.integers.has_value(a)
                        && self.integers.has_value(b);
                if is_whole || compares_wholes {
                    self.take_whole(a).binary(op, self.take_whole(b), Kind::Whole)
                } else {
                    self.take(a).binary(op, self.take(b), Kind::Real)
                }
            }
            Op::Power(a, exponent) => self.take(a).power(exponent),
            Op::Select(condition, a, b) => self.take(condition).select(self.take(a), self.take(b)),
            _ => unreachable!("{op:?} is not arithmetic"),
        }
    }

    /// Library functions are opaque to LLVM, or folded by it to other bits, so it is done here.
    fn folded(&mut self, value: Value, op: Op, expression: Expression<'a>) -> Expression<'a> {
        let mut is_constant = true;
        op.for_each_operand(&[], |operand| is_constant &= self.is_constant[operand.index()]);
        self.is_constant[value.index()] = is_constant;
        let cost = match op {
            Op::Unary(op, _) => op.cost(),
            Op::Binary(op, ..) => op.cost(),
            _ => Cost::Cheap,
        };
        if !is_constant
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
        self.position(
            expression,
            quote!(#vector.len()),
            self.formula.input.source.written_span(span),
        )
    }

    /// Code for an index that is checked against `len`, which the user has `written` there.
    pub(super) fn position(
        &mut self,
        index: Expression,
        len: TokenStream,
        written: Span,
    ) -> TokenStream {
        match self.style.is_const {
            true => self.const_index(index, len, written),
            false => self.reported(quote!(expect), quote!(locate), index.index(len), written),
        }
    }

    /// Code for what is in `outcome`, a `Result` whose fault is reported at `span`.
    pub(super) fn checked(&mut self, outcome: TokenStream, span: Span) -> TokenStream {
        let written = self.formula.input.source.written_span(span);
        self.reported(quote!(expect), quote!(locate), outcome, written)
    }

    /// Code that hands `what` to the method of `Site` that panics, or to the one that gives an error.
    pub(super) fn reported(
        &mut self,
        panics: TokenStream,
        fails: TokenStream,
        what: TokenStream,
        written: Span,
    ) -> TokenStream {
        self.needs.site = true;
        let [start, end] = [written.start, written.end].map(Token::u32_unsuffixed);
        match self.formula.output.is_fallible {
            true => quote!(_site.#fails(#what, #start, #end)?),
            false => quote!(_site.#panics(#what, #start, #end)),
        }
    }

    /// The expression for one use of a value.
    pub(super) fn take(&mut self, value: Value) -> Expression<'a> {
        match std::mem::take(&mut self.slots[value.index()]) {
            Slot::Waiting(expression) => expression,
            Slot::Named(expression) => {
                self.slots[value.index()] = Slot::Named(expression.clone());
                expression
            }
            Slot::Gone => unreachable!("{value:?} is used more often than counted"),
        }
    }

    fn take_whole(&mut self, value: Value) -> Expression<'a> {
        match self.function.op(value) {
            Op::Literal(literal) => self.take(value).into_whole(literal.approximate() as i64),
            _ => self.take(value),
        }
    }

    /// A variable that holds a value, for code that runs many times.
    pub(super) fn take_place(&mut self, value: Value) -> Expression<'a> {
        self.name_waiting();
        self.take(value).into_place()
    }

    /// Gives an instruction its value, which has no side effects.
    fn define(&mut self, value: Value, expression: Expression<'a>) {
        if self.function.code[value.index()].uses == 1 && !expression.is_too_deep() {
            self.slots[value.index()] = Slot::Waiting(expression);
            self.waiting.push(value);
        } else {
            self.name(value, expression);
        }
    }

    /// Evaluates an expression here. It must change no variable.
    pub(super) fn name(&mut self, value: Value, expression: Expression<'a>) {
        let instruction = &self.function.code[value.index()];
        let (name, kind, code) =
            (format_ident!("_t{}", value.0), expression.kind, expression.owned());
        if self.flat.is_some() {
            let zero = self.style.zero(kind);
            self.declarations.extend(quote!(let mut #name = #zero;));
            self.code.extend(quote!(#name = #code;));
        } else {
            self.code.extend(quote!(let #name = #code;));
        }
        // A use inside a loop that starts later lasts to the end of that loop.
        let is_used_once = instruction.uses == 1
            && self.flat.is_none()
            && self.function.code[instruction.last_use as usize].op != Op::EndLoop;
        let variable = self.style.value(name.into_token_stream(), kind);
        self.slots[value.index()] =
            Slot::Named(if is_used_once { variable } else { variable.into_place() });
    }

    /// Writes code that may change variables.
    pub(super) fn statement(&mut self, code: TokenStream) {
        self.name_waiting();
        self.code.extend(code);
    }

    pub(super) fn name_waiting(&mut self) {
        for value in std::mem::take(&mut self.waiting) {
            if let Slot::Waiting(_) = self.slots[value.index()] {
                let expression = self.take(value);
                self.name(value, expression);
            }
        }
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
