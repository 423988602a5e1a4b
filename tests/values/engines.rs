//! One formula in every run-time engine and both maths modes.

use exprforge::{Compiler, Formula, Input, Math, Real};

use crate::common::backends;

/// The results for some rows of inputs, each with the name of the engine that gave them.
///
/// `make` compiles the formula.
pub fn results<T: Real + Copy>(
    compiler: &Compiler<T>,
    make: impl Fn(&Compiler<T>) -> Formula<T>,
    rows: &[Vec<f64>],
) -> Vec<(String, Vec<f64>)> {
    let rows: Vec<Vec<T>> =
        rows.iter().map(|row| row.iter().map(|input| T::from_f64(*input)).collect()).collect();
    let mut all = Vec::new();
    for math in [Math::Platform, Math::Portable] {
        let compiler = compiler.clone().math(math);
        let name = |engine: &str| format!("{}, {math:?}, {engine}", std::any::type_name::<T>());
        for backend in backends() {
            let formula = make(&compiler.clone().backend(backend));
            let values = rows.iter().map(|row| formula.eval(row).unwrap().to_f64());
            all.push((name(&format!("{backend:?}")), values.collect()));
        }
        all.push((name("batch"), batch(&make(&compiler), &rows)));
    }
    all
}

pub fn batch<T: Real + Copy>(formula: &Formula<T>, rows: &[Vec<T>]) -> Vec<f64> {
    let column = |at: usize| rows.iter().map(|row| row[at]).collect();
    let columns: Vec<Vec<T>> = (0..formula.inputs().count()).map(column).collect();
    let inputs: Vec<Input<'_, T>> = columns.iter().map(|column| Input::Column(column)).collect();
    let mut out = vec![T::from_f64(0.0); rows.len()];
    formula.eval_batch(&inputs, &mut out).unwrap();
    out.iter().map(Real::to_f64).collect()
}

/// The results of a formula of `x` and `y`, in `f64` and then in `f32`.
pub fn of_pairs(source: &str, degrees: bool, pairs: &[[f64; 2]]) -> Vec<(String, Vec<f64>)> {
    fn of_type<T: Real + Copy>(
        source: &str,
        degrees: bool,
        pairs: &[[f64; 2]],
    ) -> Vec<(String, Vec<f64>)> {
        let rows: Vec<Vec<f64>> = pairs.iter().map(|pair| pair.to_vec()).collect();
        let make = |compiler: &Compiler<T>| compiler.compile(source, &["x", "y"]).unwrap();
        results(&Compiler::<T>::new().degrees(degrees), make, &rows)
    }
    [of_type::<f64>(source, degrees, pairs), of_type::<f32>(source, degrees, pairs)].concat()
}
