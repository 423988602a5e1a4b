//! The code of one function while it is written: its statements so far, and its values.
//!
//! A value that is used once waits to become part of its user's expression. Any statement could
//! change what it reads, so before one, all that are still waiting get a `let`.

use std::cell::OnceCell;

use expr_core::collections::{CollectVec, Map, MapEach};
use expr_core::ir::{Argument, Call, Function, Op, Place, Value};
use expr_core::passes::Integers;
use expr_core::report::{Excerpt, Span};
use proc_macro2::{Literal as Token, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::control::Control;
use super::expression::{Expression, Kind};
use super::flat::Flat;
use super::formula::Formula;
use super::style::Style;
use super::variables::Variables;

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

/// The code of a call.
pub enum Code {
    /// It gives a value, of this kind.
    Value(TokenStream, Kind),
    /// It only has an effect.
    Effect(TokenStream),
}

/// The state of a value.
#[derive(Clone, Default)]
pub(super) enum Slot<'a> {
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
    pub(super) targets: Map<Value, (Vec<Expression<'a>>, TokenStream)>,
    /// The statements that come before all blocks.
    pub(super) declarations: TokenStream,
    /// The statements of the innermost block.
    pub(super) code: TokenStream,
    pub(super) slots: Vec<Slot<'a>>,
    pub(super) waiting: Vec<Value>,
    pub(super) integers: Integers,
    pub(super) control: Control,
    /// It replaces `control` in a function that nests very deep.
    pub(super) flat: Option<Flat>,
    /// The values of constants in `f64` and `f32`.
    pub(super) constants: OnceCell<Vec<Option<(f64, f32)>>>,
    pub(super) is_constant: Vec<bool>,
    /// How often each capture is loaded, if the function has no branches.
    pub(super) loads: Map<u32, u32>,
    pub(super) returns_early: bool,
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
        let declarations = variables.declarations(style, function, &integers);
        let mut loads = Map::new();
        if function.is_straight {
            for instruction in &function.code {
                if let Op::Load(Place::Input(input)) = instruction.op {
                    *loads.get_or_default(input) += 1;
                }
            }
        }
        Self {
            loads,
            function,
            formula,
            style,
            declarations,
            targets: Map::new(),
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

    /// The text of a panic. A `const` cannot format one.
    pub(super) fn failure_text(&self, message: &str, written: Span) -> String {
        let source = &self.formula.input.source;
        let excerpt = Excerpt::new(&source.text, written);
        format!("{message}\n{}", source.file_name().map_or(excerpt, |name| excerpt.in_file(name)))
    }

    /// A position below `len`.
    pub(super) fn const_index(
        &self,
        index: Expression,
        len: TokenStream,
        written: Span,
    ) -> TokenStream {
        let (index, text) = (index.real(), self.failure_text("the index is out of range", written));
        quote!({
            let _index = #index;
            if !(_index > -1.0 && (_index as ::core::primitive::usize) < #len) {
                ::core::panic!("{}", #text);
            }
            _index as ::core::primitive::usize
        })
    }

    /// Code for what is in `outcome`, a `Result` whose fault is reported at `span`.
    pub(super) fn checked(&mut self, outcome: TokenStream, span: Span) -> TokenStream {
        let written = span;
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
        let [start, end] = [written.start, written.end].map_each(Token::u32_unsuffixed);
        match self.formula.output.is_fallible {
            true => quote!(_site.#fails(#what, #start, #end)?),
            false => quote!(_site.#panics(#what, #start, #end)),
        }
    }

    pub(super) fn arguments(&mut self, call: &Call) -> Vec<TokenStream> {
        call.arguments.iter().map(|argument| self.argument(*argument)).collect_vec()
    }

    pub(super) fn argument(&mut self, argument: Argument) -> TokenStream {
        let variable = match argument {
            Argument::Scalar(value) => return self.take(value).real(),
            Argument::Literal(at) => return self.function.literals[at as usize].to_token_stream(),
            Argument::Vector(place) | Argument::VectorMut(place) => self.variables.vector(place),
            Argument::String(place) | Argument::StringMut(place) => self.variables.string(place),
        };
        match argument {
            Argument::Vector(_) | Argument::String(_) => quote!(&#variable),
            _ => quote!(&mut #variable),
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

    pub(super) fn take_whole(&mut self, value: Value) -> Expression<'a> {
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
    pub(super) fn define(&mut self, value: Value, expression: Expression<'a>) {
        if self.function.code[value.index()].uses == 1
            && !expression.is_too_deep()
            && !self.variables.values.contains_key(&value)
        {
            self.slots[value.index()] = Slot::Waiting(expression);
            self.waiting.push(value);
        } else {
            self.name(value, expression);
        }
    }

    /// Evaluates an expression here. It must change no variable.
    pub(super) fn name(&mut self, value: Value, expression: Expression<'a>) {
        let instruction = &self.function.code[value.index()];
        let name = self
            .variables
            .values
            .get(&value)
            .cloned()
            .unwrap_or_else(|| format_ident!("_t{}", value.0));
        let (kind, code) = (expression.kind, expression.owned());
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
