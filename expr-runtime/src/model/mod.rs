//! Named formulas in any order, and their values.

mod cache;
mod compute;
mod error;
mod literal;

use alloc::format;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use expr_core::Number;
use expr_core::collections::CollectVec;
use expr_core::eval::Value;
use expr_core::model::{Definitions, Host, Report};
use expr_core::names::Names;
use expr_core::number::Precision;
use expr_core::report::{CompileError, Diagnostic, DiagnosticKind, Finding};

use crate::compiler::Compiler;
use crate::formula::Formula;
use crate::host::{Backend, Config, Declarations, Meaning, Text, input_names, stand_in_name};
use crate::precompiled::precompiled;
use crate::program::link;
use cache::{Cache, Change};
pub use error::ModelError;

/// Named formulas in any order: a sheet of parameters, a plotter's functions, or equations with named
/// intermediates. [`Compiler::model`] makes one from text.
///
/// A definition is `name = formula` or `name(p, q) = formula`, one to a line. A value is computed when it
/// is first asked for, and again only after an edit to something that it depends on. A faulty definition
/// stays in the model, and only it and those that depend on it fail.
///
/// A model displays as its text, with its comments.
///
/// ```
/// let mut model = exprforge::Compiler::<f64>::new().model("area = w h  # m²\nw = 2\nh = w + 1\n");
/// assert_eq!(model.value("area")?, 6.0);
///
/// model.set("w", 3.0)?;
/// model.define("area = w h / 2")?;
/// assert_eq!(model.value("area")?, 6.0);
/// assert_eq!(model.to_string(), "area = w h / 2  # m²\nw = 3\nh = w + 1\n");
///
/// let area = model.formula(&["area"], &["w"])?;
/// assert_eq!(area.derivative("w")?.eval(&[10.0])?, 10.5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Model<T = f64> {
    pub(crate) definitions: Definitions,
    pub(crate) config: Arc<Config<T>>,
    /// That of the formulas of single values, which are not worth machine code from the start.
    value_config: Arc<Config<T>>,
    cache: Cache<T>,
}

impl<T: Number> Compiler<T> {
    /// Reads a [`Model`], with this compiler's settings, limits and names. In a model, names match only
    /// as they are spelt.
    ///
    /// It keeps the whole text, whatever is wrong with it. [`Model::check`] gives the errors.
    ///
    /// ```
    /// let model = exprforge::Compiler::<f64>::new().model("y = f(3) + a\nf(x) = a x^2\na = 2");
    /// model.check()?;
    /// assert_eq!(model.value("y")?, 20.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn model(&self, text: &str) -> Model<T> {
        precompiled!(read::<T> as fn(&Compiler<T>, &str) -> Model<T>)(self, text)
    }
}

fn read<T: Number>(compiler: &Compiler<T>, text: &str) -> Model<T> {
    let compiler = compiler.clone().case_sensitive(true);
    let value_config = match compiler.config.backend {
        Backend::Jit => compiler.clone().backend(Backend::Auto).config,
        _ => compiler.config.clone(),
    };
    let definitions = Definitions::new(text, &compiler.config.settings);
    let cache = Cache::new(&definitions);
    Model { definitions, config: compiler.config, value_config, cache }
}

/// The outcome of an edit.
type Edited = Result<(), CompileError>;

impl<T: Number> Model<T> {
    /// Finds every error in the text, without evaluating anything.
    ///
    /// ```
    /// let model = exprforge::Compiler::<f64>::new().model("a = 1\nb = 2 aa\nc = b + 1");
    /// let error = model.check().unwrap_err();
    /// assert_eq!((error.definition(), error.line(), error.column()), (Some("b"), 2, 7));
    /// ```
    ///
    /// # Errors
    /// The errors in the order of the text, each with its [definition](Diagnostic::definition). What
    /// only depends on a faulty definition is not listed.
    pub fn check(&self) -> Result<(), CompileError> {
        self.config.validate()?;
        self.report().into_result().map(drop)
    }

    /// What is valid, but probably a mistake.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.report().warnings
    }

    /// The number that a name is defined as.
    ///
    /// # Errors
    /// If the model does not define the name as a number, or if its definition or one that it needs is
    /// faulty or fails.
    pub fn value(&self, name: &str) -> Result<T, ModelError> {
        match self.get(name)? {
            Value::Scalar(number) => Ok(number.clone()),
            _ => Err(ModelError::of_type(name, "a vector", "`Model::get` gives its elements")),
        }
    }

    /// The number or the vector that a name is defined as.
    ///
    /// # Errors
    /// As for [`value`](Self::value), but a vector is no error.
    pub fn get(&self, name: &str) -> Result<&Value<T>, ModelError> {
        fn get<'a, T: Number>(model: &'a Model<T>, name: &str) -> Result<&'a Value<T>, ModelError> {
            let id = model.config.validate().and_then(|()| model.definitions.require(name));
            model.compute(id.map_err(|error| ModelError::of_name(name, error))?)
        }
        type Get<T> = for<'a> fn(&'a Model<T>, &str) -> Result<&'a Value<T>, ModelError>;
        precompiled!(get::<T> as Get<T>)(self, name)
    }

    /// Adds a definition such as `area = pi r^2`, or replaces the one of its name. A new one goes at the
    /// end, and a replacement keeps the comment after the old one unless it has its own.
    ///
    /// It may use names that are defined later, so it may be faulty for now.
    ///
    /// # Errors
    /// If the text is not one well-formed definition, or the model would exceed the source size limit.
    /// The model is then unchanged, and positions are those in `definition`.
    pub fn define(&mut self, definition: &str) -> Result<(), CompileError> {
        fn define<T: Number>(model: &mut Model<T>, text: &str) -> Edited {
            let Model { definitions, config, cache, .. } = model;
            config.validate()?;
            let id = with_host(&no_inputs(), config, |host| definitions.define(text, host))?;
            cache.forget(definitions, id, Change::Definition);
            Ok(())
        }
        precompiled!(define::<T> as fn(&mut Model<T>, &str) -> Edited)(self, definition)
    }

    /// Defines a name as a number or a vector, in the place of any formula that it had.
    ///
    /// # Errors
    /// If the name is malformed or that of a function, if the value is a string or an empty vector, or
    /// if the model would exceed the source size limit. The model is then unchanged.
    pub fn set(&mut self, name: &str, value: impl Into<Value<T>>) -> Result<(), CompileError> {
        fn set<T: Number>(model: &mut Model<T>, name: &str, value: Value<T>) -> Edited {
            model.config.validate()?;
            let body = literal::of(&value, &model.definitions).map_err(|problem| {
                let message = format!("`{name}` cannot be set to {problem}");
                CompileError::single("", Finding::general(DiagnosticKind::Type, message))
            })?;
            let id = model.definitions.define_constant(name, &body)?;
            model.cache.give(&model.definitions, id, value);
            Ok(())
        }
        precompiled!(set::<T> as fn(&mut Model<T>, &str, Value<T>) -> Edited)(
            self,
            name,
            value.into(),
        )
    }

    /// Removes the definition of a name, with the comment on its line. The definitions that use the name
    /// stay, and fail until it is defined again.
    ///
    /// # Errors
    /// If the model does not define the name.
    pub fn remove(&mut self, name: &str) -> Result<(), CompileError> {
        let id = self.definitions.require(name)?;
        self.cache.forget(&self.definitions, id, Change::Definition);
        self.definitions.remove(id);
        Ok(())
    }

    /// Renames a definition, or a name that is only used, wherever it stands. The rest of the text stays,
    /// as do all values.
    ///
    /// ```
    /// let mut model = exprforge::Compiler::<f64>::new().model("d = 2r  # twice r\nr = 1\nf(r) = r d");
    /// model.rename("r", "e1")?;
    /// assert_eq!(model.to_string(), "d = 2*e1  # twice r\ne1 = 1\nf(r) = r d");
    /// # Ok::<(), exprforge::CompileError>(())
    /// ```
    ///
    /// # Errors
    /// If the model has no name `old`, if `new` is malformed or already stands in the model, or if the
    /// model would exceed the source size limit. The model is then unchanged.
    pub fn rename(&mut self, old: &str, new: &str) -> Result<(), CompileError> {
        let Self { definitions, config, cache, .. } = self;
        let id = with_host(&no_inputs(), config, |host| definitions.rename(old, new, host))?;
        cache.forget_text(definitions, id);
        Ok(())
    }

    /// The names that it defines, in the order of the text.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.definitions.defined().map(|id| self.definitions.name(id))
    }

    /// The parameters of a function. A value, or a name that is not defined, gives `None`.
    pub fn parameters(&self, name: &str) -> Option<Vec<&str>> {
        Some(self.definitions.parameters(self.definitions.find(name)?)?.iter().collect_vec())
    }

    /// The names that are used and that nothing defines, in the order that they first appear. They are
    /// mistakes, or the inputs of a [`formula`](Self::formula).
    pub fn undefined(&self) -> Vec<String> {
        let names = with_host(&no_inputs(), &self.config, |host| self.definitions.undefined(host));
        names.iter().map(String::from).collect_vec()
    }

    /// The model's names that the definition of `name` uses directly, in the order that they appear in
    /// it. There are none if the name is not defined.
    ///
    /// ```
    /// let model = exprforge::Compiler::<f64>::new().model("f(x) = a x + b\na = 2\nb = 3 a\nx = 1");
    /// assert_eq!(model.uses("f"), ["a", "b"]);
    /// assert_eq!(model.used_by("a"), ["f", "b"]);
    /// ```
    pub fn uses(&self, name: &str) -> Vec<&str> {
        let used = self.definitions.find(name).into_iter().flat_map(|id| self.definitions.uses(id));
        used.map(|id| self.definitions.name(id)).collect_vec()
    }

    /// The definitions that use `name` directly, in the order of the text. The name need not be defined.
    pub fn used_by(&self, name: &str) -> Vec<&str> {
        let users =
            self.definitions.find(name).into_iter().flat_map(|id| self.definitions.users(id));
        users.map(|id| self.definitions.name(id)).collect_vec()
    }

    /// One ordinary formula that computes `outputs` from `inputs`, with each definition that they need
    /// computed once. Later edits of the model do not change it.
    ///
    /// An output is a name, or any formula of the model's names. An input is a number, and replaces the
    /// definition of its name if there is one.
    ///
    /// ```
    /// let model = exprforge::Compiler::<f64>::new().model("dx = a x - eaten\ndy = eaten - y\neaten = x y\na = 2");
    /// let rates = model.formula(&["dx", "dy"], &["x", "y"])?;
    /// let mut out = [0.0; 2];
    /// rates.eval_into(&[3.0, 1.0], &mut out)?;
    /// assert_eq!(out, [3.0, 2.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// The errors of the outputs, and of the definitions that they need.
    pub fn formula(&self, outputs: &[&str], inputs: &[&str]) -> Result<Formula<T>, CompileError> {
        type Built<T> = Result<Formula<T>, CompileError>;
        fn build<T: Number>(model: &Model<T>, outputs: &[&str], inputs: &[&str]) -> Built<T> {
            let (text, config) = model.text_of(outputs, inputs)?;
            Formula::build(text, config)
        }
        precompiled!(build::<T> as fn(&Model<T>, &[&str], &[&str]) -> Built<T>)(
            self, outputs, inputs,
        )
    }

    pub(crate) fn text_of(
        &self,
        outputs: &[&str],
        inputs: &[&str],
    ) -> Result<(Text, Arc<Config<T>>), CompileError> {
        self.config.validate()?;
        if outputs.is_empty() {
            let finding =
                Finding::general(DiagnosticKind::Arity, "a formula needs at least one output");
            return Err(CompileError::single("", finding));
        }
        // A model can write any such name in backticks.
        let is_label = &mut |name: &str| {
            !name.is_empty() && !name.contains(|c: char| c == '`' || c.is_control())
        };
        let text = Text::of_inputs(input_names(inputs, &self.config.settings, is_label)?);
        let mut replaced = text.inputs.clone();
        let config = self.with_given_constants(&mut replaced);
        let plan =
            with_host(&text, &config, |host| self.definitions.plan(outputs, &replaced, host))?;
        Ok((text.with_plan(plan), config))
    }

    /// The text has only the nearest `f64` of a number of the host's own type. So the numbers that were
    /// set become constants, which replace their definitions as inputs do.
    fn with_given_constants(&self, replaced: &mut Names) -> Arc<Config<T>> {
        if Precision::of_parts::<T>() != Precision::Custom {
            return self.config.clone();
        }
        let mut constants = Declarations::default();
        for (name, value) in self.given() {
            if let (Value::Scalar(number), None) = (value, replaced.find(name)) {
                constants.push(&stand_in_name(name), Meaning::Constant(number.clone()), (0, 0));
                replaced.push(name);
            }
        }
        let mut config = Config::clone(&self.config);
        config.tables.push(Arc::new(constants));
        Arc::new(config)
    }

    /// The values that came from [`set`](Self::set).
    pub(crate) fn given(&self) -> impl Iterator<Item = (&str, &Value<T>)> {
        let definitions = &self.definitions;
        definitions.defined().filter_map(|id| Some((definitions.name(id), self.cache.given(id)?)))
    }

    fn report(&self) -> Report {
        with_host(&no_inputs(), &self.config, |host| self.definitions.check(host))
    }
}

fn no_inputs() -> Text {
    Text::of_inputs(Names::default())
}

/// The result of an action on the names around a model.
fn with_host<T: Number, R>(
    inputs: &Text,
    config: &Config<T>,
    mut action: impl FnMut(&mut dyn Host) -> R,
) -> R {
    let mut result = None;
    link::with_host(inputs, config, &mut |host| result = Some(action(host)));
    result.expect("the action is called")
}

/// The text, with its comments and blank lines.
impl<T> fmt::Display for Model<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.definitions.fmt(f)
    }
}

impl<T> fmt::Debug for Model<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Model").field(&format!("{self}")).finish()
    }
}
