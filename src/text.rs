//! For programs that show or edit formulas: tokens, the built-ins, positions and files.
//!
//! ```
//! use exprforge::Dialect;
//! use exprforge::text::{Builtin, FormulaFile, TokenKind, Tokenizer};
//!
//! let file = FormulaFile::decode(b"sqrt(x) # in \xB5m")?;
//! assert_eq!(file.text(), "sqrt(x) # in µm");
//!
//! let tokens: Vec<_> = Tokenizer::new(Dialect::ExprTk).tokens(file.text()).collect();
//! assert_eq!((tokens[1].symbol(), tokens[4].kind()), ("(", TokenKind::Comment));
//!
//! let builtin = Builtin::find(&file.text()[tokens[0].range()], Dialect::ExprTk).unwrap();
//! assert_eq!(builtin.help(), "The square root");
//! # Ok::<(), exprforge::text::DecodeError>(())
//! ```

pub use expr_core::builtins::Builtin;
pub use expr_core::report::{Excerpt, Position, Printable};
pub use expr_core::text::{DecodeError, FormulaFile, Token, TokenKind, Tokenizer};
