//! `#[model = "cell.txt"]`: the definitions that a formula needs become its first statements.
//!
//! A function of the model becomes a Rust function. It takes the inputs that it needs after its own
//! parameters, and computes the model's values that it uses again.

use std::rc::Rc;

use expr_core::builtins::Builtin;
use expr_core::collections::{CollectVec, Map, MapEach, Set};
use expr_core::model::{Definitions, Id};
use expr_core::report::{Diagnostic, Span};
use expr_core::settings::Settings;
use expr_core::syntax::{Bracket, Keyword, Lexer, Operator, Token, TokenKind, unquoted};

use super::Sibling;
use crate::error::{Error, Errors, Warning};
use crate::rust::{Embedded, Piece, implied};
use crate::source::File;

/// A model file, as one macro call sees it.
pub struct Model {
    /// The file.
    pub file: Rc<File>,
    /// Its functions, whose parameters include the inputs that they need.
    pub functions: Vec<Rc<Sibling>>,
    /// For each of those its definition, and a mention of each input.
    inputs: Vec<(Id, Vec<Token>)>,
    definitions: Definitions,
    /// The macro's arguments, which take the place of definitions.
    replaced: Set<String>,
}

impl Model {
    /// Reads the definitions, and reports nothing yet: only those that are needed have to be right.
    pub fn new(file: Rc<File>, settings: &Settings, replaced: Set<String>) -> Self {
        let settings = Settings { source_bytes: usize::MAX, ..settings.clone() };
        let definitions = Definitions::new(file.contents.text(), &settings);
        let mut model =
            Self { file, functions: Vec::new(), inputs: Vec::new(), definitions, replaced };
        let is_function = |id: &Id| model.definitions.is_function(*id) && !model.is_replaced(*id);
        let functions: Vec<Id> = model.definitions.defined().filter(is_function).collect_vec();
        for (number, id) in functions.into_iter().enumerate() {
            let inputs = model.inputs_of(id);
            let own =
                (0..model.parameters(id).len()).map(|position| format!("_parameter{position}"));
            let parameters =
                own.chain(inputs.iter().map(|input| model.name(input).into())).collect_vec();
            let name = model.definitions.name(id).into();
            model.functions.push(Rc::new(Sibling {
                name,
                parameters,
                number: Some(number),
                ..Sibling::default()
            }));
            model.inputs.push((id, inputs));
        }
        model
    }

    fn is_replaced(&self, id: Id) -> bool {
        self.replaced.contains(self.definitions.name(id))
    }

    /// The definition that a name means, unless an argument replaces it.
    fn find(&self, name: &str) -> Option<Id> {
        self.definitions.find_defined(name).filter(|id| !self.is_replaced(*id))
    }

    fn name(&self, token: &Token) -> &str {
        unquoted(&self.file.contents.text()[token.span.range()])
    }

    fn parameters(&self, id: Id) -> Vec<&str> {
        self.definitions
            .outline(id)
            .and_then(|(_, names)| names)
            .map_or(Vec::new(), |names| names.iter().collect_vec())
    }

    fn body(&self, id: Id) -> Vec<Token> {
        let Some((span, _)) = self.definitions.outline(id) else { return Vec::new() };
        let lexer = Lexer::new(
            &self.file.contents.text()[..span.end as usize],
            self.definitions.settings(),
        );
        let tokens = std::iter::successors(Some(lexer.token_at(span.start)), |token| {
            Some(lexer.token_at(token.span.end))
        });
        tokens.take_while(|token| token.kind != TokenKind::End).collect_vec()
    }

    /// The names from outside the model that a function uses, also through other definitions.
    fn inputs_of(&self, function: Id) -> Vec<Token> {
        let mut inputs = Map::new();
        let order = self.definitions.order(&[function], &|id| self.is_replaced(id));
        for &id in order.groups().flatten() {
            let (tokens, parameters) = (self.body(id), self.parameters(id));
            let locals = locals(&tokens, self.file.contents.text());
            for (at, token) in
                tokens.iter().enumerate().filter(|(_, token)| token.kind == TokenKind::Name)
            {
                let name = self.name(token);
                let is_called = tokens
                    .get(at + 1)
                    .is_some_and(|next| next.kind == TokenKind::Open(Bracket::Round));
                let is_free = self.find(name).is_none()
                    && !is_called
                    && Builtin::find(name, self.definitions.settings().dialect).is_none();
                if (is_free || self.replaced.contains(name))
                    && !parameters.contains(&name)
                    && !locals.contains(name)
                {
                    inputs.get_or_insert_with(name, || *token);
                }
            }
        }
        inputs.into_values().collect_vec()
    }

    fn error(&self, diagnostic: &Diagnostic) -> Error {
        Error::new(self.file.span, format!("{:#}", diagnostic.in_file(&self.file.name)))
    }

    /// A warning for each line that defines nothing.
    pub fn warnings(&self) -> Vec<Warning> {
        let warning = |line: &Diagnostic| Warning {
            kind: "Model".into(),
            message: self.error(line),
            is_mild: false,
        };
        self.definitions.malformed().iter().map(warning).collect_vec()
    }

    /// Puts the definitions that a formula needs before its tokens. With the number of a `function`,
    /// the formula is that one's body. `text` starts with the file.
    pub fn link(
        &self,
        rust: &mut Embedded,
        text: &str,
        function: Option<usize>,
    ) -> Result<(), Errors> {
        let function = function.map(|number| self.inputs[number].0);
        let formula = function.map_or_else(|| std::mem::take(&mut rust.tokens), |id| self.body(id));
        let (own, name) =
            (locals(&formula, text), |token: &Token| unquoted(&text[token.span.range()]));
        let named = formula
            .iter()
            .filter(|token| token.kind == TokenKind::Name && !own.contains(name(token)));
        let roots: Vec<Id> = function.map_or_else(
            || named.filter_map(|token| self.find(name(token))).collect_vec(),
            |id| vec![id],
        );
        let order = self.definitions.order(&roots, &|id| self.is_replaced(id));
        let faults = order.groups().flatten().flat_map(|id| self.definitions.faults(*id));
        let cycles = order.groups().filter_map(|group| self.definitions.cycle(group));
        let errors: Errors =
            faults.chain(cycles).map(|diagnostic| self.error(&diagnostic)).collect_vec();
        if !errors.is_empty() {
            return Err(errors);
        }
        let mut linker = Linker { model: self, text, rust, variables: Map::new() };
        for &id in order.groups().flatten().filter(|id| !self.definitions.is_function(**id)) {
            linker.define(self.definitions.name(id), &self.body(id));
        }
        for (position, parameter) in function.iter().flat_map(|id| self.parameters(*id)).enumerate()
        {
            linker.rust.pieces.push(Piece::Variable(format!("_parameter{position}")));
            let kinds = [
                TokenKind::Opaque((linker.rust.pieces.len() - 1) as u16),
                TokenKind::Close(Bracket::Round),
            ];
            linker.define(parameter, &kinds.map_each(|kind| implied(kind, 0)));
        }
        linker.append(&formula);
        if linker.rust.bound > usize::from(u16::MAX) {
            return Err(Error::new(
                self.file.span,
                "the formula needs more than 65,535 definitions",
            )
            .into());
        }
        Ok(())
    }
}

struct Linker<'a> {
    model: &'a Model,
    text: &'a str,
    rust: &'a mut Embedded,
    /// The values so far.
    variables: Map<&'a str, TokenKind>,
}

impl<'a> Linker<'a> {
    /// Adds the statement that gives a name the value of `body`.
    fn define(&mut self, name: &'a str, body: &[Token]) {
        let (start, end) =
            (body.first().map_or(0, |it| it.span.start), body.last().map_or(0, |it| it.span.end));
        let has_statements =
            expr_core::syntax::has_statements(self.model.definitions.settings().dialect);
        let (variable, bracket) = (
            TokenKind::Bound(self.rust.bound as u16),
            if has_statements { Bracket::Curly } else { Bracket::Round },
        );
        self.rust.bound += 1;
        self.rust
            .tokens
            .extend(has_statements.then(|| implied(TokenKind::Keyword(Keyword::Var), start)));
        let line = self.text[..start as usize]
            .rfind(name)
            .map_or(Span::new(start, start), |at| Span::new(at as u32, (at + name.len()) as u32));
        self.rust.tokens.push(Token { kind: variable, span: line });
        self.rust.tokens.extend(
            [TokenKind::Operator(Operator::Assign), TokenKind::Open(bracket)]
                .map_each(|kind| implied(kind, start)),
        );
        self.append(body);
        self.rust.tokens.extend(
            [TokenKind::Close(bracket), TokenKind::Semicolon].map_each(|kind| implied(kind, end)),
        );
        self.variables.insert(name, variable);
    }

    /// Adds tokens, with the model's values as variables, and the inputs of its functions as arguments.
    fn append(&mut self, tokens: &[Token]) {
        let (locals, mut open, mut inputs) = (locals(tokens, self.text), Vec::new(), &[][..]);
        for token in tokens {
            let (name, mut token) = (unquoted(&self.text[token.span.range()]), *token);
            let called = std::mem::take(&mut inputs);
            match token.kind {
                TokenKind::Name if locals.contains(name) => {}
                TokenKind::Name if let Some(variable) = self.variables.get(name) => {
                    token.kind = *variable
                }
                TokenKind::Name => {
                    let function =
                        self.model.functions.iter().position(|function| function.name == name);
                    inputs = function.map_or(&[][..], |number| &self.model.inputs[number].1);
                }
                TokenKind::Open(_) | TokenKind::Opaque(_) => open.push(called),
                TokenKind::Close(_) => {
                    for input in open.pop().unwrap_or_default() {
                        let is_first = self
                            .rust
                            .tokens
                            .last()
                            .is_some_and(|last| matches!(last.kind, TokenKind::Open(_)));
                        self.rust.tokens.extend(
                            (!is_first).then(|| implied(TokenKind::Separator, token.span.start)),
                        );
                        self.rust.tokens.push(*input);
                    }
                }
                _ => {}
            }
            self.rust.tokens.push(token);
        }
    }
}

/// The names that some tokens declare.
fn locals<'a>(tokens: &[Token], text: &'a str) -> Set<&'a str> {
    let declares = |pair: &&[Token]| {
        matches!(pair[0].kind, TokenKind::Keyword(Keyword::Var | Keyword::For))
            && pair[1].kind == TokenKind::Name
    };
    tokens.windows(2).filter(declares).map(|pair| unquoted(&text[pair[1].span.range()])).collect()
}
