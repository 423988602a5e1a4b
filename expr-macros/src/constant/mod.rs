//! `const_expr!`, `const fn` and `expr_table!`.
//!
//! A formula of literals alone is run by the macro. One that has Rust's constants in it becomes code
//! that rustc can evaluate. Either way the maths is portable, and since only rustc knows the type
//! that the context asks for, both `f64` and `f32` are prepared.

mod doubt;
mod evaluate;
mod prepare;

use expr_core::Real;
use expr_core::ir::{Function, Literal, Op};
use expr_core::number::Precision;
use expr_core::passes;
use expr_core::report::{DiagnosticKind, Finding};
use proc_macro2::{Literal as Token, TokenStream, TokenTree};
use quote::quote;

use crate::captures::{Captures, Usage};
use crate::emit::{self, Formula, Output, Shape};
use crate::error::{Error, Errors, Warning};
use crate::input::{Input, Range};
use evaluate::Machine;

const ROUNDED: &str = "this integer would not be exact: the formula is computed in `f64`, which rounds whole numbers above 2^53";

/// A formula for a `const`.
pub struct Constant<'a> {
    /// The path of `exprforge`.
    pub library: &'a TokenTree,
    /// What it takes from Rust.
    pub captures: &'a Captures<'a>,
    /// Its code, swept.
    pub function: &'a Function,
    /// The size of the array that it ends in, if it does.
    pub len: Option<u32>,
}

/// The numbers of a constant in one precision.
enum Numbers {
    /// The macro has computed them.
    Known(Vec<f64>),
    /// Code for the one at `_entry` of a table, or else for an array of them all.
    Code(TokenStream),
}

impl Constant<'_> {
    /// A block with the constant's value.
    pub fn emit(&self, warnings: &[Warning]) -> Result<TokenStream, Errors> {
        let Input { options, range, .. } = self.captures.input;
        if let (Some(range), Some(_)) = (range, self.len) {
            let error = Error::new(range.span, "each entry of a table is one number");
            return Err(error.help("make a table for each element of the final `[...]`").into());
        }
        let preamble = self.captures.input.preamble(warnings);
        let (support, given) =
            (self.library, options.number.as_ref().map_or(quote!(_), |given| quote!(#given)));
        let numbers = match options.float() {
            Some(Precision::Single) if self.is_plain() => return self.plain::<f32>(&preamble),
            Some(_) if self.is_plain() => return self.plain::<f64>(&preamble),
            Some(Precision::Single) => self.numbers::<f32>(false)?,
            _ => self.numbers::<f64>(false)?,
        };
        let other = self.other_numbers(&numbers);
        let (misfit, mut value) = (self.misfit(&numbers), self.entry(numbers));
        if options.float().is_none() {
            // What only fails in `f32` is no mistake unless that turns out to be the type.
            let single = self
                .numbers::<f32>(false)
                .map_or_else(|errors| self.failing(&errors), |single| self.entry(single));
            value = quote!(if _type.is_single() { #single } else { #value });
        }
        let convert = |value: TokenStream, at: Option<usize>| {
            let (at, message) = (at.map(|at| quote!([#at])), ROUNDED);
            let is_exact = other.iter().map(|other| {
                quote!(::core::assert!(!_type.is_integer() || (#other) #at == _number, #message);)
            });
            quote!({
                let _number: f64 = #value;
                ::core::assert!(_type.holds(_number), "{}", #misfit);
                #(#is_exact)*
                _type.same(_number as _)
            })
        };
        let code = match (range, self.len) {
            (Some(range), _) => {
                let (len, entry) = (range.len(), convert(value, None));
                quote! {
                    let (mut _table, mut _entry) = ([_type.zero(); #len], 0);
                    while _entry < _table.len() {
                        _table[_entry] = #entry;
                        _entry += 1;
                    }
                    _table
                }
            }
            (None, None) => convert(quote!((#value)[0]), Some(0)),
            (None, Some(len)) => {
                let elements = (0..len as usize).map(|at| convert(quote!(_numbers[#at]), Some(at)));
                quote!(let _numbers = #value; [#(#elements),*])
            }
        };
        let code = quote!({
            #(#preamble)*
            let _type = #support::support::constant::Type::<#given>::or(0.0);
            #[allow(long_running_const_eval, clippy::all, clippy::pedantic, clippy::nursery)]
            { #code }
        });
        Ok(if range.is_some() { quote!(const #code) } else { code })
    }

    /// For a constant that may be an integer, code like [`entry`](Self::entry) that rounds large whole
    /// numbers the other way, unless that is known to give the `usual` numbers.
    fn other_numbers(&self, usual: &Numbers) -> Option<TokenStream> {
        let assigns = self.captures.all.iter().any(|capture| capture.assigned.is_some());
        if self.captures.input.options.float().is_some() || assigns {
            return None;
        }
        let mut function = doubt::with_other_constants(self.function, self.captures.input);
        passes::sweep(&mut function, self.len.is_some());
        let other = Constant { function: &function, ..*self }.numbers::<f64>(true).ok()?;
        match (&other, usual) {
            (Numbers::Known(other), Numbers::Known(usual)) if other == usual => None,
            _ => Some(self.entry(other)),
        }
    }

    /// Whether it is code for one value, which in a known type needs nothing around it.
    fn is_plain(&self) -> bool {
        self.captures.input.range.is_none() && !self.is_closed()
    }

    fn plain<T: Real>(&self, preamble: &[TokenStream]) -> Result<TokenStream, Errors> {
        let code = self.code::<T>(false)?;
        Ok(quote!({ #(#preamble)* #code }))
    }

    /// Whether the macro knows all that the formula uses.
    fn is_closed(&self) -> bool {
        let input = self.captures.input;
        let is_known = |position: usize| {
            self.captures.all[position].usage == Usage::Constant || Some(position) == self.index()
        };
        input.range.as_ref().is_none_or(|range| range.known().is_some())
            && (0..self.captures.all.len()).all(is_known)
    }

    /// The position among the captures of a table's index, if the formula uses it.
    fn index(&self) -> Option<usize> {
        let name =
            &self.captures.input.range.as_ref().and(self.captures.input.arguments.first())?.name;
        self.captures.all.iter().position(|capture| {
            capture.name == *name
                && capture.usage == Usage::Variable(expr_core::scope::Type::Scalar)
        })
    }

    fn numbers<T: Real>(&self, is_doubting: bool) -> Result<Numbers, Errors> {
        let Input { source, range, arguments, .. } = self.captures.input;
        self.refuse_overflow::<T>()?;
        if !self.is_closed() {
            let (code, support) = (self.code::<T>(is_doubting)?, self.library);
            return Ok(Numbers::Code(match (range, self.len, T::PRECISION) {
                (Some(_), ..) => quote!((#code) as f64),
                (_, None, _) => quote!([(#code) as f64]),
                (.., Precision::Single) => quote!(#support::support::constant::widened(#code)),
                _ => code,
            }));
        }
        let (mut machine, mut numbers) =
            (Machine::<T>::new(self.function, &source.text, is_doubting), Vec::new());
        for index in range.as_ref().and_then(Range::known).unwrap_or(0..1) {
            let results = machine.run(T::from_f64(index as f64)).map_err(|mut finding| {
                if range.is_some() {
                    finding.message += &format!(", where `{}` is {index}", arguments[0].name);
                }
                source.error(finding)
            })?;
            numbers.extend(results.iter().map(T::to_f64));
        }
        Ok(Numbers::Known(numbers))
    }

    /// The parser only knows that a literal is too large for `f32` if it is told the type.
    fn refuse_overflow<T: Real>(&self) -> Result<(), Error> {
        let source = &self.captures.input.source;
        self.function.live().try_for_each(|(_, instruction)| match instruction.op {
            Op::Literal(literal @ Literal::Decimal(_, span))
                if emit::value_of::<T>(literal, &source.text).to_f64().is_infinite() =>
            {
                let message = "this number is too large for its type";
                Err(source.error(Finding::new(DiagnosticKind::Number, span, message)))
            }
            _ => Ok(()),
        })
    }

    /// A block that rustc can evaluate.
    fn code<T: Real>(&self, is_doubting: bool) -> Result<TokenStream, Errors> {
        let (function, columns) = self.prepare::<T>()?;
        let shape = if self.len.is_some() { Shape::Array } else { Shape::Number };
        let output = Output { shape, is_fallible: false, constant: Some(T::PRECISION) };
        let formula = Formula::new(self.library, self.captures, &function, output)?;
        Ok(formula.with_inputs(columns).doubting(is_doubting).emit(&[]))
    }

    /// Code for the `f64` at `_entry` of a table, or else for an array of them all.
    fn entry(&self, numbers: Numbers) -> TokenStream {
        match numbers {
            Numbers::Code(code) => code,
            Numbers::Known(numbers) if self.captures.input.range.is_some() => column(&numbers),
            Numbers::Known(numbers) => array(&numbers),
        }
    }

    /// The same, if computing them has failed.
    fn failing(&self, errors: &[Error]) -> TokenStream {
        let message = format!("in `f32`, {}", errors.first().map_or("", Error::message));
        quote!(::core::panic!("{}", #message))
    }

    /// What to say if the context asks for an integer type that cannot hold the numbers.
    fn misfit(&self, numbers: &Numbers) -> String {
        let Numbers::Known(numbers) = numbers else {
            return "the formula gives a number that is not whole, or does not fit this integer type".into();
        };
        let (least, most) = (
            numbers.iter().copied().fold(f64::MAX, f64::min),
            numbers.iter().copied().fold(f64::MIN, f64::max),
        );
        match (numbers.iter().position(|number| number.fract() != 0.0), &numbers[..]) {
            (Some(_), [only]) => format!(
                "the formula gives {only}, but an integer must be whole: use `round` or `floor`"
            ),
            (Some(at), _) => format!(
                "entry {at} is {}, but an integer must be whole: use `round` or `floor`",
                numbers[at]
            ),
            (None, [only]) => {
                format!("the formula gives {only}, which does not fit this integer type")
            }
            (None, _) => format!(
                "the entries go from {least} to {most}, which does not fit this integer type"
            ),
        }
    }
}

/// An array of `f64`, with one NaN for all since their bits differ between processors.
fn array(numbers: &[f64]) -> TokenStream {
    let element = |number: &f64| match *number {
        number if number.is_nan() => quote!(f64::NAN),
        number => emit::double(number),
    };
    let (elements, len) = (numbers.iter().map(element), Token::usize_unsuffixed(numbers.len()));
    if numbers.is_empty() { quote!([0.0_f64; #len]) } else { quote!([#(#elements),*]) }
}

/// The number at `_entry`.
fn column(numbers: &[f64]) -> TokenStream {
    let array = array(numbers);
    quote!((const { (&#array).as_slice() })[_entry])
}
