//! The start of an expansion: arguments, captures, the number type and Rust functions.

use expr_core::ir::{Argument, Callee, Function, Literal, Op, Place};
use expr_core::scope::Type;
use proc_macro::{Delimiter, Group, TokenStream};

use super::path::{self, Path, argument_name};
use super::{Formula, NUMBER, PREFIX, SUPPORT};
use crate::captures::{Capture, Form, Usage};
use crate::error::{Error, Errors};
use crate::template::{block, fill, fill_at, lex, single, variable};

/// The variable that holds a capture.
pub fn input_name(position: usize) -> String {
    format!("{PREFIX}input{position}")
}

/// The closure that makes a call of one [`Form`].
pub fn function_name(position: usize) -> String {
    format!("{PREFIX}function{position}")
}

/// Binds what a formula takes from Rust.
pub struct Bindings<'a> {
    formula: &'a Formula<'a>,
    statements: Vec<TokenStream>,
}

impl<'a> Bindings<'a> {
    /// Nothing is bound yet.
    pub fn new(formula: &'a Formula<'a>) -> Self {
        Self { formula, statements: Vec::new() }
    }

    /// Statements that end in the value of `body`.
    pub fn around(mut self, body: TokenStream) -> Result<TokenStream, Errors> {
        let Formula { input, captures, .. } = *self.formula;
        let (mut paths, mut errors) = (Vec::new(), Vec::<Error>::new());
        for capture in &captures.all {
            Path::of(capture, input)
                .map_or_else(|error| errors.push(error), |path| paths.push(path));
        }
        if !errors.is_empty() {
            return Err(errors);
        }
        // Numbers are copied, so taking them first lets the others borrow the same variables.
        for assigned in [false, true] {
            for (position, (capture, path)) in captures.all.iter().zip(&paths).enumerate() {
                if capture.assigned.is_some() == assigned {
                    self.capture(position, capture, path);
                }
            }
        }
        self.statements.push(lex(&format!("let {NUMBER} = {NUMBER}.or(0.0);")));
        self.large_literals();
        for (position, form) in captures.forms.iter().enumerate() {
            self.function(position, form, &paths[form.capture]);
        }
        let mut inner: TokenStream = std::mem::take(&mut self.statements).into_iter().collect();
        inner.extend(body);

        let mut code = match &input.options.number {
            Some(number) => fill(
                &format!("let {NUMBER} = {SUPPORT}::given_type::<#0>();"),
                std::slice::from_ref(number),
            ),
            None => lex(&format!("let {NUMBER} = {SUPPORT}::unknown_type();")),
        };
        if captures.all.iter().any(|capture| capture.assigned.is_some()) {
            code.extend(lex(&format!("use {SUPPORT}::Reborrow as _;")));
        }
        // A formula may compare floats, or spell out 3.14. The user's arguments are still linted.
        let mut unlinted = lex("#[allow(clippy::all, clippy::pedantic, clippy::nursery)]");
        unlinted.extend(block(inner));
        code.extend(self.with_arguments(unlinted));
        Ok(code)
    }

    /// Evaluates the arguments once and in order, in a `match` so that their temporaries last.
    fn with_arguments(&self, inner: TokenStream) -> TokenStream {
        let Formula { input, captures, .. } = *self.formula;
        let (mut values, mut names) = (TokenStream::new(), String::new());
        for (position, argument) in input.arguments.iter().enumerate() {
            let Some(value) = &argument.value else { continue };
            let mut users =
                captures.all.iter().filter(|capture| capture.argument == Some(position));
            let is_called = users.clone().any(|capture| capture.usage == Usage::Function);
            let code = if users.any(|capture| capture.assigned.is_some()) {
                "(#0).exprforge_reborrow(),"
            } else if is_called && argument.is_owned_function() {
                "#0,"
            } else {
                "&(#0),"
            };
            values.extend(fill(code, &[value.iter().cloned().collect()]));
            names += &format!("mut {},", argument_name(position));
        }
        if names.is_empty() {
            return inner;
        }
        fill(&format!("match (#0) {{ ({names}) => {{ #1 }} }}"), &[values, inner])
    }

    fn capture(&mut self, position: usize, capture: &Capture, path: &Path) {
        let is_assigned = capture.assigned.is_some();
        let bridge = match capture.usage {
            Usage::Function => return,
            Usage::NumberOrFunction if !self.is_factor(position) => return,
            Usage::NumberOrFunction => "NumberOrFunction",
            Usage::Variable(Type::Scalar) if is_assigned => "AssignNumber",
            Usage::Variable(Type::Scalar) => "ReadNumber",
            Usage::Variable(Type::Vector) if self.may_be_number(position, capture) => {
                if is_assigned { "AssignNumbers" } else { "ReadNumbers" }
            }
            Usage::Variable(Type::Vector) if is_assigned => "AssignVector",
            Usage::Variable(Type::Vector) => "ReadVector",
            Usage::Variable(Type::String) if is_assigned => "AssignString",
            Usage::Variable(Type::String) => "ReadString",
        };
        let borrow = if is_assigned { "#1.exprforge_reborrow()" } else { "&#1" };
        let mut call = read(bridge, path, borrow, TokenStream::new());
        if capture.usage == Usage::NumberOrFunction {
            call = self.suggesting(capture, path, call);
        }
        let binding = if is_assigned { "mut " } else { "" };
        let statement = format!("let ({NUMBER}, {binding}{}) = #0;", input_name(position));
        self.statements.push(fill(&statement, &[call]));
    }

    /// A closure that takes the formula's types, and leaves a string result in its last argument.
    fn function(&mut self, position: usize, form: &Form, path: &Path) {
        let (mut parameters, mut arguments) = (String::new(), String::new());
        for (at, kind) in form.parameters.iter().enumerate() {
            let name = format!("{PREFIX}parameter{at}");
            let (kind, argument) = match (kind, form.written.contains(&at)) {
                (Type::Scalar, _) => ("_".into(), format!("{NUMBER}.scalar({name})")),
                (Type::Vector, false) => ("&[_]".into(), format!("{NUMBER}.vector({name})")),
                (Type::Vector, true) => ("&mut [_]".into(), format!("{NUMBER}.vector_mut({name})")),
                (Type::String, false) => ("&::core::primitive::str".into(), name.clone()),
                (Type::String, true) => (format!("&mut {SUPPORT}::String"), name.clone()),
            };
            parameters += &format!("{name}: {kind},");
            arguments += &format!("{argument},");
        }
        let located = lex(&arguments).into_iter().map(|mut token| {
            token.set_span(token.span().located_at(path.span));
            token
        });
        let mut arguments = Group::new(Delimiter::Parenthesis, located.collect());
        arguments.set_span(path.span);
        let capture = &self.formula.captures.all[form.capture];
        // Without the brackets, a field would be taken for a method.
        let callee = if capture.name.contains('.') { "(#1)" } else { "#1" };
        let bridge = if form.returns_string { "ReturnString" } else { "ReturnNumber" };
        let mut call = read(bridge, path, &format!("&{callee} #2"), single(arguments));
        if form.returns_string {
            parameters += &format!("{PREFIX}result: &mut {SUPPORT}::String");
            call = fill(&format!("{SUPPORT}::assign_string({PREFIX}result, #0)"), &[call]);
        }
        let statement = format!("let mut {} = |{parameters}| #0;", function_name(position));
        self.statements.push(fill(&statement, &[self.suggesting(capture, path, call)]));
    }

    /// Has rustc check the literals that overflow `f32`, which the number type may turn out to be.
    fn large_literals(&mut self) {
        for instruction in self.formula.functions.iter().flat_map(|function| &function.code) {
            if let Op::Literal(Literal::Decimal(value, span)) = instruction.op
                && value.is_finite()
                && (value as f32).is_infinite()
            {
                let span = self.formula.input.source.span_at(span.start);
                let traits = format!("{SUPPORT}::{{CustomLiteral as _, FloatLiteral as _}}");
                let code = format!("{{ use {traits}; {NUMBER}.exprforge_literal(#0); }}");
                self.statements.push(fill(&code, &[fill_at(span, &format!("{value:e}"), &[])]));
            }
        }
    }

    fn suggesting(&self, capture: &Capture, path: &Path, call: TokenStream) -> TokenStream {
        match path::suggestion(capture, self.formula.input, path.span) {
            Some(item) => fill("{ #0 #1 }", &[item, call]),
            None => call,
        }
    }

    /// Whether a name is ever given the one number that a product could have too.
    fn is_factor(&self, position: usize) -> bool {
        let mut calls = self.formula.functions.iter().flat_map(|function| &function.calls);
        calls.any(|call| call.callee == Callee::ApplyOrPass(position as u32))
    }

    /// Whether a capture that is only inferred to be a vector, from the likes of `sum(x)`, means
    /// the same if it is a number. Beside a longer vector it would not: it would cut that short.
    fn may_be_number(&self, position: usize, capture: &Capture) -> bool {
        let place = Place::Input(position as u32);
        let is_alone = |function: &Function| {
            let indexes = |op: Op| matches!(op, Op::Element(vector, ..) | Op::SetElement(vector, ..) if vector == place);
            !function.code.iter().any(|instruction| indexes(instruction.op))
                && function.live_calls().all(|call| {
                    let (mut has_it, mut has_other) = (false, false);
                    call.for_each_reference(|argument| {
                        if let Argument::Vector(vector) | Argument::VectorMut(vector) = argument {
                            has_it |= vector == place;
                            has_other |= vector != place;
                        }
                    });
                    !(has_it && has_other)
                })
        };
        !capture.is_indexed
            && self.formula.captures.annotation(&capture.name).is_none()
            && self.formula.functions.iter().all(is_alone)
    }
}

/// A call of the trait `bridge` on `value`, in which `#1` is the path and `#2` is `arguments`.
///
/// The unit struct carries the capture's name into rustc's message if the trait does not apply.
fn read(bridge: &str, path: &Path, value: &str, arguments: TokenStream) -> TokenStream {
    let label = lex(&format!("{{ struct {0}; {0} }}", path.label));
    let holes = [variable(NUMBER, path.span), path.place.clone(), arguments, label];
    fill_at(path.span, &format!("{SUPPORT}::{bridge}::read(#3, #0, {value})"), &holes)
}
