//! exmex, through its flat expressions.

use std::hint::black_box;

use corpus::Row;
use exmex::Express;
use plain::each_row;

use super::Work;
use crate::Fallible;
use crate::formulas::inputs::Case;

fn respell(text: &str) -> String {
    text.replace("pi", "PI")
}

pub fn scalar<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    let expression = exmex::parse::<f64>(&respell(&case.formula.text))?;
    // It wants the inputs in alphabetical order.
    let position = |name: &String| case.formula.inputs.iter().position(|input| input == name);
    let order: Option<Vec<usize>> = expression.var_names().iter().map(position).collect();
    let order = order.ok_or("takes a function or constant for a variable")?;
    let reorder = |row: &Row| std::array::from_fn(|i| order.get(i).map_or(0.0, |&from| row[from]));
    let rows: Vec<Row> = case.rows.iter().map(reorder).collect();
    Work::double(move |out| {
        each_row(&rows, out, |row| expression.eval(&row[..order.len()]).unwrap_or(f64::NAN));
    })
}

pub fn compile<'a>(case: &'a Case<'a>) -> Fallible<Work<'a>> {
    let text = respell(&case.formula.text);
    Work::compile(move || {
        black_box(exmex::parse::<f64>(black_box(&text))?);
        Ok(())
    })
}
