//! A function that a formula calls, and whose own formula the macro can see.
//!
//! Its derivatives, and the elements of its array, are further Rust functions with hidden names.

use std::cell::RefCell;

use proc_macro2::Ident;
use quote::format_ident;

/// A function of the same `expr_fn!`, or of a model.
#[derive(Default)]
pub struct Sibling {
    /// Its own name.
    pub name: String,
    /// Whether it takes `self`.
    pub has_receiver: bool,
    /// The names of its other parameters. A pattern has an empty one.
    pub parameters: Vec<String>,
    /// The size of the array that it returns, if it does.
    pub len: Option<u32>,
    /// Which of the model's functions it is, if it is no Rust function yet.
    pub number: Option<usize>,
    /// What formulas have asked for so far.
    pub wanted: RefCell<Vec<Variant>>,
}

/// One of the functions that are made from a sibling's formula.
#[derive(Clone, Default, PartialEq)]
pub struct Variant {
    /// The positions of the parameters that it is differentiated by, in rising order.
    pub by: Vec<usize>,
    /// The element of the array that it gives.
    pub element: Option<u32>,
}

impl Sibling {
    /// Whether a formula means this function by a name.
    pub fn is_named(&self, name: &str) -> bool {
        let prefix = name.strip_suffix(&self.name);
        match self.has_receiver {
            true => prefix == Some("self."),
            false => prefix == Some("") || prefix == Some("Self::") && self.number.is_none(),
        }
    }

    /// The name of a variant's function, unless that is the sibling itself.
    pub fn hidden_name(&self, variant: &Variant) -> Option<Ident> {
        let mut name =
            self.number.map_or_else(|| self.name.clone(), |number| format!("model{number}"));
        name.extend(variant.element.map(|element| format!("_element{element}")));
        name.extend(variant.by.iter().map(|position| format!("_by{position}")));
        (self.number.is_some() || *variant != Variant::default())
            .then(|| format_ident!("__exprforge_{name}"))
    }

    /// Asks for the function of a variant.
    pub fn want(&self, variant: &Variant) {
        let mut wanted = self.wanted.borrow_mut();
        if self.hidden_name(variant).is_some() && !wanted.contains(variant) {
            wanted.push(variant.clone());
        }
    }
}

/// Visits each variant that is wanted once, also those that the visits ask for.
pub fn for_each_wanted<S: AsRef<Sibling>>(siblings: &[S], mut visit: impl FnMut(usize, &Variant)) {
    let mut done = vec![0; siblings.len()];
    let next = |done: &[usize]| {
        let wanted = |(at, sibling): (usize, &S)| {
            Some((at, sibling.as_ref().wanted.borrow().get(done[at])?.clone()))
        };
        siblings.iter().enumerate().find_map(wanted)
    };
    while let Some((at, variant)) = next(&done) {
        done[at] += 1;
        visit(at, &variant);
    }
}
