//! The steps from a macro's input to its code: check the formula, differentiate it, emit it.

use expr_core::ir::Function;
use expr_core::passes;
use expr_core::tree::Tree;
use proc_macro2::{TokenStream, TokenTree};

use crate::captures::Captures;
use crate::check::{Checked, check};
use crate::constant::Constant;
use crate::emit::{self, Output, Shape};
use crate::error::Errors;
use crate::input::Input;
use crate::{array, batch, calculus, complex, operators};

/// A block that evaluates the formula, or its derivatives if the input has a list.
pub fn evaluation(
    library: &TokenTree,
    input: Input,
    mut output: Output,
) -> Result<TokenStream, Errors> {
    if input.options.operators {
        return operators::expand(library, input, output);
    }
    let input = &input.translated()?;
    let mut captures = Captures::new(input);
    let Checked { function, tree, mut warnings } = match check(input, &mut captures) {
        Ok(checked) => checked,
        Err(refused) => return Ok(emit::refusal(&captures, &refused)),
    };
    let len = match output.shape {
        Shape::Number if input.options.is_batch => batch::output_count(&function, &tree, input)?,
        Shape::Number => array::len(&function, &tree, input)?,
        _ => None,
    };
    if input.listed > 0 {
        warnings.extend(calculus::held_constant(input));
    } else if output.shape == Shape::Number && !input.options.is_batch {
        warnings.extend(array::doubtful_type(&function, &tree, input, len.is_some()));
    }
    if len.is_some() {
        output.shape = Shape::Array;
    } else if input.listed == 0 && output.shape == Shape::Number {
        warnings.extend(array::lost_results(&function, &tree, input));
    }
    let names = emit::ValueNames::of(&function);
    let function = prepared(function, &tree, &mut captures, output.shape)?;
    if input.options.is_const {
        return Constant { library, captures: &captures, function: &function, len }.emit(&warnings);
    }
    let formula = emit::Formula::new(library, &captures, &function, output)?.named_as(names);
    if input.options.is_batch {
        return batch::emit(formula, len, &warnings);
    }
    if !complex::is_possible(&captures) {
        return Ok(formula.emit(&warnings));
    }
    let complex = complex::reading(&captures, |function, captures| {
        prepared(function, &tree, captures, output.shape).ok()
    });
    Ok(formula.or_complex(complex.as_ref()).emit(&warnings))
}

/// The swept code that gives a value of this shape.
fn prepared(
    mut function: Function,
    tree: &Tree,
    captures: &mut Captures,
    shape: Shape,
) -> Result<Function, Errors> {
    let input = captures.input;
    if shape == Shape::Array {
        array::end_in_elements(&mut function);
    }
    if input.listed > 0 || matches!(shape, Shape::Gradient | Shape::Jacobian) {
        function = calculus::differentiate(function, tree, captures, shape)?;
    }
    let keep_results = shape != Shape::Number;
    passes::sweep(&mut function, keep_results);
    if input.options.settings.optimise && !input.options.is_const {
        let options = passes::Options {
            is_complex: captures.is_complex,
            ..passes::Options::new(&function, keep_results)
        };
        passes::optimise(&mut function, &mut passes::Literals, options);
    }
    Ok(function)
}
