//! Joining a formula to the host's names, and to the functions that it calls, in one [`Program`].

mod calculus;
mod optimise;
mod review;
mod scope;

use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec::Vec;

use expr_core::Number;
use expr_core::collections::{CollectVec, Map};
use expr_core::ir::{self, Place};
use expr_core::model::{Host, Regions};
use expr_core::number::{Math, Precision};
use expr_core::parse::{self, Parsed, Role, Trace};
use expr_core::passes::{self, ConstantSource};
use expr_core::report::{CompileError, Diagnostic, DiagnosticKind, Finding, Origin};
use expr_core::scope::Type;
use expr_core::settings::Settings;

use super::{Callable, FunctionSource, Program, Unit};
use crate::host::{Argument, Assembly, Body, Config, Form, Function, SymbolKind, Text};
use crate::precompiled::precompiled;
pub(crate) use review::place;
use scope::{Advice, Survey, UnitScope};

/// A text, and how to read it.
struct Reading<'a, T> {
    text: &'a Text,
    settings: &'a Settings,
    config: &'a Config<T>,
    /// Whether the text has derivatives that apply. They do not to the formula that fparser's `eval` calls.
    is_derived: bool,
    /// For a part of a model, its plan and the number of its unit there.
    model: Option<(&'a Assembly, u32)>,
}

impl<'a, T> Reading<'a, T> {
    #[inline]
    fn of(text: &'a Text, config: &'a Config<T>) -> Self {
        let model = text.model.as_deref().map(|model| (model, 0));
        Self { text, settings: &config.settings, config, is_derived: text.is_derivative(), model }
    }

    /// The text as the body of the function `name`.
    fn as_function(self, name: &str) -> FunctionSource {
        let text = self.text.source.clone();
        let regions = match self.model {
            Some((model, unit)) => model.plan.units[unit as usize].regions.or_function(name, &text),
            None => Regions::of_function(name, &text),
        };
        FunctionSource { text, regions }
    }
}

impl<T> Clone for Reading<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Reading<'_, T> {}

/// A function to compile.
struct Job<'a, T> {
    reading: Reading<'a, T>,
    name: String,
    /// What it is differentiated by, besides what its text says.
    partials: Vec<Place>,
}

/// The addresses of a job's text and names, whether it is derived, and its partials.
type JobKey = (usize, usize, bool, Vec<Place>);

/// What a name that is called stands for.
enum Callee<'a, T> {
    Host(&'a str, &'a Function<T>, &'a Config<T>),
    /// fparser's `eval`.
    Itself(Reading<'a, T>),
    /// The derivative of an earlier one by the argument at a position.
    Partial(u32, usize),
}

/// What the units of a program have asked for so far.
struct Linker<'a, T> {
    program: &'a mut Program<T>,
    /// Where each host variable is in the program's bindings, by its serial number.
    bound: Map<usize, u32>,
    host_constants: Vec<&'a T>,
    callees: Vec<Callee<'a, T>>,
    /// The forms of the program's hosts, and where their names were found.
    host_forms: Vec<(&'a Form<T>, &'a Config<T>)>,
    jobs: Vec<Job<'a, T>>,
    job_numbers: Map<JobKey, u32>,
    survey: Option<Survey>,
    advice: Advice,
    /// The formula's limit, which also bounds its derivatives.
    source_bytes: usize,
    /// That of the formula itself.
    math: Math,
    derivatives: Option<calculus::Derivatives>,
}

/// Compiles a formula into a new program, and gives its warnings.
#[inline]
pub(crate) fn link<T: Number>(
    text: &Text,
    config: &Config<T>,
    program: &mut Program<T>,
) -> Result<Vec<Finding>, CompileError> {
    let (mut linker, reading) = (Linker::new(program, None), Reading::of(text, config));
    linker.math = config.settings.math;
    linker.source_bytes = config.settings.source_bytes;
    let mut parsed = linker.parse(reading, Role::Formula, None)?;
    linker.optimise(&mut parsed.function, reading, Role::Formula, &[])?;
    linker.program.main = Unit::new(parsed.function);
    linker.program.returns = parsed.returns;
    linker.compile_jobs()?;
    let has_vectors = linker.program.input_counts[Type::Vector as usize] > 0;
    if config.settings.optimise
        && (has_vectors || passes::has_prospects(&linker.program.main.function))
    {
        linker.optimise_program(config);
    }
    Ok(parsed.warnings)
}

/// Checks the body of a function.
pub(crate) fn check_function<T: Number>(
    name: &str,
    text: &Text,
    config: &Config<T>,
) -> Result<(), CompileError> {
    let reading = Reading::of(text, config);
    let role = Role::Function(text.inputs.len() as u32);
    match Linker::new(&mut Program::new(0), None).parse(reading, role, None) {
        Ok(_) => Ok(()),
        Err(error) => Err(in_function(error, name, &reading.as_function(name))),
    }
}

/// The kind of the first error in the body of a function. No advice is searched for.
pub(crate) fn first_error_of_function<T: Number>(
    text: &Text,
    config: &Config<T>,
) -> Option<DiagnosticKind> {
    let mut program = Program::new(0);
    let mut linker = Linker { advice: Advice::None, ..Linker::new(&mut program, None) };
    let role = Role::Function(text.inputs.len() as u32);
    linker.parse(Reading::of(text, config), role, None).err().map(|error| error.kind())
}

/// Lends the names around a model: the inputs of `text`, and the compiler's.
pub(crate) fn with_host<T: Number>(
    text: &Text,
    config: &Config<T>,
    action: &mut dyn FnMut(&mut dyn Host),
) {
    type Lend<T> = fn(&Text, &Config<T>, &mut dyn FnMut(&mut dyn Host));
    precompiled!(lend_host::<T> as Lend<T>)(text, config, action);
}

fn lend_host<T: Number>(text: &Text, config: &Config<T>, action: &mut dyn FnMut(&mut dyn Host)) {
    let mut program = Program::new(text.inputs.len());
    let (linker, reading) = (&mut Linker::new(&mut program, None), Reading::of(text, config));
    action(&mut UnitScope { linker, reading, role: Role::Formula });
}

/// An error about the source of a function, as about the function or the definition that it is in.
#[cold]
fn in_function(error: CompileError, name: &str, source: &FunctionSource) -> CompileError {
    let place = |diagnostic: Diagnostic| {
        let placed = source.regions.place(diagnostic);
        placed.unwrap_or_else(|diagnostic| diagnostic.in_definition(Origin::of_function(name)))
    };
    error.map(|said| said.into_iter().map(place).collect_vec())
}

/// The names that nothing defines, and what each is used as.
pub(crate) fn unknown_names<T: Number>(
    text: &Text,
    config: &Config<T>,
) -> Vec<(String, SymbolKind)> {
    /// A round learns the types of what is combined with the names that the last one learnt.
    const ROUNDS: usize = 4;
    let reading = Reading::of(text, config);
    let mut survey = Survey { discovers: true, ..Survey::default() };
    for _ in 0..ROUNDS {
        survey.has_inferred = false;
        let mut program = Program::new(0);
        let mut linker = Linker::new(&mut program, Some(survey));
        // The real compilation reports the mistakes.
        drop(linker.parse(reading, Role::Formula, None));
        survey = linker.survey.unwrap_or_default();
        if !survey.has_inferred {
            break;
        }
    }
    survey.names.iter().map(String::from).zip(survey.kinds).collect_vec()
}

/// How a formula that compiles was read.
pub(crate) struct Inspection {
    /// Of the formula's own text.
    pub(crate) trace: Trace,
    /// The host's names that it, or a function it calls, uses, and whether it may assign them.
    pub(crate) names: Vec<(String, SymbolKind, bool)>,
}

/// Reads a formula again, to keep out of every compilation what few callers ask for.
pub(crate) fn inspect<T: Number>(text: &Text, config: &Config<T>) -> Inspection {
    precompiled!(read_again::<T> as fn(&Text, &Config<T>) -> Inspection)(text, config)
}

fn read_again<T: Number>(text: &Text, config: &Config<T>) -> Inspection {
    let mut program = Program::new(text.inputs.len());
    let mut linker = Linker::new(&mut program, Some(Survey::default()));
    let mut trace = Trace::default();
    drop(linker.parse(Reading::of(text, config), Role::Formula, Some(&mut trace)));
    let mut done = 0;
    while let Some(reading) = linker.jobs.get(done).map(|job| job.reading) {
        let mut inner = Trace::default();
        drop(linker.parse(
            reading,
            Role::Function(reading.text.inputs.len() as u32),
            Some(&mut inner),
        ));
        trace.builtins.append(&mut inner.builtins);
        done += 1;
    }
    let survey = linker.survey.unwrap_or_default();
    let described =
        |(name, kind): (&str, &SymbolKind)| (name.into(), *kind, survey.assigned.contains(name));
    Inspection { trace, names: survey.names.iter().zip(&survey.kinds).map(described).collect_vec() }
}

impl<'a, T: Number> Linker<'a, T> {
    #[inline]
    fn new(program: &'a mut Program<T>, survey: Option<Survey>) -> Self {
        Self {
            program,
            bound: Default::default(),
            host_constants: Vec::new(),
            callees: Vec::new(),
            host_forms: Vec::new(),
            jobs: Vec::new(),
            job_numbers: Map::new(),
            survey,
            advice: Advice::AllNames,
            source_bytes: 0,
            math: Math::Platform,
            derivatives: None,
        }
    }

    /// A portable formula is portable in the functions that it calls, whenever those were defined.
    #[inline]
    fn settings(&self, reading: Reading<'a, T>) -> Cow<'a, Settings> {
        let mut settings = Cow::Borrowed(reading.settings);
        if self.math == Math::Portable && settings.math != self.math {
            settings.to_mut().math = self.math;
        }
        settings
    }

    #[inline]
    fn parse(
        &mut self,
        reading: Reading<'a, T>,
        role: Role,
        trace: Option<&mut Trace>,
    ) -> Result<Parsed, CompileError> {
        let source = &reading.text.source;
        let settings = self.settings(reading);
        let mut scope = UnitScope { linker: self, reading, role };
        if let Some((model, unit)) = reading.model {
            let parsed = model.plan.parse(unit, role, &settings, &mut scope, trace);
            return parsed.map_err(|errors| CompileError::new(source, errors));
        }
        if let members @ [_, ..] = &reading.text.members[..] {
            return parse::parse_system(source, members, role, &settings, &mut scope, trace)
                .map_err(|errors| CompileError::new(source, errors));
        }
        match parse::parse(source, role, &settings, &mut scope, trace) {
            Ok(parsed) if parsed.warnings.is_empty() || role != Role::Formula => Ok(parsed),
            // Nobody reads the findings of a survey.
            outcome if self.survey.is_some() || self.advice == Advice::None => {
                outcome.map_err(|errors| CompileError::new(source, errors))
            }
            outcome => review::with_fixes(outcome, reading, role),
        }
    }

    /// Differentiates, folds and sweeps one unit.
    fn optimise(
        &mut self,
        function: &mut ir::Function,
        reading: Reading<'a, T>,
        role: Role,
        partials: &[Place],
    ) -> Result<(), CompileError> {
        let source = &reading.text.source;
        if reading.is_derived || !partials.is_empty() {
            self.differentiate(function, reading, role, partials)
                .map_err(|finding| CompileError::single(source, finding))?;
        }
        if Precision::of_parts::<T>() == Precision::Custom {
            // The type may have no NaN, which is the unused value of many a statement.
            passes::sweep(function, true);
        }
        let mut constants = core::mem::take(&mut self.program.constants);
        constants.reserve(function.code.len() / 2);
        passes::fold(function, source, self, reading.settings.optimise, &mut constants);
        self.program.constants = constants;
        passes::sweep(function, true);
        Ok(())
    }

    #[inline]
    fn compile_jobs(&mut self) -> Result<(), CompileError> {
        while let Some(job) = self.jobs.get(self.program.functions.len()) {
            let (reading, name, partials) = (job.reading, job.name.clone(), job.partials.clone());
            let (role, source) =
                (Role::Function(reading.text.inputs.len() as u32), reading.as_function(&name));
            let place = |error: CompileError| in_function(error, &name, &source);
            let mut function = self.parse(reading, role, None).map_err(place)?.function;
            self.optimise(&mut function, reading, role, &partials).map_err(place)?;
            self.program.functions.push(Callable { name, source, unit: Unit::new(function) });
        }
        Ok(())
    }

    /// The number of a function, which is compiled later unless it was asked for before.
    fn request(&mut self, job: Job<'a, T>) -> u32 {
        let Reading { text, config, is_derived, .. } = job.reading;
        let (text, config) = (core::ptr::from_ref(text).addr(), core::ptr::from_ref(config).addr());
        let key = (text, config, is_derived, job.partials.clone());
        *self.job_numbers.get_or_insert_with(key, || {
            self.jobs.push(job);
            self.jobs.len() as u32 - 1
        })
    }
}

impl<T: Number> ConstantSource<T> for Linker<'_, T> {
    fn constant(&self, index: u32) -> T {
        self.host_constants[index as usize].clone()
    }

    fn call(&self, index: u32, arguments: &[T]) -> Option<T> {
        match &self.program.hosts[index as usize].form.body {
            Body::Scalars(body) => body.call(None, arguments).ok(),
            Body::General(body) => {
                let mut arguments = arguments.iter().cloned().map(Argument::Scalar).collect_vec();
                if let Ok(expr_core::eval::Value::Scalar(number)) = body(None, &mut arguments) {
                    Some(number)
                } else {
                    None
                }
            }
            Body::Formula(_) => None,
        }
    }
}
