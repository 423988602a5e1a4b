//! The outputs that go into a Jacobian, and the order of those that come out.

use alloc::vec::Vec;

use super::chain::Chain;
use super::{Allowance, refuse};
use crate::collections::{CollectVec, sort};
use crate::ir::{Argument, Callee, Function, Instruction, Literal, Op, Value};
use crate::lower::Num;
use crate::passes::sweep;
use crate::report::{Finding, Span};

/// The derivatives of a number that are not always zero, in the order of their directions. A
/// direction is the position of a variable among those of differentiation.
pub(super) type Slopes = Vec<(u32, Num)>;

pub(super) fn slope_in(slopes: &Slopes, direction: u32) -> Option<Num> {
    slopes.binary_search_by_key(&direction, |(own, _)| *own).ok().map(|at| slopes[at].1)
}

/// The row and the column of each entry of a sparse Jacobian.
pub type Pattern = Vec<(usize, usize)>;

/// A derivative, and its pattern if it is a sparse Jacobian.
pub(super) struct Derived {
    pub(super) function: Function,
    pub(super) pattern: Pattern,
}

/// Which entries a Jacobian has.
#[derive(Clone, Copy)]
pub(super) enum Entries<'a> {
    /// All, row by row, and perhaps the outputs themselves before them.
    Dense { with_values: bool },
    /// Those of this pattern, or else those that are not always zero.
    Sparse(Option<&'a [(usize, usize)]>),
}

#[derive(Clone, Copy)]
pub(super) struct Layout<'a> {
    /// The direction of each column.
    pub(super) columns: &'a [u32],
    pub(super) entries: Entries<'a>,
    /// There is one output, so a number that is returned without results is that.
    pub(super) is_single: bool,
}

/// A call that hands over a sparse Jacobian. It gets its arguments once all such calls are known,
/// since each branch that returns may have entries of its own.
pub(super) struct SparseResults {
    call: Value,
    zero: Value,
    /// By column and row, in order.
    entries: Vec<((usize, usize), Value)>,
}

impl Layout<'_> {
    /// Emits the results for these outputs, and gives the first. `sparse` is for [`Self::finish`].
    pub(super) fn hand_over(
        self,
        chain: &mut Chain<'_>,
        outputs: &[(Value, Slopes)],
        span: Span,
        sparse: &mut Vec<SparseResults>,
    ) -> Result<Option<Num>, Finding> {
        chain.builder.site = span;
        let Entries::Dense { with_values } = self.entries else {
            sparse.push(self.hand_over_sparse(chain, outputs)?);
            return Ok(None);
        };
        // They are charged before they take any memory.
        let entries = outputs.len().saturating_mul(self.columns.len());
        chain.allowance.clone().spend(entries).map_err(|finding| {
            finding.help("`sparse_jacobian` leaves out the entries that are always zero, and `Limits::source_bytes` bounds the size of derivatives")
        })?;
        let zero = chain.builder.exact(0.0);
        let values = outputs.iter().filter(|_| with_values).map(|(it, _)| chain.num(*it));
        let rows = outputs.iter().flat_map(|(_, slopes)| {
            self.columns.iter().map(|direction| slope_in(slopes, *direction).unwrap_or(zero))
        });
        let results: Vec<Num> = values.chain(rows).collect_vec();
        let arguments =
            results.iter().map(|it| Argument::Scalar(chain.builder.value(*it))).collect_vec();
        chain.builder.call(Callee::Results, arguments);
        Ok(results.first().copied())
    }

    fn hand_over_sparse(
        self,
        chain: &mut Chain<'_>,
        outputs: &[(Value, Slopes)],
    ) -> Result<SparseResults, Finding> {
        chain.allowance.spend(self.columns.len())?;
        // A variable may be listed twice.
        let mut columns: Vec<(u32, usize)> = self.columns.iter().copied().zip(0..).collect_vec();
        sort(&mut columns);
        let mut entries = Vec::new();
        for (row, (_, slopes)) in outputs.iter().enumerate() {
            for &(direction, slope) in slopes {
                let slope = chain.builder.value(slope);
                let own = &columns[columns.partition_point(|(own, _)| *own < direction)..];
                for (_, column) in own.iter().take_while(|(own, _)| *own == direction) {
                    chain.allowance.spend(1)?;
                    entries.push(((*column, row), slope));
                }
            }
        }
        sort(&mut entries);
        let zero = chain.builder.exact(0.0);
        let zero = chain.builder.value(zero);
        let call = chain.builder.call(Callee::Results, Vec::new());
        Ok(SparseResults { call: chain.builder.value(call), zero, entries })
    }

    /// The function that `chain` has built, with the arguments of its `sparse` results.
    pub(super) fn finish(
        self,
        chain: Chain<'_>,
        sparse: &[SparseResults],
    ) -> Result<Derived, Finding> {
        let mut function = chain.builder.function;
        let pattern = match self.entries {
            Entries::Dense { .. } => Pattern::new(),
            Entries::Sparse(Some(pattern)) => pattern.to_vec(),
            Entries::Sparse(None) => {
                let entries = sparse.iter().flat_map(|results| &results.entries);
                let mut places: Pattern = entries.map(|(place, _)| *place).collect_vec();
                sort(&mut places);
                places.dedup();
                places.into_iter().map(|(column, row)| (row, column)).collect_vec()
            }
        };
        for results in sparse {
            chain.allowance.spend(pattern.len())?;
            let entry = |&(row, column): &(usize, usize)| {
                let found =
                    results.entries.binary_search_by_key(&(column, row), |(place, _)| *place);
                found.map_or(results.zero, |at| results.entries[at].1)
            };
            if let Op::Call(call) = function.op(results.call) {
                function.calls[call as usize].arguments =
                    pattern.iter().map(entry).map(Argument::Scalar).collect_vec();
            }
            let mut after = function.code[results.call.index()..].iter_mut();
            if let Some(end) = after.find(|instruction| matches!(instruction.op, Op::Return(_))) {
                end.op = Op::Return(pattern.first().map_or(results.zero, entry));
            }
        }
        Ok(Derived { function, pattern })
    }
}

/// Replaces each vector in the results of a swept function by its elements. Gives the most outputs
/// that it has.
pub(super) fn spread(function: &mut Function, allowance: &mut Allowance) -> Result<usize, Finding> {
    let mut code: Vec<Instruction> = Vec::with_capacity(function.code.len());
    let mut emit = |op: Op| {
        code.push(op.into());
        Value(code.len() as u32 - 1)
    };
    let (mut moved, mut most) = (Vec::with_capacity(function.code.len()), 1);
    for at in 0..function.code.len() {
        let op = function.code[at].op.map_operands(|operand| moved[operand.index()]);
        if let Op::Call(call) = op {
            function.calls[call as usize].map_scalars(|operand| moved[operand.index()]);
        }
        if let Op::Call(index) = op
            && let call = &function.calls[index as usize]
            && call.callee == Callee::Results
        {
            let mut scalars = Vec::new();
            for argument in &call.arguments {
                let vector = match *argument {
                    Argument::Scalar(_) => {
                        scalars.push(*argument);
                        continue;
                    }
                    Argument::Vector(vector) => vector,
                    _ => return Err(refuse(call.span, "a result that is not a number")),
                };
                let len = function.fixed_len(vector).ok_or_else(|| {
                    refuse(call.span, "in a Jacobian, a vector whose size is not constant")
                        .help("`derivative` gives a vector of the derivatives by one variable")
                })?;
                allowance.spend(2 * len as usize)?;
                for position in 0..len {
                    let index = emit(Op::Literal(Literal::Exact(position.into())));
                    scalars.push(Argument::Scalar(emit(Op::Element(vector, index, call.span))));
                }
            }
            most = most.max(scalars.len());
            function.calls[index as usize].arguments = scalars;
        }
        moved.push(emit(op));
    }
    function.code = code;
    sweep(function, true);
    Ok(most)
}
