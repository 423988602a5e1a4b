//! One formula language in three engines: the macro, the JIT and a batch.
//!
//! ```text
//! cargo run -p tour -- 'sqrt(x) + 1'
//! ```

use std::error::Error;
use std::process::ExitCode;

use exprforge::{Backend, Compiler, Input, expr};

const ROWS: u32 = 100_000;

fn main() -> ExitCode {
    let typed = std::env::args().nth(1).unwrap_or_else(|| "exp(-x / 4) * sin(2pi x)".into());
    match tour(&typed) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn tour(typed: &str) -> Result<(), Box<dyn Error>> {
    // A formula that is known at build time becomes Rust, over the variables in scope.
    let (a, b, x) = (2.0, 1.0, 3.0);
    println!("macro  a x^2 + b = {} at a = {a}, b = {b}, x = {x}", expr!("a x^2 + b"));

    // One that arrives at run time becomes machine code.
    let formula = Compiler::new().backend(Backend::Jit).compile(typed, &["x"])?;
    println!("JIT    {formula} = {} at x = 0.25", formula.eval(&[0.25])?);

    // The same formula over a column runs on the processor's vector instructions.
    let xs: Vec<f64> = (0..ROWS).map(|row| f64::from(row) / f64::from(ROWS)).collect();
    let mut ys = vec![0.0; xs.len()];
    formula.eval_batch(&[Input::Column(&xs)], &mut ys)?;
    let mean = ys.iter().sum::<f64>() / f64::from(ROWS);
    println!("batch  its mean from 0 to 1 is {mean:.6}, over {ROWS} rows");
    Ok(())
}
