//! Batches on threads.

#![cfg(not(target_family = "wasm"))]

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, mpsc};
use std::time::Duration;

use exprforge::Input::Column;
use exprforge::{Compiler, Function, Symbols};
use rayon::prelude::*;

use super::ramp;

fn pool(threads: usize) -> rayon::ThreadPool {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
}

/// Turns a deadlock into a failure.
fn finishes(test: fn()) {
    let (done, finished) = mpsc::channel();
    std::thread::spawn(move || {
        test();
        done.send(()).unwrap();
    });
    finished.recv_timeout(Duration::from_secs(120)).expect("the batch hangs or fails");
}

#[test]
fn a_function_that_holds_a_lock_may_use_the_pool() {
    fn on_the_pool(x: f64) -> f64 {
        (0..64).into_par_iter().map(|_| x).sum::<f64>() / 64.0
    }
    fn run_all() {
        let (mut calls, lock) = (0, Mutex::new(()));
        let stateful = Function::stateful(move |x: f64| {
            calls += 1;
            on_the_pool(x) + f64::from(calls < 0)
        });
        let own_lock =
            Function::new(move |x: f64| lock.lock().map_or(f64::NAN, |_held| on_the_pool(x)));
        for function in [stateful, own_lock.clone(), own_lock.pure()] {
            let formula = Compiler::new().function("f", function).compile("f(x)", &["x"]).unwrap();
            let (x, mut out) = (ramp(500), vec![0.0; 500]);
            formula.par_eval_batch(&[Column(&x)], &mut out).unwrap();
            assert_eq!(out, x);
        }
    }
    finishes(|| {
        run_all();
        pool(4).install(run_all);
    });
}

/// The function holds its lock until a job has ended, and that job takes up the batch's own.
#[test]
fn a_thread_that_a_function_waits_for_takes_no_rows() {
    finishes(|| {
        let pool = pool(2);
        let ((ask, asked), (answer, answered)) = (mpsc::channel(), mpsc::channel());
        pool.spawn(move || {
            answer.send(()).unwrap();
            asked.recv().unwrap();
            assert_eq!(rayon::yield_now(), Some(rayon::Yield::Executed));
            answer.send(()).unwrap();
        });
        answered.recv().unwrap();
        let lock = Mutex::new(Some(answered));
        let waits = Function::new(move |x: f64| {
            let mut held = lock.lock().unwrap();
            if let Some(answered) = held.take() {
                ask.send(()).unwrap();
                answered.recv().unwrap();
            }
            x
        });
        let formula = Compiler::new().function("f", waits).compile("f(x)", &["x"]).unwrap();
        let (x, mut out) = (ramp(500), vec![0.0; 500]);
        pool.install(|| formula.par_eval_batch(&[Column(&x)], &mut out)).unwrap();
        assert_eq!(out, x);
    });
}

#[test]
fn a_thread_that_is_busy_at_first_takes_rows_later() {
    fn joins() -> bool {
        let pool = pool(2);
        let ((release, released), (report, started)) = (mpsc::channel(), mpsc::channel());
        pool.spawn(move || {
            report.send(rayon::current_thread_index()).unwrap();
            released.recv().unwrap();
        });
        let late = started.recv().unwrap();
        let (release, has_joined) = (Mutex::new(Some(release)), AtomicBool::new(false));
        let is_late = Function::new(move |_: f64| {
            release.lock().unwrap().take().inspect(|release| release.send(()).unwrap());
            let is_late = rayon::current_thread_index() == late;
            if !has_joined.fetch_or(is_late, Ordering::Relaxed) {
                std::thread::sleep(Duration::from_millis(1));
            }
            f64::from(is_late)
        });
        let formula = Compiler::new().function("f", is_late).compile("f(x)", &["x"]).unwrap();
        let (x, mut out) = (ramp(64), vec![0.0; 64]);
        pool.install(|| formula.par_eval_batch(&[Column(&x)], &mut out)).unwrap();
        out.contains(&1.0)
    }
    // On a loaded machine it can miss every round of a batch.
    finishes(|| assert!((0..100).any(|_| joins())));
}

#[test]
fn threads_fill_several_outputs_from_tables() {
    let mut table = Symbols::new();
    table.add("gain", 2.0).unwrap();
    table.add("t", vec![10.0, 20.0]).unwrap();
    table.add("mode", String::from("on")).unwrap();
    let compiler = Compiler::new().symbols(&table);
    let (x, mut a, mut b) = (ramp(20_001), vec![0.0; 20_001], vec![0.0; 20_001]);
    pool(4).install(|| {
        let formula =
            compiler.compile("return [gain x, mode == 'on' ? t[x % 2] : 0]", &["x"]).unwrap();
        let evaluation = formula.evaluation().symbols(&table);
        evaluation.par_eval_batch_into(&[Column(&x)], &mut [&mut a, &mut b]).unwrap();
        assert!(
            x.iter()
                .zip(&a)
                .zip(&b)
                .all(|((x, a), b)| *a == 2.0 * x && *b == 10.0 + 10.0 * (x % 2.0))
        );

        let running = compiler.compile("gain += 1", &["x"]).unwrap();
        running.evaluation().symbols_mut(&mut table).par_eval_batch(&[Column(&x)], &mut a).unwrap();
        assert!(x.iter().zip(&a).all(|(x, a)| *a == x + 3.0));
    });
    assert_eq!(table.scalar("gain"), Some(20_003.0));
}

#[cfg(target_arch = "x86_64")]
#[test]
fn threads_flush_subnormal_numbers_if_the_caller_does() {
    fn set_mode(bits: u32) {
        // SAFETY: no reserved bit is set, and only the formula computes until the mode is restored.
        unsafe { std::arch::asm!("ldmxcsr [{}]", in(reg) &raw const bits, options(nostack)) };
    }
    const USUAL: u32 = 0x1F80;
    const FLUSH_TO_ZERO: u32 = 0x8040;

    // The pool exists before the mode is set, since a new thread inherits it.
    rayon::broadcast(|_| ());
    // With a function of the host, all rows run on the pool's threads.
    let same = exprforge::Function::new(|x: f64| x).pure();
    let formula = exprforge::Compiler::new().function("same", same).compile("same(x) / 4", &["x"]);
    let (formula, x) = (formula.unwrap(), vec![f64::MIN_POSITIVE; 5000]);
    for (mode, wanted) in [(USUAL | FLUSH_TO_ZERO, 0.0), (USUAL, f64::MIN_POSITIVE / 4.0)] {
        let mut out = x.clone();
        set_mode(mode);
        let outcome = formula.par_eval_batch(&[exprforge::Input::Column(&x)], &mut out);
        set_mode(USUAL);
        assert!(outcome.is_ok() && out.iter().all(|got| *got == wanted), "{mode:X}");
        let afterwards = rayon::broadcast(|_| std::hint::black_box(f64::MIN_POSITIVE) / 4.0);
        assert!(afterwards.iter().all(|quarter| *quarter > 0.0));
    }
}
