//! Reading the arguments of `formula(…)`.

use datafusion_common::arrow::datatypes::FieldRef;
use datafusion_common::{Result, plan_err};
use exprforge::Formula;

use crate::columns;

/// What decides how a call compiles.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Call {
    pub(crate) source: String,
    /// Without them, the inputs are those of the text, in order of first appearance.
    pub(crate) names: Option<Vec<String>>,
}

impl Call {
    /// Takes the text of each argument that is a constant string. Gives `None` if the first is not.
    pub(crate) fn read(texts: &[Option<&str>]) -> Result<Option<Self>> {
        let [Some(source), rest @ ..] = texts else { return Ok(None) };
        let name = |pair: &[Option<&str>]| match pair {
            [Some(name), None] => Ok(name.to_string()),
            _ => plan_err!(
                "named inputs of a formula come in pairs of a name and a number, as in \
                 formula('m v', 'm', mass, 'v', speed)"
            ),
        };
        let names = match rest {
            [Some(_), ..] => Some(rest.chunks(2).map(name).collect::<Result<_>>()?),
            _ => None,
        };
        Ok(Some(Self { source: source.to_string(), names }))
    }

    /// The arguments that are values of inputs.
    pub(crate) fn values<'a, A>(&self, arguments: &'a [A]) -> impl Iterator<Item = &'a A> {
        let stride = if self.names.is_some() { 2 } else { 1 };
        arguments.iter().skip(stride).step_by(stride)
    }

    /// Checks that there is a number for each input.
    pub(crate) fn check(&self, formula: &Formula, arguments: &[FieldRef]) -> Result<()> {
        let given = self.values(arguments).count();
        if given != formula.inputs().len() {
            let inputs = Vec::from_iter(formula.inputs());
            return plan_err!(
                "the formula {:?} takes a value for each of {inputs:?}, but is given {given}",
                self.source
            );
        }
        let mut inputs = formula.inputs().zip(self.values(arguments));
        inputs.try_for_each(|(input, field)| columns::check_type(input, field.data_type()))
    }
}
