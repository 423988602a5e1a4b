//! The vector code of a batch: one pass over the instructions that differ from row to row.

use expr_core::collections::{CollectVec, Map, MapEach, Set};
use expr_core::eval::vector::Reduction;
use expr_core::ir::{Argument, Call, Callee, Function, Kernel, Lane, Op, Place, Value};
use expr_core::number::{Cost, Unary};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::masks::{Condition, Masks};
use super::plan::Plan;
use crate::emit::formula::{Formula, Shape};
use crate::emit::style::value_of;
use crate::emit::tokens::variant;
use crate::emit::vector::{Program, Vector};

/// A number that all rows share.
#[derive(Clone, Copy, PartialEq)]
pub enum Shared {
    /// The value of an instruction.
    Value(Value),
    /// Whether this capture, which is followed by `(`, is a function.
    IsFunction(u32),
}

/// What the vector code needs from the scalar code around it. It knows each by its position.
#[derive(Default)]
pub struct Imports {
    /// The numbers.
    pub numbers: Vec<Shared>,
    /// The vectors.
    pub vectors: Vec<Place>,
    /// The calls that are made one row at a time.
    pub parts: Vec<Value>,
}

/// The items that define `_Program`, whose inputs are the `columns` among the captures.
pub fn write(
    formula: &Formula,
    plan: &Plan,
    columns: &[u32],
    outputs: usize,
) -> (TokenStream, Imports) {
    let function = formula.function;
    let mut program = Program::new(&formula.style.support);
    let (mut depth, mut returns_early) = (0, false);
    // What follows a `Return` that every row reaches is never run.
    let end = function.live().find(|(_, instruction)| {
        match instruction.op {
            Op::If(_) | Op::Loop(..) => depth += 1,
            Op::EndIf | Op::EndLoop => depth -= 1,
            Op::Return(_) => returns_early |= depth > 0,
            _ => {}
        }
        depth == 0 && matches!(instruction.op, Op::Return(_))
    });
    let end = end.map_or(function.code.len(), |(at, _)| at.index() + 1);
    let outputs: Vec<Ident> = (0..outputs).map(|at| format_ident!("_result{at}")).collect_vec();
    let locals = (0..).zip(&function.scalars).filter(|(_, local)| local.used);
    for name in locals.map(|(local, _)| variable(Place::Local(local))).chain(outputs.clone()) {
        program.code.extend(quote!(let mut #name = _Lanes::<_R>::splat(0.0);));
    }
    let mut writer = Writer {
        masks: Masks::new(returns_early, &mut program.code),
        formula,
        function,
        plan,
        program,
        imports: Imports::default(),
        values: Map::new(),
        is_set: columns.iter().copied().map(Place::Input).collect(),
        outputs,
        results: None,
        drawn: 0,
    };
    for (at, instruction) in function.live().take_while(|(at, _)| at.index() < end) {
        if !plan.is_shared[at.index()] && !writer.values.contains_key(&at) {
            writer.instruction(at, instruction.op);
        }
    }
    let inputs: Vec<Ident> =
        columns.iter().map(|input| variable(Place::Input(*input))).collect_vec();
    let outputs: Vec<TokenStream> = writer.outputs.iter().map(|name| quote!(#name)).collect_vec();
    (writer.program.finish(&inputs, &outputs), writer.imports)
}

fn variable(place: Place) -> Ident {
    match place {
        Place::Input(input) => format_ident!("_input{input}"),
        Place::Local(local) => format_ident!("_local{local}"),
    }
}

/// The position of `item`, which is added if it is new.
fn position<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|known| *known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

struct Writer<'a> {
    formula: &'a Formula<'a>,
    function: &'a Function,
    plan: &'a Plan,
    program: Program,
    masks: Masks,
    imports: Imports,
    values: Map<Value, Vector>,
    /// The variables that may have a value to keep.
    is_set: Set<Place>,
    outputs: Vec<Ident>,
    /// What the coming `Return` hands over.
    results: Option<Vec<Vector>>,
    /// How many random numbers a row has drawn.
    drawn: u32,
}

impl Writer<'_> {
    fn get(&mut self, value: Value) -> Vector {
        if let Some(known) = self.values.get(&value) {
            return known.clone();
        }
        let (value, text) = (self.plan.source(value), &self.formula.input.source.text);
        match self.function.op(value) {
            Op::Literal(literal) => {
                self.program.literal(literal.approximate(), value_of(literal, text))
            }
            _ => self.program.shared(position(&mut self.imports.numbers, Shared::Value(value))),
        }
    }

    fn instruction(&mut self, at: Value, op: Op) {
        let value = match op {
            Op::Load(place) => {
                let name = variable(place);
                self.program.numbers(quote!(#name))
            }
            Op::Unary(op, a) => {
                let x = self.get(a);
                let Some(twin) = self.twin(at, op, a) else {
                    let value = self.program.unary(op, &x);
                    return drop(self.values.insert(at, value));
                };
                let [sin, cos] = self.program.sin_cos(&x);
                let (own, other) = if op == Unary::Sin { (sin, cos) } else { (cos, sin) };
                self.values.insert(twin, other);
                own
            }
            Op::Binary(op, a, b) => {
                let [a, b] = [a, b].map_each(|operand| self.get(operand));
                self.program.binary(op, &a, &b)
            }
            Op::Power(a, exponent) => {
                let a = self.get(a);
                self.program.power(&a, exponent)
            }
            Op::Select(condition, a, b) => {
                let [condition, a, b] = [condition, a, b].map_each(|operand| self.get(operand));
                self.program.select(&condition, &a, &b)
            }
            Op::Element(vector, index, _) => {
                let (vector, index) =
                    (position(&mut self.imports.vectors, vector), self.get(index).numbers());
                let rows = self.masks.rows();
                self.program.numbers(quote!(_rows.gather(#vector, #index, #rows)?))
            }
            Op::Call(call) => match self.call(at, &self.function.calls[call as usize]) {
                Some(value) => value,
                None => return,
            },
            _ => return self.statement(at, op),
        };
        self.values.insert(at, value);
    }

    /// For a sine or a cosine, a later instruction of the same block that takes the other.
    fn twin(&self, at: Value, op: Unary, angle: Value) -> Option<Value> {
        let other = match op {
            Unary::Sin => Unary::Cos,
            Unary::Cos => Unary::Sin,
            _ => return None,
        };
        let mut rest = self.after(at).take_while(|(_, op)| !matches!(op, Op::Else | Op::Next));
        rest.find(|(_, op)| *op == Op::Unary(other, angle)).map(|(twin, _)| twin)
    }

    /// The instructions after `at`, up to the end of the conditional or loop that is open there.
    fn after(&self, at: Value) -> impl Iterator<Item = (Value, Op)> {
        let mut depth = 0;
        let rest = (at.0 + 1..).map(Value).zip(&self.function.code[at.index() + 1..]);
        rest.map(|(at, instruction)| (at, instruction.op)).take_while(move |(_, op)| {
            depth += i32::from(matches!(op, Op::If(_) | Op::Loop(..)));
            depth -= i32::from(matches!(op, Op::EndIf | Op::EndLoop));
            depth >= 0
        })
    }

    fn statement(&mut self, at: Value, op: Op) {
        match op {
            Op::Store(place, value) => {
                let value = self.get(value);
                let is_masked = self.must_keep(place);
                self.assign(&variable(place), &value, is_masked);
            }
            Op::Check(failed, ..) => {
                let failed = self.get(failed).mask();
                self.fail(self.masks.among(failed));
            }
            Op::If(condition) => {
                let condition = self.condition(at, condition);
                self.masks.open_branch(at, condition, &mut self.program.code);
            }
            Op::Else | Op::EndIf => self.masks.close_side(op == Op::Else, &mut self.program.code),
            Op::Loop(..) => {
                let mut depth = 0;
                let has_continue = self.after(at).any(|(_, op)| {
                    depth += i32::from(matches!(op, Op::Loop(..))) - i32::from(op == Op::EndLoop);
                    depth == 0 && op == Op::Next
                });
                self.masks.open_loop(at, has_continue, &mut self.program.code);
            }
            Op::Next => self.masks.close_round(&mut self.program.code),
            Op::EndLoop => self.masks.close_loop(&mut self.program.code),
            Op::BreakIf(condition, when) => {
                let (mask, not) = (self.get(condition).mask(), (!when).then(|| quote!(!)));
                self.masks.leave_loop(quote!(#not #mask), &mut self.program.code);
            }
            Op::Break => self.masks.leave_loop(self.masks.rows(), &mut self.program.code),
            Op::Continue => self.masks.leave_round(&mut self.program.code),
            Op::Return(value) => self.hand_back(value),
            _ => unreachable!("the plan shares or refuses {op:?}"),
        }
    }

    /// Whether the inactive rows may still read the old value of a variable that is being set.
    fn must_keep(&mut self, place: Place) -> bool {
        let is_first = self.is_set.insert(place);
        let Some(start) = self.masks.outermost_loop() else { return !is_first };
        let end = self.after(start).last().map_or(start, |(last, _)| last);
        let is_read_later =
            self.function.code[end.index()..].iter().any(|later| later.op == Op::Load(place));
        is_read_later
            || self.masks.is_in_inner_loop()
            || !(is_first || self.masks.is_directly_in_loop())
    }

    fn assign(&mut self, name: &Ident, value: &Vector, is_masked: bool) {
        let value = value.numbers();
        self.program.code.extend(match self.masks.active().filter(|_| is_masked) {
            Some(active) => quote!(#name = #active.select(#value, #name);),
            None => quote!(#name = #value;),
        });
    }

    /// Gives up the group of rows if `mask` has any.
    fn fail(&mut self, mask: TokenStream) {
        self.program.code.extend(quote!(if #mask.any() { return ::core::option::Option::None; }));
    }

    fn condition(&mut self, at: Value, condition: Value) -> Condition {
        if self.plan.is_shared[condition.index()] {
            let shared = Shared::Value(self.plan.source(condition));
            let position = position(&mut self.imports.numbers, shared);
            return Condition::Shared(quote!(_rows.holds(#position)));
        }
        let is_slow = |op: Op| match op {
            Op::Unary(op, _) => op.cost() == Cost::Library,
            Op::Binary(op, ..) => op.cost() == Cost::Library,
            _ => matches!(op, Op::Call(_) | Op::Element(..) | Op::Loop(..)),
        };
        let is_tested =
            self.after(at).any(|(at, op)| !self.plan.is_shared[at.index()] && is_slow(op));
        Condition::ByRow { mask: self.get(condition).mask(), is_tested }
    }

    fn hand_back(&mut self, number: Value) {
        let results = match self.formula.output.shape {
            Shape::Number => Some(vec![self.get(number)]),
            _ => self.results.take(),
        };
        match results {
            Some(results) => {
                for (name, result) in self.outputs.clone().iter().zip(&results) {
                    self.assign(name, result, true);
                }
            }
            None => self.fail(self.masks.rows()),
        }
        if self.masks.active().is_some() {
            self.masks.leave_function(&mut self.program.code);
        }
    }

    /// The value of a call, if it has one.
    fn call(&mut self, at: Value, call: &Call) -> Option<Vector> {
        let scalars: Vec<Vector> = call.scalars().map(|value| self.get(value)).collect_vec();
        Some(match (&call.callee, &call.arguments[..]) {
            (Callee::Fail, _) => {
                self.fail(self.masks.rows());
                return None;
            }
            (Callee::Results, &[Argument::Vector(vector)]) => {
                let vector = position(&mut self.imports.vectors, vector);
                let element = |at: usize| self.program.numbers(quote!(_rows.element(#vector, #at)));
                self.results = Some((0..self.outputs.len()).map(element).collect_vec());
                return None;
            }
            (Callee::Results, _) => {
                self.results = Some(scalars);
                return None;
            }
            (Callee::Random, _) => {
                let earlier = self.drawn;
                self.drawn += 1;
                self.program.numbers(match self.plan.draws {
                    Some(all) => quote!(_rows.random_in_order(#earlier, #all)),
                    None => quote!(_rows.random()),
                })
            }
            (Callee::Reduce(reduction, kernel), _) if !kernel.ranged => {
                self.reduce(*reduction, kernel, &scalars)
            }
            (callee, _) => {
                let (part, rows) = (position(&mut self.imports.parts, at), self.masks.rows());
                let operands: Vec<TokenStream> = scalars.iter().map(Vector::numbers).collect_vec();
                let mut value = quote!(_rows.call(#part, [#(#operands),*], #rows)?);
                if let Callee::ApplyOrPass(symbol) = *callee {
                    let is_function =
                        position(&mut self.imports.numbers, Shared::IsFunction(symbol));
                    value = quote!(if _rows.holds(#is_function) { #value } else { #(#operands)* });
                }
                self.program.numbers(value)
            }
        })
    }

    /// A reduction over shared vectors, as a loop whose rounds each serve all the rows.
    fn reduce(&mut self, reduction: Reduction, kernel: &Kernel, scalars: &[Vector]) -> Vector {
        let (support, before) =
            (&self.formula.style.support, std::mem::take(&mut self.program.code));
        let vectors = &mut self.imports.vectors;
        let element = self.program.lanes(kernel, scalars, |lane| match lane {
            Lane::Element(vector) => {
                let vector = position(vectors, vector);
                quote!(_rows.element(#vector, _position))
            }
            _ => quote!(_Lanes::splat(_position as f64)),
        });
        let (round, element) =
            (std::mem::replace(&mut self.program.code, before), element.numbers());
        let extent = kernel.extent.iter().map(|vector| position(vectors, *vector));
        let most = (reduction == Reduction::First || kernel.extent.is_empty()).then(|| quote!(1));
        let reduction = variant(reduction);
        self.program.numbers(quote!({
            let _len = #support::shortest([#(_rows.len(#extent),)* #most]);
            let mut _partials = [_Lanes::splat(0.0); _];
            for _position in 0.._len {
                #round
                #element.accumulate(#support::Reduction::#reduction, &mut _partials, _position);
            }
            _Lanes::total(#support::Reduction::#reduction, &_partials, _len)
        }))
    }
}
