//! The ways that hosts call: in a table, prepared, with a state, and into a buffer.

use exprforge::{Argument, Compiler, EvalErrorKind, Function, SymbolErrorKind, Symbols, Value};

use crate::common::hosts::{SHAPES, spread};
use crate::common::{compilers, same};

#[test]
fn every_way_in_gives_the_same_values_and_leaves_the_same_table() {
    for shape in SHAPES {
        let (f, mut symbols, x) = shape.build(compilers().remove(0).optimise(false));
        let mut step = |at| {
            symbols.set(x, spread(at)).unwrap();
            f.evaluation().symbols_mut(&mut symbols).eval().unwrap()
        };
        let want: Vec<f64> = (0..40).map(&mut step).collect();
        let table = format!("{symbols:?}");
        for compiler in compilers() {
            let (f, mut first, x) = shape.build(compiler);
            let mut second = first.clone();
            let mut prepared = f.evaluation().symbols_mut(&mut second).prepare().unwrap();
            for (at, want) in want.iter().enumerate() {
                first.set(x, spread(at)).unwrap();
                prepared.set(x, spread(at)).unwrap();
                assert!(same(f.eval_in(&mut first).unwrap(), *want), "{}", shape.name);
                assert!(same(prepared.eval().unwrap(), *want), "{}", shape.name);
            }
            drop(prepared);
            assert_eq!(format!("{first:?}"), table, "{}", shape.name);
            assert_eq!(format!("{second:?}"), table, "{}", shape.name);
        }
    }
}

#[test]
fn a_table_that_grew_or_was_read_by_reference_stays_right() {
    for compiler in compilers() {
        let mut symbols = Symbols::new();
        symbols.add("a", 1.0).unwrap();
        let f = compiler.symbols(&symbols).compile("var t := a + 1; a := t * t; t", &[]).unwrap();
        assert_eq!(symbols.get("a"), Some(&Value::Scalar(1.0)));
        for at in 0..20 {
            symbols.add(&format!("later{at}"), f64::from(at)).unwrap();
        }
        assert_eq!(f.eval_in(&mut symbols).unwrap(), 2.0);
        assert_eq!(symbols.get("a"), Some(&Value::Scalar(4.0)));
        assert!((0..20).all(|at| symbols.scalar(&format!("later{at}")) == Some(f64::from(at))));
    }
}

#[test]
fn a_prepared_evaluation_takes_inputs_tables_and_new_slices() {
    for compiler in compilers() {
        let (mut patch, mut voice) = (Symbols::new(), Symbols::new());
        patch.add("gain", 2.0).unwrap();
        let block = patch.add_read_only("block", Vec::new()).unwrap();
        let total = voice.add("total", 0.0).unwrap();
        voice.add("unused", 0.0).unwrap();
        let compiler = compiler.symbols(&patch).symbols(&voice);
        let f = compiler.compile("total += gain * sum(block) + bias", &["bias"]).unwrap();

        let lacking = f.evaluation().inputs(&[0.0]).symbols(&patch).prepare();
        assert_eq!(lacking.unwrap_err().kind(), EvalErrorKind::Symbol);

        let evaluation = f.evaluation().inputs(&[0.0]).symbols(&patch).symbols_mut(&mut voice);
        let mut prepared = evaluation.prepare().unwrap();
        for (samples, bias) in [(&[1.0, 2.0][..], 0.5), (&[4.0; 3], 0.25)] {
            prepared.inputs_mut()[0] = bias;
            prepared.set_vector(block, samples).unwrap();
            prepared.eval().unwrap();
        }
        assert_eq!(prepared.scalar(total), Some(30.75));
        prepared.set("unused", 7.0).unwrap();
        assert_eq!(prepared.set("nothing", 1.0).unwrap_err().kind(), SymbolErrorKind::Unknown);
        assert_eq!(prepared.set(block, 1.0).unwrap_err().kind(), SymbolErrorKind::WrongType);
        drop(prepared);
        assert_eq!((voice.scalar(total), voice.scalar("unused")), (Some(30.75), Some(7.0)));
    }
}

#[test]
fn sixteen_voices_share_a_formula_and_keep_their_states() {
    #[derive(Clone, Default)]
    struct Voice {
        phase: f64,
        log: Vec<String>,
    }
    let advance = Function::with_state(|voice: &mut Voice, step: f64| {
        voice.phase += step;
        voice.phase
    });
    let note = Function::with_state(|voice: &mut Voice, text: &str, v: &[f64]| {
        voice.log.push(format!("{text}{v:?}"));
        0.0
    });
    for compiler in compilers() {
        let compiler = compiler.function("advance", advance.clone().pure());
        let compiler = compiler.function("note", note.clone());
        let compiler = compiler.define("twice", &["s"], "advance(s); advance(s)").unwrap();
        let f = compiler.compile("note('at', [x, 1]); twice(x)", &["x"]).unwrap();
        let mut voices = vec![Voice::default(); 16];
        for round in [1.0, 2.0] {
            for (voice, pitch) in voices.iter_mut().zip((1..).map(f64::from)) {
                let value = f.evaluation().inputs(&[pitch]).state(voice).eval().unwrap();
                assert_eq!(value, 2.0 * round * pitch);
            }
        }
        assert_eq!(voices[2].log, ["at[3.0, 1.0]"; 2]);
    }
}

#[test]
fn a_function_of_any_pattern_takes_a_state() {
    let record = |lines: &mut Vec<String>, arguments: &mut [Argument]| {
        if let [Argument::String(label), Argument::Vector(v)] = arguments {
            lines.push(format!("{label} {v:?}"));
        }
        lines.len() as f64
    };
    for compiler in compilers() {
        let record = Function::generic_with_state("SV", record).unwrap();
        let source = "record('a', [x, 2]) + record('b', [3, x])";
        let f = compiler.function("record", record).compile(source, &["x"]).unwrap();
        let mut lines = Vec::<String>::new();
        assert_eq!(f.evaluation().inputs(&[1.0]).state(&mut lines).eval().unwrap(), 3.0);
        assert_eq!(lines, ["a [1.0, 2.0]", "b [3.0, 1.0]"]);
    }
}

#[test]
fn a_missing_or_wrong_state_is_an_error_at_the_call() {
    for compiler in compilers() {
        let next = Function::with_state(|count: &mut u32| f64::from(*count));
        let f = compiler.function("next", next).compile("1 + next()", &[]).unwrap();
        let missing = f.eval(&[]).unwrap_err();
        assert_eq!((missing.kind(), missing.column()), (EvalErrorKind::State, Some(5)));
        assert!(missing.to_string().contains("`u32`; lend one with `Evaluation::state`"));
        let wrong = f.evaluation().state(&mut 1_i8).eval().unwrap_err();
        assert!(wrong.to_string().contains("`u32`, but was lent a `i8`"), "{wrong}");
    }
}

#[test]
fn outputs_go_into_a_buffer_of_their_number() {
    for compiler in compilers() {
        let outputs = |source: &str, room: usize| {
            let mut out = vec![0.0; room];
            compiler.compile(source, &["x"]).unwrap().eval_into(&[2.0], &mut out).map(|()| out)
        };
        assert_eq!(outputs("x + 1", 1).unwrap(), [3.0]);
        assert_eq!(outputs("return [x, 2x]", 2).unwrap(), [2.0, 4.0]);
        assert_eq!(outputs("[x, 1, 0] * x", 3).unwrap(), [4.0, 2.0, 0.0]);
        assert_eq!(outputs("var v[20] := [x]; return [1, v]", 21).unwrap()[..3], [1.0, 2.0, 2.0]);
        assert_eq!(outputs("if (x > 1) { return [1, 2] }; 3", 2).unwrap(), [1.0, 2.0]);
        for (source, room) in [("x", 2), ("return [x, x]", 1), ("[x, x]", 3), ("'text'", 1)] {
            assert_eq!(outputs(source, room).unwrap_err().kind(), EvalErrorKind::OutputCount);
        }
    }
}

#[test]
fn single_precision_runs_the_same_shapes() {
    for backend in crate::common::backends() {
        for shape in SHAPES.iter().filter(|shape| shape.outputs() == 1) {
            let (f, mut wide, x) = shape.build(Compiler::<f64>::new().backend(backend));
            let (g, mut narrow, y) = shape.build(Compiler::<f32>::new().backend(backend));
            wide.set(x, 0.3).unwrap();
            narrow.set(y, 0.3).unwrap();
            let (want, got) = (f.eval_in(&mut wide).unwrap(), g.eval_in(&mut narrow).unwrap());
            assert!((f64::from(got) - want).abs() < 1e-4 * want.abs().max(1.0), "{}", shape.name);
        }
    }
}

#[test]
fn outputs_that_machine_code_writes_itself_reach_every_kind_of_caller() {
    let items: Vec<String> = (0..70).map(|at| format!("x + {}", at % 60)).collect();
    for compiler in compilers() {
        let compiler = compiler.function("same", |x: f64| x);
        for start in ["", "x += 0;", "x := same(x);", "var v[40] := [x]; x := sum(sin(v)) * 0 + x;"]
        {
            let f =
                compiler.compile(&format!("{start} return [{}]", items.join(",")), &["x"]).unwrap();
            let (mut out, want) = ([0.0; 70], (0..70).map(|at| f64::from(2 + at % 60)));
            f.eval_into(&[2.0], &mut out).unwrap();
            assert!(want.clone().eq(out), "{start}");
            assert!(want.map(Value::from).eq(f.evaluation().inputs(&[2.0]).results().unwrap()));
            assert!(f.eval(&[2.0]).unwrap().is_nan());
            let error = f.eval_into(&[2.0], &mut [0.0; 3]).unwrap_err();
            assert_eq!(error.range().unwrap().start, start.len() + 1);
            assert!(
                error
                    .to_string()
                    .starts_with("the formula gives 70 outputs, but there is room for 3")
            );
        }
    }
}

#[test]
fn an_evaluation_can_cross_threads_and_take_shorter_loans() {
    fn shortened<'short, 'long: 'short>(
        long: exprforge::Evaluation<'long>,
    ) -> exprforge::Evaluation<'short> {
        long
    }
    fn shared<T: Send + Sync>(value: T) -> T {
        value
    }
    let f = exprforge::compile("2x", &["x"]).unwrap();
    assert_eq!(shared(shortened(f.evaluation())).inputs(&[4.0]).eval().unwrap(), 8.0);
}
