//! The optimised program, written out for people to read.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use expr_core::Number;
use expr_core::eval::text::Comparison;
use expr_core::eval::vector::Reduction;
use expr_core::ir::{
    Argument, Call, Callee, Function, Kernel, Lane, Local, Op, Place, StringOp, Value,
};
use expr_core::number::{Binary, Precision, Unary};
use expr_core::scope::Type;

use super::Formula;
use crate::compiled::Compiled;

impl<T: Number> Formula<T> {
    /// The program as it runs: folded, merged, and without dead code.
    ///
    /// It is written in the ExprTk dialect, and for a formula of scalars without loops or functions
    /// of its own it compiles as that. The rest is for people, and may change between releases.
    ///
    /// ```
    /// let f = exprforge::compile("x + 1; sin(x) / (2 + 3 + sin(x))", &["x"])?;
    /// assert_eq!(f.listing(), "var t1 := sin(x);\nt1 / (5 + t1)");
    /// # Ok::<(), exprforge::CompileError>(())
    /// ```
    pub fn listing(&self) -> String {
        let (compiled, program) = (&*self.compiled, &self.compiled.program);
        let mut taken: Vec<&str> = compiled.program.text.inputs.iter().collect();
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
        let mut out = Lister::list(
            compiled,
            &program.main.function,
            &compiled.program.text.source,
            &prefix,
            0,
        );
        for callable in &program.functions {
            let function = &callable.unit.function;
            let parameters: Vec<String> =
                (1..=function.parameters).map(|number| format!("{prefix}{number}")).collect();
            let body = Lister::list(compiled, function, &callable.source, &prefix, 1);
            out += &format!(
                "\n\nfunction {}({}) {{\n{body}\n}}",
                callable.name,
                parameters.join(", ")
            );
        }
        out
    }
}

/// How tightly an expression holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Choice,
    Logic,
    Comparison,
    Sum,
    Product,
    Sign,
    Power,
    Atom,
}

#[derive(Clone)]
struct Phrase {
    text: String,
    binding: Binding,
}

impl Phrase {
    fn atom(text: String) -> Self {
        Self { text, binding: Binding::Atom }
    }

    /// The text, in brackets unless it binds more tightly than `outer`.
    fn above(&self, outer: Binding) -> String {
        if self.binding > outer { self.text.clone() } else { format!("({})", self.text) }
    }
}

struct Lister<'a, T> {
    compiled: &'a Compiled<T>,
    function: &'a Function,
    prefix: &'a str,
    /// The names of locals, by type.
    locals: [Vec<String>; 3],
    named: BTreeMap<Value, Phrase>,
    /// Values that are used once, and will be written where they are used.
    waiting: BTreeMap<Value, Phrase>,
    names_made: usize,
    lines: Vec<String>,
    depth: usize,
}

impl<'a, T: Number> Lister<'a, T> {
    /// A longer expression gets a name, which also bounds how deep it nests.
    const LONGEST_PHRASE: usize = 120;

    fn list(
        compiled: &'a Compiled<T>,
        function: &'a Function,
        source: &str,
        prefix: &'a str,
        depth: usize,
    ) -> String {
        let (named, waiting) = Default::default();
        let mut lister = Self {
            compiled,
            function,
            prefix,
            locals: Default::default(),
            named,
            waiting,
            names_made: 0,
            lines: Vec::new(),
            depth,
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
        function.live().for_each(|(value, instruction)| lister.instruction(value, instruction.op));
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
        let bindings = &self.compiled.program.bindings;
        match place {
            Place::Local(local) => self.locals[kind as usize][local as usize].clone(),
            Place::Input(input) => {
                match bindings.iter().find(|binding| binding.kind == kind && binding.input == input)
                {
                    Some(binding) => binding.name.clone(),
                    None => self.compiled.program.text.inputs.get(input as usize).into(),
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
            Op::Constant(index) => (number(&self.compiled.program.constants[index as usize]), true),
            Op::Load(place) => {
                (Phrase::atom(self.variable(Type::Scalar, place)), instruction.stable)
            }
            Op::Length(vector) => (Phrase::atom(self.variable(Type::Vector, vector) + "[]"), false),
            Op::Unary(op, _) => (arithmetic(Lane::Unary(op, 0), &operands), false),
            Op::Binary(op, ..) => (arithmetic(Lane::Binary(op, 0, 1), &operands), false),
            Op::Power(_, exponent) => (arithmetic(Lane::Power(0, exponent), &operands), false),
            Op::Select(..) => (arithmetic(Lane::Select(0, 1, 2), &operands), false),
            Op::Element(vector, ..) => {
                (Phrase::atom(format!("{}[{first}]", self.variable(Type::Vector, vector))), false)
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
            Op::Return(_) if value.index() + 1 == self.function.code.len() => first.into(),
            Op::Return(_) => format!("stop with {first};"),
            _ => "# `continue` goes on here".into(),
        };
        self.depth -= usize::from(matches!(op, Op::Else | Op::EndIf | Op::EndLoop));
        self.statement(line);
        self.depth += usize::from(matches!(op, Op::If(_) | Op::Else | Op::Loop(..)));
    }

    fn call(&mut self, call: &Call, scalars: &[Phrase]) -> String {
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
        let arguments: Vec<String> = call.arguments.iter().map(describe).collect();
        let program = &self.compiled.program;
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
                step => arithmetic(step, &lanes),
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

fn number<T: Number>(value: &T) -> Phrase {
    let (real, imaginary) = (real_number(value.real_part()), real_number(&value.imaginary_part()));
    let text = match (imaginary.text.strip_prefix('-'), imaginary.text.as_str()) {
        (_, "0" | "-0") => return real,
        (Some(size), _) => format!("{} - {size} * i", real.text),
        (None, size) => format!("{} + {size} * i", real.text),
    };
    Phrase { text, binding: Binding::Sum }
}

fn real_number<T: Number>(value: &T) -> Phrase {
    let value = value.to_f64();
    let text = match T::PRECISION {
        _ if value.is_nan() => "(0 / 0)".into(),
        Precision::Single => format!("{:?}", value as f32),
        _ => format!("{value:?}"),
    };
    let binding = if text.starts_with('-') { Binding::Sign } else { Binding::Atom };
    Phrase { text: text.strip_suffix(".0").unwrap_or(&text).into(), binding }
}

/// A step whose operands are numbered in `operands`.
fn arithmetic(step: Lane, operands: &[Phrase]) -> Phrase {
    let of = |operand: u32| &operands[operand as usize];
    let (text, binding) = match step {
        Lane::Unary(Unary::Neg, a) => (format!("-{}", of(a).above(Binding::Sign)), Binding::Sign),
        Lane::Unary(Unary::PowHalf, a) => {
            (format!("{}^0.5", of(a).above(Binding::Power)), Binding::Power)
        }
        Lane::Unary(Unary::Exp2 | Unary::PortableExp2, a) => {
            (format!("2^{}", of(a).above(Binding::Power)), Binding::Power)
        }
        Lane::Unary(Unary::Re, a) => (format!("real({})", of(a).text), Binding::Atom),
        Lane::Unary(Unary::Im, a) => (format!("imag({})", of(a).text), Binding::Atom),
        Lane::Unary(Unary::TimesI, a) => {
            (format!("i * {}", of(a).above(Binding::Product)), Binding::Product)
        }
        Lane::Unary(op, a) => (format!("{}({})", op.platform().name(), of(a).text), Binding::Atom),
        Lane::Power(a, exponent) => {
            (format!("{}^{exponent}", of(a).above(Binding::Power)), Binding::Power)
        }
        Lane::Binary(op, a, b) => match symbol(op) {
            Some((symbol, binding)) => {
                let chains = of(a).binding == binding && binding >= Binding::Sum;
                let left = if chains { of(a).text.clone() } else { of(a).above(binding) };
                (format!("{left} {symbol} {}", of(b).above(binding)), binding)
            }
            None => {
                (format!("{}({}, {})", op.platform().name(), of(a).text, of(b).text), Binding::Atom)
            }
        },
        Lane::Select(a, b, c) => {
            let [a, b, c] = [a, b, c].map(|operand| of(operand).above(Binding::Choice));
            (format!("{a} ? {b} : {c}"), Binding::Choice)
        }
        Lane::Element(_) | Lane::Scalar(_) | Lane::Index => {
            unreachable!("{step:?} has no operands")
        }
    };
    Phrase { text, binding }
}

fn symbol(op: Binary) -> Option<(&'static str, Binding)> {
    Some(match op {
        Binary::Add => ("+", Binding::Sum),
        Binary::Sub => ("-", Binding::Sum),
        Binary::Mul | Binary::Scale => ("*", Binding::Product),
        Binary::Div | Binary::Unscale => ("/", Binding::Product),
        Binary::Rem => ("%", Binding::Product),
        Binary::Lt => ("<", Binding::Comparison),
        Binary::Le => ("<=", Binding::Comparison),
        Binary::Eq => ("==", Binding::Comparison),
        Binary::Ne => ("!=", Binding::Comparison),
        Binary::And | Binary::Or | Binary::Xor => (op.name(), Binding::Logic),
        _ => return None,
    })
}

fn string_op(op: StringOp, arguments: &[String]) -> String {
    let (first, second) = (&arguments[0], arguments.get(1).map_or("", String::as_str));
    let range = |has_first: bool, has_last: bool| {
        let (start, end) =
            (arguments.get(2).filter(|_| has_first), arguments.last().filter(|_| has_last));
        format!("[{}:{}]", start.map_or("", String::as_str), end.map_or("", String::as_str))
    };
    let symbol = match op {
        StringOp::Length => return format!("{first}[]"),
        StringOp::Slice(form) => {
            return format!("{first} := {second}{}", range(form.has_first, form.has_last));
        }
        StringOp::Overwrite(form) => {
            return format!("{first}{} := {second}", range(form.has_first, form.has_last));
        }
        StringOp::Assign => ":=",
        StringOp::Append => "+=",
        StringOp::Swap => "<=>",
        StringOp::Compare(Comparison::Lt) => "<",
        StringOp::Compare(Comparison::Le) => "<=",
        StringOp::Compare(Comparison::Eq) => "==",
        StringOp::Compare(Comparison::Ne) => "!=",
        StringOp::Compare(Comparison::In) => "in",
        StringOp::Compare(Comparison::Like) => "like",
        StringOp::Compare(Comparison::ILike) => "ilike",
    };
    format!("{first} {symbol} {second}")
}

fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '\'' | '\\' => format!("\\{c}"),
        c if c.is_control() => format!("\\0x{:02X}", u32::from(c)),
        c => c.into(),
    };
    format!("'{}'", text.chars().map(escape).collect::<String>())
}
