//! A program with its engines: what a formula and its evaluations share.

use alloc::format;
use alloc::sync::Arc;
use alloc::vec::Vec;

use expr_core::Number;
use expr_core::report::{CompileError, Diagnostic, DiagnosticKind, Finding};

use crate::batch::Plans;
use crate::engine::Engine;
use crate::host::{Config, Text};
use crate::machine::Scalars;
use crate::program::Program;

pub(crate) struct Compiled<T> {
    pub(crate) config: Arc<Config<T>>,
    pub(crate) program: Program<T>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) engine: Engine<T>,
    /// See [`Engine::frame_len`].
    pub(crate) frame_len: usize,
    pub(crate) plans: Plans,
}

impl<T: Number> Compiled<T> {
    #[inline]
    pub(crate) fn new(text: Text, config: Arc<Config<T>>) -> Result<Arc<Self>, CompileError> {
        let mut program = Program::new(text.inputs.len());
        let warnings = program.link(text, &config)?;
        let engine = Engine::new(&program, config.backend).map_err(|reason| {
            let message = format!("the JIT cannot run the formula: {reason}");
            let finding = Finding::general(DiagnosticKind::JitUnavailable, message);
            CompileError::single("", finding.help("`Backend::Auto` uses the interpreter instead"))
        })?;
        let frame_len = engine.frame_len(&program);
        if !program.main.function.is_straight || frame_len > program.arity {
            Scalars::reserve_room(&program, frame_len);
        }
        Ok(Arc::new(Self { config, program, warnings, engine, frame_len, plans: Plans::default() }))
    }
}
