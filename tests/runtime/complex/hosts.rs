//! Tables, functions and storage of complex numbers.

use exprforge::{Compiler, Function, Input, Symbols};
use num_complex::{Complex32, Complex64};

use super::{c, compilers};

#[test]
fn tables_hold_scalars_and_vectors() {
    for compiler in compilers::<Complex64>() {
        let mut table = Symbols::new();
        table.add("state", c(1.0, 0.0)).unwrap();
        table.add("v", vec![c(1.0, 1.0), c(0.0, 2.0), c(3.0, 0.0)]).unwrap();
        table.add_constant("turn", c(0.0, 1.0)).unwrap();
        let source = "for (var k := 0; k < v[]; k += 1) { state *= turn; v[k] *= state }; sum(v) + 2^(turn - i)";
        let formula = compiler.symbols(&table).compile(source, &[]).unwrap();
        assert_eq!(formula.eval_in(&mut table).unwrap(), c(0.0, -4.0));
        assert_eq!(table.scalar("state"), Some(c(0.0, -1.0)));
        assert_eq!(table.vector("v").unwrap(), [c(-1.0, 1.0), c(0.0, -2.0), c(0.0, -3.0)]);
    }
}

#[test]
fn a_batch_reads_a_tables_scalars_on_vectors_and_names_what_it_cannot() {
    let mut table = Symbols::new();
    table.add("v", vec![c(0.0, 1.0)]).unwrap();
    table.add("gain", c(0.0, 2.0)).unwrap();
    for (source, obstacle) in [("gain z", None), ("2 v[0] z", Some("v[0]"))] {
        let formula = Compiler::new().symbols(&table).compile(source, &["z"]).unwrap();
        assert_eq!(formula.batch_obstacle().as_ref().and_then(|it| it.split('`').nth(1)), obstacle);
        let mut out = [c(0.0, 0.0); 2];
        let column = Input::Column(&[c(1.0, 0.0), c(0.0, 1.0)]);
        formula.evaluation().symbols(&table).eval_batch(&[column], &mut out).unwrap();
        assert_eq!(out, [c(0.0, 2.0), c(-2.0, 0.0)]);
    }
}

#[test]
fn functions_take_and_give_both_parts() {
    for compiler in compilers::<Complex32>() {
        let compiler = compiler
            .function("parallel", |a: Complex32, b: Complex32| a * b / (a + b))
            .function("last", Function::typed(|v: &[Complex32]| v[v.len() - 1]))
            .function(
                "turn",
                Function::typed(|z: &mut Complex32| std::mem::replace(z, *z * Complex32::I)),
            )
            .function("refuse", |_: Complex32| Err::<Complex32, _>("no"))
            .define("power", &["z", "n"], "n <= 0 ? 1 : z power(z, n - 1)")
            .unwrap();
        let eval =
            |source| compiler.compile(source, &["z"]).unwrap().eval(&[Complex32::new(0.0, 2.0)]);
        assert_eq!(eval("parallel(z, 2) + last([1, z])").unwrap(), Complex32::new(1.0, 3.0));
        assert_eq!(eval("turn(z) + z").unwrap(), Complex32::new(-2.0, 2.0));
        assert_eq!(eval("power(z, 3) + power(1 + i, 2)").unwrap(), Complex32::new(0.0, -6.0));
        assert!(eval("1 + power(1, z)").unwrap_err().to_string().contains("n <= 0"));
        assert!(eval("refuse(z)").is_err());
    }
}

#[cfg(feature = "serde")]
#[test]
fn a_stored_formula_loads_only_as_its_own_type() {
    use exprforge::Formula;
    let stored =
        serde_json::to_string(&Compiler::<Complex64>::new().compile("i z", &["z"]).unwrap())
            .unwrap();
    let loaded: Formula<Complex64> = serde_json::from_str(&stored).unwrap();
    assert_eq!(loaded.eval(&[c(1.0, 2.0)]).unwrap(), c(-2.0, 1.0));
    assert!(serde_json::from_str::<Formula<Complex32>>(&stored).is_err());
    assert!(
        serde_json::from_str::<Formula>(&stored).unwrap_err().to_string().contains("complex f64")
    );
}

/// With both traits in scope, the methods of `Real` stay unambiguous.
#[test]
fn code_that_is_generic_over_real_needs_no_other_bound() {
    use exprforge::{Number, Real};
    fn larger<T: Real>(x: T) -> T {
        let result = Compiler::<T>::new().compile("2x", &["x"]).unwrap().eval(&[x]).unwrap();
        if result > T::pi() { result } else { T::from_f64(result.to_f64() + 1.0) }
    }
    fn doubled<T: Number>(x: T) -> T {
        Compiler::new().compile("2x", &["x"]).unwrap().eval(&[x]).unwrap()
    }
    assert_eq!(
        (larger(f64::from_f64(1.0)), doubled(1.0), doubled(c(0.0, 1.0))),
        (3.0, 2.0, c(0.0, 2.0))
    );
}
