//! A compiler's settings and limits as they are stored.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use expr_core::number::Precision;
use expr_core::settings::{Feature, Settings};
use expr_core::{Dialect, Math, Number};

use super::format::{Additions, Extras, LATEST, Stored, StoredLimits, StoredMath, Switch};
use super::whole::{Limit, Whole};
use crate::compiler::Compiler;
use crate::host::{Backend, Config, Limits};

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

impl Stored {
    /// The settings and limits, with no source yet.
    pub(super) fn of_config<T: Number>(
        config: &Config<T>,
        extras: Extras,
        additions: Additions,
    ) -> Self {
        let (settings, limits) = (&config.settings, config.limits);
        let switch = |(feature, enabled): &(Feature, bool)| Switch {
            feature: match feature {
                Feature::Named(name) => name.clone(),
                class => name_of(&CLASSES, class),
            },
            enabled: *enabled,
        };
        let math = match settings.math {
            Math::Portable => StoredMath::Portable,
            _ => StoredMath::Platform,
        };
        Self {
            format: LATEST,
            number: number_name::<T>().into(),
            source: String::new(),
            inputs: Vec::new(),
            inputs_discovered: false,
            derivatives: Vec::new(),
            requires: Vec::new(),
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
            extras: Some(Extras { math, ..extras }),
            additions: Some(Additions { case_sensitive: settings.case_sensitive, ..additions }),
        }
    }

    /// A compiler with the stored limits and backend.
    pub(super) fn own_compiler<T: Number>(&self) -> Result<Compiler<T>, String> {
        let StoredLimits { source_bytes, nesting, steps, recursion, memory_bytes } = self.limits;
        let limits = Limits::default()
            .source_bytes(source_bytes.size())
            .nesting(nesting.size())
            .steps(steps.0)
            .recursion(recursion.size())
            .memory_bytes(memory_bytes.size());
        let backend = BACKENDS.iter().find(|(name, _)| *name == self.backend);
        let (_, backend) = backend.ok_or_else(|| format!("{:?} is not a backend", self.backend))?;
        Ok(Compiler::new().limits(limits).backend(*backend))
    }

    /// The compiler with the stored settings. Its names, limits and backend stay, as does what it disables.
    pub(super) fn apply_settings<T: Number>(
        &self,
        compiler: &Compiler<T>,
    ) -> Result<Compiler<T>, String> {
        let (stored, wanted) = (&self.number, number_name::<T>());
        if stored != wanted {
            return Err(format!(
                "the formula was stored for the number type {stored:?}, not {wanted:?}"
            ));
        }
        let dialect = Dialect::from_name(&self.dialect)
            .ok_or_else(|| format!("{:?} is not a dialect", self.dialect))?;
        let switch = |Switch { feature, enabled }: &Switch| {
            let class = CLASSES.into_iter().find(|(name, _)| name == feature);
            (class.map_or_else(|| Feature::Named(feature.clone()), |(_, class)| class), *enabled)
        };
        Ok(compiler.clone().with(|config| {
            (config.exact_batch, config.seed) = (self.exact_batch, self.seed.map(|seed| seed.0));
            config.settings = Settings {
                dialect,
                power_from_right: self.power_from_right,
                case_sensitive: self.additions.as_ref().is_some_and(|it| it.case_sensitive),
                decimal_separator: self.decimal_separator,
                list_separator: self.list_separator,
                degrees: self.degrees,
                checked: self.checked,
                rewrites: self.rewrites,
                math: match self.extras.as_ref().map(|extras| extras.math) {
                    Some(StoredMath::Portable) => Math::Portable,
                    Some(StoredMath::Platform) | None => Math::Platform,
                },
                ..config.settings.clone()
            };
            config.settings.switches.splice(..0, self.switches.iter().map(switch));
        }))
    }
}
