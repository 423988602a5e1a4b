//! Finding the names in a body, before it is known what any of them stands for.

use alloc::string::String;
use alloc::vec::Vec;
use core::cell::{OnceCell, RefCell};

use super::entry::{is_builtin, plain_name};
use crate::collections::{Map, Set};
use crate::ir::Place;
use crate::names::Names;
use crate::parse::{self, Role};
use crate::report::{DiagnosticKind, Span};
use crate::scope::{Overload, Scope, Symbol, Type};
use crate::settings::Settings;
use crate::syntax::{Keyword, Lexer, TokenKind};

/// The names that a body would look for in its model.
#[derive(Default)]
pub(super) struct Survey {
    /// Each use, by where it is in the body. The parser may read a token more than once.
    pub(super) uses: Map<u32, Span>,
    /// Its locals, which clash with definitions of the same names.
    pub(super) locals: Vec<String>,
    /// Whether the body parses.
    pub(super) is_clean: bool,
}

/// Asks the parser which names a body uses, taking them all for numbers or else for vectors. In a body
/// that parses neither way, every name counts that is not a parameter or declared.
pub(super) fn survey(body: &str, parameters: Option<&Names>, settings: &Settings) -> Survey {
    let settings = &Settings { optimise: false, ..without_warnings(settings) };
    let mut scope = Surveyor {
        body,
        parameters,
        settings,
        kind: Type::Scalar,
        uses: Map::new(),
        locals: RefCell::default(),
        suffixes: OnceCell::new(),
    };
    let role = parameters.map_or(Role::Formula, |names| Role::Function(names.len() as u32));
    let is_clean = [Type::Scalar, Type::Vector].into_iter().any(|kind| {
        scope.kind = kind;
        parse::parse(body, role, settings, &mut scope, None).is_ok()
    });
    if !is_clean {
        scope.note_tokens();
    }
    Survey { uses: scope.uses, locals: scope.locals.into_inner(), is_clean }
}

pub(super) fn without_warnings(settings: &Settings) -> Settings {
    let mut settings = settings.clone();
    DiagnosticKind::WARNINGS.iter().for_each(|kind| settings.silenced.insert(*kind));
    settings
}

struct Surveyor<'a> {
    body: &'a str,
    parameters: Option<&'a Names>,
    settings: &'a Settings,
    /// What every name is taken for.
    kind: Type,
    uses: Map<u32, Span>,
    locals: RefCell<Vec<String>>,
    /// The names that touch a number before them, as in `0x1` and `2f`.
    suffixes: OnceCell<Set<&'a str>>,
}

impl<'a> Surveyor<'a> {
    fn variable(kind: Type) -> Symbol {
        Symbol::Variable { kind, place: Place::Input(0), writable: true }
    }

    fn is_parameter(&self, token: &str) -> bool {
        self.parameters.is_some_and(|names| names.find(&plain_name(token)).is_some())
    }

    fn note(&mut self, span: Span) {
        let token = &self.body[span.range()];
        if !self.is_parameter(token) && !is_builtin(token, self.settings.dialect) {
            self.uses.insert(span.start, span);
        }
    }

    fn note_tokens(&mut self) {
        let (mut declared, mut previous) = (Set::new(), TokenKind::End);
        for token in Lexer::new(self.body, self.settings).tokens() {
            let name = plain_name(&self.body[token.span.range()]);
            match (core::mem::replace(&mut previous, token.kind), token.kind) {
                (TokenKind::Keyword(Keyword::Var), TokenKind::Name) => drop(declared.insert(name)),
                (_, TokenKind::Name) if !declared.contains(&name) => self.note(token.span),
                _ => {}
            }
        }
        self.locals.get_mut().extend(declared.into_iter().map(String::from));
    }

    fn suffixes(&self) -> &Set<&'a str> {
        self.suffixes.get_or_init(|| {
            let tokens = || Lexer::new(self.body, self.settings).tokens();
            let touching = tokens().zip(tokens().skip(1)).filter(|(number, name)| {
                (number.kind, name.kind) == (TokenKind::Number, TokenKind::Name)
                    && number.span.end == name.span.start
            });
            touching.map(|(_, name)| &self.body[name.span.range()]).collect()
        })
    }
}

impl Scope for Surveyor<'_> {
    fn exact(&mut self, name: &str, span: Span, _: bool) -> Option<Symbol> {
        self.note(span);
        self.is_parameter(name).then(|| Self::variable(Type::Scalar))
    }

    fn similar(&self, _: &str, _: &mut Vec<String>) {}

    /// `0x1` is a product if the model has an `x1`, so that counts as a use.
    fn declares(&self, name: &str) -> bool {
        self.locals.borrow_mut().push(name.into());
        self.suffixes().contains(name)
    }

    fn lists_names(&self) -> bool {
        false
    }

    fn discover(&mut self, _: &str, _: Span, called: bool) -> Option<Symbol> {
        Some(if called { Symbol::NumberOrFunction(0) } else { Self::variable(self.kind) })
    }

    fn for_each_name(&self, _: &mut dyn FnMut(&str)) {}

    fn overload(&mut self, _: u32, _: &[Type]) -> Option<Overload> {
        Some(super::scope::call_of(0))
    }

    fn describe(&self, _: u32) -> String {
        String::new()
    }

    fn itself(&mut self) -> Option<u32> {
        None
    }
}
