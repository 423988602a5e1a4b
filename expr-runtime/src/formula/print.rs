//! A formula as text again.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use expr_core::report::Span;
use expr_core::syntax::{Bracket, Lexer, Operator, Token, TokenKind, superscript};
use expr_core::tree::Syntax;
use expr_core::{Dialect, Number};

use super::Formula;
use crate::program::link;

/// The source in one layout, with every product spelt out and without comments. The compiler that
/// made the formula reads it as the same program. A derivative displays as a simplified formula
/// with the same value, up to rounding. A system displays as a `return` of its formulas, or in a
/// dialect without that, as one on each line.
impl<T: Number> fmt::Display for Formula<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&if self.compiled.program.text.prints_from_code() {
            self.written_out()
        } else {
            self.print(false)
        })
    }
}

impl<T: Number> Formula<T> {
    /// The source, with brackets around each operation that precedence makes part of another.
    ///
    /// ```
    /// let f = exprforge::compile("1/2x - -y^2", &["x", "y"])?;
    /// assert_eq!(f.to_string(), "1 / 2 * x - -y^2");
    /// assert_eq!(f.grouped(), "((1 / 2) * x) - (-(y^2))");
    /// # Ok::<(), exprforge::CompileError>(())
    /// ```
    pub fn grouped(&self) -> String {
        self.print(true)
    }

    fn print(&self, with_groups: bool) -> String {
        let (text, config) = (&self.compiled.program.text, &self.compiled.config);
        let tree = link::inspect(text, config).trace.tree;
        let groups = if with_groups { tree.groups() } else { Vec::new() };
        let products =
            tree.resolved().filter(|(_, node)| matches!(node.syntax, Syntax::Product { .. }));
        let mut products: Vec<u32> = products.map(|(_, node)| node.symbol.end).collect();
        let mut starts: Vec<u32> = groups.iter().map(|group| group.start).collect();
        let mut ends: Vec<u32> = groups.iter().map(|group| group.end).collect();
        [&mut starts, &mut ends, &mut products]
            .into_iter()
            .for_each(|offsets| offsets.sort_unstable());
        let count = |offsets: &[u32], at: u32| {
            offsets.partition_point(|offset| *offset <= at)
                - offsets.partition_point(|offset| *offset < at)
        };

        let print = |bytes: Span| {
            let source = &text.source[..bytes.end as usize];
            let lexer = Lexer::new(source, &config.settings);
            let mut printer = Printer {
                source,
                lexer,
                out: String::new(),
                previous: None,
                is_tight: true,
                depth: 0,
            };
            let mut token = lexer.token_at(bytes.start);
            while token.kind != TokenKind::End {
                printer.gap(token, count(&products, token.span.start) > 0);
                printer.token(token, count(&starts, token.span.start));
                printer.out.extend(core::iter::repeat_n(')', count(&ends, token.span.end)));
                token = lexer.token_at(token.span.end);
            }
            printer.out
        };
        let members = text.members.iter().copied().map(print);
        match (text.members.len(), config.settings.dialect) {
            (0, _) => print(Span::new(0, text.source.len() as u32)),
            (2.., Dialect::ExprTk | Dialect::ExprTk2025) => {
                let is_plain = |it: &str| !it.contains([';', '\n', '{']) && !it.contains(":=");
                let items = members.map(|it| if is_plain(&it) { it } else { format!("~{{{it}}}") });
                let separator = format!("{} ", config.settings.list_separator);
                format!("return [{}]", items.collect::<Vec<_>>().join(&separator))
            }
            _ => members.collect::<Vec<_>>().join("\n"),
        }
    }
}

struct Printer<'a> {
    source: &'a str,
    lexer: Lexer<'a>,
    out: String,
    previous: Option<Token>,
    /// No blank follows the previous token.
    is_tight: bool,
    /// How many braces are open.
    depth: usize,
}

impl Printer<'_> {
    /// Writes what goes between the previous token and this one.
    fn gap(&mut self, token: Token, is_product: bool) {
        use TokenKind::*;
        const MOST_INDENT: usize = 16;
        let Some(previous) = self.previous else { return };
        self.depth = self.depth.saturating_sub(usize::from(token.kind == Close(Bracket::Curly)));
        // A line break can end a statement, so it stays.
        if !is_product
            && self.source[previous.span.end as usize..token.span.start as usize]
                .contains(expr_core::report::is_line_break)
        {
            self.out.push('\n');
            self.out.extend(core::iter::repeat_n("    ", self.depth.min(MOST_INDENT)));
            return;
        }
        let is_attached = match (previous.kind, token.kind) {
            (
                _,
                Close(Bracket::Round | Bracket::Square)
                | Separator
                | Semicolon
                | Superscript
                | Operator(self::Operator::Pow),
            ) => true,
            (Name | String | Close(_), Open(Bracket::Square))
            | (Name, Open(Bracket::Round))
            | (Open(_), Close(_)) => true,
            // A suffix.
            (Number, Name) => previous.span.end == token.span.start,
            _ => self.is_tight,
        };
        self.out.push_str(if is_product {
            " * "
        } else if is_attached {
            ""
        } else {
            " "
        });
    }

    /// Writes a token that so many groups start with.
    fn token(&mut self, token: Token, groups: usize) {
        use TokenKind::*;
        let text = &self.source[token.span.range()];
        let follows_operand = self.previous.is_some_and(|previous| match previous.kind {
            Keyword(keyword) => matches!(keyword.spelling(), "true" | "false" | "null"),
            kind => matches!(kind, Number | Name | String | Superscript | Close(_)),
        });
        let is_exponent = token.kind == Superscript && superscript(text).is_finite();
        self.out.extend(is_exponent.then_some('^'));
        self.out.extend(core::iter::repeat_n('(', groups));
        match token.kind {
            Operator(operator) if !operator.spellings().contains(&text) => {
                self.out.push_str(operator.spellings()[0])
            }
            Keyword(keyword) => self.out.push_str(keyword.spelling()),
            MultiSwitch => self.out.push_str("[*]"),
            Superscript if is_exponent => {
                // A raised sign belongs to its digits, also where they are raised in turn.
                let (value, next) = (superscript(text), self.lexer.token_at(token.span.end).kind);
                let is_base = matches!(next, Superscript | Operator(self::Operator::Pow));
                self.out += &match is_base && value.is_sign_negative() {
                    true => format!("({value})"),
                    false => format!("{value}"),
                };
            }
            _ => self.out.push_str(text),
        }
        self.is_tight = match token.kind {
            Operator(self::Operator::Add | self::Operator::Sub) => !follows_operand,
            kind => matches!(
                kind,
                Open(Bracket::Round | Bracket::Square)
                    | Operator(self::Operator::Pow)
                    | Root
                    | Tilde
                    | Bang
            ),
        };
        self.depth += usize::from(token.kind == Open(Bracket::Curly));
        self.previous = Some(token);
    }
}
