//! Registers for a vector expression.

use alloc::vec;
use alloc::vec::Vec;

use expr_core::eval::vector::PARTIALS;
use expr_core::ir::{Kernel, Lane};

/// Which register holds each lane of a kernel.
pub(crate) struct KernelPlan {
    /// By lane. An element or a scalar is read where it is, and has none.
    pub(crate) registers: Vec<u32>,
    pub(crate) register_count: usize,
    pub(crate) steps: u64,
}

impl KernelPlan {
    pub(crate) fn new(kernel: &Kernel) -> Self {
        let mut last_use = vec![0; kernel.lanes.len()];
        for (at, lane) in kernel.lanes.iter().enumerate() {
            lane.for_each_operand(|operand| last_use[operand as usize] = at);
        }
        let (mut registers, mut free, mut register_count) =
            (Vec::with_capacity(last_use.len()), Vec::new(), 0);
        for (at, lane) in kernel.lanes.iter().enumerate() {
            if Self::is_leaf(lane) {
                registers.push(u32::MAX);
                continue;
            }
            registers.push(free.pop().unwrap_or(register_count as u32));
            register_count = register_count.max(registers[at] as usize + 1);
            lane.for_each_operand(|operand| {
                let operand = operand as usize;
                if last_use[operand] == at && !Self::is_leaf(&kernel.lanes[operand]) {
                    free.push(registers[operand]);
                    last_use[operand] = 0;
                }
            });
        }
        Self { registers, register_count, steps: kernel.steps() }
    }

    /// The elements in a block: fewer where there are many registers.
    pub(crate) fn block_len(&self) -> usize {
        (65_536 / self.register_count.max(1)).clamp(PARTIALS, 512) / PARTIALS * PARTIALS
    }

    pub(crate) fn is_leaf(lane: &Lane) -> bool {
        matches!(lane, Lane::Element(_) | Lane::Scalar(_))
    }
}
