//! The agreement between the engines, which property tests and the fuzzer both check.

use exprforge::{Backend, Compiler, EvalErrorKind, Formula, Input, Real};

/// The `jit` feature builds everywhere, but gives a JIT only here.
pub const HAS_JIT: bool =
    cfg!(all(feature = "jit", any(target_arch = "x86_64", all(target_arch = "aarch64", unix))));

const NAMES: [&str; 4] = ["x", "y", "z", "w"];

/// The bits of a result, with every NaN alike, or the class and place of its error.
type Outcome = Result<u64, (EvalErrorKind, Option<std::ops::Range<usize>>)>;

fn bits<T: Real>(number: &T) -> u64 {
    if number.to_f64().is_nan() { u64::MAX } else { number.to_f64().to_bits() }
}

/// The outcome, and the inputs afterwards.
fn run<T: Real + Copy>(formula: &Formula<T>, mut inputs: [T; 4]) -> (Outcome, [u64; 4]) {
    let outcome = formula
        .eval_mut(&mut inputs)
        .map(|number| bits(&number))
        .map_err(|error| (error.kind(), error.range()));
    (outcome, inputs.each_ref().map(bits))
}

fn is_limit(outcome: &Outcome) -> bool {
    matches!(
        outcome,
        Err((
            EvalErrorKind::WorkLimit | EvalErrorKind::RecursionLimit | EvalErrorKind::MemoryLimit,
            _
        ))
    )
}

/// Checks that a program gives the same on every row in the interpreter, without the optimiser, in
/// the JIT, in an exact batch, and after printing. Gives how many rows had a value.
pub fn engines_agree<T: Real + Copy>(
    compiler: &Compiler<T>,
    source: &str,
    rows: &[[f64; 4]],
) -> usize {
    let interpreter = compiler.clone().backend(Backend::Interpreter).exact_batch(true);
    let compile = |compiler: &Compiler<T>, source: &str| {
        compiler.compile(source, &NAMES).unwrap_or_else(|error| panic!("{source}\n{error}"))
    };
    let reference = compile(&interpreter, source);
    let printed = compile(&interpreter, &reference.to_string());
    assert_eq!(printed.to_string(), reference.to_string(), "{source}");
    assert_eq!(printed.listing(), reference.listing(), "{source}");
    let mut others = vec![
        ("unoptimised", compile(&interpreter.clone().optimise(false), source)),
        ("printed", printed),
    ];
    // Brackets can take a formula over the nesting limit.
    others.extend(
        interpreter.compile(&reference.grouped(), &NAMES).ok().map(|grouped| ("grouped", grouped)),
    );
    if HAS_JIT {
        others.push(("JIT", compile(&compiler.clone().backend(Backend::Jit), source)));
    }

    let rows: Vec<[T; 4]> = rows.iter().map(|row| row.map(T::from_f64)).collect();
    let expected: Vec<_> = rows.iter().map(|row| run(&reference, *row)).collect();
    for (engine, formula) in &others {
        for (row, want) in rows.iter().zip(&expected) {
            let mut got = run(formula, *row);
            if let (Err((_, place)), Err((_, wanted)), "printed" | "grouped") =
                (&mut got.0, &want.0, *engine)
            {
                place.clone_from(wanted);
            }
            // The optimiser changes how much work there is, and so where a limit is met.
            let shown = row.map(|number| number.to_f64());
            assert!(
                got == *want || is_limit(&got.0) || is_limit(&want.0),
                "{engine} gives {got:?}, not {want:?}, at {shown:?}:\n{source}"
            );
        }
    }

    let columns: [Vec<T>; 4] =
        std::array::from_fn(|input| rows.iter().map(|row| row[input]).collect());
    let inputs = columns.each_ref().map(|column| Input::Column(column));
    outputs_agree(&reference, &inputs, &rows);
    let mut out = vec![T::from_f64(f64::NAN); rows.len()];
    let failure = reference.eval_batch(&inputs, &mut out).err();
    let mut first_failure = expected.iter().position(|(outcome, _)| outcome.is_err());
    if failure.as_ref().is_some_and(|error| error.kind() == EvalErrorKind::OutputCount) {
        // It only returns, so its number must be the NaN that `out` still has.
        out.truncate(first_failure.take().unwrap_or(rows.len()));
    }
    assert_eq!(failure.as_ref().and_then(|error| error.row()), first_failure, "{source}");
    for (row, (got, (want, _))) in
        out.iter().zip(&expected).enumerate().take(first_failure.unwrap_or(rows.len()))
    {
        assert_eq!(Ok(bits(got)), *want, "row {row} of a batch:\n{source}");
    }
    expected.iter().filter(|(outcome, _)| outcome.is_ok()).count()
}

/// Checks a batch with as many outputs as the first row has against single evaluations.
fn outputs_agree<T: Real + Copy>(formula: &Formula<T>, inputs: &[Input<'_, T>], rows: &[[T; 4]]) {
    let fits = |count: &usize| formula.eval_into(&rows[0], &mut vec![rows[0][0]; *count]).is_ok();
    let Some(count) = (1..=4).find(fits) else { return };
    let mut columns = vec![vec![T::from_f64(0.0); rows.len()]; count];
    let mut outputs: Vec<&mut [T]> = columns.iter_mut().map(Vec::as_mut_slice).collect();
    let failed_row =
        formula.eval_batch_into(inputs, &mut outputs).err().and_then(|error| error.row());
    for (at, row) in rows.iter().enumerate() {
        let mut wanted = vec![T::from_f64(0.0); count];
        let fails = formula.eval_into(row, &mut wanted).is_err();
        assert_eq!(failed_row == Some(at), fails, "row {at} of {formula:?}");
        if fails {
            return;
        }
        let got = columns.iter().map(|column| bits(&column[at]));
        assert!(got.eq(wanted.iter().map(bits)), "row {at} of {formula:?}");
    }
}
