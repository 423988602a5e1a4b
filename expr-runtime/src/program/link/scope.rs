//! Answering the parser's questions about names.

use alloc::string::String;
use alloc::vec::Vec;

use expr_core::Number;
use expr_core::builtins::{Builtin, is_reserved};
use expr_core::collections::{CollectVec, Set};
use expr_core::ir::Place;
use expr_core::model;
use expr_core::names::Names;
use expr_core::parse::Role;
use expr_core::report::Span;
use expr_core::scope::{Overload, Scope, Symbol, Type};
use expr_core::syntax::{Lexer, TokenKind, unquoted};

use super::{Callee, Job, Linker, Reading};
use crate::host::{Body, Config, Declarations, Form, Function, Meaning, SymbolKind};
use crate::program::{Binding, Host};

/// Which of the host's names go into the advice on a mistake.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Advice {
    AllNames,
    /// Of a large table, only those in the source and those that hide a built-in. A formula that
    /// compiles must not cost as much as the table.
    NamesInUse,
    /// Nobody reads the advice.
    None,
}

/// Names that are collected, for a parse whose code is not kept.
#[derive(Default)]
pub(super) struct Survey {
    /// It collects the names that nothing defines, instead of those that the host does.
    pub(super) discovers: bool,
    pub(super) names: Names,
    pub(super) kinds: Vec<SymbolKind>,
    pub(super) assigned: Set<String>,
    pub(super) has_inferred: bool,
}

impl Survey {
    /// Where the numbers of discovered inputs start.
    const FIRST_INPUT: u32 = 1 << 30;

    fn note(&mut self, name: &str, kind: SymbolKind) -> usize {
        self.names.find(name).unwrap_or_else(|| {
            self.kinds.push(kind);
            self.names.push(name)
        })
    }

    fn discover(&mut self, name: &str, called: bool) -> Symbol {
        let index = self.note(name, if called { SymbolKind::Function } else { SymbolKind::Scalar });
        if !called && self.kinds[index] == SymbolKind::Function {
            self.kinds[index] = SymbolKind::Scalar;
        }
        let kind = match self.kinds[index] {
            SymbolKind::Vector => Type::Vector,
            SymbolKind::String => Type::String,
            SymbolKind::Function => return Symbol::NumberOrFunction(Self::FIRST_INPUT),
            _ => Type::Scalar,
        };
        Symbol::Variable {
            kind,
            place: Place::Input(Self::FIRST_INPUT + index as u32),
            writable: true,
        }
    }
}

/// The names that one unit sees.
pub(super) struct UnitScope<'l, 'a, T> {
    pub(super) linker: &'l mut Linker<'a, T>,
    pub(super) reading: Reading<'a, T>,
    pub(super) role: Role,
}

impl<'a, T: Number> UnitScope<'_, 'a, T> {
    /// The scalar variable of the host with exactly this name.
    pub(super) fn scalar_variable(&mut self, name: &str) -> Option<Place> {
        match self.positional(name).or_else(|| self.exact(name, Span::default(), false))? {
            Symbol::Variable { kind: Type::Scalar, place, .. } => Some(place),
            _ => None,
        }
    }

    /// An input of the formula, or a parameter of the function.
    #[inline]
    fn positional(&mut self, name: &str) -> Option<Symbol> {
        let index = self.reading.text.inputs.find(name)? as u32;
        let place =
            if self.role == Role::Formula { Place::Input(index) } else { Place::Local(index) };
        if self.role == Role::Formula {
            self.note(name, SymbolKind::Scalar);
        }
        Some(Symbol::Variable { kind: Type::Scalar, place, writable: true })
    }

    /// Whether it is a built-in's name, which means the input only in backticks.
    #[inline]
    fn is_odd(&self, name: &str) -> bool {
        self.reading.text.has_odd_names && is_reserved(name, self.reading.settings.dialect)
    }

    #[inline]
    fn note(&mut self, name: &str, kind: SymbolKind) {
        if let Some(survey) = self.linker.survey.as_mut().filter(|survey| !survey.discovers) {
            survey.note(name, kind);
        }
    }

    fn declared(&mut self, layer: &'a Declarations<T>, index: usize) -> Symbol {
        let (name, entry) = (layer.names.get(index), layer.get(index));
        self.note(name, entry.meaning.kind());
        let linker = &mut *self.linker;
        match &entry.meaning {
            &Meaning::Variable { kind, writable } => {
                let program = &mut linker.program;
                let binding = *linker.bound.get_or_insert_with(entry.handle.serial, || {
                    let (handle, input) =
                        (entry.handle, program.input_counts[kind as usize] as u32);
                    program.input_counts[kind as usize] += 1;
                    program.bindings.push(Binding {
                        name: name.into(),
                        handle,
                        kind,
                        input,
                        assigned: false,
                    });
                    program.bindings.len() as u32 - 1
                });
                Symbol::Variable {
                    kind,
                    place: Place::Input(program.bindings[binding as usize].input),
                    writable,
                }
            }
            Meaning::Constant(value) => {
                let known = linker
                    .host_constants
                    .iter()
                    .rev()
                    .take(64)
                    .position(|known| core::ptr::eq(*known, value));
                if known.is_none() {
                    linker.host_constants.push(value);
                }
                Symbol::Constant(
                    value.to_f64(),
                    (linker.host_constants.len() - 1 - known.unwrap_or(0)) as u32,
                )
            }
            Meaning::StringConstant(text) => Symbol::StringConstant(text.clone()),
            Meaning::Function(function) => {
                Symbol::Function(self.callee(Callee::Host(name, function, self.reading.config)))
            }
        }
    }

    fn callee(&mut self, callee: Callee<'a, T>) -> u32 {
        self.linker.callees.push(callee);
        self.linker.callees.len() as u32 - 1
    }

    /// A name such as `f_d2`, as a derivative prints that of `f` by its second argument.
    #[cold]
    fn partial(&mut self, name: &str) -> Option<Symbol> {
        /// Each takes a level of the stack.
        const HIGHEST_ORDER: usize = 16;
        let (stem, number) = name.rsplit_once("_d")?;
        let position = number.parse::<usize>().ok()?.checked_sub(1)?;
        let mut similar = Vec::new();
        if !self.reading.settings.case_sensitive {
            self.similar(name, &mut similar);
        }
        if !similar.is_empty() || stem.matches("_d").count() >= HIGHEST_ORDER {
            return None;
        }
        match self.exact(stem, Span::default(), true)? {
            Symbol::Function(function) => {
                Some(Symbol::Function(self.callee(Callee::Partial(function, position))))
            }
            _ => None,
        }
    }
}

impl<'a, T: Number> Linker<'a, T> {
    /// The first form of a function that takes these arguments.
    pub(super) fn overload(
        &mut self,
        name: &str,
        function: &'a Function<T>,
        config: &'a Config<T>,
        arguments: &[Type],
    ) -> Option<Overload> {
        let (form, written) =
            function.forms.iter().find_map(|form| Some((form, form.signature.fit(arguments)?)))?;
        let Body::Formula(definition) = &form.body else {
            return Some(self.host_overload(form, config, name, written));
        };
        let reading = Reading::of(&definition.text, definition.config.as_deref().unwrap_or(config));
        let reading = Reading { settings: &definition.settings, ..reading };
        Some(self.formula_overload(Job { reading, name: name.into(), partials: Vec::new() }))
    }

    pub(super) fn formula_overload(&mut self, job: Job<'a, T>) -> Overload {
        let index = self.request(job);
        Overload {
            index,
            is_formula: true,
            pure: false,
            returns_string: false,
            written: Vec::new(),
        }
    }

    fn host_overload(
        &mut self,
        form: &'a Form<T>,
        config: &'a Config<T>,
        name: &str,
        written: Vec<usize>,
    ) -> Overload {
        let (forms, hosts) = (&mut self.host_forms, &mut self.program.hosts);
        let known = forms
            .iter()
            .zip(&*hosts)
            .position(|((known, _), host)| core::ptr::eq(*known, form) && host.written == written);
        let index = known.unwrap_or_else(|| {
            forms.push((form, config));
            hosts.push(Host { name: name.into(), form: form.clone(), written: written.clone() });
            hosts.len() - 1
        });
        Overload {
            index: index as u32,
            is_formula: false,
            pure: form.pure,
            returns_string: form.returns_string,
            written,
        }
    }
}

impl<T: Number> model::Host for UnitScope<'_, '_, T> {
    fn input(&mut self, name: &str, _: Span) -> Option<Symbol> {
        match self.reading.config.stand_in(name) {
            Some((table, index)) => Some(self.declared(table, index)),
            None => self.positional(name),
        }
    }

    fn function(&mut self, unit: u32) -> u32 {
        let (model, _) = self.reading.model.expect("only a plan asks");
        let text = &model.functions[unit as usize - 1];
        let reading =
            Reading { text, is_derived: false, model: Some((model, unit)), ..self.reading };
        let name = model.plan.units[unit as usize].name.clone();
        self.linker.request(Job { reading, name, partials: Vec::new() })
    }
}

impl<T: Number> Scope for UnitScope<'_, '_, T> {
    fn exact(&mut self, name: &str, span: Span, called: bool) -> Option<Symbol> {
        if self.lists_names()
            && !(self.is_odd(name) && span.range().len() <= name.len())
            && let Some(symbol) = self.positional(name)
        {
            return Some(symbol);
        }
        match self.reading.config.layers().find_map(|layer| Some((layer, layer.names.find(name)?)))
        {
            Some((layer, index)) => Some(self.declared(layer, index)),
            None if called
                && name.ends_with(|c: char| c.is_ascii_digit())
                && self.lists_names() =>
            {
                self.partial(name)
            }
            None => None,
        }
    }

    fn similar(&self, name: &str, found: &mut Vec<String>) {
        if self.lists_names() {
            self.reading.text.inputs.similar(name, found);
            found.retain(|name| !self.is_odd(name));
        }
        self.reading.config.layers().for_each(|layer| layer.names.similar(name, found));
    }

    fn declares(&self, name: &str) -> bool {
        // A function's locals must not clash with what the host defines after it.
        let is_input = self.lists_names() && self.reading.text.inputs.find(name).is_some();
        is_input
            || self.role == Role::Formula
                && self.reading.config.layers().any(|layer| layer.names.find(name).is_some())
    }

    #[inline]
    fn lists_names(&self) -> bool {
        self.reading.text.lists_names
    }

    fn discover(&mut self, name: &str, _: Span, called: bool) -> Option<Symbol> {
        match &mut self.linker.survey {
            Some(survey) if survey.discovers => Some(survey.discover(name, called)),
            _ => self.positional(name),
        }
    }

    fn for_each_name(&self, visit: &mut dyn FnMut(&str)) {
        const LARGE_TABLE: usize = 512;
        let Reading { text, settings, config, .. } = self.reading;
        if self.linker.advice == Advice::None {
            return;
        }
        text.inputs.iter().for_each(&mut *visit);
        for Declarations { names, .. } in config.layers() {
            if self.linker.advice == Advice::AllNames || names.len() < LARGE_TABLE {
                names.iter().for_each(&mut *visit);
                continue;
            }
            let tokens = Lexer::new(&text.source, settings).tokens();
            let used = tokens.filter(|token| token.kind == TokenKind::Name);
            let used = used.map(|token| unquoted(&text.source[token.span.range()]));
            let builtins = Builtin::all().flat_map(Builtin::names).map(|name| -> &str { name });
            for name in used.chain(builtins) {
                let mut similar = Vec::from_iter(names.find(name).map(|_| name.into()));
                names.similar(name, &mut similar);
                similar.iter().for_each(|name| visit(name));
            }
        }
    }

    fn overload(&mut self, function: u32, arguments: &[Type]) -> Option<Overload> {
        match self.linker.callees.get(function as usize) {
            Some(&Callee::Host(name, function, config)) => {
                self.linker.overload(name, function, config, arguments)
            }
            Some(&Callee::Itself(reading)) => {
                (arguments.len() == reading.text.inputs.len()).then(|| {
                    self.linker.formula_overload(Job {
                        reading,
                        name: "eval".into(),
                        partials: Vec::new(),
                    })
                })
            }
            Some(&Callee::Partial(function, position)) => {
                let function = self.overload(function, arguments)?;
                self.linker.partial_of(&function, position, arguments)
            }
            // A function that is yet to be resolved takes anything.
            None => Some(Overload {
                index: function,
                is_formula: false,
                pure: false,
                returns_string: false,
                written: Vec::new(),
            }),
        }
    }

    fn describe(&self, function: u32) -> String {
        match &self.linker.callees[function as usize] {
            Callee::Host(_, function, _) => function
                .forms
                .iter()
                .map(|form| form.signature.describe())
                .collect_vec()
                .join(" or "),
            Callee::Partial(function, position) => alloc::format!(
                "{}, and needs a derivative by argument {}",
                self.describe(*function),
                position + 1
            ),
            Callee::Itself(reading) => {
                alloc::format!("one number for each of the {} inputs", reading.text.inputs.len())
            }
        }
    }

    fn itself(&mut self) -> Option<u32> {
        (self.lists_names() && self.reading.text.members.is_empty())
            .then(|| self.callee(Callee::Itself(Reading { is_derived: false, ..self.reading })))
    }

    fn assigned(&mut self, kind: Type, input: u32, _: Span) {
        let program = &mut self.linker.program;
        let is_known = kind == Type::Scalar && !program.assigned.insert(input);
        let is_positional = kind == Type::Scalar && (input as usize) < program.arity;
        if is_known || input >= Survey::FIRST_INPUT {
            return;
        }
        let mut name = is_positional.then(|| self.reading.text.inputs.get(input as usize));
        if let Some(binding) = program
            .bindings
            .iter_mut()
            .rfind(|binding| binding.kind == kind && binding.input == input)
        {
            binding.assigned = true;
            name = Some(&binding.name);
        }
        if let Some(survey) = &mut self.linker.survey {
            survey.assigned.extend(name.map(String::from));
        }
    }

    fn infer(&mut self, kind: Type, input: u32, wanted: Type) -> bool {
        let discovered = self.linker.survey.as_mut().zip(input.checked_sub(Survey::FIRST_INPUT));
        // `v[]` suggests a vector, but other uses can show that it is a string.
        let Some((survey, index)) = discovered.filter(|_| kind != Type::String) else {
            return false;
        };
        survey.kinds[index as usize] = SymbolKind::of(wanted);
        survey.has_inferred = true;
        true
    }
}
