//! A prepared batch never allocates. Planning and compiling do, so it does neither.

use exprforge::Input::{Column, Scalar};
use exprforge::{Backend, CancelToken, Compiler, EvalErrorKind, Function, Limits, Symbols};

use super::allocations_of;
use super::common::backends;

fn table() -> Symbols {
    let mut table = Symbols::new();
    table.add("level", 0.0).unwrap();
    table.add("taps", vec![0.25; 4]).unwrap();
    table.add("long", vec![0.5; 700]).unwrap();
    table.add("mode", String::from("soft")).unwrap();
    table
}

fn compiler(table: &Symbols) -> Compiler {
    Compiler::new()
        .symbols(table)
        .function("half", Function::new(|x: f64| x / 2.0).pure())
        .function("note", |x: f64| x)
        .function("first", Function::typed(|v: &[f64], x: f64| v[0] + x))
}

#[test]
fn no_block_allocates_whatever_its_length_its_values_and_its_shape() {
    let sources = [
        "a tanh(x) + exp(a)",
        "x > 900 ? half(x) + sin(x) : taps[x > 3]",
        "while (x > 1) { x /= 9 + a }; x",
        "mode == 'soft' ? sum(taps x) : x",
        "x > 990 ? sum(exp(long / x) * long + a) : a",
        "var v[8] := [x : a]; v[x > 5]",
        "x + 0 rand()",
        // These run row by row, for long enough that `Auto` would compile them.
        "level += a (x - level); for (var i := 0; i < 40; i += 1) { level += i / 999 }; level",
        "note(x) + sin(a)",
        "if (x > 990) { var v[long[] + 1] := [x : -1]; sort(v); first(v + 1, a) + median(long x) } else x",
        "taps[0] := x; rotate_left(taps, 1); sum(taps)",
        // The first plan gives these rows up. Another plan finishes them, or a scalar engine.
        "x < 0 ? taps[9] : sin(x)",
        "x < 0 ? taps[9] : x",
    ];
    let x: Vec<f64> = (0..1000).map(f64::from).collect();
    let (mut got, mut wanted, token) = (x.clone(), x.clone(), CancelToken::new());
    for backend in backends().into_iter().chain([Backend::Auto]) {
        for source in sources {
            let mut table = table();
            let compiler = compiler(&table).backend(backend);
            let [f, unprepared] = [(); 2].map(|()| compiler.compile(source, &["a", "x"]).unwrap());
            let mut prepared = f.prepare_batch(&[Scalar(0.0), Column(&[])], 1, &[&table]).unwrap();
            let (mut copy, engine) = (table.clone(), f.backend());
            for rows in [0, 1, 17, 64, 1000, 5] {
                let (x, got, wanted) = (&x[..rows], &mut got[..rows], &mut wanted[..rows]);
                let a = vec![0.5; rows];
                for inputs in
                    [[Scalar(0.5), Column(x)], [Column(&a), Column(x)], [Column(&a), Scalar(995.0)]]
                        .iter()
                        .take(if rows < 20 { 3 } else { 1 })
                {
                    let allocations = allocations_of(|| {
                        let evaluation =
                            prepared.evaluation().symbols_mut(&mut table).cancel_on(&token);
                        match rows % 2 {
                            0 => evaluation.eval_batch(inputs, got).unwrap(),
                            _ => evaluation.eval_batch_into(inputs, &mut [&mut *got]).unwrap(),
                        }
                    });
                    assert_eq!(allocations, 0, "{backend:?}, {rows} rows of {source}");
                    unprepared
                        .evaluation()
                        .symbols_mut(&mut copy)
                        .eval_batch(inputs, wanted)
                        .unwrap();
                    assert_eq!(got, wanted, "{backend:?}, {rows} rows of {source}");
                }
            }
            assert_eq!(f.backend(), engine, "{source}");
        }
    }
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it needs threads")]
fn it_moves_to_a_thread_and_shares_no_buffer_with_its_formula() {
    let f = Compiler::<f32>::new()
        .compile("return [x cos(pan), x sin(pan) + 0 rand()]", &["pan", "x"])
        .unwrap();
    let mut prepared = f.prepare_batch(&[Scalar(0.0), Column(&[])], 2, &[]).unwrap();
    let _holds_the_formulas_buffers = f.evaluation().inputs(&[0.0; 2]).prepare().unwrap();
    let callback = move || {
        let (mut left, mut right) = ([0.0; 48], [1.0; 48]);
        let (inputs, outputs) =
            ([Scalar(0.0), Column(&[2.0; 48])], &mut [&mut left[..], &mut right]);
        assert_eq!(allocations_of(|| prepared.eval_batch_into(&inputs, outputs).unwrap()), 0);
        assert_eq!((left, right), ([2.0; 48], [0.0; 48]));
    };
    std::thread::spawn(callback).join().unwrap();
}

#[test]
fn what_could_allocate_or_lock_is_refused() {
    let table = table();
    let compiler = compiler(&table).function("count", Function::stateful(|x: f64| x));
    let compiler = compiler.define("down", &["n"], "n < 1 ? 0 : down(n - 1)").unwrap();
    let prepare = |compiler: &Compiler, source: &str, tables: &[&Symbols]| {
        compiler
            .compile(source, &["x"])
            .unwrap()
            .prepare_batch(&[Column(&[])], 1, tables)
            .unwrap_err()
    };
    for (source, words) in [
        ("if (x > 0) { mode += 'er' }; x", "writes a string"),
        ("1 + down(x)", "`down`"),
        ("1 + count(x)", "takes a lock"),
    ] {
        let error = prepare(&compiler, source, &[&table]);
        assert_eq!(error.kind(), EvalErrorKind::NotRealTime, "{source}");
        assert!(error.to_string().contains(words) && error.range().is_some(), "{error}");
    }
    assert_eq!(prepare(&compiler, "level x", &[]).kind(), EvalErrorKind::Symbol);
    let small = compiler.limits(Limits::default().memory_bytes(1000));
    assert_eq!(prepare(&small, "median(long x)", &[&table]).kind(), EvalErrorKind::MemoryLimit);
}

#[test]
fn a_vector_of_another_size_is_an_error() {
    let table = table();
    let f = compiler(&table).compile("sum(taps x)", &["x"]).unwrap();
    let mut prepared = f.prepare_batch(&[Column(&[])], 1, &[&table]).unwrap();
    let (inputs, mut out) = ([Column(&[2.0])], [0.0]);
    prepared.evaluation().vector("taps", &[1.0; 4]).eval_batch(&inputs, &mut out).unwrap();
    assert_eq!(out, [8.0]);
    let error =
        prepared.evaluation().vector("taps", &[1.0; 5]).eval_batch(&inputs, &mut out).unwrap_err();
    assert!(error.to_string().contains("`taps` has 5 elements"), "{error}");
}
