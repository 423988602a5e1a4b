//! The optimised program, written out for people to read.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use expr_core::Number;
use expr_core::eval::vector::Reduction;
use expr_core::ir::{Argument, Call, Callee, Function, Kernel, Lane, Local, Op, Place, Value};
use expr_core::notation::spelt;
use expr_core::scope::Type;

use super::Formula;
use super::phrase::{NAN, Phrase, arithmetic, arithmetic_in_degrees, number, quoted, string_op};
use crate::program::Program;

impl<T: Number> Formula<T> {
    /// The program as it runs: folded, merged, and without dead code.
    ///
    /// It is written in the ExprTk dialect, and for a formula of scalars without functions of its own
    /// it compiles as that. The rest is for people, and may change between releases.
    ///
    /// ```
    /// let f = exprforge::compile("x + 1; sin(x) / (2 + 3 + sin(x))", &["x"])?;
    /// assert_eq!(f.listing(), "var t1 := sin(x);\nt1 / (5 + t1)");
    /// # Ok::<(), exprforge::CompileError>(())
    /// ```
    pub fn listing(&self) -> String {
        list(&self.compiled.program, false)
    }
}

/// With `in_degrees`, it is for a compiler whose trigonometry is.
pub(super) fn list<T: Number>(program: &Program<T>, in_degrees: bool) -> String {
    let mut taken: Vec<&str> = program.text.inputs.iter().collect();
    taken.extend(
        program
            .bindings
            .iter()
            .map(|binding| &*binding.name)
            .chain(program.hosts.iter().map(|host| &*host.name)),
    );
    let mut prefix = String::from("t");
    while taken.iter().any(|name| {
        name.strip_prefix(&prefix)
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
    }) {
        prefix.push('_');
    }
    let mut out =
        Lister::list(program, &program.main.function, &program.text.source, &prefix, 0, in_degrees);
    for callable in &program.functions {
        let function = &callable.unit.function;
        let parameters: Vec<String> =
            (1..=function.parameters).map(|number| format!("{prefix}{number}")).collect();
        let body = Lister::list(program, function, &callable.source, &prefix, 1, in_degrees);
        out += &format!("\n\nfunction {}({}) {{\n{body}\n}}", callable.name, parameters.join(", "));
    }
    out
}

struct Lister<'a, T> {
    program: &'a Program<T>,
    function: &'a Function,
    prefix: &'a str,
    /// How a step is written.
    write: fn(Lane, &[Phrase]) -> Phrase,
    /// The names of locals, by type.
    locals: [Vec<String>; 3],
    named: BTreeMap<Value, Phrase>,
    /// Values that are used once, and will be written where they are used.
    waiting: BTreeMap<Value, Phrase>,
    names_made: usize,
    lines: Vec<String>,
    depth: usize,
    /// For each open loop, its first line, and the first of those that `continue` goes to.
    loops: Vec<(usize, Option<usize>)>,
    /// The items for the next `Return`.
    results: Option<Vec<String>>,
}

impl<'a, T: Number> Lister<'a, T> {
    /// A longer expression gets a name, which also bounds how deep it nests.
    const LONGEST_PHRASE: usize = 120;

    fn list(
        program: &'a Program<T>,
        function: &'a Function,
        source: &str,
        prefix: &'a str,
        depth: usize,
        in_degrees: bool,
    ) -> String {
        let (named, waiting) = Default::default();
        let mut lister = Self {
            program,
            function,
            prefix,
            write: if in_degrees { arithmetic_in_degrees } else { arithmetic },
            locals: Default::default(),
            named,
            waiting,
            names_made: 0,
            lines: Vec::new(),
            depth,
            loops: Vec::new(),
            results: None,
        };
        for (kind, locals) in [
            (Type::Scalar, &function.scalars),
            (Type::Vector, &function.vectors),
            (Type::String, &function.strings),
        ] {
            for (number, local) in locals.iter().enumerate() {
                let is_parameter = kind == Type::Scalar && number < function.parameters as usize;
                let name = lister.declare(kind, local, is_parameter, source);
                lister.locals[kind as usize].push(name);
            }
        }
        for (value, instruction) in function.live() {
            lister.instruction(value, instruction.op);
            if matches!(instruction.op, Op::Return(_)) && lister.depth == depth {
                break;
            }
        }
        lister.lines.join("\n")
    }

    fn fresh_name(&mut self) -> String {
        self.names_made += 1;
        format!("{}{}", self.prefix, self.names_made)
    }

    fn declare(&mut self, kind: Type, local: &Local, is_parameter: bool, source: &str) -> String {
        if !local.used && !is_parameter {
            return String::new();
        }
        let own = local
            .name
            .map(|span| &source[span.range()])
            .filter(|name| name.starts_with(char::is_alphabetic) && !name.contains('('));
        let name = self.fresh_name() + &own.map(|name| format!("_{name}")).unwrap_or_default();
        match (kind, local.len) {
            _ if is_parameter => {}
            (Type::Scalar, _) => self.line(format!("var {name};")),
            (Type::Vector, len) => self.line(format!(
                "var {name}[{}];",
                len.map(|len| format!("{len}")).unwrap_or_default()
            )),
            (Type::String, _) => self.line(format!("var {name} := '';")),
        }
        name
    }

    fn line(&mut self, line: String) {
        self.lines.push(format!("{}{line}", "    ".repeat(self.depth.min(16))));
    }

    /// Writes a statement, after the waiting values, which it could change.
    fn statement(&mut self, line: String) {
        for (value, phrase) in core::mem::take(&mut self.waiting) {
            let name = self.give_name(phrase);
            self.named.insert(value, name);
        }
        self.line(line);
    }

    fn give_name(&mut self, phrase: Phrase) -> Phrase {
        let name = self.fresh_name();
        self.line(format!("var {name} := {};", phrase.text));
        Phrase::atom(name)
    }

    fn variable(&self, kind: Type, place: Place) -> String {
        let bindings = &self.program.bindings;
        match place {
            Place::Local(local) => self.locals[kind as usize][local as usize].clone(),
            Place::Input(input) => {
                match bindings.iter().find(|binding| binding.kind == kind && binding.input == input)
                {
                    Some(binding) => spelt(&binding.name),
                    None => spelt(self.program.text.inputs.get(input as usize)),
                }
            }
        }
    }

    fn take(&mut self, value: Value) -> Phrase {
        self.waiting.remove(&value).unwrap_or_else(|| self.named[&value].clone())
    }

    fn instruction(&mut self, value: Value, op: Op) {
        let mut operands = Vec::new();
        op.for_each_operand(&self.function.calls, |operand| operands.push(self.take(operand)));
        let instruction = self.function.code[value.index()];
        let first = operands.first().map(|operand| operand.text.as_str()).unwrap_or_default();
        let (phrase, is_leaf) = match op {
            Op::Constant(index) => (number(&self.program.constants[index as usize]), true),
            Op::Load(place) => {
                (Phrase::atom(self.variable(Type::Scalar, place)), instruction.stable)
            }
            Op::Length(vector) => (Phrase::atom(self.variable(Type::Vector, vector) + "[]"), false),
            Op::Unary(op, _) => ((self.write)(Lane::Unary(op, 0), &operands), false),
            Op::Binary(op, ..) => ((self.write)(Lane::Binary(op, 0, 1), &operands), false),
            Op::Power(_, exponent) => ((self.write)(Lane::Power(0, exponent), &operands), false),
            Op::Select(..) => ((self.write)(Lane::Select(0, 1, 2), &operands), false),
            Op::Element(vector, ..) => {
                (Phrase::atom(format!("{}[{first}]", self.variable(Type::Vector, vector))), false)
            }
            Op::Call(call) if self.function.calls[call as usize].callee == Callee::Results => {
                self.results = Some(self.arguments(&self.function.calls[call as usize], &operands));
                return;
            }
            Op::Call(call) => {
                let text = self.call(&self.function.calls[call as usize], &operands);
                let name = (instruction.uses > 0).then(|| self.fresh_name());
                self.statement(format!(
                    "{}{text};",
                    name.as_ref().map(|name| format!("var {name} := ")).unwrap_or_default()
                ));
                return self.named.extend(name.map(|name| (value, Phrase::atom(name))));
            }
            _ => return self.effect(value, op, &operands),
        };
        if is_leaf {
            self.named.insert(value, phrase);
        } else if instruction.uses == 1 && phrase.text.len() <= Self::LONGEST_PHRASE {
            self.waiting.insert(value, phrase);
        } else {
            let name = self.give_name(phrase);
            self.named.insert(value, name);
        }
    }

    fn effect(&mut self, value: Value, op: Op, operands: &[Phrase]) {
        let first = operands.first().map(|operand| operand.text.as_str()).unwrap_or_default();
        let line = match op {
            Op::Store(place, _) => format!("{} := {first};", self.variable(Type::Scalar, place)),
            Op::SetElement(vector, ..) => {
                format!("{}[{first}] := {};", self.variable(Type::Vector, vector), operands[1].text)
            }
            Op::Check(_, failure, _) => {
                format!("assert(not({first}), {});", quoted(&format!("{}", failure.fault())))
            }
            Op::If(_) => format!("if ({first}) {{"),
            Op::Else => "} else {".into(),
            Op::Loop(..) => "while (true) {".into(),
            Op::EndIf | Op::EndLoop => "};".into(),
            Op::BreakIf(_, true) => format!("if ({first}) break;"),
            Op::BreakIf(_, false) => format!("if (not({first})) break;"),
            Op::Break => "break;".into(),
            Op::Continue => "continue;".into(),
            Op::Return(_) => self.exit(first, value.index() + 1 == self.function.code.len()),
            _ => {
                self.loops.last_mut().into_iter().for_each(|open| open.1 = Some(self.lines.len()));
                return;
            }
        };
        if op == Op::EndLoop
            && let Some((start, Some(next))) = self.loops.pop()
        {
            self.move_to_next_round(start, next);
        }
        self.depth -= usize::from(matches!(op, Op::Else | Op::EndIf | Op::EndLoop));
        self.statement(line);
        self.depth += usize::from(matches!(op, Op::If(_) | Op::Else | Op::Loop(..)));
        if let Op::Loop(..) = op {
            self.loops.push((self.lines.len() - 1, None));
        }
    }

    fn exit(&mut self, number: &str, is_last: bool) -> String {
        match self.results.take() {
            None if is_last => number.into(),
            None => format!("return [{number}];"),
            Some(items) if !is_last || number == NAN => format!("return [{}];", items.join(", ")),
            Some(mut items) if items.len() == 1 => items.remove(0),
            Some(items) => format!("[{}]", items.join(", ")),
        }
    }

    /// Moves the end of a loop to its start, which is where `continue` goes in a `while`.
    fn move_to_next_round(&mut self, start: usize, next: usize) {
        let (name, end) = (self.fresh_name(), self.lines.split_off(next));
        let body = self.lines.split_off(start + 1);
        let indent = self.lines[start].replace("while (true) {", "");
        self.lines.insert(start, format!("{indent}var {name} := 0;"));
        self.line(format!("if ({name}) {{"));
        self.lines.extend(end.iter().map(|line| format!("    {line}")));
        self.line("};".into());
        self.line(format!("{name} := 1;"));
        self.lines.extend(body);
    }

    fn arguments(&self, call: &Call, scalars: &[Phrase]) -> Vec<String> {
        let mut remaining = scalars.iter();
        let describe = |argument: &Argument| match *argument {
            Argument::Scalar(_) => {
                remaining.next().map(|scalar| scalar.text.clone()).unwrap_or_default()
            }
            Argument::Vector(place) | Argument::VectorMut(place) => {
                self.variable(Type::Vector, place)
            }
            Argument::String(place) | Argument::StringMut(place) => {
                self.variable(Type::String, place)
            }
            Argument::Literal(index) => quoted(&self.function.literals[index as usize]),
        };
        call.arguments.iter().map(describe).collect()
    }

    fn call(&mut self, call: &Call, scalars: &[Phrase]) -> String {
        let (arguments, program) = (self.arguments(call, scalars), self.program);
        let name = match &call.callee {
            Callee::Map { target, kernel, .. } => {
                let (elements, range) = self.kernel(kernel, scalars);
                return format!("{}{range} := {elements}", self.variable(Type::Vector, *target));
            }
            Callee::Reduce(reduction, kernel) => {
                let (elements, range) = self.kernel(kernel, scalars);
                return match reduction {
                    Reduction::First => format!("({elements})[0]"),
                    Reduction::Product => format!("mul({elements}){range}"),
                    _ => format!("{reduction:?}").to_lowercase() + &format!("({elements}){range}"),
                };
            }
            Callee::String(op) => return string_op(*op, &arguments),
            Callee::Host { index, string_result: Some(place), .. } => {
                format!(
                    "{} := {}",
                    self.variable(Type::String, *place),
                    program.hosts[*index as usize].name
                )
            }
            Callee::Host { index, .. } => program.hosts[*index as usize].name.clone(),
            Callee::Function(function) => program.functions[*function as usize].name.clone(),
            Callee::Fail => return format!("assert(false, {})", arguments[0]),
            Callee::Written(number) => return format!("written_argument({number})"),
            Callee::Random => "rand".into(),
            Callee::Routine(routine) => format!("{routine:?}").to_lowercase(),
            other => format!("{other:?}").to_lowercase(),
        };
        format!("{name}({})", arguments.join(", "))
    }

    /// The expression of a kernel, and its range if it has one.
    fn kernel(&mut self, kernel: &Kernel, scalars: &[Phrase]) -> (String, String) {
        let mut uses = vec![0; kernel.lanes.len()];
        kernel
            .lanes
            .iter()
            .for_each(|lane| lane.for_each_operand(|operand| uses[operand as usize] += 1));
        let mut lanes: Vec<Phrase> = Vec::new();
        for (lane, uses) in kernel.lanes.iter().zip(uses) {
            let mut phrase = match *lane {
                Lane::Element(vector) => Phrase::atom(self.variable(Type::Vector, vector)),
                Lane::Scalar(number) => scalars[number as usize].clone(),
                Lane::Index => Phrase::atom("position".into()),
                // `?:` would look at the first element only.
                Lane::Select(a, b, c) => {
                    let [a, b, c] = [a, b, c].map(|operand| &lanes[operand as usize].text);
                    Phrase::atom(format!("$f92({a}, 1, {b}, {c})"))
                }
                step => (self.write)(step, &lanes),
            };
            if uses > 0 && phrase.text.len() > Self::LONGEST_PHRASE / uses {
                let name = self.fresh_name();
                self.line(format!("# each {name} is {}", phrase.text));
                phrase = Phrase::atom(name);
            }
            lanes.push(phrase);
        }
        let range = scalars
            .last_chunk()
            .filter(|_| kernel.ranged)
            .map(|[first, last]: &[Phrase; 2]| format!("[{} : {}]", first.text, last.text));
        (lanes.pop().map(|last| last.text).unwrap_or_default(), range.unwrap_or_default())
    }
}
