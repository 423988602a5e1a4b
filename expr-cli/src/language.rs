//! The language options, in the forms that the commands need.

use expr_core::settings::Settings;
use expr_core::syntax::{Lexer, Token};
use exprforge::{Compiler, Dialect};

use crate::arguments::{LanguageOptions, Limit};
use crate::failure::Failure;
use crate::notation::Notation;

/// The native stack that a formula may use.
pub const STACK_BYTES: usize = 64 << 20;

#[derive(Clone)]
pub struct Language {
    pub compiler: Compiler,
    pub dialect: Dialect,
    pub notation: Notation,
    pub seed: Option<u64>,
    lexical: Settings,
}

impl Language {
    pub fn new(options: &LanguageOptions) -> Result<Self, Failure> {
        let &LanguageOptions { dialect, decimal_separator, list_separator, seed, .. } = options;
        let lexical = Settings { dialect, decimal_separator, list_separator, ..Settings::DEFAULT };
        expr_core::parse::check_settings(&lexical).map_err(|finding| {
            Failure::usage(finding.message)
                .help("choose a pair with `--decimal-separator` and `--list-separator`")
        })?;
        let mut compiler = Compiler::new()
            .dialect(dialect)
            .separators(decimal_separator, list_separator)
            .power_from_right(options.power_from_right)
            .degrees(options.degrees)
            .checked(options.checked)
            .backend(options.backend)
            .limits(Limit::combine(&options.limit).stack_bytes(STACK_BYTES));
        if let Some(seed) = seed {
            compiler = compiler.seed(seed);
        }
        let notation = Notation { decimal_separator, list_separator };
        Ok(Self { compiler, dialect, notation, seed, lexical })
    }

    /// Whether the dialect has `;`, `:=` and keywords.
    pub fn has_statements(&self) -> bool {
        matches!(self.dialect, Dialect::ExprTk | Dialect::ExprTk2025)
    }

    pub fn tokens(&self, text: &str) -> Vec<Token> {
        Lexer::new(text, &self.lexical).tokens().collect()
    }
}
