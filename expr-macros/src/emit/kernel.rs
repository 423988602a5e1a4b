//! Vector expressions, each as one loop with a closure for its element.

use std::collections::BTreeSet;

use expr_core::eval::vector::Reduction;
use expr_core::ir::{Call, Kernel, Lane, Place};

use super::body::Body;
use super::call::Code;
use super::expression::{Expression, Kind};
use super::variables::vector_name;
use super::{NUMBER, PREFIX, SUPPORT};

/// The parts of the call that runs a kernel.
struct Loop {
    /// A statement that gives `range` the positions.
    range: String,
    /// An array of the vectors that it reads, besides the target.
    sources: String,
    /// The closure's parameters for their elements and for the position.
    parameters: String,
    /// The closure's body.
    element: String,
}

impl Body<'_> {
    /// The code of a `Callee::Map`.
    pub(super) fn map(
        &mut self,
        call: &Call,
        target: Place,
        resize: bool,
        kernel: &Kernel,
    ) -> Code {
        let Loop { mut range, sources, parameters, element } =
            self.kernel(call, kernel, Some(target));
        let (vector, old) = (vector_name(target), element_name(target));
        if resize && self.function.fixed_len(target).is_none() {
            range += &format!("{NUMBER}.resize(&mut {vector}, {PREFIX}range.end);");
        }
        let closure = format!("|{old}, {parameters}| {element}");
        Code::Effect(format!(
            "{{ {range} {NUMBER}.map(&mut {vector}, {sources}, {PREFIX}range, {closure}) }}"
        ))
    }

    /// The code of a `Callee::Reduce`.
    pub(super) fn reduce(&mut self, call: &Call, reduction: Reduction, kernel: &Kernel) -> Code {
        let Loop { range, sources, parameters, element } = self.kernel(call, kernel, None);
        let arguments = format!("{SUPPORT}::Reduction::{reduction:?}, {sources}, {PREFIX}range");
        Code::Value(
            format!("{{ {range} {NUMBER}.reduce({arguments}, |{parameters}| {element}) }}"),
            Kind::Real,
        )
    }

    fn kernel(&mut self, call: &Call, kernel: &Kernel, target: Option<Place>) -> Loop {
        let scalars: Vec<Expression> = call.scalars().map(|value| self.take_place(value)).collect();
        let lens: Vec<String> =
            kernel.extent.iter().map(|vector| format!("{}.len()", vector_name(*vector))).collect();
        let len = match &lens[..] {
            [] => "1".into(),
            [only] => only.clone(),
            _ => format!("{SUPPORT}::shortest([{}])", lens.join(", ")),
        };
        let range = match &scalars[..] {
            [.., first, last] if kernel.ranged => {
                let (first, last) = (first.clone().borrowed(), last.clone().borrowed());
                self.checked(&format!("{SUPPORT}::range({first}, {last}, {len})"), call.span)
            }
            _ => format!("0..{len}"),
        };
        let read = kernel.lanes.iter().filter_map(|lane| match lane {
            Lane::Element(vector) if Some(*vector) != target => Some(*vector),
            _ => None,
        });
        let (mut sources, mut elements) = (String::new(), String::new());
        for vector in read.collect::<BTreeSet<Place>>() {
            sources += &format!("&{},", vector_name(vector));
            elements += &format!("{},", element_name(vector));
        }
        Loop {
            range: format!("let {PREFIX}range = {range};"),
            sources: format!("[{sources}]"),
            parameters: format!("[{elements}], {PREFIX}position"),
            element: element(kernel, &scalars),
        }
    }
}

fn element_name(vector: Place) -> String {
    format!("{}_element", vector_name(vector))
}

/// A block that computes the last lane.
fn element(kernel: &Kernel, scalars: &[Expression]) -> String {
    let mut uses = vec![0; kernel.lanes.len()];
    for lane in &kernel.lanes {
        lane.for_each_operand(|operand| uses[operand as usize] += 1);
    }
    let mut statements = String::new();
    let mut lanes: Vec<Expression> = Vec::with_capacity(kernel.lanes.len());
    for (at, lane) in kernel.lanes.iter().enumerate() {
        let of = |operand: u32| lanes[operand as usize].clone();
        let mut expression = match *lane {
            Lane::Element(vector) => {
                Expression::place(format!("(*{})", element_name(vector)), Kind::Real)
            }
            Lane::Scalar(number) => scalars[number as usize].clone(),
            Lane::Index => {
                Expression::value(format!("{NUMBER}.count({PREFIX}position)"), Kind::Real)
            }
            Lane::Unary(op, a) => of(a).unary(op),
            Lane::Binary(op, a, b) => of(a).binary(op, of(b), Kind::Real),
            Lane::Power(a, exponent) => of(a).power(exponent),
            Lane::Select(condition, a, b) => of(condition).select(of(a), of(b)),
        };
        let is_variable = matches!(lane, Lane::Element(_) | Lane::Scalar(_));
        if !is_variable && (uses[at] > 1 || expression.is_too_deep()) {
            let (name, kind) = (format!("{PREFIX}lane{at}"), expression.kind);
            statements += &format!("let {name} = {};", expression.owned());
            expression = Expression::place(name, kind);
        }
        lanes.push(expression);
    }
    format!("{{ {statements} {} }}", lanes.pop().map(Expression::real).unwrap_or_default())
}
