//! Builds from nothing, beside one of serde with its derive macro and serde_json.

use super::project::{Project, exprforge};
use super::{MACRO_USER, MACROS_WITH_STD, best_of};
use crate::Fallible;
use crate::options::Options;
use crate::report::{Bound, figure, print_table, row};

/// A clean build is long enough for two rounds to do.
const ROUNDS: usize = 2;
const DEBUG: &[&str] = &["build"];
const RELEASE: &[&str] = &["build", "--release"];

const SERDE: &str = "serde = { version = '1', features = ['derive'] }\nserde_json = '1'";
const SERDE_USER: &str = r#"#[derive(serde::Serialize, serde::Deserialize)]
struct Point { x: f64, y: f64 }
fn main() {
    let point: Point = serde_json::from_str("{\"x\": 1, \"y\": 2}").unwrap();
    println!("{}", serde_json::to_string(&point).unwrap());
}"#;

const TEN_CALLS: &str = r#"use exprforge::Input;
fn main() -> Result<(), Box<dyn std::error::Error>> {
    let formula = exprforge::compile("a x^2 + sin(x)", &["a", "x"])?;
    println!("{}", formula.eval(&[2.0, 3.0])?);
    println!("{}", formula.derivative("x")?);
    let (xs, mut out) = ([1.0, 2.0, 3.0], [0.0; 3]);
    formula.eval_batch(&[Input::Scalar(2.0), Input::Column(&xs)], &mut out)?;
    let mut table = exprforge::Symbols::<f64>::new();
    let level = table.add("level", out[0])?;
    let alarm = exprforge::Compiler::new().symbols(&table).compile("level > 2", &[])?;
    table.set(level, 4.0)?;
    println!("{}", alarm.eval_in(&mut table)?);
    Ok(())
}"#;

pub fn beside_serde(options: &Options) -> Fallible {
    let serde = Project::new("serde-user", SERDE, SERDE_USER)?;
    let macros = Project::new("macro-user", &exprforge(MACROS_WITH_STD), MACRO_USER)?;
    let runtime = Project::new("runtime-user", &exprforge("features = []"), TEN_CALLS)?;
    let [serde_debug, macros_debug, default_debug, serde_release, default_release, caller] =
        best_of(options.rounds.min(ROUNDS), |turn| match turn {
            0 => serde.clean_time(DEBUG),
            1 => macros.clean_time(DEBUG),
            2 => runtime.clean_time(DEBUG),
            3 => serde.clean_time(RELEASE),
            4 => runtime.clean_time(RELEASE),
            _ => runtime.own_time(RELEASE),
        })?;
    let line = |label: &str, seconds: f64, serde: f64, target: f64| {
        let target = Bound::AtMost(target);
        let ratio = target.judge(Some(seconds / serde));
        row(&[label], [figure(seconds), figure(serde), ratio, target.to_string()])
    };
    println!("## A clean build, s\n");
    print_table(&[
        row(&["Build", "exprforge", "serde, in that profile", "Ratio", "Target"], []),
        line("The macros alone, debug", macros_debug, serde_debug, 2.0),
        line("Default features, debug", default_debug, serde_debug, 3.5),
        line("Default features, release", default_release, serde_release, 4.5),
        line("Only the caller's crate, release", caller, serde_release, 0.25),
    ]);
    Ok(())
}

pub fn with_jit(_: &Options) -> Fallible {
    let project = Project::new("jit-user", &exprforge("features = ['jit']"), TEN_CALLS)?;
    let seconds = [project.clean_time(DEBUG)?, project.clean_time(RELEASE)?];
    println!("## A clean build with `jit`, s\n");
    print_table(&[row(&["Debug", "Release"], []), seconds.map(figure).into()]);
    Ok(())
}
