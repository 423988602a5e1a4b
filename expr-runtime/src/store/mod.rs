//! Formulas through `serde`: stored as their source, names and settings, and compiled on loading.

mod format;
mod versioned;
mod whole;

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use expr_core::number::Precision;
use expr_core::report::DiagnosticKind;
use expr_core::settings::Feature;
use expr_core::{Dialect, Math, Number};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::compiler::Compiler;
use crate::formula::Formula;
use crate::host::{Backend, Jacobian, Limits, Text};
use format::{Extras, LATEST, Stored, StoredJacobian, StoredLimits, StoredMath, Switch};
use versioned::Versioned;
use whole::{Limit, Whole};

/// Every word of a source is looked up in the switches. The language has far fewer spellings.
const MOST_SWITCHES: usize = 4096;

const BACKENDS: [(&str, Backend); 3] =
    [("auto", Backend::Auto), ("interpreter", Backend::Interpreter), ("jit", Backend::Jit)];

const CLASSES: [(&str, Feature); 11] = [
    ("class functions", Feature::Functions),
    ("class control structures", Feature::ControlStructures),
    ("class loops", Feature::Loops),
    ("class arithmetic", Feature::Arithmetic),
    ("class comparisons", Feature::Comparisons),
    ("class logic", Feature::Logic),
    ("class assignments", Feature::Assignments),
    ("class comments", Feature::Comments),
    ("class strings", Feature::Strings),
    ("class implicit multiplication", Feature::ImplicitMultiplication),
    ("class assertions", Feature::Assertions),
];

fn name_of<V: PartialEq>(table: &[(&str, V)], value: &V) -> String {
    table.iter().find(|(_, known)| known == value).map_or("", |(name, _)| name).into()
}

fn number_name<T: Number>() -> &'static str {
    match Precision::of_parts::<T>() {
        Precision::Single if T::IS_COMPLEX => "complex f32",
        Precision::Double if T::IS_COMPLEX => "complex f64",
        Precision::Single => "f32",
        Precision::Double => "f64",
        Precision::Custom => "custom",
    }
}

impl From<Jacobian> for StoredJacobian {
    fn from(Jacobian { after, by, with_values, .. }: Jacobian) -> Self {
        Self { after: after as u32, by, with_values }
    }
}

impl From<StoredJacobian> for Jacobian {
    fn from(StoredJacobian { after, by, with_values }: StoredJacobian) -> Self {
        Self { after: after as usize, by, with_values, pattern: None }
    }
}

fn requirements<T: Number>(formula: &Formula<T>) -> Vec<String> {
    let is_required = |used: &crate::Dependency| {
        !used.is_builtin() && formula.compiled.program.text.inputs.find(used.name()).is_none()
    };
    let mut names: Vec<String> = formula
        .dependencies()
        .into_iter()
        .filter(is_required)
        .map(|used| format!("{} {}", used.kind(), used.name()))
        .collect();
    names.sort_unstable();
    names
}

/// Stores the source, the names and the settings. Of the host's functions, constants and tables,
/// it stores only the names.
impl<T: Number> Serialize for Formula<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (text, config) = (&self.compiled.program.text, &self.compiled.config);
        let (settings, limits) = (&config.settings, config.limits);
        let switch = |(feature, enabled): &(Feature, bool)| Switch {
            feature: if let Feature::Named(name) = feature {
                name.clone()
            } else {
                name_of(&CLASSES, feature)
            },
            enabled: *enabled,
        };
        let stored = Stored {
            format: LATEST,
            number: number_name::<T>().into(),
            source: if text.members.is_empty() { text.source.clone() } else { String::new() },
            inputs: text.inputs.iter().map(String::from).collect(),
            inputs_discovered: !text.lists_names,
            derivatives: text.derivatives.clone(),
            requires: requirements(self),
            dialect: settings.dialect.name().into(),
            power_from_right: settings.power_from_right,
            decimal_separator: settings.decimal_separator,
            list_separator: settings.list_separator,
            degrees: settings.degrees,
            checked: settings.checked,
            rewrites: settings.rewrites,
            exact_batch: config.exact_batch,
            seed: config.seed.map(Whole),
            switches: settings.switches.iter().map(switch).collect(),
            backend: name_of(&BACKENDS, &config.backend),
            limits: StoredLimits {
                source_bytes: Limit::from_size(limits.source_bytes),
                nesting: Limit::from_size(limits.nesting),
                steps: Whole(limits.steps),
                recursion: Limit::from_size(limits.recursion),
                memory_bytes: Limit::from_size(limits.memory_bytes),
            },
            extras: Some(Extras {
                math: match settings.math {
                    Math::Portable => StoredMath::Portable,
                    _ => StoredMath::Platform,
                },
                jacobians: text.jacobians.iter().cloned().map(StoredJacobian::from).collect(),
                system: text.members.iter().map(|it| text.source[it.range()].into()).collect(),
            }),
        };
        stored.in_first_format().serialize(serializer)
    }
}

/// Compiles the stored formula with its own settings and limits. One that was stored for the JIT gets
/// [`Backend::Auto`] where there is none. For a formula that uses the host's names, or that comes from
/// a stranger, use [`Compiler::load`].
impl<'de, T: Number> Deserialize<'de> for Formula<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = Stored::read(deserializer)?;
        let StoredLimits { source_bytes, nesting, steps, recursion, memory_bytes } = stored.limits;
        let limits = Limits::default()
            .source_bytes(source_bytes.size())
            .nesting(nesting.size())
            .steps(steps.0)
            .recursion(recursion.size())
            .memory_bytes(memory_bytes.size());
        let compiler = Compiler::new().limits(limits);
        let backend =
            BACKENDS.iter().find(|(name, _)| *name == stored.backend).map(|(_, backend)| *backend);
        let backend = backend
            .ok_or_else(|| D::Error::custom(format!("{:?} is not a backend", stored.backend)))?;
        match stored.compile(compiler.clone().backend(backend)) {
            Err((Some(DiagnosticKind::JitUnavailable), _)) => stored.compile(compiler),
            outcome => outcome,
        }
        .map_err(|(_, message)| D::Error::custom(message))
    }
}

impl<T: Number> Compiler<T> {
    /// Loads a stored formula, which is read by its own settings, with this compiler's names, limits
    /// and backend. What this compiler disables stays disabled.
    ///
    /// # Errors
    /// If the data is not a stored formula, if it no longer compiles, or if it would not use the same
    /// names of the host as when it was stored.
    pub fn load<'de, D: Deserializer<'de>>(&self, deserializer: D) -> Result<Formula<T>, D::Error> {
        Stored::read(deserializer)?
            .compile(self.clone())
            .map_err(|(_, message)| D::Error::custom(message))
    }
}

impl Stored {
    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = Self::deserialize(Versioned(deserializer))?;
        stored.check_extras().map_err(D::Error::custom)?;
        if stored.switches.len() > MOST_SWITCHES {
            return Err(D::Error::custom(format!(
                "the formula is stored with more than {MOST_SWITCHES} switches"
            )));
        }
        Ok(stored)
    }

    fn compile<T: Number>(
        &self,
        compiler: Compiler<T>,
    ) -> Result<Formula<T>, (Option<DiagnosticKind>, String)> {
        if self.number != number_name::<T>() {
            return Err((
                None,
                format!(
                    "the formula was stored for the number type {:?}, not {:?}",
                    self.number,
                    number_name::<T>()
                ),
            ));
        }
        let dialect = Dialect::from_name(&self.dialect)
            .ok_or_else(|| (None, format!("{:?} is not a dialect", self.dialect)))?;
        let switch = |switch: &Switch| {
            let class = CLASSES.into_iter().find(|(name, _)| *name == switch.feature);
            (
                class.map_or_else(|| Feature::Named(switch.feature.clone()), |(_, class)| class),
                switch.enabled,
            )
        };
        let extras = self.extras.clone().unwrap_or_default();
        let compiler = compiler
            .math(match extras.math {
                StoredMath::Platform => Math::Platform,
                StoredMath::Portable => Math::Portable,
            })
            .dialect(dialect)
            .power_from_right(self.power_from_right)
            .separators(self.decimal_separator, self.list_separator);
        let Compiler { config } = compiler
            .degrees(self.degrees)
            .checked(self.checked)
            .rewrites(self.rewrites)
            .exact_batch(self.exact_batch)
            .with(|config| {
                config.seed = self.seed.map(|seed| seed.0);
                config.settings.switches.splice(..0, self.switches.iter().map(switch));
            });
        let inputs: Vec<&str> = self.inputs.iter().map(String::as_str).collect();
        let system: Vec<&str> = extras.system.iter().map(String::as_str).collect();
        if !system.is_empty() && (!self.source.is_empty() || self.inputs_discovered) {
            return Err((None, "a stored system has no `source`, and lists its inputs".into()));
        }
        let compiled = config
            .validate()
            .and_then(|()| match system[..] {
                [] => Text::new(&self.source, &inputs, &config.settings),
                _ => Text::of_system(&system, &inputs, &config.settings),
            })
            .and_then(|text| {
                Formula::build(
                    Text {
                        lists_names: !self.inputs_discovered,
                        derivatives: self.derivatives.clone(),
                        jacobians: extras.jacobians.into_iter().map(Jacobian::from).collect(),
                        ..text
                    },
                    config,
                )
            });
        let needs = || {
            format!(
                "it was stored with these names of the host: {:?}; give them to `Compiler::load`",
                self.requires
            )
        };
        match compiled {
            Ok(formula) if requirements(&formula) == self.requires => Ok(formula),
            Ok(formula) => Err((
                None,
                format!("the formula would now use {:?}, but {}", requirements(&formula), needs()),
            )),
            Err(error) if self.requires.is_empty() => Err((Some(error.kind()), error.to_string())),
            Err(error) => Err((Some(error.kind()), format!("{error}\nnote: {}", needs()))),
        }
    }
}
