//! Rust's forms in a formula that is differentiated: the methods of floats, and elements as variables.

use std::ops::Range;

use expr_core::builtins::Builtin;
use expr_core::collections::{CollectVec, MapEach};
use expr_core::report::Span;
use expr_core::settings::Settings;
use expr_core::syntax::{Bracket, Keyword, Lexer, Operator, Token, TokenKind};
use quote::quote;

use super::operand::{Head, Link, Operand};
use super::output::implied;
use super::piece::{Piece, Root, Use};
use super::translator::Translator;
use crate::error::Error;

/// The methods that take and give the same as the built-in of their name, with no argument.
const LIKE_BUILTINS: [&str; 15] = [
    "abs", "sqrt", "cbrt", "exp", "exp2", "log2", "log10", "floor", "ceil", "round", "trunc",
    "sinh", "cosh", "tanh", "asinh",
];

/// The other methods of floats as formulas. Each `_` is the receiver or the next argument.
const METHODS: [(&str, &str); 19] = [
    ("acosh", "acosh(_)"),
    ("atanh", "atanh(_)"),
    ("ln", "log(_)"),
    ("ln_1p", "log1p(_)"),
    ("exp_m1", "expm1(_)"),
    ("fract", "frac(_)"),
    ("to_degrees", "rad2deg(_)"),
    ("to_radians", "deg2rad(_)"),
    ("recip", "(1 / (_))"),
    ("signum", "copysign(1, _)"),
    ("powi", "pow(_, _)"),
    ("powf", "pow(_, _)"),
    ("log", "logn(_, _)"),
    ("hypot", "hypot(_, _)"),
    ("max", "max(_, _)"),
    ("min", "min(_, _)"),
    ("copysign", "copysign(_, _)"),
    ("clamp", "min(max(_, _), _)"),
    ("mul_add", "((_) * (_) + (_))"),
];

/// Those that are the built-in only while angles are in radians.
const TRIGONOMETRY: [(&str, &str); 7] = [
    ("sin", "sin(_)"),
    ("cos", "cos(_)"),
    ("tan", "tan(_)"),
    ("asin", "asin(_)"),
    ("acos", "acos(_)"),
    ("atan", "atan(_)"),
    ("atan2", "atan2(_, _)"),
];

fn template(method: &str, settings: &Settings) -> Option<String> {
    let mut rows = METHODS.iter().chain(TRIGONOMETRY.iter().filter(|_| !settings.degrees));
    let listed = rows.find(|(name, _)| *name == method).map(|(_, formula)| String::from(*formula));
    listed.or_else(|| LIKE_BUILTINS.contains(&method).then(|| format!("{method}(_)")))
}

/// Whether two places, such as `p[0].x` and `p[i]`, may have memory in common.
pub fn overlaps(a: &str, b: &str) -> bool {
    let parts = |place: &str| -> Vec<String> {
        place.split(['.', '[']).map(|part| part.split_whitespace().collect()).collect()
    };
    let is_unknown_index =
        |part: &str| part.strip_suffix(']').is_some_and(|index| !is_position(index));
    parts(a)
        .iter()
        .zip(&parts(b))
        .all(|(a, b)| a == b || is_unknown_index(a) || is_unknown_index(b))
}

/// Whether it is the one usual way to write an index.
fn is_position(text: &str) -> bool {
    text.parse::<u32>().is_ok_and(|position| position.to_string() == text)
}

impl Translator<'_> {
    /// Whether any of these tokens may depend on a variable of the derivative.
    pub(super) fn is_dependent(&self, range: Range<usize>) -> bool {
        range.filter(|at| self.tokens.kind(*at) == TokenKind::Name).any(|at| {
            match self.local_at(at) {
                Some(local) => local.is_dependent,
                None => self
                    .context
                    .variables
                    .iter()
                    .any(|variable| overlaps(variable, self.tokens.text(at))),
            }
        })
    }

    /// Turns the last method of an operand into a formula, if the derivative needs that. It says
    /// whether it did. The receiver and the arguments are left for their turn.
    pub(super) fn float_method(&mut self, at: usize, operand: &Operand) -> Result<bool, Error> {
        let (tokens, end) = (&self.tokens, operand.end);
        let (open, is_path) = match (operand.head, operand.links.last()) {
            _ if !self.context.is_differentiated() => return Ok(false),
            (Head::Name(_), None) if matches!(tokens.text(at), "f64" | "f32") && end == at + 4 => {
                (end, true)
            }
            (Head::Rust(_), None) if tokens.kind(at) == TokenKind::Number => {
                (tokens.opener(end - 1), false)
            }
            (_, Some(Link::Method(call) | Link::MethodOrField(call, ..)))
                if call.end == tokens.span(end - 1).end =>
            {
                (tokens.opener(end - 1), false)
            }
            _ => return Ok(false),
        };
        let (name, close) = (tokens.text(open - 1), tokens.after(open) - 1);
        let method = name.rsplit('.').next().unwrap_or(name);
        let arguments = tokens.items(open);
        let fits = |formula: &String| {
            formula.matches('_').count() == arguments.len() + usize::from(!is_path)
        };
        let Some(formula) = template(method, self.context.settings).filter(fits) else {
            return Ok(false);
        };
        if !tokens.is_group(open, Bracket::Round) || !self.is_dependent(at..close) {
            return Ok(false);
        }
        // Where each part of the formula goes: before the receiver, and after it and each argument.
        let mut gaps = match is_path {
            true => std::iter::once(at..open + 1).collect_vec(),
            false => vec![at..at, self.cut_method(open, method)..open + 1],
        };
        let ends: Vec<usize> = arguments.iter().map(|argument| argument.end).collect_vec();
        gaps.extend(ends.iter().map(|end| *end..end + 1));
        gaps.last_mut().into_iter().for_each(|last| last.end = close + 1);
        for (gap, part) in gaps.into_iter().zip(formula.split('_')) {
            let start = self.tokens.span(gap.start).start;
            let span = if gap.is_empty() {
                Span::new(start, start)
            } else {
                self.tokens.between(gap.start, gap.end)
            };
            let tokens = self.tokens_of(part, span);
            self.output.replace(gap, tokens);
        }
        self.tokens.set_kind(open, TokenKind::Separator);
        arguments.into_iter().try_for_each(|argument| self.rust_argument(argument))?;
        Ok(true)
    }

    /// Takes `.method` off what is before its arguments, and gives the position after what is left.
    fn cut_method(&mut self, open: usize, method: &str) -> usize {
        if self.tokens.text(open - 1) == method {
            return open - 2;
        }
        self.tokens.shorten(open - 1, method.len() + 1);
        open
    }

    /// The tokens of a part of a template, which stand at `span`.
    fn tokens_of(&mut self, part: &str, span: Span) -> Vec<Token> {
        let (mut tokens, mut is_call) = (Vec::new(), false);
        for token in Lexer::new(part, &Settings::DEFAULT).tokens() {
            let text = &part[token.span.range()];
            let builtin = Builtin::find(text, expr_core::Dialect::ExprTk);
            let kinds = match (builtin, text.parse()) {
                _ if std::mem::replace(&mut is_call, builtin.is_some()) => vec![],
                (Some(builtin), _) => vec![self.add_piece(Piece::Builtin(builtin.names()[0]))],
                (_, Ok(value)) => {
                    vec![self.add_piece(Piece::Number(value)), TokenKind::Close(Bracket::Round)]
                }
                _ => vec![token.kind],
            };
            tokens.extend(kinds.into_iter().map(|kind| implied(kind, span.end)));
        }
        tokens
    }

    /// Keeps an argument Rust, unless it is a lone name or number, or has to be differentiated.
    fn rust_argument(&mut self, argument: Range<usize>) -> Result<(), Error> {
        let is_lone = argument.len() == 1 + usize::from(self.tokens.text(argument.start) == "-");
        if is_lone || self.is_dependent(argument.clone()) {
            return Ok(());
        }
        let head = Head::Rust(self.tokens.between(argument.start, argument.end));
        self.embed(
            argument.start,
            &Operand { head, links: Vec::new(), end: argument.end },
            Use::Read,
        )?;
        if let Some(Piece::Chain(chain)) = self.found.pieces.last_mut()
            && let Root::Rust(code) = &mut chain.root
        {
            *code = quote!((#code));
        }
        Ok(())
    }

    /// Makes one name of an element such as `v[0]`, if the formula is differentiated by it.
    pub(super) fn listed_element(&mut self, at: usize, operand: &Operand) -> bool {
        let text = &self.source.text[self.tokens.between(at, operand.end).range()];
        let is_listed = text.contains('[')
            && self.context.variables.contains(&&*text.split_whitespace().collect::<String>())
            && self.local_at(at).is_none();
        if is_listed {
            self.merge(at, operand.end, TokenKind::Name);
        }
        is_listed
    }

    /// Where a vector with listed elements is also used whole, or with a computed index, the formula
    /// works on a copy in which those elements are the variables.
    pub(super) fn copy_listed_vectors(&mut self) {
        let text = |token: &Token| &self.source.text[token.span.range()];
        let elements = self.context.variables.iter().filter_map(|variable| {
            let (vector, index) = variable.strip_suffix(']')?.split_once('[')?;
            Some((vector, index.parse::<u32>().ok()?, *variable))
        });
        let mut copies: Vec<(&str, Token)> = Vec::new();
        let mut prelude = Vec::new();
        let start = |kind: TokenKind| implied(kind, 0);
        let [assign, end, close] = [
            TokenKind::Operator(Operator::Assign),
            TokenKind::Semicolon,
            TokenKind::Close(Bracket::Round),
        ]
        .map_each(start);
        for (vector, index, variable) in elements {
            let tokens = &self.found.tokens;
            let is_vector = |token: &Token| token.kind == TokenKind::Name && text(token) == vector;
            let is_general = |at: usize| {
                is_vector(&tokens[at])
                    && !matches!(tokens.get(at + 1..at + 4), Some([open, index, close])
                        if (text(open), text(close)) == ("[", "]") && is_position(text(index)))
            };
            if let Some(original) =
                (0..tokens.len()).find(|at| is_general(*at)).map(|at| tokens[at])
            {
                let copy = Token { kind: TokenKind::Bound(self.found.bound as u16), ..original };
                self.found
                    .tokens
                    .iter_mut()
                    .filter(|token| is_vector(token))
                    .for_each(|token| token.kind = copy.kind);
                self.found.vectors.insert(vector.into());
                prelude.extend([
                    start(TokenKind::Keyword(Keyword::Var)),
                    copy,
                    assign,
                    original,
                    end,
                ]);
                self.found.bound += 1;
                copies.push((vector, copy));
            }
            if let Some(&(_, copy)) = copies.iter().find(|(copied, _)| *copied == vector) {
                let [index, value] =
                    [Piece::Number(index.into()), Piece::Variable(variable.into())].map_each(
                        |piece| {
                            self.found.pieces.push(piece);
                            start(TokenKind::Opaque((self.found.pieces.len() - 1) as u16))
                        },
                    );
                let [open, shut] = [TokenKind::Open, TokenKind::Close]
                    .map_each(|kind| start(kind(Bracket::Square)));
                prelude.extend([copy, open, index, close, shut, assign, value, close, end]);
            }
        }
        self.found.tokens.splice(..0, prelude);
    }
}
