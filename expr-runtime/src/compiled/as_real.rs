//! The real program that computes the parts of a complex one, for the batch engine.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use expr_core::collections::MapEach;
use expr_core::number::Precision;
use expr_core::passes::lower_to_pairs;
use expr_core::{Number, Real};
use once_cell::race::OnceBox;

use super::Compiled;
use crate::batch::{Obstacle, Reason, Wanted};
use crate::host::{Backend, Config};
use crate::program::Program;

/// What [`lower_to_pairs`] makes of a program. All its inputs are passed by position.
pub(crate) enum ComplexAsReal {
    Double(Arc<Compiled<f64>>),
    Single(Arc<Compiled<f32>>),
}

/// The real programs for the number and for the results, once a batch has asked for them.
#[derive(Default)]
pub(super) struct RealForms([OnceBox<Result<ComplexAsReal, Obstacle>>; 2]);

impl<T: Number> Compiled<T> {
    /// The real form of a complex program, unless that has to run row by row.
    pub(crate) fn as_real(&self, wanted: Wanted) -> Result<&ComplexAsReal, Obstacle> {
        let keep_results = wanted != Wanted::Number;
        let make = || match Precision::of_parts::<T>() {
            Precision::Single => self.lowered(keep_results).map(ComplexAsReal::Single),
            _ => self.lowered(keep_results).map(ComplexAsReal::Double),
        };
        let real = self.real_forms.0[usize::from(keep_results)].get_or_init(|| Box::new(make()));
        real.as_ref().map_err(|obstacle| *obstacle)
    }

    fn lowered<F: Real + Copy>(&self, keep_results: bool) -> Result<Arc<Compiled<F>>, Obstacle> {
        let complex = &self.program;
        if complex.bindings.iter().any(|binding| binding.assigned) {
            return Err(Obstacle { reason: Reason::Assignment, at: 0 });
        }
        let constant = |index: u32| {
            let z = &complex.constants[index as usize];
            [z.real_part(), &z.imaginary_part()].map_each(|part| F::from_f64(Real::to_f64(part)))
        };
        let (function, constants) = lower_to_pairs(&complex.main.function, &constant, keep_results)
            .map_err(|at| Obstacle { reason: Reason::Complex, at: at.0 })?;
        let mut program = Program::of_function(function, constants, 2 * complex.scalar_count());
        program.assigned =
            complex.assigned.iter().flat_map(|input| [2 * input, 2 * input + 1]).collect();
        program.limits = complex.limits;
        // Its scalar engine is seldom needed, so it is never compiled ahead.
        let backend = match self.config.backend {
            Backend::Jit => Backend::Auto,
            other => other,
        };
        let exact_batch = self.config.exact_batch;
        let config = Arc::new(Config { backend, exact_batch, ..Config::default() });
        let link = |place: &mut Program<F>, _: &Config<F>| {
            *place = program;
            Ok(Vec::new())
        };
        Compiled::made_by(0, config, link).map_err(|_| Obstacle { reason: Reason::Other, at: 0 })
    }
}
