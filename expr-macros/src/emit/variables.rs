//! The Rust variables that stand for a formula's variables.

use expr_core::ir::{Function, Local, Place};
use expr_core::passes::Integers;

use super::bindings::input_name;
use super::expression::{Expression, Kind};
use super::{NUMBER, PREFIX, SUPPORT};

/// The most elements of one local vector on the stack, and of all of them.
const STACK_ELEMENTS: (u32, u32) = (1024, 4096);

/// The statements that declare the locals, and the integer forms of captures.
pub fn declarations(function: &Function, integers: &Integers) -> String {
    let mut code = String::new();
    let mut room = STACK_ELEMENTS.1;
    for &input in &integers.inputs {
        let name = input_name(input as usize);
        code += &format!("let {name} = {NUMBER}.whole_capture(&{name});");
    }
    for (place, _) in used(&function.scalars) {
        let zero = Expression::zero(kind_of(integers, place));
        code += &format!("let mut {} = {};", scalar_name(place), zero.owned());
    }
    for (place, local) in used(&function.vectors) {
        let storage = match local.len {
            Some(len) if len <= STACK_ELEMENTS.0.min(room) => {
                room -= len;
                format!("array::<{len}>")
            }
            Some(len) => format!("large::<{len}>"),
            None => "empty".into(),
        };
        code += &format!("let mut {} = {NUMBER}.{storage}();", vector_name(place));
    }
    for (place, _) in used(&function.strings) {
        code += &format!("let mut {} = {SUPPORT}::String::new();", string_name(place));
    }
    code
}

fn used(locals: &[Local]) -> impl Iterator<Item = (Place, &Local)> {
    (0..).map(Place::Local).zip(locals).filter(|(_, local)| local.used)
}

/// The place expression of a scalar that may be assigned.
pub fn scalar_name(place: Place) -> String {
    match place {
        Place::Input(input) => format!("(*{})", input_name(input as usize)),
        Place::Local(local) => format!("{PREFIX}scalar{local}"),
    }
}

/// The variable of a vector. A reference to it coerces to a slice.
pub fn vector_name(place: Place) -> String {
    match place {
        Place::Input(input) => input_name(input as usize),
        Place::Local(local) => format!("{PREFIX}vector{local}"),
    }
}

/// The variable of a string. A reference to it coerces to `&str`.
pub fn string_name(place: Place) -> String {
    match place {
        Place::Input(input) => input_name(input as usize),
        Place::Local(local) => format!("{PREFIX}string{local}"),
    }
}

/// The Rust type of a scalar variable.
pub fn kind_of(integers: &Integers, place: Place) -> Kind {
    if integers.has_variable(place) { Kind::Whole } else { Kind::Real }
}
