//! The tree of any code, one operation after the other.

use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::Vocabulary;
use super::operations::Operations;
use crate::collections::{CollectVec, Map, MapEach};
use crate::eval::vector::Reduction;
use crate::ir::{Argument, Call, Callee, Function, Kernel, Lane, Local, Op, Place, Value};
use crate::print::Draft;
use crate::rename::spelt;
use crate::scope::Type;
use crate::settings::Settings;
use crate::syntax::{Keyword, Operator};
use crate::tree::{Id, Items, Syntax};

/// A folded and swept function.
#[derive(Clone, Copy, Debug)]
pub struct Unit<'a> {
    /// Its name. The formula's own is not shown.
    pub name: &'a str,
    /// The text that has the names of its locals.
    pub source: &'a str,
    /// Its code.
    pub function: &'a Function,
}

/// A formula and then the functions that it calls, for `settings` of the default dialect.
pub fn listing(units: &[Unit<'_>], settings: &Settings, host: &dyn Vocabulary) -> Draft {
    let mut out = Operations { draft: Draft::new(settings.clone()), settings, host };
    let mut statements = Lister::list(&mut out, units[0]).0;
    for unit in &units[1..] {
        let (body, parameters) = Lister::list(&mut out, *unit);
        let head = out.draft.call(&spelt(unit.name), &parameters);
        let body = out.draft.node(Syntax::Block, &body);
        statements.push(out.draft.node(Syntax::Definition, &[head, body]));
    }
    out.draft.finish(&statements);
    out.draft
}

/// A conditional or a loop whose end is still to come.
struct Open {
    /// The statements before it.
    before: Vec<Id>,
    /// Its condition, and in a second branch the first.
    parts: Vec<Id>,
    /// The first of its statements that `continue` goes to.
    next_round: Option<usize>,
}

struct Lister<'a, 'o> {
    out: &'o mut Operations<'a>,
    function: &'o Function,
    /// The names of locals, by type.
    locals: [Vec<Id>; 3],
    named: Map<Value, Id>,
    /// Values that are used once, and will be written where they are used.
    waiting: Map<Value, Id>,
    names_made: usize,
    /// Those of the innermost block so far.
    statements: Vec<Id>,
    open: Vec<Open>,
    /// The items for the next `Return`.
    results: Option<Vec<Id>>,
}

impl<'a, 'o> Lister<'a, 'o> {
    /// A longer expression gets a name, which also bounds how deep it nests.
    const LONGEST: usize = 120;

    /// The statements of a unit, and its parameters.
    fn list(out: &'o mut Operations<'a>, unit: Unit<'o>) -> (Vec<Id>, Vec<Id>) {
        let Unit { function, source, .. } = unit;
        let (locals, named, waiting, statements, open) = Default::default();
        let mut lister = Self {
            out,
            function,
            locals,
            named,
            waiting,
            names_made: 0,
            statements,
            open,
            results: None,
        };
        let parameters = function.parameters as usize;
        for (kind, locals) in [
            (Type::Scalar, &function.scalars),
            (Type::Vector, &function.vectors),
            (Type::String, &function.strings),
        ] {
            for (number, local) in locals.iter().enumerate() {
                let name = match kind == Type::Scalar && number < parameters {
                    true => lister.fresh_name(""),
                    false => lister.declare(kind, local, source),
                };
                lister.locals[kind as usize].push(name);
            }
        }
        for (value, instruction) in function.live() {
            lister.instruction(value, instruction.op);
            if matches!(instruction.op, Op::Return(_)) && lister.open.is_empty() {
                break;
            }
        }
        (lister.statements, lister.locals[Type::Scalar as usize][..parameters].into())
    }

    fn fresh_name(&mut self, suffix: &str) -> Id {
        loop {
            self.names_made += 1;
            let name = format!("t{}{suffix}", self.names_made);
            if !self.out.host.is_taken(&name.to_lowercase()) {
                return self.out.draft.leaf(Syntax::Name, &name);
            }
        }
    }

    fn declare(&mut self, kind: Type, local: &Local, source: &str) -> Id {
        if !local.used {
            return Id::NONE;
        }
        let own = local.name.and_then(|span| source.get(span.range()));
        let own = own.filter(|name| name.starts_with(char::is_alphabetic) && !name.contains('('));
        let name = self.fresh_name(&own.map(|name| format!("_{name}")).unwrap_or_default());
        let declaration = match kind {
            Type::Scalar => self.out.draft.variable(name, None),
            Type::Vector => {
                let len = local.len.map(|len| format!("{len}")).unwrap_or_default();
                let len = self.out.draft.leaf(Syntax::Number, &len);
                self.out.draft.node(Syntax::Array { is_const: false }, &[name, len])
            }
            Type::String => {
                let empty = self.out.string("");
                self.out.draft.variable(name, Some(empty))
            }
        };
        self.statements.push(declaration);
        name
    }

    /// Names the waiting values, before a statement that could change them.
    fn settle(&mut self) {
        for (value, expression) in core::mem::take(&mut self.waiting) {
            let name = self.give_name(expression);
            self.named.insert(value, name);
        }
    }

    fn give_name(&mut self, expression: Id) -> Id {
        let name = self.fresh_name("");
        self.statements.push(self.out.draft.variable(name, Some(expression)));
        name
    }

    fn variable(&mut self, kind: Type, place: Place) -> Id {
        match place {
            Place::Local(local) => self.locals[kind as usize][local as usize],
            Place::Input(input) => {
                self.out.draft.leaf(Syntax::Name, &spelt(self.out.host.input(kind, input)))
            }
        }
    }

    fn size(&mut self, vector: Place) -> Id {
        let vector = self.variable(Type::Vector, vector);
        self.out.draft.size(vector)
    }

    fn element(&mut self, vector: Place, index: Id) -> Id {
        let vector = self.variable(Type::Vector, vector);
        self.out.draft.element(vector, index)
    }

    fn instruction(&mut self, value: Value, op: Op) {
        let (function, mut operands) = (self.function, Vec::new());
        op.for_each_operand(&function.calls, |operand| {
            operands.push(self.waiting.remove(&operand).unwrap_or_else(|| self.named[&operand]));
        });
        let instruction = function.code[value.index()];
        let (expression, is_leaf) = match op {
            Op::Constant(index) => (self.out.complex(self.out.host.constant(index)), true),
            Op::Load(place) => (self.variable(Type::Scalar, place), instruction.stable),
            Op::Length(vector) => (self.size(vector), false),
            Op::Element(vector, ..) => (self.element(vector, operands[0]), false),
            Op::Unary(op, _) => (self.out.arithmetic(Lane::Unary(op, 0), &operands), false),
            Op::Binary(op, ..) => (self.out.arithmetic(Lane::Binary(op, 0, 1), &operands), false),
            Op::Power(_, n) => (self.out.arithmetic(Lane::Power(0, n), &operands), false),
            Op::Select(..) => (self.out.arithmetic(Lane::Select(0, 1, 2), &operands), false),
            Op::Call(call) if function.calls[call as usize].callee == Callee::Results => {
                self.results = Some(self.arguments(&function.calls[call as usize], &operands));
                return;
            }
            Op::Call(call) => {
                self.settle();
                let call = self.call(&function.calls[call as usize], &operands);
                if instruction.uses == 0 {
                    return self.statements.push(call);
                }
                (self.give_name(call), true)
            }
            Op::Next => {
                let here = Some(self.statements.len());
                return self.open.last_mut().into_iter().for_each(|open| open.next_round = here);
            }
            _ => return self.effect(value, op, &operands),
        };
        if is_leaf {
            self.named.insert(value, expression);
        } else if instruction.uses == 1 && self.out.draft.width(expression) <= Self::LONGEST {
            self.waiting.insert(value, expression);
        } else {
            let name = self.give_name(expression);
            self.named.insert(value, name);
        }
    }

    fn effect(&mut self, value: Value, op: Op, operands: &[Id]) {
        self.settle();
        let statement = match op {
            Op::Store(place, _) => {
                let target = self.variable(Type::Scalar, place);
                self.out.draft.infix(Operator::Assign, target, operands[0])
            }
            Op::SetElement(vector, ..) => {
                let target = self.element(vector, operands[0]);
                self.out.draft.infix(Operator::Assign, target, operands[1])
            }
            Op::Check(_, failure, _) => {
                let holds = self.out.function("not", operands);
                let message = self.out.string(&format!("{}", failure.fault()));
                self.out.function("assert", &[holds, message])
            }
            Op::If(_) | Op::Loop(..) => {
                let before = core::mem::take(&mut self.statements);
                return self.open.push(Open { before, parts: operands.into(), next_round: None });
            }
            Op::Else => {
                let first =
                    self.out.draft.node(Syntax::Block, &core::mem::take(&mut self.statements));
                return self.open.last_mut().into_iter().for_each(|open| open.parts.push(first));
            }
            Op::EndIf | Op::EndLoop => {
                let Some(open) = self.open.pop() else { return };
                self.close(open, op == Op::EndLoop)
            }
            Op::BreakIf(_, when) => {
                let condition = if when { operands[0] } else { self.out.function("not", operands) };
                let jump = self.out.draft.node(Syntax::Break, &[]);
                self.out.draft.node(Syntax::If, &[condition, jump])
            }
            Op::Break => self.out.draft.node(Syntax::Break, &[]),
            Op::Continue => self.out.draft.node(Syntax::Continue, &[]),
            Op::Return(result) => self.exit(value, result, operands[0]),
            _ => return,
        };
        self.statements.push(statement);
    }

    fn close(&mut self, Open { before, mut parts, next_round }: Open, is_loop: bool) -> Id {
        let mut body = core::mem::replace(&mut self.statements, before);
        // The end of a round moves to the start, which is where `continue` goes in a `while`.
        if let Some(next_round) = next_round {
            let [zero, one] = [0.0, 1.0].map_each(|it| self.out.number(it));
            let (has_run, draft) = (self.give_name(zero), &mut self.out.draft);
            let end = draft.node(Syntax::Block, &body.split_off(next_round));
            let start = [
                draft.node(Syntax::If, &[has_run, end]),
                draft.infix(Operator::Assign, has_run, one),
            ];
            body.splice(0..0, start);
        }
        let draft = &mut self.out.draft;
        parts.extend(is_loop.then(|| draft.node(Syntax::Word(Keyword::True), &[])));
        parts.push(draft.node(Syntax::Block, &body));
        draft.node(if is_loop { Syntax::While } else { Syntax::If }, &parts)
    }

    fn exit(&mut self, at: Value, result: Value, number: Id) -> Id {
        let (code, draft) = (&self.function.code, &mut self.out.draft);
        let is_last = at.index() + 1 == code.len();
        let is_nan = matches!(code[result.index()].op, Op::Constant(index) if self.out.host.constant(index)[0].is_nan());
        match self.results.take().as_deref() {
            None if is_last => number,
            None => draft.node(Syntax::Return, &[number]),
            Some(items) if !is_last || is_nan => draft.node(Syntax::Return, items),
            Some([only]) => *only,
            Some(items) => draft.node(Syntax::Vector, items),
        }
    }

    fn arguments(&mut self, call: &Call, scalars: &[Id]) -> Vec<Id> {
        let mut remaining = scalars.iter().copied();
        let describe = |argument: &Argument| match *argument {
            Argument::Scalar(_) => remaining.next().unwrap_or(Id::NONE),
            Argument::Vector(place) | Argument::VectorMut(place) => {
                self.variable(Type::Vector, place)
            }
            Argument::String(place) | Argument::StringMut(place) => {
                self.variable(Type::String, place)
            }
            Argument::Literal(index) => self.out.string(&self.function.literals[index as usize]),
        };
        call.arguments.iter().map(describe).collect_vec()
    }

    fn call(&mut self, call: &Call, scalars: &[Id]) -> Id {
        let mut arguments = self.arguments(call, scalars);
        let name: String = match &call.callee {
            Callee::Map { target, kernel, .. } => {
                let (elements, target) =
                    (self.kernel(kernel, scalars), self.variable(Type::Vector, *target));
                let target = self.ranged(target, kernel, scalars);
                return self.out.draft.infix(Operator::Assign, target, elements);
            }
            Callee::Reduce(reduction, kernel) => {
                let elements = self.kernel(kernel, scalars);
                let reduced = match reduction {
                    Reduction::First => {
                        let first = self.out.number(0.0);
                        return self.out.draft.element(elements, first);
                    }
                    Reduction::Product => self.out.function("mul", &[elements]),
                    _ => self.out.function(&format!("{reduction:?}").to_lowercase(), &[elements]),
                };
                return self.ranged(reduced, kernel, scalars);
            }
            Callee::String(op) => return self.out.string_op(*op, &arguments),
            callee @ (Callee::Host { .. } | Callee::Function(_)) => {
                let call = self.out.draft.call(&spelt(self.out.host.callee(callee)), &arguments);
                let Callee::Host { string_result: Some(place), .. } = callee else { return call };
                let target = self.variable(Type::String, *place);
                return self.out.draft.infix(Operator::Assign, target, call);
            }
            Callee::Fail => {
                arguments.insert(0, self.out.draft.node(Syntax::Word(Keyword::False), &[]));
                "assert".into()
            }
            Callee::Written(number) => {
                arguments = vec![self.out.number(f64::from(*number))];
                "written_argument".into()
            }
            Callee::Random => "rand".into(),
            Callee::Routine(routine) => format!("{routine:?}").to_lowercase(),
            other => format!("{other:?}").to_lowercase(),
        };
        self.out.function(&name, &arguments)
    }

    /// `subject[first : last]`, if the kernel has a range.
    fn ranged(&mut self, subject: Id, kernel: &Kernel, scalars: &[Id]) -> Id {
        let Some(&[first, last]) = scalars.last_chunk().filter(|_| kernel.ranged) else {
            return subject;
        };
        let range = Items::Range { has_first: true, has_last: true };
        self.out.draft.node(Syntax::Subscript(range), &[subject, first, last])
    }

    /// The expression of a kernel. Its positions, and its long parts, become vectors of their own.
    fn kernel(&mut self, kernel: &Kernel, scalars: &[Id]) -> Id {
        let mut uses = vec![0; kernel.lanes.len()];
        for lane in &kernel.lanes {
            lane.for_each_operand(|operand| uses[operand as usize] += 1);
        }
        let (mut lanes, mut are_vectors, mut size) = (Vec::new(), Vec::new(), None);
        for (lane, uses) in kernel.lanes.iter().zip(uses) {
            let mut is_vector = matches!(lane, Lane::Element(_) | Lane::Index);
            lane.for_each_operand(|operand| is_vector |= are_vectors[operand as usize]);
            let mut expression = match *lane {
                Lane::Element(vector) => self.variable(Type::Vector, vector),
                Lane::Scalar(number) => scalars[number as usize],
                Lane::Index => {
                    let start = match scalars.last_chunk().filter(|_| kernel.ranged) {
                        Some(&[first, _]) => self.out.draft.negation(first),
                        None => self.out.number(0.0),
                    };
                    let step = self.out.number(1.0);
                    self.out.draft.node(Syntax::Filling, &[start, step])
                }
                // `?:` would look at the first element only.
                Lane::Select(a, b, c) => {
                    let ([a, b, c], one) =
                        ([a, b, c].map_each(|it| lanes[it as usize]), self.out.number(1.0));
                    self.out.function("$f92", &[a, one, b, c])
                }
                step => self.out.arithmetic(step, &lanes),
            };
            let is_long = uses > 0
                && !matches!(lane, Lane::Element(_))
                && self.out.draft.width(expression) > Self::LONGEST / uses;
            if is_vector && (is_long || *lane == Lane::Index) {
                let size = *size.get_or_insert_with(|| self.extent(kernel));
                let (name, array) = (self.fresh_name(""), Syntax::Array { is_const: false });
                self.statements.push(self.out.draft.node(array, &[name, size, expression]));
                expression = name;
            } else if is_long && self.out.draft.tree()[expression].first.is_some() {
                expression = self.give_name(expression);
            }
            lanes.push(expression);
            are_vectors.push(is_vector);
        }
        lanes.pop().unwrap_or(Id::NONE)
    }

    /// How many elements a kernel has.
    fn extent(&mut self, kernel: &Kernel) -> Id {
        let sizes: Vec<Id> = kernel.extent.iter().map(|vector| self.size(*vector)).collect_vec();
        match sizes[..] {
            [] => self.out.number(1.0),
            [only] => only,
            _ => self.out.function("min", &sizes),
        }
    }
}
