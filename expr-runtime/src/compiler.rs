//! Settings and names, and the entry points that turn text into a [`Formula`].

use alloc::string::ToString;
use alloc::sync::Arc;
use core::fmt;

use expr_core::report::{CompileError, DiagnosticKind};
use expr_core::settings::{Feature, Settings};
use expr_core::{Dialect, Math, Number};

use crate::formula::Formula;
use crate::host::{Backend, Config, Definition, Function, IntoFunction, Limits, Meaning};
use crate::host::{SymbolKind, Symbols, Text};
use crate::precompiled::precompiled;
use crate::program::link;

/// Compiles an ExprTk formula over `f64`, whose inputs have these names.
///
/// ```
/// let f = exprforge::compile("a x^2 + b", &["a", "x", "b"])?;
/// assert_eq!(f.eval(&[2.0, 3.0, 1.0])?, 19.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Every mistake that was found, with its position.
pub fn compile(source: &str, inputs: &[&str]) -> Result<Formula, CompileError> {
    let config = Arc::new(Config::default());
    Formula::build(Text::new(source, inputs, &config.settings)?, config)
}

/// Turns text into [`Formula`]s over the number type `T`, with the settings and names it was given.
///
/// It is cheap to clone, and can be shared between threads. A bad name or setting is reported when
/// it compiles.
///
/// ```
/// use exprforge::{Compiler, Dialect};
///
/// let compiler = Compiler::new().dialect(Dialect::FParser).constant("g", 9.81).function("twice", |x| x + x);
/// let f = compiler.compile("-2^2 + twice(g * t)", &["t"])?;
/// assert_eq!(f.eval(&[0.5])?, 4.0 + 9.81);
///
/// let single = Compiler::<f32>::new().compile("x / 3", &["x"])?;
/// assert_eq!(single.eval(&[1.0])?, 1.0 / 3.0_f32);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Compiler<T = f64> {
    pub(crate) config: Arc<Config<T>>,
}

impl<T: Number> Compiler<T> {
    /// A compiler with the default settings. Where nothing else tells the number type, write
    /// `Compiler::<f64>::new()`.
    pub fn new() -> Self {
        Self { config: Arc::default() }
    }

    pub(crate) fn with(mut self, change: impl FnOnce(&mut Config<T>)) -> Self {
        change(precompiled!(unshared::<T> as fn(&mut Arc<Config<T>>) -> &mut Config<T>)(
            &mut self.config,
        ));
        self
    }

    /// Sets the language. Set it before adding names, which are checked against it.
    pub fn dialect(self, dialect: Dialect) -> Self {
        self.with(|config| config.settings.dialect = dialect)
    }

    /// Sets the engine.
    pub fn backend(self, backend: Backend) -> Self {
        self.with(|config| config.backend = backend)
    }

    /// Sets what a formula may cost.
    pub fn limits(self, limits: Limits) -> Self {
        self.with(|config| {
            let Limits { source_bytes, nesting, memory_bytes, stack_bytes, .. } = limits;
            config.settings = Settings {
                source_bytes,
                nesting,
                memory_bytes,
                stack_bytes,
                ..config.settings.clone()
            };
            config.limits = limits;
        })
    }

    /// Makes `^` go from right to left and bind tighter than a sign in FParser and TinyExpr, as it
    /// always does in ExprTk: `-2^2` is -4 and `2^3^2` is 512.
    pub fn power_from_right(self, on: bool) -> Self {
        self.with(|config| config.settings.power_from_right = on)
    }

    /// Makes the names of the host and of the formula match only as they are spelt. By default a name
    /// with no exact match may differ in case. Keywords and built-in functions are not affected.
    ///
    /// ```
    /// use exprforge::Compiler;
    ///
    /// // By default `e` would be the input `E`.
    /// let f = Compiler::<f64>::new().case_sensitive(true).compile("e^(-E / T)", &["E", "T"])?;
    /// assert_eq!(f.eval(&[2.0, -2.0])?, std::f64::consts::E);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn case_sensitive(self, on: bool) -> Self {
        self.with(|config| config.settings.case_sensitive = on)
    }

    /// Sets the decimal separator, `.` or `,`, and the list separator, `,`, `;`, `\` or `@`. The
    /// process's locale never matters. `;` is refused in ExprTk, where it ends statements.
    pub fn separators(self, decimal: char, list: char) -> Self {
        self.with(|config| {
            (config.settings.decimal_separator, config.settings.list_separator) = (decimal, list)
        })
    }

    /// Makes trigonometric functions take and give degrees.
    pub fn degrees(self, on: bool) -> Self {
        self.with(|config| config.settings.degrees = on)
    }

    /// Makes division by zero and domain errors fail the evaluation, instead of giving infinity or NaN.
    pub fn checked(self, on: bool) -> Self {
        self.with(|config| config.settings.checked = on)
    }

    /// Allows algebraic rewrites such as `(x / y) / z` to `x / (y * z)`, which may change the last
    /// digits or overflow. They do not apply where arithmetic is checked.
    pub fn rewrites(self, on: bool) -> Self {
        self.with(|config| config.settings.rewrites = on)
    }

    /// Chooses whose `sin`, `exp` and the like are used. [`Math::Portable`] also holds in the
    /// functions written as formulas that a formula calls.
    ///
    /// ```
    /// use exprforge::{Compiler, Math};
    ///
    /// let f = Compiler::<f64>::new().math(Math::Portable).compile("sin(x)", &["x"])?;
    /// assert_eq!(f.eval(&[1.0])?, 0.8414709848078965); // Exactly, on every platform.
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn math(self, math: Math) -> Self {
        self.with(|config| config.settings.math = math)
    }

    /// Makes batches agree with [`Formula::eval`] bit for bit, at the cost of vector `sin`, `exp`
    /// and the like. With [`Math::Portable`] they agree anyway, and stay on vectors.
    pub fn exact_batch(self, on: bool) -> Self {
        self.with(|config| config.exact_batch = on)
    }

    /// Makes `rand` give the same sequence in every run. Each formula starts it afresh.
    ///
    /// Without a seed, the numbers come from the system's entropy. There is none without the `std`
    /// feature or on `wasm32-unknown-unknown`, where every run then draws the same numbers: pass a seed
    /// that varies, such as one from JavaScript's `Math.random()`.
    pub fn seed(self, seed: u64) -> Self {
        self.with(|config| config.seed = Some(seed))
    }

    /// Switches off a [`Feature`], or a function, keyword or operator by its spelling.
    pub fn disable(self, feature: impl Into<Feature>) -> Self {
        self.with(|config| config.settings.switches.push((feature.into(), false)))
    }

    /// Switches something back on, such as one function of a class that is off.
    pub fn enable(self, feature: impl Into<Feature>) -> Self {
        self.with(|config| config.settings.switches.push((feature.into(), true)))
    }

    /// Gives no warnings of this kind. Errors cannot be allowed.
    ///
    /// ```
    /// use exprforge::{Compiler, DiagnosticKind};
    ///
    /// let compiler = Compiler::<f64>::new().allow(DiagnosticKind::AmbiguousProduct);
    /// assert!(compiler.compile("1/2x", &["x"])?.warnings().is_empty());
    /// # Ok::<(), exprforge::CompileError>(())
    /// ```
    pub fn allow(self, kind: DiagnosticKind) -> Self {
        self.with(|config| config.settings.silenced.insert(kind))
    }

    /// Off, nothing is folded or merged: for the tests that the optimiser changes no result.
    #[doc(hidden)]
    pub fn optimise(self, on: bool) -> Self {
        self.with(|config| config.settings.optimise = on)
    }

    /// Adds the names that a table has now. Names are searched in the inputs, then in the compiler's
    /// own constants and functions, then in the tables in the order that they were added.
    pub fn symbols(self, table: &Symbols<T>) -> Self {
        self.with(|config| {
            config.tables.push(table.declarations.clone());
            config.usual_lens.push(table.usual_lens());
        })
    }

    /// Defines a constant.
    pub fn constant(self, name: &str, value: T) -> Self {
        self.declare(name, Meaning::Constant(value), false)
    }

    /// Defines a function: a closure of 0 to 20 numbers, a [`Function`], or a [`Formula`]. It is
    /// called at every evaluation unless it is declared [`pure`](Function::pure).
    pub fn function<M>(self, name: &str, function: impl IntoFunction<T, M>) -> Self {
        self.declare(name, Meaning::Function(function.into_function()), false)
    }

    /// Defines a function in the place of a built-in one, whose name is otherwise reserved.
    pub fn replace_builtin<M>(self, name: &str, function: impl IntoFunction<T, M>) -> Self {
        self.declare(name, Meaning::Function(function.into_function()), true)
    }

    /// Defines ExprTk's `print` and `println`, which pass their text to `write`.
    ///
    /// They take any arguments, and show a number as C's `%10.5f` does. Each byte counts against the
    /// work limit. The text is the formula's: escape it before it goes to a terminal or a page.
    ///
    /// ```
    /// let (sender, receiver) = std::sync::mpsc::channel();
    /// let compiler = exprforge::Compiler::new().print_to(move |text| drop(sender.send(text.to_owned())));
    /// compiler.compile("println('x is', x)", &["x"])?.eval(&[2.5])?;
    /// assert_eq!(receiver.recv()?, "x is   2.50000\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn print_to(self, write: impl Fn(&str) + Send + Sync + 'static) -> Self {
        let write = Arc::new(write);
        self.function("print", Function::printing(write.clone(), ""))
            .function("println", Function::printing(write, "\n"))
    }

    fn declare(self, name: &str, meaning: Meaning<T>, replaces: bool) -> Self {
        let declare = precompiled!(declare::<T> as fn(&mut Config<T>, &str, Meaning<T>, bool));
        self.with(|config| declare(config, name, meaning, replaces))
    }

    /// Defines a function by a formula, which is read with the settings as they are now. It may call
    /// itself, and use whatever else is already defined.
    ///
    /// Defining the name again replaces the function, also where other such functions call it.
    /// Formulas that are already compiled keep the old one.
    ///
    /// ```
    /// let compiler = exprforge::Compiler::new().define("fib", &["n"], "n < 2 ? n : fib(n - 1) + fib(n - 2)")?;
    /// assert_eq!(compiler.compile("fib(x)", &["x"])?.eval(&[10.0])?, 55.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// The mistakes in the name, the parameters or the body.
    pub fn define(self, name: &str, parameters: &[&str], body: &str) -> Result<Self, CompileError> {
        precompiled!(define::<T> as Define<T>)(self, name, parameters, body, Names::Known)
    }

    /// As [`define`](Self::define), for a body that uses tables or functions which are added
    /// afterwards. Its names are checked when a formula that calls it is compiled.
    ///
    /// ```
    /// let compiler = exprforge::Compiler::new().define_ahead("scaled", &["x"], "gain * x")?;
    /// let mut symbols = exprforge::Symbols::new();
    /// symbols.add("gain", 3.0)?;
    /// let f = compiler.symbols(&symbols).compile("scaled(2)", &[])?;
    /// assert_eq!(f.eval_in(&mut symbols)?, 6.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// The mistakes in the name or the parameters, and those in the body that no name could mend.
    pub fn define_ahead(
        self,
        name: &str,
        parameters: &[&str],
        body: &str,
    ) -> Result<Self, CompileError> {
        precompiled!(define::<T> as Define<T>)(self, name, parameters, body, Names::MayFollow)
    }

    /// Compiles a formula whose inputs have these names, in the order that `eval` takes them.
    ///
    /// # Errors
    /// Every mistake that was found, with its position.
    pub fn compile(&self, source: &str, inputs: &[&str]) -> Result<Formula<T>, CompileError> {
        precompiled!(compile_one::<T> as fn(&Compiler<T>, &str, &[&str]) -> Outcome<T>)(
            self, source, inputs,
        )
    }

    /// Compiles several formulas into one, which computes what they have in common once. Their
    /// values are its [outputs](Formula::eval_into), and a vector gives one for each element.
    ///
    /// They run in order. Each has locals of its own, and sees what those before it assign to the
    /// host's variables.
    ///
    /// ```
    /// let rates = exprforge::Compiler::new().compile_all(&["10 (y - x)", "x (28 - z) - y"], &["x", "y", "z"])?;
    /// let mut out = [0.0; 2];
    /// rates.eval_into(&[1.0, 2.0, 3.0], &mut out)?;
    /// assert_eq!(out, [10.0, 23.0]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As for [`compile`](Self::compile), and each says which [formula](CompileError::formula) it is
    /// in. None of them may `return` or end in a string. The limit on the source is for all together.
    pub fn compile_all(
        &self,
        sources: &[&str],
        inputs: &[&str],
    ) -> Result<Formula<T>, CompileError> {
        self.config.validate()?;
        Formula::build(
            Text::of_system(sources, inputs, &self.config.settings)?,
            self.config.clone(),
        )
    }

    /// Compiles a formula whose inputs are the names that nothing defines, in the order that they
    /// first appear: see [`Formula::inputs`]. `e` and `epsilon` are inputs here, not constants.
    ///
    /// ```
    /// let f = exprforge::Compiler::new().discover("m v^2 / 2")?;
    /// assert!(f.inputs().eq(["m", "v"]));
    /// assert_eq!(f.eval(&[2.0, 3.0])?, 9.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As for [`compile`](Self::compile).
    pub fn discover(&self, source: &str) -> Result<Formula<T>, CompileError> {
        precompiled!(discover::<T> as fn(&Compiler<T>, &str) -> Outcome<T>)(self, source)
    }

    /// Compiles a formula over `symbols`, and asks `resolver` about each name that nothing defines.
    ///
    /// The resolver is told what the name is used as, and may add it to the table. If it does not,
    /// the name is an error, unless it is `e` or `epsilon`.
    ///
    /// ```
    /// use exprforge::{Compiler, Symbols};
    ///
    /// let mut symbols = Symbols::new();
    /// let f = Compiler::new().resolve("ch1 + ch2", &mut symbols, |name, _, symbols| {
    ///     if let Some(channel) = name.strip_prefix("ch").and_then(|digits| digits.parse::<f64>().ok()) {
    ///         symbols.add(name, 10.0 * channel).expect("the name is new");
    ///     }
    /// })?;
    /// assert_eq!(f.eval_in(&mut symbols)?, 30.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As for [`compile`](Self::compile).
    pub fn resolve(
        &self,
        source: &str,
        symbols: &mut Symbols<T>,
        mut resolver: impl FnMut(&str, SymbolKind, &mut Symbols<T>),
    ) -> Result<Formula<T>, CompileError> {
        precompiled!(resolve::<T> as Resolve<T>)(self, source, symbols, &mut resolver)
    }
}

type Outcome<T> = Result<Formula<T>, CompileError>;
type Define<T> = fn(Compiler<T>, &str, &[&str], &str, Names) -> Result<Compiler<T>, CompileError>;
type Resolver<'a, T> = dyn FnMut(&str, SymbolKind, &mut Symbols<T>) + 'a;
type Resolve<T> = fn(&Compiler<T>, &str, &mut Symbols<T>, &mut Resolver<'_, T>) -> Outcome<T>;

/// Whether all the names that a function's body uses are defined before it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Names {
    Known,
    MayFollow,
}

fn compile_one<T: Number>(compiler: &Compiler<T>, source: &str, inputs: &[&str]) -> Outcome<T> {
    let config = &compiler.config;
    config.validate()?;
    Formula::build(Text::new(source, inputs, &config.settings)?, config.clone())
}

fn discover<T: Number>(compiler: &Compiler<T>, source: &str) -> Outcome<T> {
    let config = &compiler.config;
    config.validate()?;
    let mut text = Text { lists_names: false, ..Text::new(source, &[], &config.settings)? };
    for (name, kind) in link::unknown_names(&text, config) {
        // `a(x + 1)` is a product, but `sinn(x)` a mistake.
        if kind != SymbolKind::Function || name.chars().count() == 1 {
            text.inputs.push(&name);
        }
    }
    Formula::build(text, config.clone())
}

fn resolve<T: Number>(
    compiler: &Compiler<T>,
    source: &str,
    symbols: &mut Symbols<T>,
    resolver: &mut Resolver<'_, T>,
) -> Outcome<T> {
    compiler.config.validate()?;
    let text = Text { lists_names: false, ..Text::new(source, &[], &compiler.config.settings)? };
    let unknown = link::unknown_names(&text, &compiler.clone().symbols(symbols).config);
    for (name, kind) in unknown {
        if symbols.handle(&name).is_none() {
            resolver(&name, kind, symbols);
        }
    }
    compiler.clone().symbols(symbols).compile(source, &[])
}

fn define<T: Number>(
    compiler: Compiler<T>,
    name: &str,
    parameters: &[&str],
    body: &str,
    names: Names,
) -> Result<Compiler<T>, CompileError> {
    let settings = compiler.config.settings.clone();
    let text = Text::new(body, parameters, &settings)?;
    let definition = Definition { text: text.clone(), settings, config: None };
    let compiler = compiler.function(name, Function::of_definition(definition));
    compiler.config.validate()?;
    // After a name that is unknown, or of another type than it will be, any error may follow.
    let is_malformed = |kind: DiagnosticKind| {
        use DiagnosticKind::{Bracket, Lexical, Number, Syntax};
        matches!(kind, Lexical | Number | Bracket | Syntax)
    };
    if names == Names::Known
        || link::first_error_of_function(&text, &compiler.config).is_some_and(is_malformed)
    {
        link::check_function(name, &text, &compiler.config)?;
    }
    Ok(compiler)
}

fn declare<T: Number>(config: &mut Config<T>, name: &str, meaning: Meaning<T>, replaces: bool) {
    if let Err(error) = config.own.declare(name, meaning, (0, 0), config.settings.dialect, replaces)
    {
        config.problem.get_or_insert_with(|| error.to_string());
    }
}

/// The configuration to change, which is copied if anything shares it.
fn unshared<T: Number>(config: &mut Arc<Config<T>>) -> &mut Config<T> {
    Arc::make_mut(config)
}

impl Compiler<f64> {
    /// Defines the functions of the [`mvme`](expr_core::eval::mvme) package, and switches off implicit
    /// multiplication as mvme does.
    pub fn mvme(self) -> Self {
        use expr_core::eval::mvme;
        self.disable(Feature::ImplicitMultiplication)
            .function("make_invalid", Function::new(mvme::make_invalid).pure())
            .function("is_invalid", Function::new(mvme::is_invalid).pure())
            .function("is_valid", Function::new(mvme::is_valid).pure())
            .function("is_nan", Function::new(mvme::is_nan).pure())
            .function("valid_or", Function::new(mvme::valid_or).pure())
    }
}

impl<T: Number> Default for Compiler<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> fmt::Debug for Compiler<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Config { settings, backend, limits, .. } = &*self.config;
        f.debug_struct("Compiler")
            .field("dialect", &settings.dialect)
            .field("backend", backend)
            .field("limits", limits)
            .finish_non_exhaustive()
    }
}
