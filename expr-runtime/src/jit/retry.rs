//! Going to the fallback of code with [ordinary products](expr_core::passes::with_ordinary_products),
//! when one of its results is NaN.

use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::{self as clif, Block, InstBuilder};

use super::held::ResultSums;
use super::split::Status;
use super::translate::Translator;

impl Translator<'_> {
    /// Notes an output, or a vector of them. It is outside every branch.
    pub(super) fn note_output(&mut self, output: clif::Value) {
        if self.routine.fallback.is_none() {
            return;
        }
        self.sums.scalars.reverse();
        let is_vector = self.builder.func.dfg.value_type(output).is_vector();
        let sum = if is_vector { &mut self.sums.vector } else { &mut self.sums.scalars[0] };
        *sum = Some(sum.map_or(output, |sum| self.builder.ins().fadd(sum, output)));
    }

    /// Goes to the fallback if an output so far, or `result`, is NaN.
    pub(super) fn retry_if_nan(&mut self, result: Option<clif::Value>) {
        if self.routine.fallback.is_none() {
            return;
        }
        let ResultSums { scalars, vector } = core::mem::take(&mut self.sums);
        let mut terms: smallvec::SmallVec<[_; 8]> =
            scalars.into_iter().chain([result]).flatten().collect();
        if let Some(vector) = vector {
            let lanes = 0..self.vector_type().lane_count() as u8;
            terms.extend(lanes.map(|lane| self.builder.ins().extractlane(vector, lane)));
        }
        let Some(sum) = terms.into_iter().reduce(|a, b| self.builder.ins().fadd(a, b)) else {
            return;
        };
        let is_nan = self.builder.ins().fcmp(FloatCC::Unordered, sum, sum);
        let (retry, rest) = (self.retry(), self.builder.create_block());
        self.builder.ins().brif(is_nan, retry, &[], rest, &[]);
        self.enter(rest);
    }

    pub(super) fn retry(&mut self) -> Block {
        *self.retry.get_or_insert_with(|| {
            let retry = self.builder.create_block();
            self.builder.set_cold_block(retry);
            retry
        })
    }

    /// Fills that block, given the function's own arguments.
    pub(super) fn finish_retry(&mut self, arguments: &[clif::Value]) {
        let (Some(retry), Some(fallback)) = (self.retry, self.routine.fallback) else { return };
        self.builder.switch_to_block(retry);
        if self.is_part {
            return self.leave_part(Status::Retry);
        }
        let result = self.call_piece(fallback, arguments)[0];
        self.builder.ins().return_(&[result]);
    }
}
