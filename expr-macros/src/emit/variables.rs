//! The Rust variables that stand for a formula's variables.
//!
//! Hygiene hides them from the user's code, but not from the user's constants, which would turn a
//! `let` of the same name into a pattern. So they are in lower case, and those that are named
//! after the formula's end in `_`, while the others start with it.

use expr_core::collections::Map;
use expr_core::ir::{Function, Local, Place, Value};
use expr_core::passes::Integers;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::expression::Kind;
use super::formula::Formula;
use super::style::Style;

/// The most elements of one local vector on the stack, and of all of them.
const STACK_ELEMENTS: (u32, u32) = (1024, 4096);

/// The variables of one function.
pub struct Variables<'a> {
    /// The place expression of each capture.
    inputs: &'a [TokenStream],
    scalars: Vec<Option<Ident>>,
    vectors: Vec<Option<Ident>>,
    strings: Vec<Option<Ident>>,
    /// The values that have a name in the formula, where the code is meant to be read.
    pub values: Map<Value, Ident>,
}

impl<'a> Variables<'a> {
    /// Names the locals.
    pub fn new(formula: &'a Formula, function: &Function) -> Self {
        let mut names = formula.names.clone();
        let named = formula.value_names.left_in(function).filter(|_| formula.style.float.is_some());
        let text = &formula.input.source.text;
        let values = named.map(|(value, name)| (value, names.like(&text[name.range()]))).collect();
        let mut name_all = |locals: &[Local], kind: &str| -> Vec<Option<Ident>> {
            let name = |(number, local): (usize, &Local)| {
                local.used.then(|| match local.name {
                    Some(span) => names.like(&formula.input.source.text[span.range()]),
                    None => format_ident!("_{kind}{number}"),
                })
            };
            locals.iter().enumerate().map(name).collect()
        };
        Self {
            inputs: &formula.inputs,
            values,
            scalars: name_all(&function.scalars, "scalar"),
            vectors: name_all(&function.vectors, "vector"),
            strings: name_all(&function.strings, "string"),
        }
    }

    /// The statements that declare the locals, and the integer forms of captures.
    pub fn declarations(
        &self,
        style: &Style,
        function: &Function,
        integers: &Integers,
    ) -> TokenStream {
        let Style { support, number, .. } = style;
        let (mut code, mut room) = (TokenStream::new(), STACK_ELEMENTS.1);
        for &input in &integers.inputs {
            let (whole, real) = (whole_input(input), &self.inputs[input as usize]);
            code.extend(quote!(let #whole = #number.whole_capture(&#real);));
        }
        for (local, name) in used(&self.scalars) {
            let zero = style.zero(kind_of(integers, Place::Local(local)));
            code.extend(quote!(let mut #name = #zero;));
        }
        for (local, name) in used(&self.vectors) {
            let Some(len) = function.fixed_len(Place::Local(local)) else {
                code.extend(quote!(let mut #name = #number.empty();));
                continue;
            };
            let (fits, size) =
                (len <= STACK_ELEMENTS.0.min(room) || style.is_const, Literal::u32_unsuffixed(len));
            room = room.saturating_sub(if fits { len } else { 0 });
            code.extend(match style.float {
                _ if !fits => quote!(let mut #name = #number.large::<#size>();),
                None => quote!(let mut #name = #number.array::<#size>();),
                Some(_) => {
                    let zero = style.exact(0.0);
                    quote!(let mut #name = [#zero; #size];)
                }
            });
        }
        for (_, name) in used(&self.strings) {
            code.extend(quote!(let mut #name = #support::String::new();));
        }
        code
    }

    /// The place expression of a scalar.
    pub fn scalar(&self, place: Place) -> TokenStream {
        self.find(&self.scalars, place)
    }

    /// That of a vector. A reference to it coerces to a slice.
    pub fn vector(&self, place: Place) -> TokenStream {
        self.find(&self.vectors, place)
    }

    /// That of a string. A reference to it coerces to `&str`.
    pub fn string(&self, place: Place) -> TokenStream {
        self.find(&self.strings, place)
    }

    fn find(&self, locals: &[Option<Ident>], place: Place) -> TokenStream {
        match place {
            Place::Input(input) => self.inputs[input as usize].clone(),
            Place::Local(local) => {
                let name = &locals[local as usize];
                quote!(#name)
            }
        }
    }
}

fn used(locals: &[Option<Ident>]) -> impl Iterator<Item = (u32, &Ident)> {
    (0..).zip(locals).filter_map(|(local, name)| Some((local, name.as_ref()?)))
}

/// The variable that holds a capture as a `Whole`.
pub fn whole_input(input: u32) -> Ident {
    format_ident!("_whole{input}")
}

/// The Rust type of a scalar variable.
pub fn kind_of(integers: &Integers, place: Place) -> Kind {
    if integers.has_variable(place) { Kind::Whole } else { Kind::Real }
}
