//! Expressions, each kept once, and sums of products whose like parts are gathered.

use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::Audience;
use crate::collections::{CollectVec, Map, sort_by_key};
use crate::number::{Binary, Precision};

/// The number of a [`Node`]. Its operands have lower ones.
pub(super) type Id = usize;

/// An `f64` that can be a key.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Number(u64);

impl Number {
    pub(super) fn new(value: f64) -> Self {
        Self(value.to_bits())
    }

    pub(super) fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Node {
    Number(Number),
    /// The number of an input, by which factors are ordered, and its name.
    Scalar(u32, String),
    Vector(String),
    Length(String),
    Element(String, Id),
    Builtin(&'static str, Vec<Id>),
    Reduction(&'static str, Id),
    /// A call that is not pure has a number of its own.
    Call(String, Vec<Id>, Option<u32>),
    Negated(Id),
    /// An operator, by its index in [`Binary::ALL`], on operands that stay as they are.
    Infix(usize, Id, Id),
    Power(Id, Id),
    Hypot(Id, Id),
    Choice(Id, Id, Id),
    Sum(Terms),
}

/// A number times whole powers.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Term {
    pub(super) coefficient: Number,
    pub(super) factors: Vec<(Id, i32)>,
}

/// A sum that may still have like terms. Zero has none at all.
pub(super) type Terms = Vec<Term>;

impl Node {
    pub(super) fn infix(op: Binary, a: Id, b: Id) -> Self {
        Self::Infix(op as usize, a, b)
    }

    pub(super) fn for_each_operand(&self, mut visit: impl FnMut(Id)) {
        match *self {
            Self::Number(_) | Self::Scalar(..) | Self::Vector(_) | Self::Length(_) => {}
            Self::Element(_, a) | Self::Reduction(_, a) | Self::Negated(a) => visit(a),
            Self::Infix(_, a, b) | Self::Power(a, b) | Self::Hypot(a, b) => {
                [a, b].into_iter().for_each(visit);
            }
            Self::Choice(a, b, c) => [a, b, c].into_iter().for_each(visit),
            Self::Builtin(_, ref all) | Self::Call(_, ref all, _) => {
                all.iter().copied().for_each(visit);
            }
            Self::Sum(ref terms) => {
                terms.iter().flat_map(|term| &term.factors).for_each(|(id, _)| visit(*id));
            }
        }
    }
}

/// A part with more terms or factors than this stays in its brackets, which keeps the time linear.
pub(super) const MOST_PARTS: usize = 12;

pub(super) struct Nodes {
    pub(super) all: Vec<Node>,
    ids: Map<Node, Id>,
    pub(super) precision: Precision,
    pub(super) audience: Audience,
    /// Gathering like terms took a coefficient out of range.
    pub(super) has_overflowed: bool,
}

impl Nodes {
    pub(super) fn new(precision: Precision, audience: Audience) -> Self {
        Self { all: Vec::new(), ids: Map::new(), precision, audience, has_overflowed: false }
    }

    /// Whether the number type holds a coefficient with all its digits.
    pub(super) fn is_normal(&self, value: f64) -> bool {
        match self.precision {
            Precision::Single => (value as f32).is_normal(),
            _ => value.is_normal(),
        }
    }

    pub(super) fn add(&mut self, node: Node) -> Id {
        *self.ids.get_or_insert_with(node.clone(), || {
            self.all.push(node);
            self.all.len() - 1
        })
    }

    pub(super) fn number(&mut self, value: f64) -> Id {
        self.add(Node::Number(Number::new(value)))
    }

    pub(super) fn value(&self, id: Id) -> Option<f64> {
        if let Node::Number(number) = self.all[id] { Some(number.get()) } else { None }
    }

    /// The operands of a node, if it is that operation.
    pub(super) fn operands(&self, op: Binary, id: Id) -> Option<(Id, Id)> {
        match self.all[id] {
            Node::Infix(own, a, b) if own == op as usize => Some((a, b)),
            _ => None,
        }
    }

    pub(super) fn choice(&mut self, condition: Id, then: Id, otherwise: Id) -> Id {
        if then == otherwise { then } else { self.add(Node::Choice(condition, then, otherwise)) }
    }

    /// The terms of a node, to compute with.
    pub(super) fn open(&self, id: Id) -> Terms {
        let is_short = |term: &Term| term.factors.len() <= MOST_PARTS;
        match self.all[id] {
            Node::Sum(ref terms) if terms.len() <= MOST_PARTS && terms.iter().all(is_short) => {
                terms.clone()
            }
            Node::Number(zero) if zero.get() == 0.0 => Terms::new(),
            Node::Number(coefficient) if coefficient.get().is_finite() => {
                vec![Term { coefficient, factors: Vec::new() }]
            }
            _ => vec![whole(id)],
        }
    }

    /// The node for a sum, with its like terms gathered.
    pub(super) fn close(&mut self, terms: Terms) -> Id {
        let terms = self.gathered(terms).into_iter().map(|term| self.with_coefficient_inside(term));
        let terms = terms.collect_vec();
        self.node_of(terms)
    }

    pub(super) fn node_of(&mut self, terms: Terms) -> Id {
        match &terms[..] {
            [] => self.number(0.0),
            [only] if only.factors.is_empty() => self.number(only.coefficient.get()),
            [only] if *only == whole(only.factors[0].0) => only.factors[0].0,
            _ => self.add(Node::Sum(terms)),
        }
    }

    fn gathered(&mut self, terms: Terms) -> Terms {
        let (mut gathered, mut positions) = (Terms::new(), Map::new());
        for mut term in terms {
            self.gather_factors(&mut term);
            let at = *positions.get_or_insert_with(term.factors.clone(), || gathered.len());
            let Some(like) = gathered.get_mut(at) else {
                gathered.push(term);
                continue;
            };
            let sum = like.coefficient.get() + term.coefficient.get();
            like.coefficient = Number::new(sum);
            self.has_overflowed |= sum.abs() > 1.0 && !self.is_normal(sum);
        }
        gathered.retain(|term| term.coefficient.get() != 0.0);
        gathered
    }

    /// Variables go first, in the order of the inputs, and sums before functions. A product that is
    /// kept together goes before them all, where it needs no brackets.
    pub(super) fn gather_factors(&self, term: &mut Term) {
        sort_by_key(&mut term.factors, |&(id, _)| match self.all[id] {
            Node::Sum(ref terms) if terms.len() == 1 => (0, id),
            Node::Scalar(input, _) => (1, input as usize),
            Node::Vector(_) | Node::Length(_) | Node::Element(..) => (2, id),
            Node::Sum(_) => (3, id),
            _ => (4, id),
        });
        term.factors.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
            next.0 == kept.0
        });
        term.factors.retain(|(_, exponent)| *exponent != 0);
    }

    /// A sum as one term.
    pub(super) fn single(&mut self, mut terms: Terms) -> Term {
        if terms.len() > 1 || terms.iter().any(|term| term.factors.len() > MOST_PARTS) {
            terms = self.gathered(terms);
        }
        match terms.pop() {
            Some(only) if terms.is_empty() && only.factors.len() <= MOST_PARTS => only,
            last => {
                terms.extend(last);
                whole(self.close(terms))
            }
        }
    }

    pub(super) fn sum(&mut self, mut a: Terms, b: Terms) -> Terms {
        if b.len() > MOST_PARTS * MOST_PARTS {
            a.push(whole(self.close(b)));
        } else {
            a.extend(b);
        }
        a
    }

    pub(super) fn negated(&mut self, terms: Terms) -> Terms {
        let mut terms = self.sum(Terms::new(), terms);
        terms.iter_mut().for_each(|term| term.coefficient = Number::new(-term.coefficient.get()));
        terms
    }
}

pub(super) fn whole(id: Id) -> Term {
    Term { coefficient: Number::new(1.0), factors: vec![(id, 1)] }
}
