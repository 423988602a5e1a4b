//! Expressions as text, with no more brackets and names than it takes.

use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::Vocabulary;
use super::algebra::{Id, Node, Nodes, Term};
use super::numbers::{Fraction, digits};
use super::reading::{Outcome, Shape};
use crate::builtins::Builtin;
use crate::number::Binary;
use crate::settings::{Feature, Settings};
use crate::syntax::{Checks, Grammar};

/// How tightly an expression holds together.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Choice,
    Logic,
    Comparison,
    Sum,
    /// A product with a sign before it.
    Signed,
    Quotient,
    Product,
    Power,
    #[default]
    Atom,
}

#[derive(Clone, Default)]
struct Phrase {
    text: String,
    binding: Binding,
}

impl Phrase {
    fn new(text: String, binding: Binding) -> Self {
        Self { text, binding }
    }

    /// The text, in brackets unless it binds at least this tightly.
    fn at_least(&self, binding: Binding) -> String {
        if self.binding >= binding { self.text.clone() } else { format!("({})", self.text) }
    }
}

/// What decides whether a node gets a name.
#[derive(Clone, Copy, Default)]
struct Usage {
    count: usize,
    /// It is computed whichever way the choices go.
    is_certain: bool,
    can_fail: bool,
    is_vector: bool,
    depth: usize,
}

pub(super) fn write(
    nodes: &Nodes,
    outcome: &Outcome,
    settings: &Settings,
    host: &dyn Vocabulary,
) -> Option<String> {
    /// A shorter part is easier to read where it is used.
    const LONG: usize = 40;
    const DEEP: usize = 24;
    let grammar = Grammar::of(settings.dialect);
    let mut writer = Writer { nodes, settings, grammar, host, phrases: Vec::new() };
    let mut usages = usages(nodes, outcome, settings.checked || grammar.checks != Checks::None);
    let (mut text, mut names) = (String::new(), (1..).map(|number| format!("t{number}")));
    let has_names = grammar.statements && settings.allows(&[], |name| name == "var");
    let mut room = settings.source_bytes.saturating_mul(DEEP).clamp(1 << 20, 1 << 26);
    for (id, node) in nodes.all.iter().enumerate() {
        let mut usage = usages[id];
        if usage.count == 0 {
            writer.phrases.push(Phrase::default());
            continue;
        }
        let mut length = 0;
        node.for_each_operand(|operand| {
            usage.depth = usage.depth.max(usages[operand].depth + 1);
            length += writer.phrases[operand].text.len();
        });
        room = room.checked_sub(length)?;
        let mut phrase = writer.node(node)?;
        let needs_name = usage.count > 1 && matches!(node, Node::Call(_, _, Some(_)));
        let wants_name = usage.count > 1 && phrase.text.len() > LONG || usage.depth >= DEEP;
        let can_have_name = has_names && !usage.is_vector && (usage.is_certain || !usage.can_fail);
        if can_have_name && (needs_name || wants_name) {
            let name = names.find(|name| !host.is_taken(name))?;
            text += &format!("var {name} := {};\n", phrase.text);
            (phrase, usage.depth) = (Phrase::new(name, Binding::Atom), 0);
        } else if needs_name && has_names {
            return None;
        }
        usages[id] = usage;
        writer.phrases.push(phrase);
    }
    let length = outcome.items.iter().map(|item| writer.phrases[*item].text.len()).sum();
    room.checked_sub(length)?;
    let items = writer.list(&outcome.items);
    Some(match outcome.shape {
        Shape::Returned => format!("{text}return [{items}]"),
        Shape::Listed if outcome.items.is_empty() => "return []".into(),
        Shape::Listed if outcome.items.len() > 1 => format!("{text}[{items}]"),
        _ => text + &items,
    })
}

fn usages(nodes: &Nodes, outcome: &Outcome, is_checked: bool) -> Vec<Usage> {
    let mut usages = vec![Usage::default(); nodes.all.len()];
    for item in &outcome.items {
        usages[*item].count += 1;
        usages[*item].is_certain = true;
    }
    for (id, node) in nodes.all.iter().enumerate().rev() {
        let Usage { count, is_certain, .. } = usages[id];
        let mut is_evaluated = is_certain;
        node.for_each_operand(|operand| {
            usages[operand].count += usize::from(count > 0);
            usages[operand].is_certain |= is_evaluated;
            is_evaluated &= !matches!(node, Node::Choice(..));
        });
    }
    for (id, node) in nodes.all.iter().enumerate() {
        let mut can_fail = is_checked || matches!(node, Node::Element(..) | Node::Call(..));
        let mut is_vector = matches!(node, Node::Vector(_));
        node.for_each_operand(|operand| {
            can_fail |= usages[operand].can_fail;
            is_vector |= usages[operand].is_vector && !matches!(node, Node::Reduction(..));
        });
        (usages[id].can_fail, usages[id].is_vector) = (can_fail, is_vector);
    }
    usages
}

struct Writer<'a> {
    nodes: &'a Nodes,
    settings: &'a Settings,
    grammar: &'static Grammar,
    host: &'a dyn Vocabulary,
    /// Those of the nodes so far.
    phrases: Vec<Phrase>,
}

impl Writer<'_> {
    fn list(&self, items: &[Id]) -> String {
        let items: Vec<&str> = items.iter().map(|item| &*self.phrases[*item].text).collect();
        items.join(&format!("{} ", self.settings.list_separator))
    }

    fn node(&self, node: &Node) -> Option<Phrase> {
        let of = |id: &Id| &self.phrases[*id];
        let text = match node {
            Node::Number(number) => return Some(self.number(number.get())),
            Node::Scalar(_, name) | Node::Vector(name) => name.clone(),
            Node::Length(name) => format!("{name}[]"),
            Node::Element(name, index) => format!("{name}[{}]", of(index).text),
            Node::Builtin(name, arguments) => format!("{name}({})", self.list(arguments)),
            Node::Call(name, arguments, _) => format!("{name}({})", self.list(arguments)),
            Node::Reduction("", elements) => format!("({})[0]", of(elements).text),
            Node::Reduction(name, elements) => format!("{name}({})", of(elements).text),
            Node::Negated(operand) => return Some(self.negated(of(operand))),
            Node::Infix(op, a, b) => return self.infix(Binary::ALL[*op], *a, *b),
            Node::Power(base, exponent) => return Some(raised(of(base), of(exponent))),
            Node::Choice(condition, then, otherwise) => {
                if !self.grammar.statements || !self.settings.allows(&[], |name| name == "?:") {
                    format!("if({})", self.list(&[*condition, *then, *otherwise]))
                } else {
                    let [a, b] = [condition, then].map(|it| of(it).at_least(Binding::Logic));
                    let text = format!("{a} ? {b} : {}", of(otherwise).text);
                    return Some(Phrase::new(text, Binding::Choice));
                }
            }
            Node::Sum(terms) => return self.sum(terms),
        };
        Some(Phrase::new(text, Binding::Atom))
    }

    fn negated(&self, operand: &Phrase) -> Phrase {
        // In some dialects `-x^2` is `(-x)^2`.
        let is_ambiguous = !self.grammar.statements && operand.text.contains('^');
        let binding = if is_ambiguous { Binding::Atom } else { Binding::Quotient };
        Phrase::new(format!("-{}", operand.at_least(binding)), Binding::Signed)
    }

    fn infix(&self, op: Binary, mut a: Id, mut b: Id) -> Option<Phrase> {
        let is_swapped = match op {
            Binary::Lt | Binary::Le => self.nodes.value(a).is_some(),
            Binary::Mul => self.nodes.value(b).is_some(),
            _ => false,
        };
        if is_swapped {
            (a, b) = (b, a);
        }
        let (left, right, words) = (&self.phrases[a], &self.phrases[b], self.grammar.statements);
        let (symbol, binding) = match op {
            Binary::Mul if self.nodes.value(a) == Some(0.5) => {
                let text = format!("{} / 2", right.at_least(Binding::Signed));
                return Some(Phrase::new(text, keeping_sign(Binding::Quotient, right)));
            }
            Binary::Mul
                if is_swapped && (Binding::Signed..Binding::Power).contains(&right.binding) =>
            {
                return Some(self.product(right, left));
            }
            Binary::Mul => return Some(self.product(left, right)),
            Binary::Add => ("+", Binding::Sum),
            Binary::Sub => ("-", Binding::Sum),
            Binary::Div => ("/", Binding::Quotient),
            Binary::Rem => ("%", Binding::Quotient),
            Binary::Lt => (if is_swapped { ">" } else { "<" }, Binding::Comparison),
            Binary::Le => (if is_swapped { ">=" } else { "<=" }, Binding::Comparison),
            Binary::Eq => (if words { "==" } else { "=" }, Binding::Comparison),
            Binary::Ne => ("!=", Binding::Comparison),
            Binary::And => (if words { "and" } else { "&" }, Binding::Logic),
            Binary::Or => (if words { "or" } else { "|" }, Binding::Logic),
            Binary::Xor if words => ("xor", Binding::Logic),
            Binary::Xor => ("!=", Binding::Comparison),
            _ => return None,
        };
        let (first, second) = match binding {
            Binding::Quotient => (Binding::Signed, Binding::Power),
            Binding::Sum => (Binding::Sum, Binding::Quotient),
            Binding::Comparison => (Binding::Sum, Binding::Sum),
            _ => (Binding::Comparison, Binding::Comparison),
        };
        let text = format!("{} {symbol} {}", left.at_least(first), right.at_least(second));
        Some(Phrase::new(text, keeping_sign(binding, left)))
    }

    /// Side by side where that cannot be misread, and else with a `*`.
    fn product(&self, left: &Phrase, right: &Phrase) -> Phrase {
        let (first, second) = (left.at_least(Binding::Signed), right.at_least(Binding::Power));
        let last_word = first.rsplit([' ', '-']).next().unwrap_or_default();
        let is_number = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
        let exponent = last_word.rsplit_once('^').filter(|_| !last_word.ends_with(')'));
        let name = second.split('(').next().unwrap_or_default();
        let is_implicit = self.grammar.statements
            && self.settings.allows(&[Feature::ImplicitMultiplication], |_| false)
            && !is_divided(&first)
            && !is_number(&second)
            && exponent.is_none_or(|(_, exponent)| is_number(exponent))
            && (!second.starts_with('(') || is_number(last_word) || first.ends_with(')'))
            && !Builtin::find(name, self.settings.dialect).is_some_and(|it| it.starts_statement);
        let text = format!("{first}{}{second}", if is_implicit { " " } else { " * " });
        let binding =
            if left.binding == Binding::Quotient { left.binding } else { Binding::Product };
        Phrase::new(text, keeping_sign(binding, left))
    }

    fn number(&self, value: f64) -> Phrase {
        let magnitude = match value.abs() {
            0.0 => Phrase::new("0".into(), Binding::Atom),
            finite if finite.is_finite() => self.term(finite, &[], true),
            _ if value.is_nan() => return Phrase::new("0 / 0".into(), Binding::Quotient),
            _ if self.has("inf") => Phrase::new("inf".into(), Binding::Atom),
            _ => Phrase::new("1 / 0".into(), Binding::Quotient),
        };
        if value < 0.0 { self.negated(&magnitude) } else { magnitude }
    }

    fn has(&self, name: &str) -> bool {
        Builtin::find(name, self.settings.dialect).is_some() && !self.host.is_taken(name)
    }

    /// It starts with a positive term, if the first or the second is one.
    fn sum(&self, terms: &[Term]) -> Option<Phrase> {
        let mut terms: Vec<&Term> = terms.iter().collect();
        if matches!(terms[..], [a, b, ..] if a.coefficient.get() < 0.0 && b.coefficient.get() > 0.0)
        {
            terms.swap(0, 1);
        }
        let mut sum: Option<Phrase> = None;
        for Term { coefficient, factors } in terms {
            let term = self.term(coefficient.get().abs(), factors, false);
            let is_negative = coefficient.get() < 0.0;
            sum = Some(match sum {
                None if is_negative => self.negated(&term),
                None => term,
                Some(sum) => {
                    let mut text = if sum.binding < Binding::Sum {
                        sum.at_least(Binding::Sum)
                    } else {
                        sum.text
                    };
                    text += if is_negative { " - " } else { " + " };
                    Phrase::new(text + &term.at_least(Binding::Quotient), Binding::Sum)
                }
            });
        }
        sum
    }

    fn term(&self, magnitude: f64, factors: &[(Id, i32)], is_exact: bool) -> Phrase {
        let Settings { precision, decimal_separator, .. } = *self.settings;
        let mut fraction = Fraction::of(magnitude, precision, is_exact, |name| self.has(name));
        let inverse = 1.0 / fraction.top;
        if factors.iter().any(|(_, exponent)| *exponent < 0) && f64::from(inverse as u8) == inverse
        {
            (fraction.top, fraction.bottom) = (1.0, fraction.bottom * inverse);
        }
        let literal = |value: f64| {
            let text =
                digits(value, precision).replace('.', decimal_separator.encode_utf8(&mut [0; 4]));
            Phrase::new(text, Binding::Atom)
        };
        let [top, bottom] =
            [(fraction.top, true), (fraction.bottom, false)].map(|(number, above)| {
                let unit = fraction.unit.filter(|(_, is_above)| *is_above == above);
                let unit = unit.map(|(text, _)| {
                    Phrase::new(
                        text.into(),
                        if text.contains('^') { Binding::Power } else { Binding::Atom },
                    )
                });
                let own = factors.iter().filter(|(_, exponent)| (*exponent > 0) == above);
                let powers = own.map(|&(id, exponent)| match exponent.abs() {
                    1 => self.phrases[id].clone(),
                    exponent => raised(&self.phrases[id], &literal(exponent.into())),
                });
                let parts =
                    (number != 1.0).then(|| literal(number)).into_iter().chain(unit).chain(powers);
                parts.reduce(|left, right| self.product(&left, &right))
            });
        let top = top.unwrap_or_else(|| literal(1.0));
        let Some(bottom) = bottom else { return top };
        let text =
            format!("{} / {}", top.at_least(Binding::Quotient), bottom.at_least(Binding::Power));
        Phrase::new(text, Binding::Quotient)
    }
}

fn raised(base: &Phrase, exponent: &Phrase) -> Phrase {
    let [base, exponent] = [base, exponent].map(|part| part.at_least(Binding::Atom));
    Phrase::new(format!("{base}^{exponent}"), Binding::Power)
}

/// How a product or a quotient binds that starts with `left`.
fn keeping_sign(binding: Binding, left: &Phrase) -> Binding {
    if left.binding == Binding::Signed { binding.min(Binding::Signed) } else { binding }
}

/// Whether the text has a `/` or a `%` outside brackets, after which `a / b c` could be misread.
fn is_divided(text: &str) -> bool {
    let mut depth = 0;
    text.chars().any(|c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0 && matches!(c, '/' | '%')
    })
}
