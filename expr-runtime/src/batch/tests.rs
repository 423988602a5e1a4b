//! Compares vectorised batches with the interpreter, on every instruction set.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};

use expr_core::number::{Binary, Unary};

use super::Input;
use super::isa::Isa;
use super::kernels::Kernels;
use super::plan::{Plan, Step};
use super::testing::{Random, Sample, special_values};
use crate::{Backend, Compiler, Formula};

const NAMES: [&str; 3] = ["x", "y", "z"];

fn compiler<T: Sample>() -> Compiler<T> {
    Compiler::new().backend(Backend::Interpreter).exact_batch(true)
}

fn plan<T: Sample>(formula: &Formula<T>, inputs: &[Input<'_, T>]) -> Plan {
    let plan = formula.compiled.plans.get(&formula.compiled.program, inputs);
    plan.unwrap_or_else(|| panic!("{formula:?} is not vectorised")).into_owned()
}

/// Requires the formula to be vectorised, and to give the interpreter's results and first error.
fn check<T: Sample>(formula: &Formula<T>, inputs: &[Input<'_, T>], rows: usize) {
    plan(formula, inputs);
    let (mut wanted, mut failure) = (Vec::new(), None);
    for row in 0..rows {
        let value = |input: &Input<'_, T>| match *input {
            Input::Scalar(value) => value,
            Input::Column(column) => column[row],
        };
        match formula.eval(&inputs.iter().map(value).collect::<Vec<_>>()) {
            Ok(value) => wanted.push(value),
            Err(error) => {
                failure = Some(error.in_row(row).to_string());
                break;
            }
        }
    }
    for isa in Isa::available() {
        let mut out = vec![T::from(-77.0); rows];
        let outcome = formula.evaluation().eval_rows(isa, inputs, 0, &mut out);
        assert_eq!(outcome.err().map(|error| error.to_string()), failure, "{isa:?}: {formula:?}");
        for (row, (&got, &want)) in out.iter().zip(&wanted).enumerate() {
            assert!(got.same(want), "{isa:?}, row {row}: {got:?}, not {want:?}, from {formula:?}");
        }
    }
}

#[test]
fn every_primitive_has_the_bits_of_its_definition() {
    fn check<T: Sample>() {
        let special = special_values::<T>();
        let (a, b): (Vec<T>, Vec<T>) =
            special.iter().flat_map(|&a| special.iter().map(move |&b| (a, b))).unzip();
        let mut out = a.clone();
        for kernels in Isa::available().map(|isa| Kernels { isa, exact: true }) {
            for &op in Unary::ALL {
                kernels.unary(op, &b, &mut out);
                assert!(b.iter().zip(&out).all(|(&x, got)| got.same(op.function()(x))), "{op:?}");
            }
            for &op in Binary::ALL {
                kernels.binary(op, &a, &b, &mut out);
                let wanted = a.iter().zip(&b).map(|(&a, &b)| op.function()(a, b));
                assert!(wanted.zip(&out).all(|(want, got)| got.same(want)), "{op:?}");
            }
        }
    }
    check::<f64>();
    check::<f32>();
}

#[test]
fn every_row_count_covers_every_row() {
    fn check_counts<T: Sample>() {
        let formula = compiler::<T>().compile("(x - 3) / (x + 1) + abs(2 - x)", &["x"]).unwrap();
        let column: Vec<T> = (0..2100).map(|row| T::from_f64(f64::from(row))).collect();
        for rows in (0..90).chain([127, 128, 129, 255, 257, 511, 512, 513, 1023, 1025, 2099]) {
            check(&formula, &[Input::Column(&column[1..=rows])], rows);
        }
    }
    check_counts::<f64>();
    check_counts::<f32>();
}

/// Writes random programs of everything that is vectorised.
struct Writer(Random);

impl Writer {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.0.next() as usize % choices.len()]
    }

    /// Fills a random template: `E` is an expression, `S` a statement and `V` a variable.
    fn write(&mut self, kind: char, depth: u32) -> String {
        #[rustfmt::skip]
        let template = match (kind, depth) {
            ('V', _) => self.pick(&["x", "y", "z", "s", "t"]),
            ('E', 0) => self.pick(&["V", "V", "V", "V", "0", "1", "2.5"]),
            ('E', _) => self.pick(&[
                "V", "(E + E)", "(E - E)", "(E * E)", "(E / E)", "(-E)", "(E)^2", "(E)^-3",
                "(E < E)", "(E == E)", "(E & E)", "(E | E)", "(E ? E : E)", "(V := E)", "min(E, E)",
                "floor(E)", "sqrt(E)", "sgn(E)", "sin(V)", "cos(V)", "atan2(E, E)",
            ]),
            (_, 0) => self.pick(&["V := E;", "V += E;", "V <=> V;"]),
            _ => self.pick(&[
                "V := E;", "S S", "if (E) { S };", "if (E < E) { S } else { S };",
                "if (E > 0) { S } else if (E) { S } else { S };", "if (V > 0) { assert(V != 3); };",
            ]),
        };
        let fill = |c| match c {
            'E' if kind == 'S' => self.write(c, 2),
            'E' | 'S' | 'V' => self.write(c, depth.saturating_sub(1)),
            _ => c.to_string(),
        };
        template.chars().map(fill).collect()
    }
}

fn check_random_programs<T: Sample>(count: u64) {
    const ROWS: usize = 171;
    let special = special_values::<T>();
    for seed in 0..count {
        let mut writer = Writer(Random(seed));
        let (body, result) = (writer.write('S', 3), writer.write('E', 4));
        let source = format!("var s := y; var t; {body} {result}");
        let compiler = compiler::<T>().checked(seed % 4 == 0).optimise(seed % 3 != 0);
        let formula = compiler.compile(&source, &NAMES).unwrap();
        let mut value = |_| match writer.0.next() as usize % (8 * special.len()) {
            index if index < special.len() => special[index],
            _ => T::from_f64((writer.0.between(-2.0, 2.6) * 2.0).round() / 2.0),
        };
        let columns: [Vec<T>; 3] = NAMES.map(|_| (0..ROWS).map(&mut value).collect());
        for uniform in [0, seed % 7 + 1] {
            let input = |at: usize| match uniform >> at & 1 {
                1 => Input::Scalar(columns[at][0]),
                _ => Input::Column(&columns[at][..]),
            };
            check(&formula, &[0, 1, 2].map(input), ROWS);
        }
    }
}

#[test]
fn random_programs_agree_with_the_interpreter() {
    check_random_programs::<f64>(400);
    check_random_programs::<f32>(200);
}

#[test]
#[ignore = "slow: run it in a release build"]
fn slow_many_random_programs_agree_with_the_interpreter() {
    check_random_programs::<f64>(50_000);
    check_random_programs::<f32>(10_000);
}

#[test]
fn copies_keep_the_payload_of_a_nan() {
    let nans = [0x7FF8_0000_0000_0001, 0xFFF8_0000_0000_0123, 0x7FF0_0000_0000_0005];
    let x: Vec<f64> = nans.into_iter().cycle().take(150).map(f64::from_bits).collect();
    for source in ["x", "x ? x : 1", "var t := 2; if (x != x) { t := x }; t"] {
        let formula = compiler::<f64>().compile(source, &["x"]).unwrap();
        for isa in Isa::available() {
            let mut out = vec![0.0; x.len()];
            formula.evaluation().eval_rows(isa, &[Input::Column(&x)], 0, &mut out).unwrap();
            assert!(out.iter().zip(&x).all(|(got, x)| got.to_bits() == x.to_bits()), "{source}");
        }
    }
}

#[test]
fn plans_fuse_arithmetic_hoist_uniforms_and_pair_sine_with_cosine() {
    let inputs = [Input::Column(&[][..]), Input::Column(&[]), Input::Scalar(1.0)];
    let plan_of = |source| plan(&compiler::<f64>().compile(source, &NAMES).unwrap(), &inputs);

    let fused = plan_of("2 / ((x + 1)^2 * y - exp(sin(z)))");
    assert!(matches!(fused.steps[..], [Step::Chain(_)]) && fused.scratch == 0, "{fused:?}");
    let paired = plan_of("sin(x) * cos(x)");
    assert!(matches!(paired.steps[..], [Step::SinCos { .. }, Step::Chain(_)]), "{paired:?}");
}

#[test]
fn long_formulas_reuse_their_columns() {
    let x: Vec<f64> = (0..9).map(|row| f64::from(row) * 1111.0).collect();
    let inputs = [Input::Column(&x[..])];
    let sum = (0..10_000).map(|term| format!("abs(x - {term}) + ")).collect::<String>() + "x";
    let cases =
        (0..10_000).map(|case| format!("if (x < {case}) {case}; else ")).collect::<String>();
    for source in [sum, cases + "x"] {
        let formula = compiler().compile(&source, &["x"]).unwrap();
        check(&formula, &inputs, x.len());
        assert!(plan(&formula, &inputs).scratch < 32);
    }
}
