//! The code of one function: one pass over its instructions.
//!
//! A value that is used once waits to become part of its user's expression. Any statement could
//! change what it reads, so before one, all that are still waiting get a `let`.

use std::cell::OnceCell;

use expr_core::eval::Fault;
use expr_core::ir::{Failure, Function, Literal, Op, Place, Value};
use expr_core::number::{Binary, Cost};
use expr_core::passes::Integers;
use expr_core::report::Span;

use super::bindings::input_name;
use super::control::Control;
use super::expression::{Expression, Kind};
use super::flat::Flat;
use super::variables::{self, scalar_name, vector_name};
use super::{Formula, NUMBER, Output, PREFIX, SITE, SUPPORT, constant};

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
enum Slot {
    #[default]
    Gone,
    Waiting(Expression),
    Named(Expression),
}

/// A function that is being written.
pub struct Body<'a> {
    pub(super) function: &'a Function,
    pub(super) needs: &'a mut Needs,
    formula: &'a Formula<'a>,
    output: Output,
    /// The statements that come before all blocks.
    declarations: String,
    code: String,
    slots: Vec<Slot>,
    waiting: Vec<Value>,
    integers: Integers,
    control: Control,
    /// It replaces `control` in a function that nests very deep.
    flat: Option<Flat>,
    /// The values of constants in `f64` and `f32`.
    constants: OnceCell<Vec<Option<(f64, f32)>>>,
    is_constant: Vec<bool>,
    returns_early: bool,
}

impl<'a> Body<'a> {
    /// Nothing is written yet.
    pub fn new(
        formula: &'a Formula<'a>,
        function: &'a Function,
        integers: Integers,
        output: Output,
        needs: &'a mut Needs,
    ) -> Self {
        let control = Control::plan(function);
        Self {
            function,
            needs,
            formula,
            output,
            declarations: variables::declarations(function, &integers),
            code: String::new(),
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

    /// A block that gives the function's output.
    pub fn write(mut self) -> String {
        let mut value = String::new();
        for (at, instruction) in self.function.live() {
            match instruction.op {
                Op::Return(last) if at.index() + 1 == self.function.code.len() => {
                    value = self.take(last).real()
                }
                op => self.instruction(at, op),
            }
        }
        let code =
            if self.flat.is_some() { Flat::around(&self.code, &value) } else { self.code + &value };
        let label = if self.returns_early { "'done: " } else { "" };
        let number = format!("{label}{{ {} {code} }}", self.declarations);
        if self.output != Output::TryResults {
            return number;
        }
        self.needs.heap.get_or_insert_default();
        let results = format!("{PREFIX}results");
        format!(
            "{{ let mut {results} = {NUMBER}.no_results(); {NUMBER}.results({number}, {results}) }}"
        )
    }

    fn instruction(&mut self, value: Value, op: Op) {
        match op {
            Op::Load(place) => self.load(value, place),
            Op::Store(place, stored) => {
                let is_whole = self.integers.has_variable(place);
                let stored = if is_whole {
                    self.take_whole(stored).owned()
                } else {
                    self.take(stored).real()
                };
                self.statement(&format!("{} = {stored};", scalar_name(place)));
            }
            Op::Length(vector) => {
                let is_whole = self.integers.has_value(value);
                let (method, kind) =
                    if is_whole { ("whole_count", Kind::Whole) } else { ("count", Kind::Real) };
                let text = format!("{NUMBER}.{method}({}.len())", vector_name(vector));
                self.define(value, Expression::value(text, kind));
            }
            Op::Element(vector, index, span) => {
                let index = self.index(vector, index, span);
                let element =
                    Expression::place(format!("{}[{index}]", vector_name(vector)), Kind::Real);
                self.name(value, element);
            }
            Op::SetElement(vector, index, element, span) => {
                let (index, element) = (self.index(vector, index, span), self.take(element).real());
                let (vector, at) = (vector_name(vector), format!("{PREFIX}at"));
                self.statement(&format!("{{ let {at} = {index}; {vector}[{at}] = {element}; }}"));
            }
            Op::Check(failed, failure, span) => {
                let failed = self.take(failed).truth();
                let outcome = format!("{SUPPORT}::fail_if({failed}, {})", fault(failure));
                let check = self.checked(&outcome, span);
                self.statement(&format!("{check};"));
            }
            Op::Call(call) => self.call(value, &self.function.calls[call as usize]),
            Op::Return(result) => {
                let result = self.take(result).real();

                self.returns_early = true;
                self.statement(&Control::jump(&format!("'done {result}")));
            }
            Op::If(condition) | Op::BreakIf(condition, _) => {
                let condition = self.take(condition);
                let is_negated = matches!(op, Op::BreakIf(_, false));
                let condition = if is_negated { condition.falsity() } else { condition.truth() };
                let marker = self.marker(value, op, &condition);
                self.statement(&marker);
            }
            Op::Literal(literal) => {
                self.is_constant[value.index()] = true;
                let text = constant::literal(literal, &self.formula.input.source.text);
                self.define(value, Expression::value(text, Kind::Real));
            }
            _ if op.is_arithmetic() => {
                let expression = self.arithmetic(value, op);
                let expression = self.folded(value, op, expression);
                self.define(value, expression);
            }
            _ => {
                let marker = self.marker(value, op, "");
                self.statement(&marker);
            }
        }
    }

    fn marker(&mut self, value: Value, op: Op, condition: &str) -> String {
        match &self.flat {
            Some(flat) => flat.marker(value, op, condition),
            None => self.control.marker(value, op, condition),
        }
    }

    fn load(&mut self, value: Value, place: Place) {
        let kind = variables::kind_of(&self.integers, place);
        match place {
            Place::Input(input) if self.formula.captures.all[input as usize].assigned.is_none() => {
                self.slots[value.index()] =
                    Slot::Named(Expression::place(input_name(input as usize), kind));
            }
            _ => self.define(value, Expression::place(scalar_name(place), kind)),
        }
    }

    fn arithmetic(&mut self, value: Value, op: Op) -> Expression {
        let is_whole = self.integers.has_value(value);
        match op {
            Op::Unary(_, a) if is_whole => self.take_whole(a).negated_whole(),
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
    fn folded(&mut self, value: Value, op: Op, expression: Expression) -> Expression {
        let mut is_constant = true;
        op.for_each_operand(&[], |operand| is_constant &= self.is_constant[operand.index()]);
        self.is_constant[value.index()] = is_constant;
        let cost = match op {
            Op::Unary(op, _) => op.cost(),
            Op::Binary(op, ..) => op.cost(),
            _ => Cost::Cheap,
        };
        if !is_constant || cost != Cost::Library || expression.kind != Kind::Real {
            return expression;
        }
        let (function, source) = (self.function, &self.formula.input.source.text);
        match self.constants.get_or_init(|| constant::values(function, source))[value.index()] {
            Some((double, single)) => expression.or_folded(double, single),
            None => expression,
        }
    }

    /// Code for a position in `vector`.
    fn index(&mut self, vector: Place, index: Value, span: Span) -> String {
        let expression = self.take(index);
        if let (Op::Literal(Literal::Exact(at)), Some(len)) =
            (self.function.op(index), self.function.fixed_len(vector))
            && (0.0..f64::from(len)).contains(&at)
        {
            return (at as u32).to_string();
        }
        self.checked(&expression.index(&format!("{}.len()", vector_name(vector))), span)
    }

    /// Code for what is in `outcome`, a `Result` whose fault is reported at `span`.
    pub(super) fn checked(&mut self, outcome: &str, span: Span) -> String {
        self.reported("", outcome, span)
    }

    /// Code that hands `argument` to the method of `Site` with this suffix.
    pub(super) fn reported(
        &mut self,
        suffix: &str,
        argument: &str,
        Span { start, end }: Span,
    ) -> String {
        self.needs.site = true;
        match self.output.is_result() {
            true => format!("{SITE}.locate{suffix}({argument}, {start}, {end})?"),
            false => format!("{SITE}.expect{suffix}({argument}, {start}, {end})"),
        }
    }

    /// The expression for one use of a value.
    pub(super) fn take(&mut self, value: Value) -> Expression {
        match std::mem::take(&mut self.slots[value.index()]) {
            Slot::Waiting(expression) => expression,
            Slot::Named(expression) => {
                self.slots[value.index()] = Slot::Named(expression.clone());
                expression
            }
            Slot::Gone => unreachable!("{value:?} is used more often than counted"),
        }
    }

    fn take_whole(&mut self, value: Value) -> Expression {
        match self.function.op(value) {
            Op::Literal(literal) => self.take(value).into_whole(literal.approximate() as i64),
            _ => self.take(value),
        }
    }

    /// A variable that holds a value, for code that runs many times.
    pub(super) fn take_place(&mut self, value: Value) -> Expression {
        self.name_waiting();
        self.take(value).into_place()
    }

    /// Gives an instruction its value, which has no side effects.
    fn define(&mut self, value: Value, expression: Expression) {
        if self.function.code[value.index()].uses == 1 && !expression.is_too_deep() {
            self.slots[value.index()] = Slot::Waiting(expression);
            self.waiting.push(value);
        } else {
            self.name(value, expression);
        }
    }

    /// Evaluates an expression here. It must change no variable.
    pub(super) fn name(&mut self, value: Value, expression: Expression) {
        let instruction = &self.function.code[value.index()];
        let (name, kind) = (format!("{PREFIX}value{}", value.0), expression.kind);
        if self.flat.is_some() {
            self.declarations += &format!("let mut {name} = {};", Expression::zero(kind).owned());
        } else {
            self.code += "let ";
        }
        self.code += &format!("{name} = {};", expression.owned());
        // A use inside a loop that starts later lasts to the end of that loop.
        let is_used_once = instruction.uses == 1
            && self.flat.is_none()
            && self.function.code[instruction.last_use as usize].op != Op::EndLoop;
        let form = if is_used_once { Expression::value } else { Expression::place };
        self.slots[value.index()] = Slot::Named(form(name, kind));
    }

    /// Writes code that may change variables, or that starts or ends a block.
    pub(super) fn statement(&mut self, code: &str) {
        self.name_waiting();
        self.code += code;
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

fn fault(failure: Failure) -> String {
    match failure.fault() {
        Fault::Argument(rule) => format!("{SUPPORT}::Fault::Argument({rule:?})"),
        other => format!("{SUPPORT}::Fault::Plain({SUPPORT}::EvalErrorKind::{:?})", other.kind()),
    }
}
