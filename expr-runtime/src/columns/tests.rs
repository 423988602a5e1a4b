//! Compares vectorised batches with the interpreter, on every instruction set.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};

use expr_core::number::{Binary, Unary};

use super::rows::Route;
use crate::batch::{Columns, Input, Plan, Step, Task, Wanted, Work, runner};
use crate::machine::Results;
use crate::simd::isa::Isa;
use crate::simd::kernels::Kernels;
use crate::simd::testing::{Random, Sample, special_values};
use crate::{Backend, Compiler, Formula, Function, Symbols};

const NAMES: [&str; 3] = ["x", "y", "z"];

/// With the second, chains get machine code where there is any.
const BACKENDS: [Backend; 2] = [Backend::Interpreter, Backend::Auto];

fn compiler<T: Sample>() -> Compiler<T> {
    Compiler::new().backend(Backend::Interpreter).exact_batch(true)
}

fn plan<T: Sample>(formula: &Formula<T>, inputs: &[Input<'_, T>]) -> Plan {
    let Route { plan, .. } = formula.evaluation().route(Isa::best(), inputs, Wanted::Number);
    plan.unwrap_or_else(|| panic!("{formula:?} is not vectorised")).into_owned()
}

fn has_machine_code(plan: &Plan) -> bool {
    plan.steps.iter().any(|step| matches!(step, Step::Chain { native: Some(_), .. }))
}

fn check<T: Sample>(formula: &Formula<T>, inputs: &[Input<'_, T>], rows: usize) {
    check_in(formula, &Symbols::new(), inputs, rows, Wanted::Number);
}

/// Requires the interpreter's results and first error, and that without an error all rows run on
/// vectors.
fn check_in<T: Sample>(
    formula: &Formula<T>,
    table: &Symbols<T>,
    inputs: &[Input<'_, T>],
    rows: usize,
    wanted: Wanted,
) {
    let evaluation = || formula.evaluation().symbols(table);
    let count = if let Wanted::Results(count) = wanted { count } else { 1 };
    let (mut expected, mut failure) = (Vec::new(), None);
    for row in 0..rows {
        let value = |input: &Input<'_, T>| match *input {
            Input::Scalar(value) => value,
            Input::Column(column) => column[row],
        };
        let (values, mut out): (Vec<T>, _) =
            (inputs.iter().map(value).collect(), vec![T::from(0.0); count]);
        let outcome = match wanted {
            Wanted::Number => formula
                .evaluation()
                .symbols(table)
                .inputs(&values)
                .eval()
                .map(|number| out[0] = number),
            Wanted::Results(_) => {
                formula.evaluation().symbols(table).inputs(&values).eval_into(&mut out)
            }
        };
        if let Err(error) = outcome {
            failure = Some(error.in_row(row).to_string());
            break;
        }
        expected.push(out);
    }
    for isa in Isa::available() {
        let mut columns = vec![vec![T::from(-77.0); rows]; count];
        let outputs = &mut columns.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>()[..];
        let outcome = evaluation().eval_columns(isa, inputs, outputs, wanted);
        assert_eq!(outcome.err().map(|error| error.to_string()), failure, "{isa:?}: {formula:?}");

        // The rows before a failure again, with no scalar engine to fall back on.
        let mut evaluation = evaluation();
        evaluation.check_variables().unwrap();
        let plan = evaluation.route(isa, inputs, wanted).plan;
        let plan = plan.unwrap_or_else(|| panic!("{formula:?}: {:?}", formula.batch_obstacle()));
        let mut plan = plan.into_owned();
        if has_machine_code(&plan) {
            plan.compile_chains(isa, size_of::<T>());
        }
        if !expected.is_empty() {
            evaluation.set_inputs(inputs, 0);
            let (run, kernels) = (runner::<T>().unwrap(), Kernels { isa, exact: true });
            let mut columns = Columns { inputs, outputs, first_row: 0, rows: expected.len() };
            let careful = plan.reads_ahead.then(|| evaluation.plan_of_last_resort(wanted));
            let mut left = 0..expected.len();
            // A read ahead may fail where no row does. The plan without those must then finish.
            for plan in [&plan].into_iter().chain(careful.flatten().as_deref()) {
                if !left.is_empty() {
                    let task =
                        Task { kernels, rows: left, first_block: usize::MAX, isolates: false };
                    left = evaluation
                        .with_frame(Results::Ignored, |frame| run(plan, frame, &mut columns, task));
                }
            }
            assert!(left.is_empty(), "{isa:?} gave up on {left:?} of {formula:?}");
        }
        for (row, numbers) in expected.iter().enumerate() {
            for (got, &want) in columns.iter().map(|column| column[row]).zip(numbers) {
                assert!(
                    got.same(want),
                    "{isa:?}, row {row}: {got:?}, not {want:?}, from {formula:?}"
                );
            }
        }
    }
}

#[test]
fn every_link_has_the_bits_of_its_definition() {
    fn check_links<T: Sample>() {
        let special = special_values::<T>();
        let (a, b): (Vec<T>, Vec<T>) =
            special.iter().flat_map(|&a| special.iter().map(move |&b| (a, b))).unzip();
        let operators = ["+", "-", "*", "/", "<", "<=", "==", "!=", "and", "or", "xor"];
        let functions = [
            "min(x, y)",
            "max(x, y)",
            "abs(x)",
            "sqrt(x)",
            "x^0.5",
            "floor(x)",
            "ceil(x)",
            "trunc(x)",
            "x ? y : 1",
        ];
        let forms = operators.iter().flat_map(|op| [format!("x {op} y"), format!("x {op} abs(y)")]);
        for source in forms.chain(functions.map(String::from)) {
            for backend in BACKENDS {
                let formula =
                    compiler::<T>().backend(backend).compile(&source, &["x", "y"]).unwrap();
                check(&formula, &[Input::Column(&a), Input::Column(&b)], a.len());
                check(&formula, &[Input::Column(&b), Input::Scalar(T::from(2.5))], b.len());
            }
        }
    }
    check_links::<f64>();
    check_links::<f32>();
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
        // These reuse columns within a chain, fail a row, mark rows and make passes.
        let sources = [
            "(x - 3) / (x + 1) + abs(2 - x)",
            "var a := round(x / 3); var b := a x + 1; round(b / 7) - b + (x > 9 ? x % 5 : a)",
            "assert(x != 75); 2x",
            "var n := 0; if (x % 3 > 0) { while (n < x % 4) { n += 1 } }; n + x",
        ];
        let column: Vec<T> = (0..2100).map(|row| T::from_f64(f64::from(row))).collect();
        for (source, backend) in
            sources.into_iter().flat_map(|it| BACKENDS.map(|backend| (it, backend)))
        {
            let formula = compiler::<T>().backend(backend).compile(source, &["x"]).unwrap();
            for rows in (0..140).chain([255, 257, 511, 512, 513, 1025, 2099]) {
                check(&formula, &[Input::Column(&column[1..=rows])], rows);
            }
        }
    }
    check_counts::<f64>();
    check_counts::<f32>();
}

/// Writes random programs of everything that is vectorised, and counts the open loops.
struct Writer(Random, usize);

impl Writer {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.0.next() as usize % choices.len()]
    }

    /// Fills a random template: `E` is an expression, `S` a statement, `L` one in a loop, `V` a variable,
    /// `I` an index that is mostly valid and `N` the name of a loop's counter.
    fn write(&mut self, kind: char, depth: u32) -> String {
        #[rustfmt::skip]
        let template = match (kind, depth) {
            ('V', _) => self.pick(&["x", "y", "z", "s", "t"]),
            ('I', _) => self.pick(&["(V > 0)", "(V < V) + 1.5", "(V >= 0 and V < 3 ? 2 : -0.5)", "1", "V > 1e30 ? 9 : 0"]),
            ('E', 0) => self.pick(&["V", "V", "V", "V", "0", "1", "2.5"]),
            ('E', _) => self.pick(&[
                "V", "(E + E)", "(E - E)", "(E * E)", "(E / E)", "(-E)", "(E)^2", "(E)^-3",
                "(E < E)", "(E == E)", "(E & E)", "(E | E)", "(E ? E : E)", "(V := E)", "min(E, E)",
                "floor(E)", "sqrt(E)", "sgn(E)", "sin(V)", "cos(V)", "atan2(E, E)",
                "table[I]", "own[I]", "sum(own * table + V)", "max(table * V)", "host(E, V)",
                "(mode == 'a' ? E : E)", "(mode[1:1] like 'b' ? E : V)", "sum(long * V)",
            ]),
            (_, 0) => self.pick(&["V := E;", "V += E;", "V <=> V;", "own[I] := E;"]),
            ('L', _) => self.pick(&[
                "S", "L L", "L L", "if (E < E) { L };", "if (E) { L } else { L };",
                "if (E > E) { break; };", "if (E < 1) { continue; };", "V += N;",
            ]),
            _ => self.pick(&[
                "V := E;", "S S", "if (E) { S };", "if (E < E) { S } else { S };",
                "if (E > 0) { S } else if (E) { S } else { S };", "if (V > 0) { assert(V != 3); };",
                "own := own * V + table;", "~{ var u[17] := [V += 1]; V := u[I] + sum(u) };", "if (E > 1) { return [E, V]; };",
                "for (var N := 0; N < 5 and E < 2; N += 1) { L };",
                "for (var N := V > 0; E >= E & N <= 3; N += 1) { L };",
                "for (var N := 0; N < table[2]; N += 1) { L };",
                "~{ var N := 0; repeat N += 1; S until (N > 3 or E <= V) };",
            ]),
        };
        let opens_loop = template.contains("var N");
        self.1 += usize::from(opens_loop);
        let counter = format!("n{}", self.1);
        let fill = |c| match c {
            'E' if kind != 'E' => self.write(c, 2),
            'L' if opens_loop => self.write(c, depth),
            'E' | 'S' | 'L' | 'V' | 'I' => self.write(c, depth.saturating_sub(1)),
            'N' => counter.clone(),
            _ => c.to_string(),
        };
        let text = template.chars().map(fill).collect();
        self.1 -= usize::from(opens_loop);
        text
    }
}

fn check_random_programs<T: Sample>(count: u64) {
    const ROWS: usize = 171;
    let special = special_values::<T>();
    let mut table = Symbols::<T>::new();
    table.add("table", [0.5, -1.0, 3.0].map(T::from).to_vec()).unwrap();
    table.add("long", vec![T::from(0.125); 70]).unwrap();
    table.add("mode", String::from("ab")).unwrap();
    table.add_function("host", Function::new(|a: T, b: T| a - b * b).pure()).unwrap();
    for seed in 0..count {
        let mut writer = Writer(Random(seed), 0);
        let (body, result) = (writer.write('S', 3), writer.write('E', 3));
        let (last, wanted) = match seed % 5 {
            0 => (format!("[{result}, s]"), Wanted::Results(2)),
            1 => (format!("return [{result}, t]"), Wanted::Results(2)),
            _ => (result, Wanted::Number),
        };
        let source = format!("var s := y; var t; var own[3] := {{1, 2, 0}}; {body} {last}");
        let compiler =
            compiler::<T>().symbols(&table).checked(seed % 4 == 0).optimise(seed % 3 != 0);
        let backend = BACKENDS[(seed / 4 % 2) as usize];
        let formula = compiler.backend(backend).compile(&source, &NAMES).unwrap();
        let only_returns = formula.compiled.plans.facts(&formula.compiled.program).only_returns;
        let wanted = if only_returns { Wanted::Results(2) } else { wanted };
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
            check_in(&formula, &table, &[0, 1, 2].map(input), ROWS, wanted);
        }
    }
}

#[test]
fn random_programs_agree_with_the_interpreter() {
    check_random_programs::<f64>(300);
    check_random_programs::<f32>(100);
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
        let formula = compiler::<f64>().backend(Backend::Auto).compile(source, &["x"]).unwrap();
        for isa in Isa::available() {
            let mut out = vec![0.0; x.len()];
            formula
                .evaluation()
                .eval_columns(isa, &[Input::Column(&x)], &mut [&mut out], Wanted::Number)
                .unwrap();
            assert!(out.iter().zip(&x).all(|(got, x)| got.to_bits() == x.to_bits()), "{source}");
        }
    }
}

#[test]
fn plans_fuse_arithmetic_hoist_uniforms_and_pair_sine_with_cosine() {
    let inputs = [Input::Column(&[][..]), Input::Column(&[]), Input::Scalar(1.0)];
    let plan_of = |source| plan(&compiler::<f64>().compile(source, &NAMES).unwrap(), &inputs);

    let fused = plan_of("2 / ((x + 1)^2 * y - exp(sin(z)))");
    assert!(matches!(fused.steps[..], [Step::Chain { .. }]) && fused.scratch == 0, "{fused:?}");
    let paired = plan_of("sin(x) * cos(x)");
    assert!(
        matches!(&paired.steps[..], [Step::Pass(pass), Step::Chain { .. }] if matches!(pass.work, Work::SinCos)),
        "{paired:?}"
    );
}

fn can_have_machine_code() -> bool {
    cfg!(all(feature = "jit", target_arch = "x86_64")) && Isa::available().count() > 1
}

#[test]
fn chains_get_machine_code_unless_the_backend_is_the_interpreter() {
    for (backend, is_wanted) in BACKENDS.into_iter().zip([false, can_have_machine_code()]) {
        let formula = compiler::<f64>().backend(backend).compile("2x", &["x"]).unwrap();
        assert_eq!(has_machine_code(&plan(&formula, &[Input::Column(&[])])), is_wanted);
    }
}

#[test]
fn machine_code_serves_any_number_of_live_values() {
    fn check_counts<T: Sample>() {
        let x: Vec<T> = (0..200).map(|row| T::from_f64(f64::from(row) / 7.0)).collect();
        let inputs = [Input::Column(&x[..])];
        for count in (1..18).chain([40]) {
            let values = (0..count).map(|n| format!("var a{n} := x / {n}.5; var c{n} := x < {n};"));
            let uses = (0..count).map(|n| format!("s := c{n} ? s - a{n} : a{n} / s;"));
            let source: String = values.chain([String::from("var s := x;")]).chain(uses).collect();
            let formula = compiler::<T>().backend(Backend::Auto).compile(&source, &["x"]).unwrap();
            assert_eq!(has_machine_code(&plan(&formula, &inputs)), can_have_machine_code());
            check(&formula, &inputs, x.len());
        }
    }
    check_counts::<f64>();
    check_counts::<f32>();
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
