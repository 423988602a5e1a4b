//! A formula as it is stored.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::sync::Arc;
use alloc::vec::Vec;

use expr_core::Number;
use expr_core::collections::sort;
use expr_core::report::{CompileError, DiagnosticKind};

use super::format::{Additions, Extras, Stored, StoredJacobian, StoredPattern};
use crate::compiler::Compiler;
use crate::formula::{Dependency, Formula};
use crate::host::{Backend, Jacobian, Text};

pub(super) fn store_formula<T: Number>(formula: &Formula<T>) -> Stored {
    let text = &formula.compiled.program.text;
    let outputs = text.model.as_ref().map(|model| model.plan.units[0].outputs());
    let members = outputs.unwrap_or(&text.members);
    let jacobian = |Jacobian { after, by, with_values, .. }: &Jacobian| StoredJacobian {
        after: *after as u32,
        by: by.clone(),
        with_values: *with_values,
    };
    let pattern = |(jacobian, step): (u32, &Jacobian)| {
        let places = step.pattern.as_ref()?.get()?.iter();
        let places = places.map(|(row, column)| (*row as u32, *column as u32)).collect();
        Some(StoredPattern { jacobian, places })
    };
    let extras = Extras {
        jacobians: text.jacobians.iter().map(jacobian).collect(),
        system: members.iter().map(|member| text.source[member.range()].into()).collect(),
        ..Extras::default()
    };
    let additions = Additions {
        patterns: (0..).zip(&text.jacobians).filter_map(pattern).collect(),
        model: outputs.map(|outputs| text.source[..outputs[0].start as usize].trim_end().into()),
        ..Additions::default()
    };
    let stored = Stored {
        source: if members.is_empty() { text.source.clone() } else { String::new() },
        inputs: text.inputs.iter().map(String::from).collect(),
        inputs_discovered: !text.lists_names,
        derivatives: text.derivatives.clone(),
        requires: requirements(formula),
        ..Stored::of_config(&formula.compiled.config, extras, additions)
    };
    stored.in_first_format()
}

pub(super) fn load_formula<T: Number>(
    stored: &Stored,
    host: Option<&Compiler<T>>,
) -> Result<Formula<T>, String> {
    let compiler = match host {
        Some(compiler) => stored.apply_settings(compiler)?,
        None => stored.apply_settings(&stored.own_compiler()?)?,
    };
    let parts = Parts::of(stored)?;
    let compiled = match parts.compile(&compiler) {
        Err(error) if error.kind() == DiagnosticKind::JitUnavailable && host.is_none() => {
            parts.compile(&compiler.backend(Backend::Auto))
        }
        outcome => outcome,
    };
    let needs = || {
        let names = &stored.requires;
        format!(
            "it was stored with these names of the host: {names:?}; give them to `Compiler::load`"
        )
    };
    match compiled {
        Ok(formula) if requirements(&formula) == stored.requires => Ok(formula),
        Ok(formula) => {
            Err(format!("the formula would now use {:?}, but {}", requirements(&formula), needs()))
        }
        Err(error) if stored.requires.is_empty() => Err(error.to_string()),
        Err(error) => Err(format!("{error}\nnote: {}", needs())),
    }
}

fn requirements<T: Number>(formula: &Formula<T>) -> Vec<String> {
    let inputs = &formula.compiled.program.text.inputs;
    let is_required = |used: &Dependency| !used.is_builtin() && inputs.find(used.name()).is_none();
    let required = formula.dependencies().into_iter().filter(is_required);
    let mut names: Vec<String> =
        required.map(|it| format!("{} {}", it.kind(), it.name())).collect();
    sort(&mut names);
    names
}

/// The parts of a stored formula, which fit together.
struct Parts<'a> {
    stored: &'a Stored,
    system: Vec<&'a str>,
    model: Option<&'a str>,
    jacobians: Vec<Jacobian>,
}

impl<'a> Parts<'a> {
    fn of(stored: &'a Stored) -> Result<Self, String> {
        let extras = || stored.extras.iter();
        let system: Vec<&str> = extras().flat_map(|it| &it.system).map(String::as_str).collect();
        let model = stored.additions.as_ref().and_then(|it| it.model.as_deref());
        if !system.is_empty() && (!stored.source.is_empty() || stored.inputs_discovered) {
            return Err("a stored system has no `source`, and lists its inputs".into());
        } else if system.is_empty() && model.is_some() {
            return Err("this is a stored model, not a formula; load it as a `Model`".into());
        }
        let jacobian = |StoredJacobian { after, by, with_values }: &StoredJacobian| Jacobian {
            after: *after as usize,
            by: by.clone(),
            with_values: *with_values,
            pattern: None,
        };
        let mut jacobians: Vec<Jacobian> =
            extras().flat_map(|it| &it.jacobians).map(jacobian).collect();
        for StoredPattern { jacobian, places } in
            stored.additions.iter().flat_map(|it| &it.patterns)
        {
            let step = jacobians.get_mut(*jacobian as usize);
            let step = step.ok_or("a stored pattern belongs to no Jacobian")?;
            let places = places.iter().map(|(row, column)| (*row as usize, *column as usize));
            step.pattern = Some(Arc::new(spin::Once::initialized(places.collect())));
        }
        Ok(Self { stored, system, model, jacobians })
    }

    fn compile<T: Number>(&self, compiler: &Compiler<T>) -> Result<Formula<T>, CompileError> {
        let (stored, config) = (self.stored, compiler.config.clone());
        let inputs: Vec<&str> = stored.inputs.iter().map(String::as_str).collect();
        config.validate()?;
        let (text, config) = match (self.model, &self.system[..]) {
            (Some(model), outputs) => compiler.model(model).text_of(outputs, &inputs)?,
            (None, []) => (Text::new(&stored.source, &inputs, &config.settings)?, config),
            (None, system) => (Text::of_system(system, &inputs, &config.settings)?, config),
        };
        let text = Text {
            lists_names: !stored.inputs_discovered,
            derivatives: stored.derivatives.clone(),
            jacobians: self.jacobians.clone(),
            ..text
        };
        Formula::build(text, config)
    }
}
