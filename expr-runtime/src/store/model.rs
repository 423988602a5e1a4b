//! A model as it is stored.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use expr_core::Number;
use expr_core::builtins::is_reserved;
use expr_core::collections::sort;
use expr_core::eval::Value;
use expr_core::number::{Precision, Real};

use super::format::{Additions, Extras, Stored};
use crate::compiler::Compiler;
use crate::model::Model;

pub(super) fn store_model<T: Number>(model: &Model<T>) -> Result<Stored, String> {
    let is_exact = |value: &Value<T>| match value {
        Value::Scalar(number) => is_printed_exactly(number),
        Value::Vector(elements) => elements.iter().all(is_printed_exactly),
        _ => false,
    };
    if let Some((name, _)) = model.given().find(|(_, value)| !is_exact(value)) {
        return Err(format!(
            "`{name}` was set to a number that its text does not hold exactly; `Model::define` it by its digits"
        ));
    }
    let additions = Additions { model: Some(model.to_string()), ..Additions::default() };
    let stored = Stored::of_config(&model.config, Extras::default(), additions);
    Ok(Stored { requires: requirements(model), ..stored })
}

/// A model's text has the nearest `f64`, which is not enough for every number of a wider type.
fn is_printed_exactly<T: Number>(number: &T) -> bool {
    let nearest = Real::to_f64(number.real_part());
    Precision::of_parts::<T>() != Precision::Custom
        || !nearest.is_finite()
        || <T::Part as Real>::from_decimal(&format!("{:e}", libm::fabs(nearest)))
            == number.real_part().clone().abs()
}

pub(super) fn load_model<T: Number>(
    stored: &Stored,
    host: Option<&Compiler<T>>,
) -> Result<Model<T>, String> {
    let has_formula = stored
        .extras
        .iter()
        .any(|it| !it.system.is_empty() || !it.jacobians.is_empty())
        || !(stored.source.is_empty() && stored.inputs.is_empty() && stored.derivatives.is_empty());
    let text =
        stored.additions.as_ref().and_then(|it| it.model.as_deref()).filter(|_| !has_formula);
    let text = text.ok_or("this is a stored formula, not a model; load it as a `Formula`")?;
    let compiler = match host {
        Some(compiler) => stored.apply_settings(compiler)?,
        None => stored.apply_settings(&stored.own_compiler()?)?,
    };
    let model = compiler.model(text);
    // With its own limits, it is as it was when it was stored.
    if host.is_some() {
        model.definitions.check_read().map_err(|error| error.to_string())?;
    }
    let present = requirements(&model);
    match stored.requires.iter().find(|name| present.binary_search(name).is_err()) {
        Some(name) => Err(format!(
            "the model was stored with the host's {name}, which is missing; give it to `Compiler::load_model`"
        )),
        None => Ok(model),
    }
}

/// The host's names that a model uses, each as `kind name`, sorted.
fn requirements<T: Number>(model: &Model<T>) -> Vec<String> {
    let required = |name: &str| {
        let entry = model.config.layers().find_map(|layer| layer.find(&name))?;
        Some(format!("{} {name}", entry.meaning.kind()))
    };
    // The model keeps no track of the built-ins that it calls, so all that are replaced count.
    let replaced = model
        .config
        .own
        .names
        .iter()
        .filter(|name| is_reserved(name, model.config.settings.dialect));
    let mut names: Vec<String> =
        model.definitions.free_names().chain(replaced).filter_map(required).collect();
    sort(&mut names);
    names
}
