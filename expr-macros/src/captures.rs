//! Telling the parser what names are, from nothing but how the formula uses them.

use std::rc::Rc;

use expr_core::Dialect;
use expr_core::builtins::{Builtin, claims_call};
use expr_core::collections::{CollectVec, Map, Set};
use expr_core::ir::Place;
use expr_core::report::Span;
use expr_core::scope::{Opaque, Overload, Scope, Symbol, Type};
use expr_core::settings::Settings;
use expr_core::syntax::{Bracket, Token, TokenKind};
use syn::ext::IdentExt;

use crate::input::{Annotation, Argument, Input, Sibling, Signature, Variant};
use crate::rust::{Chain, Embedded, Piece, Root, Use};
use crate::source::{Hygiene, Source};

/// A name that the formula takes from Rust. Its position numbers it in the IR.
pub struct Capture {
    /// The name, which may have dots.
    pub name: String,
    /// Where it is first used.
    pub span: Span,
    /// What it is used as.
    pub usage: Usage,
    /// The position of the argument that declares it, or the struct that it is a field of.
    pub argument: Option<usize>,
    /// Where it is first assigned.
    pub assigned: Option<Span>,
    /// The function whose formula the macro can see, and what is wanted of it, if it is one.
    pub sibling: Option<(Rc<Sibling>, Variant)>,
    /// Whether a `[` follows it anywhere.
    pub is_indexed: bool,
    /// Whether a `(` follows it anywhere.
    pub is_called: bool,
}

/// What a name is used as.
#[derive(Clone, Copy, PartialEq)]
pub enum Usage {
    /// A variable.
    Variable(Type),
    /// A function.
    Function,
    /// It only occurs as `a(...)`, which with one number could also be a product.
    NumberOrFunction,
    /// The Rust of the [`Chain`] that is the piece with this number. The name is that of its root.
    Chain(usize),
    /// An argument whose value is a literal, which the macro can compute a constant from.
    Constant,
}

/// A way that a function is called. Its position numbers it in the IR.
#[derive(PartialEq)]
pub struct Form {
    /// The position of the function among the captures.
    pub capture: usize,
    /// The types of the arguments.
    pub parameters: Vec<Type>,
    /// The positions of those that it may write.
    pub written: Vec<usize>,
    /// Whether it returns a string.
    pub returns_string: bool,
}

/// A name, and its hygiene unless it is declared.
type Key = (String, Hygiene);

/// What one parse finds out, and what the earlier ones did.
pub struct Captures<'a> {
    /// The names, in the order that they first occur.
    pub all: Vec<Capture>,
    /// The calls.
    pub forms: Vec<Form>,
    /// What the user wrote.
    pub input: &'a Input,
    /// The text that is read, which is the input's unless a fix is being tried.
    source: &'a Source,
    rust: &'a Embedded,
    arguments: Map<&'a str, usize>,
    positions: Map<Key, usize>,
    /// The types of the names that are known to be variables. It outlasts a parse.
    evidence: Map<String, Type>,
    /// The names whose types are from a function's annotation.
    expected: Set<String>,
    /// Where the tokens end that a `[` follows.
    indexed: Set<u32>,
    is_stale: bool,
    /// Whether the formula is read for complex numbers, which the user need not have asked for.
    pub is_complex: bool,
}

impl<'a> Captures<'a> {
    /// No captures yet.
    pub fn new(input: &'a Input) -> Self {
        Self::of(input, &input.source, &input.rust)
    }

    /// The same for another text, with the Rust in that.
    pub fn of(input: &'a Input, source: &'a Source, rust: &'a Embedded) -> Self {
        let names = input.arguments.iter().map(|argument| argument.name.as_str());
        // If `v[i][j]` turns out to be a product, it shows that `v` is a vector.
        let indexed = rust.chains().filter_map(|chain| match (&chain.root, chain.usage) {
            (Root::Name(root), Use::ReadOrMultiply) if chain.either.is_none() => {
                Some((source.text[root.range()].into(), Type::Vector))
            }
            _ => None,
        });
        let is_indexed = |pair: &&[Token]| pair[1].kind == TokenKind::Open(Bracket::Square);
        Self {
            all: Vec::new(),
            forms: Vec::new(),
            input,
            source,
            rust,
            arguments: names.zip(0..).collect(),
            positions: Map::new(),
            evidence: indexed
                .chain(rust.vectors.iter().map(|name| (name.clone(), Type::Vector)))
                .collect(),
            expected: Set::new(),
            indexed: rust
                .tokens
                .windows(2)
                .filter(is_indexed)
                .map(|pair| pair[0].span.end)
                .collect(),
            is_stale: false,
            is_complex: input.options.settings.complex,
        }
    }

    /// Those of this reading.
    pub fn settings(&self) -> Settings {
        Settings { complex: self.is_complex, ..self.input.options.settings.clone() }
    }

    /// Starts again if the parse learnt something that changes how earlier text reads.
    pub fn restart(&mut self) -> bool {
        if self.is_stale {
            self.clear();
        }
        std::mem::take(&mut self.is_stale)
    }

    /// Forgets the last parse, but for the types that it showed.
    pub fn clear(&mut self) {
        self.all.clear();
        self.forms.clear();
        self.positions.clear();
    }

    /// What the user says that exactly this name is.
    pub fn annotation(&self, name: &str) -> Option<&'a Annotation> {
        self.declaration(name)?.annotation.as_ref()
    }

    /// The argument with exactly this name.
    pub fn declaration(&self, name: &str) -> Option<&'a Argument> {
        self.arguments.get(name).map(|position| &self.input.arguments[*position])
    }

    /// Decides that a name which could be a number or a function is a number.
    pub fn settle_as_number(&mut self, symbol: u32) {
        if self.chain(symbol as usize).is_none() {
            self.evidence.insert(self.all[symbol as usize].name.clone(), Type::Scalar);
            self.is_stale = true;
        }
    }

    /// The chain that a capture stands for, if it does.
    pub fn chain(&self, capture: usize) -> Option<&'a Chain> {
        let Usage::Chain(number) = self.all.get(capture)?.usage else { return None };
        self.rust.chain(number)
    }

    fn capture_chain(&mut self, number: usize, chain: &Chain) -> Opaque {
        let name = match chain.root {
            Root::Name(root) => self.source.text[root.range()].split_whitespace().collect(),
            _ => String::new(),
        };
        let position = self.add(name, chain.span, Usage::Chain(number)) as u32;
        match chain.usage {
            Use::Read => Opaque::Value(position),
            Use::Assign => Opaque::Place(position),
            Use::ReadOrMultiply => Opaque::ValueOrProduct(position),
        }
    }

    /// The position of a declared name, which is captured even if the formula does not use it.
    pub fn require(&mut self, name: &str) -> u32 {
        self.capture(name, Span::default(), false);
        self.positions[&self.key(name, Span::default())] as u32
    }

    /// Notes the type that a name has, if it turns out to be a capture.
    pub fn expect(&mut self, name: &str, kind: Type) {
        if kind != Type::Scalar && self.expected.insert(name.into()) {
            self.is_stale |= self.evidence.insert(name.into(), kind) != Some(kind);
        }
    }

    /// The annotated signature of the function with this name.
    pub fn signature(&self, name: &str) -> Option<&'a Signature> {
        match self.annotation(name)? {
            Annotation::Function(signature) => signature.as_ref(),
            Annotation::Variable(_) => None,
        }
    }

    fn is_builtin(&self, name: &str) -> bool {
        Builtin::find(name, self.dialect()).is_some()
            || self.has_complex_names() && Builtin::find_complex(name).is_some()
    }

    fn dialect(&self) -> Dialect {
        self.input.options.settings.dialect
    }

    /// The argument for the longest part of `name` that ends at a dot or is all of it.
    fn argument_for(&self, mut name: &str) -> Option<usize> {
        loop {
            if let Some(position) = self.arguments.get(name) {
                return Some(*position);
            }
            name = name.rsplit_once('.')?.0;
        }
    }

    fn key(&self, name: &str, span: Span) -> Key {
        let is_declared = self.argument_for(name).is_some();
        (name.into(), if is_declared { Hygiene::default() } else { self.source.hygiene_of(span) })
    }

    fn usage(&mut self, name: &str, called: bool) -> Usage {
        let has_products = matches!(self.dialect(), Dialect::ExprTk | Dialect::ExprTk2025);
        let is_owned = self.declaration(name).is_some_and(Argument::is_owned);
        let is_const = self.input.options.is_const;
        let is_literal =
            is_const && self.declaration(name).is_some_and(|given| given.literal().is_some());
        let is_differentiated_path = self.input.listed > 0 && name.contains("::");
        // No trait can tell in a `const` or a derivative, so Rust's habits of naming do.
        let is_constant = || {
            name.contains('.')
                || name.rsplit(':').next().is_some_and(|last| last.starts_with(char::is_uppercase))
        };
        match (self.annotation(name), self.evidence.get(name)) {
            _ if is_literal => Usage::Constant,
            _ if called && self.input.sibling(name).is_some() => Usage::Function,
            (Some(Annotation::Function(_)), _) => Usage::Function,
            (Some(Annotation::Variable(kind)), _) | (None, Some(kind)) => Usage::Variable(*kind),
            _ if called && (!has_products || is_owned) => Usage::Function,
            _ if called && (is_const || is_differentiated_path) && !is_constant() => {
                Usage::Function
            }
            _ if called && !is_const => Usage::NumberOrFunction,
            _ => {
                self.evidence.insert(name.into(), Type::Scalar);
                Usage::Variable(Type::Scalar)
            }
        }
    }

    fn capture(&mut self, name: &str, span: Span, called: bool) -> Symbol {
        let usage = self.usage(name, called);
        let key = self.key(name, span);
        let position = self.positions.get(&key).copied().unwrap_or_else(|| {
            self.positions.insert(key, self.all.len());
            self.add(name.into(), span, usage)
        });
        let capture = &mut self.all[position];
        self.is_stale |= capture.usage != usage;
        capture.is_indexed |= self.indexed.contains(&span.end);
        capture.is_called |= called;
        let number = position as u32;
        match usage {
            Usage::Variable(kind) => {
                Symbol::Variable { kind, place: Place::Input(number), writable: true }
            }
            Usage::Constant => {
                let argument = self.arguments[name];
                Symbol::Constant(
                    self.input.arguments[argument].literal().unwrap_or(f64::NAN),
                    argument as u32,
                )
            }
            Usage::Function | Usage::Chain(_) => Symbol::Function(number),
            Usage::NumberOrFunction => Symbol::NumberOrFunction(number),
        }
    }

    /// The form that calls another variant of the sibling that a form calls.
    pub fn variant(
        &mut self,
        form: u32,
        change: impl FnOnce(&Sibling, &mut Variant) -> Option<()>,
    ) -> Option<u32> {
        let Form { capture, parameters, .. } = &self.forms[form as usize];
        let (sibling, mut variant) = self.all[*capture].sibling.clone()?;
        change(&sibling, &mut variant)?;
        sibling.want(&variant);
        let (Capture { name, span, .. }, parameters) = (&self.all[*capture], parameters.clone());
        let is_it = |known: &Capture| {
            known.name == *name && known.sibling.as_ref().is_some_and(|(_, it)| *it == variant)
        };
        let (known, name, span) = (self.all.iter().position(is_it), name.clone(), *span);
        let capture = known.unwrap_or_else(|| self.add(name, span, Usage::Function));
        self.all[capture].sibling = Some((sibling, variant));
        Some(self.form(Form { capture, parameters, written: Vec::new(), returns_string: false }))
    }

    fn form(&mut self, form: Form) -> u32 {
        self.forms.iter().position(|known| *known == form).unwrap_or_else(|| {
            self.forms.push(form);
            self.forms.len() - 1
        }) as u32
    }

    /// Whether a name in the model is left to the parser, as a built-in or a mistake. A function's
    /// model sees only its parameters and arguments.
    fn is_left_to_model(&self, name: &str, span: Span) -> bool {
        self.source.model_at(span.start).is_some()
            && !self.declares(name)
            && self.input.sibling(name).is_none()
            && (self.is_builtin(name) || self.input.function.is_some())
    }

    /// Gives the position of the new capture.
    fn add(&mut self, name: String, span: Span, usage: Usage) -> usize {
        let sibling =
            self.input.sibling(&name).filter(|_| usage == Usage::Function).map(|sibling| {
                (sibling.clone(), Variant { by: Vec::new(), element: sibling.len.map(|_| 0) })
            });
        sibling.iter().for_each(|(sibling, variant)| sibling.want(variant));
        let argument = self.argument_for(&name).filter(|_| sibling.is_none());
        self.all.push(Capture {
            name,
            span,
            usage,
            argument,
            sibling,
            assigned: None,
            is_indexed: false,
            is_called: false,
        });
        self.all.len() - 1
    }
}

impl Scope for Captures<'_> {
    fn exact(&mut self, name: &str, span: Span, called: bool) -> Option<Symbol> {
        if name.starts_with('`') || self.is_left_to_model(name, span) {
            return None;
        } else if name.contains("::") || name.contains('[') && span.range().len() == name.len() {
            // A path, or an element that is a variable of the derivative.
            return Some(self.capture(&name.split_whitespace().collect::<String>(), span, called));
        }
        // A variable `count` must not hide the built-in from `count(v)`, unless it is declared.
        let is_known = self.arguments.contains_key(name)
            || self.input.sibling(name).is_some_and(|sibling| sibling.number.is_some())
            || self.positions.contains_key(&self.key(name, span))
                && !(called && self.is_builtin(name));
        is_known.then(|| self.capture(name, span, called))
    }

    /// Rust's names are case-sensitive, and `R` may well be in scope beside `r`.
    fn similar(&self, _: &str, _: &mut Vec<String>) {}

    fn declares(&self, name: &str) -> bool {
        self.arguments.contains_key(name)
    }

    fn has_complex_names(&self) -> bool {
        self.input.options.settings.complex
    }

    fn tokens(&self) -> Option<&[Token]> {
        Some(&self.rust.tokens)
    }

    fn opaque(&mut self, number: u16) -> Option<Opaque> {
        Some(match self.rust.pieces.get(usize::from(number))? {
            Piece::Chain(chain) => self.capture_chain(number.into(), chain),
            Piece::Builtin(name) => Opaque::Builtin(name),
            Piece::Number(value) => Opaque::Number(*value),
            Piece::Variable(name) => Opaque::Input(self.require(name)),
        })
    }

    fn lists_names(&self) -> bool {
        false
    }

    fn discover(&mut self, name: &str, span: Span, called: bool) -> Option<Symbol> {
        let is_claimed = called && claims_call(name, self.dialect(), self.input.options.builtins);
        (!is_claimed && !self.is_left_to_model(name, span))
            .then(|| self.capture(name, span, called))
    }

    fn for_each_name(&self, visit: &mut dyn FnMut(&str)) {
        self.arguments.keys().for_each(|name| visit(name));
    }

    fn overload(&mut self, function: u32, arguments: &[Type]) -> Option<Overload> {
        let chain = self.chain(function as usize);
        let (written, returns_string) = match self.signature(&self.all[function as usize].name) {
            _ if let Some(chain) = chain => {
                let formulas = arguments
                    .get(..chain.formulas())
                    .filter(|formulas| formulas.len() + chain.locals.len() == arguments.len())?;
                formulas.iter().all(|kind| *kind == Type::Scalar).then(Default::default)?
            }
            _ if let Some((sibling, _)) = &self.all[function as usize].sibling
                && sibling.parameters.len() != arguments.len() =>
            {
                return None;
            }
            Some(signature) if signature.parameters == arguments => {
                (signature.written.clone(), signature.returns_string)
            }
            None if !arguments.contains(&Type::Vector) => (Vec::new(), false),
            _ => return None,
        };
        let form = Form {
            capture: function as usize,
            parameters: arguments.to_vec(),
            written: written.clone(),
            returns_string,
        };
        Some(Overload {
            index: self.form(form),
            // As a formula may, a method may change the inputs.
            is_formula: chain.is_some_and(Chain::has_call) && self.input.listed == 0,
            pure: false,
            returns_string,
            written,
        })
    }

    fn elements(&mut self, overload: &Overload) -> Option<Vec<Overload>> {
        let len = self.all[self.forms[overload.index as usize].capture].sibling.as_ref()?.0.len?;
        let element = |element: u32| {
            let index = self
                .variant(overload.index, |_, variant| variant.element.replace(element).map(drop))?;
            Some(Overload { index, ..overload.clone() })
        };
        (0..len).map(element).collect()
    }

    fn describe(&self, function: u32) -> String {
        if let Some((sibling, _)) = &self.all[function as usize].sibling {
            let inputs = sibling
                .parameters
                .iter()
                .filter(|name| sibling.number.is_some() && !name.starts_with("_parameter"));
            let inputs: String =
                inputs.map(|name| format!(", and is given `{name}` too")).collect();
            return format!("{} numbers in all{inputs}", sibling.parameters.len());
        }
        if self.chain(function as usize).is_some() {
            return "numbers as its indices".into();
        }
        let parameters = self
            .signature(&self.all[function as usize].name)
            .map_or(&[][..], |signature| &signature.parameters);
        let described: Vec<&str> = parameters.iter().map(|kind| kind.described()).collect_vec();
        if described.is_empty() { "no arguments".into() } else { described.join(", ") }
    }

    fn itself(&mut self) -> Option<u32> {
        let name = self.input.function.as_ref()?.unraw().to_string();
        match self.capture(&name, Span::default(), true) {
            Symbol::Function(function) => Some(function),
            _ => None,
        }
    }

    fn assigned(&mut self, _: Type, input: u32, span: Span) {
        self.all[input as usize].assigned.get_or_insert(span);
    }

    fn infer(&mut self, kind: Type, input: u32, wanted: Type) -> bool {
        let name = &self.all[input as usize].name;
        // Evidence only goes from number to vector to string, so the parses come to an end.
        let is_news = matches!(
            (kind, wanted),
            (Type::Scalar, Type::Vector | Type::String) | (Type::Vector, Type::String)
        );
        if !is_news || self.annotation(name).is_some() {
            return false;
        }
        if self.evidence.get(name) != Some(&Type::String) {
            self.evidence.insert(name.clone(), wanted);
        }
        self.is_stale = true;
        true
    }
}
