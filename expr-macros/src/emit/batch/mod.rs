//! The expansion of `expr_batch!`.
//!
//! ```text
//! plan ─┬─ what all rows share, as scalar code
//!       └─ program (masks)   the rest, as vector code, which gives up a group of rows if one may fail
//! ```
//!
//! The formula is also written for one row. That code finds the exact error in such a group, and
//! does all the rows where there is no vector code, or where the number type has no vectors.

mod masks;
mod plan;
mod program;

use expr_core::collections::CollectVec;
use expr_core::ir::{Function, Op, Value};
use expr_core::passes::Integers;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use syn::spanned::Spanned;

use super::body::{Body, Needs, Slot};
use super::expression::Kind;
use super::formula::{Formula, Output};
use super::names::column_name;
use super::path::argument_name;
use super::style::Style;
use crate::error::Warning;
use plan::{Obstacle, Plan};
use program::{Imports, Shared};

impl Formula<'_> {
    /// A block that evaluates the formula for each row. `len` is the size of a row's array, if it
    /// gives one.
    pub fn emit_batch(mut self, len: Option<u32>, warnings: &[Warning]) -> TokenStream {
        // Inside, every failure is an error, so that it can be given its row.
        let is_fallible = self.output.is_fallible;
        self.output = Output { is_fallible: true, ..self.output };
        let (mut captures, mut needs) = (self.bind_captures(), Needs::default());
        let plan = Plan::new(&self);
        self.style.uses_kernels = !matches!(plan, Err(Obstacle::Everywhere));
        let (input, Style { support, number, .. }) = (self.input, &self.style);

        let outputs: Vec<Ident> =
            (0..len.unwrap_or(1)).map(|at| format_ident!("_output{at}")).collect_vec();
        let mut sizes = Vec::new();
        for (at, (name, given)) in outputs.iter().zip(&input.outputs).enumerate() {
            let label = (
                quote!({
                    struct output;
                    output
                }),
                given.span(),
            );
            self.bind_column(name, "AssignableVector", label, name, &mut captures);
            let words = if len.is_some() { format!("output {at}") } else { "the output".into() };
            sizes.push(quote!((#words, #name.len())));
        }
        for (position, column) in input.arguments.iter().enumerate().filter(|(_, it)| it.is_column)
        {
            let (name, words) = (column_name(position), format!("the column `{}`", column.name));
            sizes.push(quote!((#words, #name.len())));
        }
        let (made, value) = match (input.outputs.is_empty(), len) {
            (false, _) => (None, quote!(())),
            (true, len) => (
                Some(quote!(#(let mut #outputs = #number.column(_rows);)*)),
                if len.is_some() { quote!([#(#outputs),*]) } else { quote!(#(#outputs)*) },
            ),
        };
        if made.is_some() {
            needs.heap.get_or_insert_default();
        }

        let vectors = plan.ok().and_then(|plan| self.on_vectors(&plan, &outputs, &mut needs));
        let left = vectors.unwrap_or(quote!(_next.._rows));
        let (row, bindings) = (self.computation(&mut needs), self.bind_row());
        let results: Vec<Ident> =
            (0..outputs.len()).map(|at| format_ident!("_result{at}")).collect_vec();
        let pattern = if len.is_some() { quote!([#(#results),*]) } else { quote!(#(#results)*) };
        let statics = self.statics(&needs);
        let is_real = cfg!(feature = "complex").then(|| quote!(#number.must_be_real();));
        let body = quote! {
            #is_real
            #statics
            #number.attempt(|| {
                let _rows = #support::batch::rows(&[#(#sizes),*])?;
                #made
                let mut _next = 0;
                while _next < _rows {
                    let _left = #left;
                    _next = _left.end;
                    for _row in _left {
                        #bindings
                        let _outcome = #number.attempt(|| #number.ok({ #row }));
                        let #pattern = #support::batch::in_row(_outcome, _row)?;
                        #(#outputs[_row] = #results;)*
                    }
                }
                #number.ok(#value)
            })
        };
        let mut code = self.around(captures, body);
        if !input.outputs.is_empty() {
            let given = &input.outputs;
            code = quote! {
                use #support::Reborrow as _;
                match (#((#given).exprforge_reborrow(),)*) { (#(#outputs,)*) => { #code } }
            };
        }
        if !is_fallible {
            code = quote!(#support::batch::expect({ #code }));
        }
        self.finish(code, warnings, &needs)
    }

    /// Statements that give the names of the columns their elements in `_row`.
    fn bind_row(&self) -> TokenStream {
        let (number, arguments) = (&self.style.number, self.input.arguments.iter());
        let bind = |(position, _)| {
            let (holder, column) = (argument_name(position), column_name(position));
            quote!(let #holder = &mut #number.get(&#column[_row]);)
        };
        arguments.enumerate().filter(|(_, argument)| argument.is_column).map(bind).collect()
    }

    /// Code that runs rows from `_next` on vectors, and gives the range of those to do one at a time.
    fn on_vectors(&self, plan: &Plan, outputs: &[Ident], needs: &mut Needs) -> Option<TokenStream> {
        let Style { support, number, .. } = &self.style;
        let captures = 0..self.captures.all.len() as u32;
        let (inputs, columns): (Vec<u32>, Vec<Ident>) =
            captures.filter_map(|input| Some((input, column_name(self.column(input)?)))).unzip();
        let (program, imports) = program::write(self, plan, &inputs, outputs.len());

        // Every value is kept in a variable, since it is not known here who else uses it.
        let mut function: Function = self.function.clone();
        function.code.iter_mut().for_each(|instruction| instruction.uses = u32::MAX);
        let draws = match plan.draws {
            Some(0) => quote!(::core::default::Default::default()),
            Some(all) => quote!(_random.take(((_rows - _next) as u32).wrapping_mul(#all))),
            None => quote!(_random.fork()),
        };
        needs.random |= plan.draws != Some(0);
        let mut body = Body::new(self, &function, Integers::default(), needs);
        if !body.chain_declarations().is_empty() {
            return None;
        }
        let prologue = body.shared(plan, &imports);
        let numbers: Vec<TokenStream> =
            imports.numbers.iter().map(|number| body.shared_number(*number)).collect_vec();
        let vectors: Vec<TokenStream> =
            imports.vectors.iter().map(|vector| body.variables.vector(*vector)).collect_vec();
        let parts: Vec<TokenStream> =
            imports.parts.iter().map(|call| body.part(*call)).collect_vec();
        let positions = (0..parts.len()).map(Literal::usize_unsuffixed);
        let host = match parts.is_empty() {
            true => quote!(#support::batch::no_host),
            false => {
                // Only Rust that is written in the formula can name a column.
                let bindings = self.input.rust.chains().next().map(|_| self.bind_row());
                quote!(#[inline(always)] |_part, _row, _operands| {
                    #bindings
                    let _outcome = #number.attempt(#[inline(always)] || #number.ok(match _part {
                        #(#positions => { #parts })*
                        _ => ::core::unreachable!(),
                    }));
                    ::core::option::Option::Some(#number.double(&_outcome.ok()?))
                })
            }
        };
        // If what the rows share fails, it is left to them to show whether any of them needs it.
        Some(quote!(if #number.has_vectors() {
            #program
            let _outcome = #number.attempt(|| {
                #prologue
                #number.ok(#number.run_program::<_Program, _, _, _>(
                    ([#(&#columns),*], [#(&mut #outputs),*], _next.._rows),
                    (&[#(#numbers),*], [#(&#vectors),*], #draws),
                    #host,
                ))
            });
            _outcome.unwrap_or(_next.._rows)
        } else {
            _next.._rows
        }))
    }
}

impl Body<'_> {
    /// The statements that compute what the vector code imports.
    fn shared(&mut self, plan: &Plan, imports: &Imports) -> TokenStream {
        let function = self.function;
        let mut is_needed = vec![false; function.code.len()];
        for number in &imports.numbers {
            if let Shared::Value(value) = number {
                is_needed[value.index()] = true;
            }
        }
        for (at, instruction) in function.live().rev() {
            let may_write = matches!(instruction.op, Op::SetElement(..) | Op::Call(_));
            is_needed[at.index()] |= may_write && plan.is_shared[at.index()];
            if is_needed[at.index()] {
                is_needed[plan.source(at).index()] = true;
                instruction
                    .op
                    .for_each_operand(&function.calls, |operand| is_needed[operand.index()] = true);
            }
        }
        for (at, instruction) in function.live().filter(|(at, _)| is_needed[at.index()]) {
            match plan.source(at) {
                source if source != at => {
                    self.slots[at.index()] = self.slots[source.index()].clone();
                    self.is_constant[at.index()] = self.is_constant[source.index()];
                }
                _ => self.instruction(at, instruction.op),
            }
        }
        self.declarations.clone().into_iter().chain(std::mem::take(&mut self.code)).collect()
    }

    /// Code for a shared number as an `f64`.
    fn shared_number(&mut self, shared: Shared) -> TokenStream {
        let number = &self.style.number;
        let value = match shared {
            Shared::Value(value) => self.take(value),
            Shared::IsFunction(symbol) => {
                let factor = &self.formula.inputs[symbol as usize];
                self.style.value(quote!(#factor.is_function()), Kind::Truth)
            }
        };
        let value = value.borrowed();
        quote!(#number.double(#value))
    }

    /// Statements that make a call for one row, with its scalars from `_operands`, and end in its value.
    fn part(&mut self, at: Value) -> TokenStream {
        let (function, number) = (self.function, &self.style.number);
        let (op, mut position) = (function.op(at), 0_usize);
        op.for_each_operand(&function.calls, |operand| {
            let name = format_ident!("_operand{position}");
            self.code.extend(quote!(let #name = #number.exact(_operands[#position]);));
            self.slots[operand.index()] = Slot::Named(self.style.place(name, Kind::Real));
            position += 1;
        });
        self.instruction(at, op);
        let (value, code) = (self.take(at).real(), std::mem::take(&mut self.code));
        quote!(#code #value)
    }
}
