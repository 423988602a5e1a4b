//! A compiled formula, and the choice of the engine that runs it.

mod inspect;
mod listing;
mod print;

use alloc::format;
use alloc::sync::Arc;
use alloc::vec::Vec;

use expr_core::Real;
use expr_core::eval::{EvalError, EvalErrorKind, Random, Value};
use expr_core::ir::Callee;
use expr_core::report::{CompileError, Diagnostic, DiagnosticKind, Finding};
use smallvec::SmallVec;

use crate::batch::Plans;
use crate::compiler::{Backend, Config};
use crate::evaluation::Evaluation;
use crate::function::{Body, Function, IntoFunction};
use crate::interpreter::Interpreter;
#[cfg(feature = "jit")]
use crate::jit::Jit;
use crate::machine::{Budget, Interrupt, Lent, Machine, Memory, Pool, Scratch, Site};
use crate::program::Program;
use crate::program::link::{self, Definition, Text};
use crate::symbols::Symbols;
pub use inspect::Dependency;

/// A private copy of this many inputs goes on the stack.
const INPUTS_ON_STACK: usize = 32;

/// A compiled formula over the number type `T`.
///
/// It is cheap to clone, and any number of threads can evaluate it at once. It displays as text that
/// compiles to the same program.
///
/// ```
/// let f = exprforge::compile("x += 1; x * y", &["x", "y"])?;
/// let mut inputs = [2.0, 10.0];
/// assert_eq!(f.eval(&inputs)?, 30.0);
/// assert_eq!(f.eval_mut(&mut inputs)?, 30.0);
/// assert_eq!(inputs, [3.0, 10.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Formula<T = f64> {
    pub(crate) compiled: Arc<Compiled<T>>,
}

pub(crate) struct Compiled<T> {
    pub(crate) text: Text,
    pub(crate) config: Arc<Config<T>>,
    pub(crate) program: Program<T>,
    warnings: Vec<Diagnostic>,
    interpreter: Interpreter<T>,
    #[cfg(feature = "jit")]
    pub(crate) jit: Jit,
    /// The number of inputs, if they are all that it needs.
    pub(crate) self_contained_arity: usize,
    /// The same, if it also stays in the interpreter and so need not count its evaluations.
    settled_arity: usize,
    /// Whether it has vectors or strings, or calls anything that does.
    pub(crate) uses_memory: bool,
    /// Whether it needs no machine: it has no memory and no loops, and calls only the host.
    pub(crate) is_light: bool,
    pool: Pool<T>,
    pub(crate) plans: Plans,
    pub(crate) random: Random,
}

impl<T> Clone for Formula<T> {
    fn clone(&self) -> Self {
        Self { compiled: self.compiled.clone() }
    }
}

impl<T: Real> Formula<T> {
    #[inline(never)]
    pub(crate) fn build(text: Text, config: Arc<Config<T>>) -> Result<Self, CompileError> {
        let mut program = Program::new(text.inputs.len());
        let warnings = link::link(&text, &config, &mut program)?;

        let main = &program.main.function;
        let uses_memory = !main.is_straight && uses_memory(&program);
        let self_contained_arity =
            if program.bindings.is_empty() { program.arity } else { usize::MAX };
        let compiled = Arc::new(Compiled {
            warnings: Diagnostic::join(&text.source, warnings),
            interpreter: if config.backend == Backend::Jit {
                Interpreter::default()
            } else {
                Interpreter::new(&program)
            },
            #[cfg(feature = "jit")]
            jit: Jit::new(&program, &config),
            self_contained_arity,
            settled_arity: if cfg!(feature = "jit") && config.backend == Backend::Auto {
                usize::MAX
            } else {
                self_contained_arity
            },
            is_light: main.is_straight || !uses_memory && is_light(main),
            uses_memory,
            pool: Pool::new(),
            plans: Plans::default(),
            random: Random::new(config.seed),
            text,
            config,
            program,
        });
        compiled.stock_pool();
        if compiled.config.backend == Backend::Jit {
            #[cfg(feature = "jit")]
            let started = Jit::start(&compiled);
            #[cfg(not(feature = "jit"))]
            let started: Result<(), &str> = Err("exprforge is built without its `jit` feature");
            started.map_err(|reason| {
                let finding = Finding::general(
                    DiagnosticKind::JitUnavailable,
                    format!("the JIT cannot run the formula: {reason}"),
                );
                CompileError::single(
                    "",
                    finding.help("`Backend::Auto` uses the interpreter instead"),
                )
            })?;
        }
        Ok(Self { compiled })
    }

    /// Evaluates the formula, with one value for each of its [`inputs`](Self::inputs). What it assigns
    /// to them stays private to this evaluation.
    ///
    /// A formula of scalars allocates nothing here. One with vectors, strings or recursion keeps its
    /// buffers for the next evaluation.
    ///
    /// # Errors
    /// If the number of inputs is wrong, the formula uses variables of a [`Symbols`] table, or the
    /// evaluation fails: see [`EvalErrorKind`].
    #[inline]
    pub fn eval(&self, inputs: &[T]) -> Result<T, EvalError> {
        let compiled = &*self.compiled;
        #[cfg(feature = "jit")]
        if let Some(result) = Jit::eval_direct(compiled, inputs) {
            return Ok(result);
        }
        if inputs.len() == compiled.settled_arity
            && let Some(result) = compiled.interpreter.eval_expression(inputs)
        {
            return Ok(result);
        }
        self.eval_privately(inputs)
    }

    #[inline(never)]
    fn eval_privately(&self, inputs: &[T]) -> Result<T, EvalError> {
        let compiled = &*self.compiled;
        #[cfg(feature = "jit")]
        if let Some(outcome) = Jit::eval_light(compiled, inputs) {
            return outcome;
        }
        if inputs.len() == compiled.self_contained_arity
            && let Some(result) = compiled.interpreter.eval_expression(inputs)
        {
            compiled.note_work(0);
            return Ok(result);
        }
        self.interpret_or_run(inputs)
    }

    #[inline(never)]
    fn interpret_or_run(&self, inputs: &[T]) -> Result<T, EvalError> {
        let compiled = &*self.compiled;

        if compiled.is_light
            && inputs.len() == compiled.self_contained_arity
            && self.backend() == Backend::Interpreter
            && let Some(outcome) = compiled.interpreter.eval_light(compiled, inputs)
        {
            compiled.note_work(0);
            return outcome;
        }
        if inputs.len() != compiled.self_contained_arity {
            return self.evaluation().inputs(inputs).eval();
        }
        compiled.with_copy(inputs, |inputs| {
            compiled.run(inputs, &mut Lent::default(), &Interrupt::default(), None)
        })
    }

    /// As [`eval`](Self::eval), but writes back what the formula assigns to its inputs, also if it
    /// then fails.
    ///
    /// # Errors
    /// As for [`eval`](Self::eval).
    pub fn eval_mut(&self, inputs: &mut [T]) -> Result<T, EvalError> {
        if inputs.len() != self.compiled.self_contained_arity {
            return self.evaluation().inputs_mut(inputs).eval();
        } else if self.compiled.program.assigned.is_empty() {
            return self.eval(inputs);
        }
        self.compiled.run(inputs, &mut Lent::default(), &Interrupt::default(), None)
    }

    /// Evaluates a formula whose variables are all in one table, and writes back what it assigns.
    ///
    /// # Errors
    /// As for [`Evaluation::eval`].
    pub fn eval_in(&self, symbols: &mut Symbols<T>) -> Result<T, EvalError> {
        self.evaluation().symbols_mut(symbols).eval()
    }

    /// Prepares an evaluation with more than scalar inputs: symbol tables, borrowed vectors and
    /// strings, a deadline, or results that are not one number.
    pub fn evaluation(&self) -> Evaluation<'_, T> {
        Evaluation::new(&self.compiled)
    }

    /// The engine that the next evaluation runs on: never [`Backend::Auto`].
    pub fn backend(&self) -> Backend {
        #[cfg(feature = "jit")]
        if Jit::is_running(&self.compiled) {
            return Backend::Jit;
        }
        Backend::Interpreter
    }
}

fn is_light(function: &expr_core::ir::Function) -> bool {
    !function.has_loop()
        && function.live_calls().all(|call| matches!(call.callee, Callee::Host { .. }))
}

fn uses_memory<T>(program: &Program<T>) -> bool {
    let is_scalar = |callee: &Callee| match callee {
        Callee::Host { index, .. } => {
            matches!(program.hosts[*index as usize].form.body, Body::Scalars(_))
        }
        other => matches!(other, Callee::Function(_) | Callee::Random),
    };
    program.input_counts[1..] != [0, 0]
        || program.units().map(|unit| &unit.function).any(|function| {
            !function.vectors.is_empty()
                || !function.strings.is_empty()
                || !function.live_calls().all(|call| is_scalar(&call.callee))
        })
}

impl<T: Real> Compiled<T> {
    /// Allocates now what scalars that do not fit on the stack would make the first evaluation allocate.
    #[inline]
    fn stock_pool(&self) {
        let (inputs, frame) = (self.program.scalar_count(), self.interpreter.heap_frame());
        for _ in 0..usize::from(inputs > INPUTS_ON_STACK) + usize::from(frame.is_some()) {
            let mut scratch = alloc::boxed::Box::<Scratch<T>>::default();
            scratch.frames.reserve(inputs.max(frame.unwrap_or(0)));
            self.pool.give_back(scratch);
        }
    }

    /// Runs the formula on all its scalar inputs, which it may assign, and the host's vectors and strings.
    pub(crate) fn run(
        &self,
        scalars: &mut [T],
        lent: &mut Lent<'_, T>,
        interrupt: &Interrupt<'_>,
        results: Option<&mut Option<Vec<Value<T>>>>,
    ) -> Result<T, EvalError> {
        let limits = &self.config.limits;
        let mut pooled =
            (self.uses_memory || self.interpreter.heap_frame().is_some()).then(|| self.pool.take());
        let mut unused = Scratch::default();
        let memory =
            Memory::new(lent, pooled.as_deref_mut().unwrap_or(&mut unused), limits.memory_bytes);
        let mut machine = Machine {
            compiled: self,
            budget: Budget::new(limits.steps, interrupt),
            memory,
            results,
        };
        let outcome = self.start(&mut machine).and_then(|()| self.dispatch(&mut machine, scalars));
        if let Some(scratch) = pooled {
            self.pool.give_back(scratch);
        }
        outcome
    }

    #[inline]
    fn dispatch(
        &self,
        machine: &mut Machine<'_, '_, T>,
        scalars: &mut [T],
    ) -> Result<T, EvalError> {
        #[cfg(feature = "jit")]
        if let Some(outcome) = Jit::run(machine, scalars) {
            return outcome;
        }
        let outcome = self.interpreter.run(machine, scalars);
        self.note_work(machine.budget.spent());
        outcome
    }

    /// Counts an evaluation by the interpreter, with the steps of its loops and calls, towards the JIT.
    #[inline]
    #[cfg_attr(not(feature = "jit"), allow(unused_variables))]
    fn note_work(&self, steps: u64) {
        #[cfg(feature = "jit")]
        Jit::note(self, steps);
    }

    #[inline]
    fn start(&self, machine: &mut Machine<'_, '_, T>) -> Result<(), EvalError> {
        let main = &self.program.main.function;
        if !Memory::<T>::is_needed_by(main) {
            return Ok(());
        }
        machine.memory.enter(main).map_err(|error| {
            let largest =
                main.vectors.iter().max_by_key(|local| local.len).and_then(|local| local.name);
            self.locate(error, Site { unit: 0, span: largest.unwrap_or_default() })
        })
    }

    /// Calls `action` on a copy of `scalars`, which needs no allocation after the first time.
    #[inline]
    pub(crate) fn with_copy<R>(&self, scalars: &[T], action: impl FnOnce(&mut [T]) -> R) -> R {
        if scalars.len() <= INPUTS_ON_STACK {
            return action(
                &mut scalars.iter().cloned().collect::<SmallVec<[T; INPUTS_ON_STACK]>>(),
            );
        }
        let mut scratch = self.pool.take();
        scratch.frames.clear();
        scratch.frames.extend_from_slice(scalars);
        let outcome = action(&mut scratch.frames);
        self.pool.give_back(scratch);
        outcome
    }

    #[inline]
    pub(crate) fn check_arity(&self, given: usize) -> Result<(), EvalError> {
        if given == self.program.arity { Ok(()) } else { Err(self.wrong_arity(given)) }
    }

    #[cold]
    fn wrong_arity(&self, given: usize) -> EvalError {
        const SHOWN: usize = 10;
        let (arity, names) = (
            self.program.arity,
            self.text.inputs.iter().take(SHOWN).collect::<Vec<_>>().join(", "),
        );
        let takes = match arity {
            0 => "no inputs".into(),
            1 => format!("1 input ({names})"),
            _ => format!("{arity} inputs ({names}{})", if arity > SHOWN { ", ..." } else { "" }),
        };
        EvalError::described(
            EvalErrorKind::InputCount,
            format!("the formula takes {takes}, but was given {given}"),
        )
    }
}

impl<T: Real> IntoFunction<T, ()> for &Formula<T> {
    fn into_function(self) -> Function<T> {
        let Compiled { text, config, .. } = &*self.compiled;
        Function::of_definition(Definition {
            text: text.clone(),
            settings: config.settings.clone(),
            config: Some(config.clone()),
        })
    }
}

impl<T: Real> IntoFunction<T, ()> for Formula<T> {
    fn into_function(self) -> Function<T> {
        (&self).into_function()
    }
}
