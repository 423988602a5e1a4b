//! The SQL function `formula`.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use datafusion_common::arrow::datatypes::{DataType, Field, FieldRef};
use datafusion_common::{DataFusionError, Result, ScalarValue, plan_err};
use datafusion_expr::simplify::{ExprSimplifyResult, SimplifyContext};
use datafusion_expr::{
    ColumnarValue, Expr, ReturnFieldArgs, ScalarFunctionArgs, ScalarUDF, ScalarUDFImpl, Signature,
    Volatility,
};
use exprforge::{Compiler, Dependency, EvalError, Formula, Limits, SymbolKind};

use crate::call::Call;
use crate::columns::{self, Column};
use crate::formulas::Formulas;

const NEEDS_TEXT: &str =
    "the first argument of `formula` must be a constant string, as in formula('2 x', speed)";

/// The SQL function `formula`, which compiles under [`Limits::untrusted`].
///
/// ```
/// let context = datafusion::prelude::SessionContext::new();
/// context.register_udf(expr_datafusion::formula_udf());
/// ```
pub fn formula_udf() -> ScalarUDF {
    formula_udf_with(|compiler| compiler)
}

/// As [`formula_udf`], with your settings, constants and functions. The compiler that `configure`
/// is given has [`Limits::untrusted`].
///
/// ```
/// use exprforge::Math;
///
/// let udf = expr_datafusion::formula_udf_with(|it| it.math(Math::Portable).constant("g", 9.81));
/// assert_eq!(udf.name(), "formula");
/// ```
pub fn formula_udf_with(configure: impl FnOnce(Compiler) -> Compiler) -> ScalarUDF {
    let formulas = Formulas::new(configure(Compiler::new().limits(Limits::untrusted())));
    // Until the text is known, it may call `rand`.
    let signature = Signature::variadic_any(Volatility::Volatile);
    FormulaUdf { formulas: Arc::new(formulas), signature, planned: None }.into()
}

/// The optimiser replaces the registered function with one that holds its formula. That has the
/// same name and arguments, so a plan that is sent elsewhere needs no codec of its own.
struct FormulaUdf {
    formulas: Arc<Formulas>,
    signature: Signature,
    planned: Option<(Call, Formula)>,
}

impl FormulaUdf {
    /// Gives `None` while the formula's text is not a constant.
    fn resolve<'a>(
        &self,
        constants: impl Iterator<Item = Option<&'a ScalarValue>>,
    ) -> Result<Option<(Call, Formula)>> {
        if self.planned.is_some() {
            return Ok(self.planned.clone());
        }
        let texts = Vec::from_iter(constants.map(|constant| constant?.try_as_str()?));
        let Some(call) = Call::read(&texts)? else { return Ok(None) };
        let formula = self.formulas.get(&call)?;
        Ok(Some((call, formula)))
    }

    fn identity(&self) -> (*const Formulas, Option<&Call>) {
        (Arc::as_ptr(&self.formulas), self.planned.as_ref().map(|(call, _)| call))
    }
}

impl ScalarUDFImpl for FormulaUdf {
    fn name(&self) -> &str {
        "formula"
    }

    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn return_type(&self, _: &[DataType]) -> Result<DataType> {
        Ok(DataType::Float64)
    }

    fn return_field_from_args(&self, arguments: ReturnFieldArgs) -> Result<FieldRef> {
        let ReturnFieldArgs { arg_fields, scalar_arguments } = arguments;
        match self.resolve(scalar_arguments.iter().copied())? {
            Some((call, formula)) => call.check(&formula, arg_fields)?,
            None if matches!(scalar_arguments, [Some(_), ..]) => return plan_err!("{NEEDS_TEXT}"),
            // A parameter, or an expression that may yet become a constant.
            None => {}
        }
        Ok(Arc::new(Field::new(self.name(), DataType::Float64, true)))
    }

    fn simplify(&self, arguments: Vec<Expr>, _: &SimplifyContext) -> Result<ExprSimplifyResult> {
        if self.planned.is_some() {
            return Ok(ExprSimplifyResult::Original(arguments));
        }
        let Some((call, formula)) = self.resolve(arguments.iter().map(Expr::as_literal))? else {
            if arguments.first().is_some_and(Expr::any_column_refs) {
                return plan_err!("{NEEDS_TEXT}");
            }
            return Ok(ExprSimplifyResult::Original(arguments));
        };
        let varies = formula.dependencies().iter().any(may_vary);
        let volatility = if varies { Volatility::Volatile } else { Volatility::Immutable };
        let planned = Self {
            formulas: Arc::clone(&self.formulas),
            signature: Signature::variadic_any(volatility),
            planned: Some((call, formula)),
        };
        Ok(ExprSimplifyResult::Simplified(ScalarUDF::from(planned).call(arguments)))
    }

    fn invoke_with_args(&self, arguments: ScalarFunctionArgs) -> Result<ColumnarValue> {
        let constants = arguments.args.iter().map(|argument| match argument {
            ColumnarValue::Scalar(constant) => Some(constant),
            ColumnarValue::Array(_) => None,
        });
        let Some((call, formula)) = self.resolve(constants)? else {
            return plan_err!("{NEEDS_TEXT}");
        };
        call.check(&formula, &arguments.arg_fields)?;
        let convert = |argument: &ColumnarValue| match argument {
            ColumnarValue::Array(array) => Column::convert(array),
            ColumnarValue::Scalar(constant) => Column::convert_shared(&constant.to_array()?),
        };
        let columns = call.values(&arguments.args).map(convert).collect::<Result<Vec<_>>>()?;
        let report = |error| with_values(error, &formula, &columns);
        let values = columns::evaluate(&formula, &columns, arguments.number_rows, report)?;
        Ok(ColumnarValue::Array(Arc::new(values)))
    }
}

fn may_vary(used: &Dependency) -> bool {
    used.kind() == SymbolKind::Function && (!used.is_builtin() || used.name() == "rand")
}

/// A row's number within one batch does not help to find it in a table, but its values do.
fn with_values(error: EvalError, formula: &Formula, columns: &[Column]) -> DataFusionError {
    let row = error.row().filter(|_| !columns.is_empty());
    let error = DataFusionError::External(error.into());
    let Some(row) = row else { return error };
    let values = formula.inputs().zip(columns);
    let values =
        values.map(|(input, column)| format!("{} = {}", input.escape_debug(), column.at(row)));
    error.context(format!("a formula failed where {}", Vec::from_iter(values).join(", ")))
}

impl fmt::Debug for FormulaUdf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FormulaUdf").field("call", &self.identity().1).finish_non_exhaustive()
    }
}

impl PartialEq for FormulaUdf {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for FormulaUdf {}

impl Hash for FormulaUdf {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}
