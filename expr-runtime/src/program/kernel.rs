//! A vector expression as steps over registers.

use alloc::vec;
use alloc::vec::Vec;

use expr_core::eval::vector::PARTIALS;
use expr_core::ir::{Kernel, Lane, Place};

pub(crate) struct KernelPlan {
    pub(crate) steps: Vec<Step>,
    pub(crate) result: Source,
    pub(crate) register_count: usize,
    /// The most elements in a block: fewer where there are many registers.
    pub(crate) block_len: usize,
    /// What one element counts against the work limit.
    pub(crate) work: u64,
}

/// A lane that computes something.
pub(crate) struct Step {
    pub(crate) lane: Lane,
    /// As many as the lane has. None is in its own register.
    pub(crate) operands: [Source; 3],
    pub(crate) register: u32,
}

/// Where a lane's values are. Elements and scalars are read in place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    Vector(Place),
    Scalar(u32),
    Register(u32),
}

impl KernelPlan {
    pub(crate) fn new(kernel: &Kernel) -> Self {
        let mut last_use = vec![0; kernel.lanes.len()];
        for (at, lane) in kernel.lanes.iter().enumerate() {
            lane.for_each_operand(|operand| last_use[operand as usize] = at);
        }
        let mut sources: Vec<Source> = Vec::with_capacity(kernel.lanes.len());
        let (mut steps, mut free, mut register_count) = (Vec::new(), Vec::new(), 0);
        for (at, &lane) in kernel.lanes.iter().enumerate() {
            let source = match lane {
                Lane::Element(place) => Source::Vector(place),
                Lane::Scalar(number) => Source::Scalar(number),
                _ => {
                    let register = free.pop().unwrap_or(register_count);
                    register_count = register_count.max(register + 1);
                    let (mut operands, mut count) = ([Source::Scalar(0); 3], 0);
                    lane.for_each_operand(|operand| {
                        let source = sources[operand as usize];
                        (operands[count], count) = (source, count + 1);
                        if let Source::Register(register) = source
                            && last_use[operand as usize] == at
                        {
                            free.push(register);
                            last_use[operand as usize] = 0;
                        }
                    });
                    steps.push(Step { lane, operands, register });
                    Source::Register(register)
                }
            };
            sources.push(source);
        }
        let register_count = register_count as usize;
        let block_len = (65_536 / register_count.max(1)).clamp(PARTIALS, 512) / PARTIALS * PARTIALS;
        Self {
            steps,
            result: sources[sources.len() - 1],
            register_count,
            block_len,
            work: kernel.steps(),
        }
    }
}
