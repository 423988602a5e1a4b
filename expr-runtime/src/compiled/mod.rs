//! A program with its engines: what a formula and its evaluations share.

#[cfg(feature = "complex")]
mod as_real;

use alloc::format;
use alloc::sync::Arc;
use alloc::vec::Vec;

use expr_core::Number;
use expr_core::eval::EvalError;
use expr_core::report::{CompileError, Diagnostic, DiagnosticKind, Finding};

use crate::batch::Plans;
use crate::engine::Engine;
use crate::host::{Config, Symbols, Text};
use crate::machine::{Extras, Frame, Machine, Scalars};
use crate::precompiled::precompiled;
use crate::program::Program;
use crate::storage::{Cells, Lent};
#[cfg(feature = "complex")]
pub(crate) use as_real::ComplexAsReal;

pub(crate) struct Compiled<T> {
    pub(crate) config: Arc<Config<T>>,
    pub(crate) program: Program<T>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) engine: Engine<T>,
    /// See [`Engine::frame_len`].
    pub(crate) frame_len: usize,
    pub(crate) plans: Plans,
    #[cfg(feature = "complex")]
    real_forms: as_real::RealForms,
}

impl<T: Number> Compiled<T> {
    #[inline]
    pub(crate) fn new(text: Text, config: Arc<Config<T>>) -> Result<Arc<Self>, CompileError> {
        type Outcome<T> = Result<Arc<Compiled<T>>, CompileError>;
        fn compile<T: Number>(text: Text, config: Arc<Config<T>>) -> Outcome<T> {
            Compiled::made_by(text.inputs.len(), config, |program, config| {
                program.link(text, config)
            })
        }
        precompiled!(compile::<T> as fn(Text, Arc<Config<T>>) -> Outcome<T>)(text, config)
    }

    /// `link` fills in a new program with so many inputs, and gives its warnings. It works in the
    /// final place, since moving a program is a visible part of compiling a short formula.
    #[inline(always)]
    fn made_by(
        arity: usize,
        config: Arc<Config<T>>,
        link: impl FnOnce(&mut Program<T>, &Config<T>) -> Result<Vec<Diagnostic>, CompileError>,
    ) -> Result<Arc<Self>, CompileError> {
        let mut compiled = Arc::new(Self {
            program: Program::new(arity),
            warnings: Vec::new(),
            engine: Engine::default(),
            frame_len: 0,
            plans: Plans::new(config.backend),
            config,
            #[cfg(feature = "complex")]
            real_forms: Default::default(),
        });
        let Self { config, program, warnings, engine, frame_len, .. } =
            Arc::get_mut(&mut compiled).expect("it is new");
        *warnings = link(program, config)?;
        engine.load(program, config.backend).map_err(|reason| {
            let message = format!("the JIT cannot run the formula: {reason}");
            let finding = Finding::general(DiagnosticKind::JitUnavailable, message);
            CompileError::single("", finding.help("`Backend::Auto` uses the interpreter instead"))
        })?;
        *frame_len = engine.frame_len(program);
        // A formula over a table runs in the table, or in what that lends.
        let needs_room = !program.main.function.is_straight || *frame_len > program.arity;
        if needs_room && program.bindings.is_empty() {
            Scalars::reserve_room(program, *frame_len);
        }
        Ok(compiled)
    }

    /// Evaluates a formula that has no variables but its inputs, whose number has been checked.
    #[inline(always)]
    pub(crate) fn run_on(
        &self,
        inputs: Scalars<'_, T>,
        extras: Extras<'_, T>,
    ) -> Result<T, EvalError> {
        self.engine.run(
            &self.program,
            #[inline(always)]
            || {
                let machine = Machine::new(&self.program, Lent::Each(&mut []), None, extras);
                Frame { scalars: inputs, machine }
            },
        )
    }

    /// Whether a table has all the formula's variables, and the room to be its frame.
    #[inline(always)]
    pub(crate) fn is_ready(&self, table: &Symbols<T>) -> bool {
        let program = &self.program;
        (table.version == program.home_version || program.home.is(&table.declarations))
            && table.scalars.has_room(program.scalar_count(), self.frame_len)
    }

    /// Gives a table that room, if it is the formula's home, and says whether it is.
    #[cold]
    pub(crate) fn make_ready(&self, table: &mut Symbols<T>) -> bool {
        let is_home = self.program.home.is(&table.declarations);
        if is_home {
            table.scalars.make_room(self.program.scalar_count(), self.frame_len);
        }
        is_home
    }

    /// Evaluates the formula on a table that [is ready](Self::is_ready), in place.
    #[inline(always)]
    pub(crate) fn run_in(
        &self,
        table: &mut Symbols<T>,
        extras: Extras<'_, T>,
    ) -> Result<T, EvalError> {
        let cells = InPlace(&mut table.scalars, &self.program);
        let scalars = Scalars::Unique(cells.0.frame(self.program.scalar_count()));
        let (lent, scratch) = (Lent::Table(&mut table.others), Some(&mut *table.scratch));
        self.engine.run(
            &self.program,
            #[inline(always)]
            || Frame { scalars, machine: Machine::new(&self.program, lent, scratch, extras) },
        )
    }
}

/// A table's scalars while they are a program's frame.
struct InPlace<'a, T: Number>(&'a mut Cells<T>, &'a Program<T>);

impl<T: Number> Drop for InPlace<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        #[cold]
        fn refresh<T: Number>(table: &mut Cells<T>, program: &Program<T>) {
            let slot = |input: &u32| program.scalar_count() - 1 - *input as usize;
            program.assigned.iter().for_each(|input| table.refresh(slot(input)));
        }
        if self.0.is_shown() {
            refresh(self.0, self.1);
        }
    }
}
