//! The language options, in the forms that the commands need.

use exprforge::text::{Token, TokenKind, Tokenizer};
use exprforge::{Compiler, DiagnosticKind, Dialect, Feature};

use crate::arguments::{LanguageOptions, Limit};
use crate::definitions::Definitions;
use crate::failure::Failure;
use crate::notation::{Notation, Scalar};
use crate::printing::Stream;
use crate::source::Source;

/// The native stack that a formula may use.
pub const STACK_BYTES: usize = 64 << 20;

#[derive(Clone)]
pub struct Language<T = f64> {
    pub compiler: Compiler<T>,
    pub dialect: Dialect,
    pub notation: Notation,
    pub seed: Option<u64>,
    pub tokenizer: Tokenizer,
    pub printed: Stream,
    /// The warnings that are not given.
    pub allowed: Vec<DiagnosticKind>,
    pub definitions: Definitions,
}

impl<T: Scalar> Language<T> {
    pub fn new(options: &LanguageOptions, printed: Stream) -> Result<Self, Failure> {
        let &LanguageOptions { dialect, decimal_separator, list_separator, seed, .. } = options;
        let compiler =
            Compiler::new().dialect(dialect).separators(decimal_separator, list_separator);
        compiler.compile("0", &[]).map_err(|error| {
            Failure::usage(error.message())
                .help("choose a pair with `--decimal-separator` and `--list-separator`")
        })?;
        let mut compiler = compiler
            .power_from_right(options.power_from_right)
            .case_sensitive(options.case_sensitive)
            .degrees(options.degrees)
            .math(options.math)
            .checked(options.checked)
            .backend(options.backend)
            .limits(Limit::combine(&options.limit).stack_bytes(STACK_BYTES));
        if let Some(seed) = seed {
            compiler = compiler.seed(seed);
        }
        if options.ignore_assert {
            compiler = compiler.disable(Feature::Assertions);
        }
        compiler = options.allow.iter().copied().fold(compiler, Compiler::allow);
        let notation = Notation { decimal_separator, list_separator };
        let tokenizer = Tokenizer::new(dialect).separators(decimal_separator, list_separator);
        Ok(Self {
            compiler,
            dialect,
            notation,
            seed,
            tokenizer,
            printed,
            allowed: options.allow.clone(),
            definitions: Definitions::default(),
        })
    }

    /// The same, for formulas that use the definitions of a model.
    pub fn with_model(&self, model: Option<Source>) -> Self {
        Self { definitions: Definitions::of_model(model), ..self.clone() }
    }

    /// Whether the dialect has `;`, `:=` and keywords.
    pub fn has_statements(&self) -> bool {
        self.tokenizer.keywords().next().is_some()
    }

    /// The tokens, without comments.
    pub fn tokens(&self, text: &str) -> Vec<Token> {
        self.tokenizer.tokens(text).filter(|token| token.kind() != TokenKind::Comment).collect()
    }
}

/// The name that a name token stands for: itself, or what is between its backticks.
pub fn unquoted(token: &str) -> &str {
    token.trim_matches('`')
}
