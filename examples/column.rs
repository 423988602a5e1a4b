//! A calculated column: the user's formula names the columns of a table, and a batch fills a new one.
//!
//! ```text
//! cargo run --example column -- 'price / quantity'
//! ```

use std::error::Error;
use std::process::ExitCode;

use exprforge::{Compiler, Input};

struct Table {
    rows: usize,
    columns: Vec<(String, Vec<f64>)>,
}

impl Table {
    fn add_column(&mut self, name: &str, source: &str) -> Result<(), Box<dyn Error>> {
        let (names, inputs): (Vec<&str>, Vec<Input<'_>>) = self
            .columns
            .iter()
            .map(|(name, values)| (name.as_str(), Input::Column(values)))
            .unzip();
        // Checked, a division by zero is an error that tells its row.
        let formula = Compiler::new().checked(true).compile(source, &names)?;
        let mut values = vec![0.0; self.rows];
        formula.eval_batch(&inputs, &mut values)?;
        self.columns.push((name.into(), values));
        Ok(())
    }

    fn print(&self) {
        self.columns.iter().for_each(|(name, _)| print!("{name:>10}"));
        println!();
        for row in 0..self.rows {
            self.columns.iter().for_each(|(_, values)| print!("{:10.2}", values[row]));
            println!();
        }
    }
}

fn main() -> ExitCode {
    let mut table = Table {
        rows: 4,
        columns: vec![
            ("price".into(), vec![19.9, 4.5, 120.0, 0.8]),
            ("quantity".into(), vec![3.0, 40.0, 0.0, 250.0]),
        ],
    };
    let default = "price * quantity * (quantity >= 10 ? 0.9 : 1)";
    let source = std::env::args().nth(1).unwrap_or_else(|| default.into());
    if let Err(error) = table.add_column("result", &source) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    table.print();
    ExitCode::SUCCESS
}
