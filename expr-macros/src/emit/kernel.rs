//! Vector expressions, each as one loop with a closure for its element.

use expr_core::collections::{CollectVec, Set};
use expr_core::eval::vector::Reduction;
use expr_core::ir::{Call, Callee, Kernel, Lane, Place};
use expr_core::number::Cost;
use expr_core::simd::kernels::{IsExact, visit_binary, visit_unary};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::body::{Body, Code};
use super::expression::{Expression, Kind};
use super::style::Style;
use super::tokens::variant;
use super::vector::{Program, Vector};

/// The parts of the call that runs a kernel.
struct Loop {
    /// The positions.
    range: TokenStream,
    /// An array of the vectors that it reads, besides the target.
    sources: TokenStream,
    /// The closure's parameters for their elements and for the position.
    parameters: TokenStream,
    /// The closure's body.
    element: TokenStream,
    /// The same as `_Program`, and the numbers that it shares, if vectors would be faster.
    program: Option<(TokenStream, TokenStream)>,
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
        let Loop { range, sources, parameters, element, program } =
            self.kernel(call, kernel, Some(target));
        let (number, vector, old) =
            (&self.style.number, self.variables.vector(target), element_name(target));
        let resize = (resize && self.function.fixed_len(target).is_none())
            .then(|| quote!(#number.resize(&mut #vector, _range.end);));
        let mut run =
            quote!(#number.map(&mut #vector, #sources, _range, |#old, #parameters| { #element }));
        if let Some((program, numbers)) = program {
            let by_program = quote!(#number.map_by::<_Program, _, _>(&mut #vector, #sources, _range.clone(), #numbers));
            run = quote!(#program if !#by_program { #run });
        }
        Code::Effect(quote!({ let _range = #range; #resize #run }))
    }

    /// The code of a `Callee::Reduce`.
    pub(super) fn reduce(&mut self, call: &Call, reduction: Reduction, kernel: &Kernel) -> Code {
        let Loop { range, sources, parameters, element, program } = self.kernel(call, kernel, None);
        let (Style { support, number, .. }, reduction) = (self.style, variant(reduction));
        let arguments = quote!(#support::Reduction::#reduction, #sources);
        let mut run = quote!(#number.reduce(#arguments, _range, |#parameters| { #element }));
        if let Some((program, numbers)) = program {
            let by_program =
                quote!(#number.reduce_by::<_Program, _>(#arguments, _range.clone(), #numbers));
            run = quote!(#program match #by_program { ::core::option::Option::Some(_total) => _total, _ => #run });
        }
        Code::Value(quote!({ let _range = #range; #run }), Kind::Real)
    }

    /// The size of the shortest of a kernel's vectors.
    pub(super) fn extent(&self, kernel: &Kernel) -> TokenStream {
        let vectors = kernel.extent.iter().map(|vector| self.variables.vector(*vector));
        match (&vectors.collect_vec()[..], &self.style.support) {
            ([], _) => quote!(1),
            ([only], _) => quote!(#only.len()),
            (several, support) => quote!(#support::shortest([#(#several.len()),*])),
        }
    }

    fn kernel(&mut self, call: &Call, kernel: &Kernel, target: Option<Place>) -> Loop {
        let number = &self.style.number;
        let scalars: Vec<Expression> =
            call.scalars().map(|value| self.take_place(value)).collect_vec();
        let len = self.extent(kernel);
        let range = match &scalars[..] {
            [.., first, last] if kernel.ranged => {
                let (first, last) = (first.clone().borrowed(), last.clone().borrowed());
                self.checked(quote!(#number.range(#first, #last, #len)), call.span)
            }
            _ => quote!(0..#len),
        };
        let read = kernel.lanes.iter().filter_map(|lane| match lane {
            Lane::Element(vector) if Some(*vector) != target => Some(*vector),
            _ => None,
        });
        let read: Set<Place> = read.collect();
        let sources = read.iter().map(|vector| self.variables.vector(*vector));
        let elements = read.iter().copied().map(element_name);
        Loop {
            range,
            sources: quote!([#(&#sources),*]),
            parameters: quote!([#(#elements),*], _position),
            element: element(self.style, kernel, &scalars),
            program: self.is_worth_vectors(call, kernel).then(|| {
                let inputs: Vec<Place> =
                    target.into_iter().chain(read.iter().copied()).collect_vec();
                self.program(kernel, &inputs, &scalars)
            }),
        }
    }

    /// Whether a vector expression has maths functions, whose kernels all give the bits that it needs.
    fn is_worth_vectors(&self, call: &Call, kernel: &Kernel) -> bool {
        let functions = kernel.lanes.iter().filter_map(|lane| match *lane {
            Lane::Unary(op, _) => visit_unary(op, IsExact).map(|is_exact| (is_exact, op.cost())),
            Lane::Binary(op, ..) => visit_binary(op, IsExact).map(|is_exact| (is_exact, op.cost())),
            _ => None,
        });
        let is_short = |vector: &Place| self.function.fixed_len(*vector).is_some_and(|len| len < 8);
        functions.clone().any(|(_, cost)| cost == Cost::Library)
            && (self.style.uses_kernels || functions.clone().all(|(is_exact, _)| is_exact))
            && !matches!(call.callee, Callee::Reduce(Reduction::First, _))
            && !kernel.extent.iter().any(is_short)
            && !self.formula.input.options.settings.complex
            && !self.formula.complex.is_some_and(|complex| std::ptr::eq(complex, self.function))
    }

    fn program(
        &self,
        kernel: &Kernel,
        inputs: &[Place],
        scalars: &[Expression],
    ) -> (TokenStream, TokenStream) {
        let Style { support, number, .. } = self.style;
        let mut program = Program::new(support);
        let shared: Vec<Vector> =
            (0..scalars.len()).map(|position| program.shared(position)).collect_vec();
        let element = program.lanes(kernel, &shared, |lane| match lane {
            Lane::Element(vector) => element_name(vector).into_token_stream(),
            _ => quote!(_rows.call(0, [], _Mask::all())?),
        });
        let inputs: Vec<Ident> = inputs.iter().copied().map(element_name).collect_vec();
        let numbers = scalars.iter().cloned().map(Expression::borrowed);
        (program.finish(&inputs, &[element.numbers()]), quote!(&[#(#number.double(#numbers)),*]))
    }
}

/// The variable that refers to the element of a vector.
pub fn element_name(vector: Place) -> Ident {
    match vector {
        Place::Input(input) => format_ident!("_input_element{input}"),
        Place::Local(local) => format_ident!("_element{local}"),
    }
}

/// Statements that end in the last lane.
pub fn element(style: &Style, kernel: &Kernel, scalars: &[Expression]) -> TokenStream {
    let mut uses = vec![0; kernel.lanes.len()];
    for lane in &kernel.lanes {
        lane.for_each_operand(|operand| uses[operand as usize] += 1);
    }
    let (number, mut statements) = (&style.number, TokenStream::new());
    let mut lanes: Vec<Expression> = Vec::with_capacity(kernel.lanes.len());
    for (at, lane) in kernel.lanes.iter().enumerate() {
        let of = |operand: u32| lanes[operand as usize].clone();
        let mut expression = match *lane {
            Lane::Element(vector) => {
                let element = element_name(vector);
                style.place(quote!(*#element), Kind::Real)
            }
            Lane::Scalar(number) => scalars[number as usize].clone(),
            Lane::Index => style.value(quote!(#number.count(_position)), Kind::Real),
            Lane::Unary(op, a) => of(a).unary(op, style.uses_kernels),
            Lane::Binary(op, a, b) => of(a).real_binary(op, of(b), style.uses_kernels),
            Lane::Power(a, exponent) => of(a).power(exponent),
            Lane::Select(condition, a, b) => of(condition).select(of(a), of(b)),
        };
        let is_variable = matches!(lane, Lane::Element(_) | Lane::Scalar(_));
        if !is_variable && (uses[at] > 1 || expression.is_too_deep()) {
            let (name, kind, code) =
                (format_ident!("_lane{at}"), expression.kind, expression.owned());
            statements.extend(quote!(let #name = #code;));
            expression = style.place(name, kind);
        }
        lanes.push(expression);
    }
    statements.extend(lanes.pop().map(Expression::real));
    statements
}
