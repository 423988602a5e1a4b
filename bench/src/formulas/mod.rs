//! The `formulas` and `check` commands.

mod agreement;
mod auto;
mod chart;
pub mod check;
pub mod column;
mod file;
pub mod inputs;
mod tables;

use std::collections::BTreeMap;
use std::fs;
use std::hint::black_box;

use self::agreement::{Output, verify};
use self::file::File;
use self::inputs::Case;
use self::tables::{BATCH, COMPILE, SCALAR, Table};
use crate::Fallible;
use crate::engines::{Contender, NotBuilt, Work};
use crate::options::Options;
use crate::report::{optional_figure, print_table, row};
use crate::results::Results;
use crate::timing::race;

/// How many of a contender's failures on one file are shown without `--list`.
const FAILURES_SHOWN: usize = 3;

pub fn run(options: &Options) -> Fallible {
    options.expect_parts(&[SCALAR.key, BATCH.key, COMPILE.key, "auto"])?;
    let files = File::load_all(options, &corpus::default_files())?;
    settle_allocator();
    let mut measured = Vec::new();
    for table in [&SCALAR, &BATCH, &COMPILE].into_iter().filter(|t| options.wants_part(t.key)) {
        println!("## {}\n", table.title);
        let results: Vec<Results> =
            files.iter().map(|file| measure(table, file, options)).collect::<Fallible<_>>()?;
        if options.list {
            files.iter().zip(&results).for_each(|(file, results)| print_listing(file, results));
        }
        print_means(&files, &results);
        print_targets(table, &files, &results);
        measured.push((table, results));
    }
    if let Some(path) = &options.chart {
        fs::write(path, chart::draw(&files, &measured))
            .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    }
    if options.wants_part("auto") {
        auto::run(&files, options)?;
    }
    Ok(())
}

/// Until it has freed a large block, glibc hands memory back to the system at every chance. That
/// adds system calls to some contenders' compile times, depending on who ran before them.
fn settle_allocator() {
    drop(black_box(Vec::<u8>::with_capacity(16 << 20)));
}

/// Times each formula on the contenders that get it right. A failure of exprforge is an error.
fn measure(table: &Table, file: &File, options: &Options) -> Fallible<Results> {
    let contenders: Vec<&Contender> =
        table.contenders.iter().filter(|contender| options.wants_engine(contender.name)).collect();
    let mut results = Results::new(contenders.iter().map(|contender| contender.name).collect());
    let mut failures: BTreeMap<&str, Vec<String>> = BTreeMap::new();
    let mut out = Output::new(table.rows);
    for formula in file.sample(options.sample) {
        let case = Case::new(formula);
        let mut entries: Vec<(usize, Work<'_>)> = Vec::new();
        for (column, contender) in contenders.iter().enumerate() {
            let verified = (contender.prepare)(&case).and_then(|mut work| {
                verify(&case, &mut work, &mut out)?;
                Ok(work)
            });
            match verified {
                Ok(work) => entries.push((column, work)),
                Err(why) if contender.is_ours && !why.is::<NotBuilt>() => {
                    return Err(format!("{} on `{}`: {why}", contender.name, formula.text).into());
                }
                Err(why) => {
                    let failure = format!("`{}`: {why}", formula.text);
                    failures.entry(contender.name).or_default().push(failure);
                }
            }
        }
        let seconds = race(entries.len(), options.rounds, |job| out.run(&mut entries[job].1));
        let mut times = vec![None; contenders.len()];
        for ((column, _), seconds) in entries.iter().zip(seconds) {
            times[*column] = Some(seconds * table.scale);
        }
        results.problems.push((formula.text.clone(), times));
    }
    for (name, failures) in failures {
        println!("{name} is left out of {} in {}:", failures.len(), file.name);
        let shown = if options.list { failures.len() } else { FAILURES_SHOWN };
        failures.iter().take(shown).for_each(|failure| println!("- {failure}"));
        println!();
    }
    Ok(results)
}

fn print_listing(file: &File, results: &Results) {
    let mut rows = vec![row(&results.contenders, [file.name.clone()])];
    for (text, times) in &results.problems {
        let cells = times.iter().copied().map(optional_figure);
        rows.push(row(&[], cells.chain([format!("`{text}`")])));
    }
    print_table(&rows);
}

fn print_means(files: &[File], results: &[Results]) {
    let Some(first) = results.first() else { return };
    let means: Vec<Vec<Option<f64>>> = results.iter().map(Results::means).collect();
    let mut rows = vec![row(&["Geometric mean"], files.iter().map(|file| file.name.clone()))];
    for (column, name) in first.contenders.iter().enumerate() {
        rows.push(row(&[name], means.iter().map(|means| optional_figure(means[column]))));
    }
    let share =
        |results: &Results| format!("{} of {}", results.common().count(), results.problems.len());
    rows.push(row(&["Formulas common to all"], results.iter().map(share)));
    print_table(&rows);
}

fn print_targets(table: &Table, files: &[File], results: &[Results]) {
    let names = files.iter().map(|file| file.name.clone());
    let mut rows = vec![row(&["Ratio of times", "Target"], names)];
    for target in table.targets {
        if results.iter().all(|results| results.ratio(target).is_none()) {
            continue;
        }
        let cells = files.iter().zip(results).map(|(file, results)| match target.only_on {
            Some(name) if !file.name.ends_with(name) => optional_figure(results.ratio(target)),
            _ => target.bound.judge(results.ratio(target)),
        });
        rows.push(row(&[&target.label(), &target.bound.to_string()], cells));
    }
    if rows.len() > 1 {
        print_table(&rows);
    }
}
