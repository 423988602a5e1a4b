//! The text of `:help`, from the table of built-ins.

use exprforge::text::Builtin;
use exprforge::{CompileError, Dialect};

use crate::failure::Failure;
use crate::language::Language;

const WIDTH: usize = 78;

const OVERVIEW: &str = "\
Type a formula to see its value. `x := 2` makes a variable, which lasts until you leave.
`f(x) := x^2` makes a function.
Tab completes a name. Ctrl-C stops a running formula, or drops the line.

  :help NAME   describe a built-in
  :vars        list the variables and functions
  :quit        leave, as Ctrl-D does

Built-ins:";

/// Every spelling of every built-in of a dialect.
pub fn builtin_names(dialect: Dialect) -> impl Iterator<Item = &'static str> {
    Builtin::all().filter(move |builtin| builtin.is_in(dialect)).flat_map(Builtin::names).copied()
}

pub fn overview(language: &Language) -> Vec<String> {
    // The hundred `$fNN` would bury the rest.
    let (numbered, mut names): (Vec<&str>, Vec<&str>) =
        builtin_names(language.dialect).partition(|name| name.starts_with('$'));
    names.sort_unstable();
    if let [first, .., last] = numbered[..] {
        names.extend([first, "to", last]);
    }
    let mut lines = vec![OVERVIEW.to_owned()];
    for name in names {
        match lines.last_mut().filter(|line| line.len() + name.len() < WIDTH) {
            Some(line) => line.extend([" ", name]),
            None => lines.push(format!("  {name}")),
        }
    }
    lines
}

pub fn topic(language: &Language, name: &str) -> Result<Vec<String>, Failure> {
    let Some(builtin) = Builtin::find(name, language.dialect) else {
        return Err(no_such_builtin(language, name));
    };
    let separator = language.notation.list_separator.to_string();
    let parameters =
        builtin.parameters().map(|list| format!("({})", list.replace(',', &separator)));
    let (usual, others) = (builtin.names()[0], &builtin.names()[1..]);
    let mut lines =
        vec![format!("{usual}{}", parameters.unwrap_or_default()), format!("  {}", builtin.help())];
    if !others.is_empty() {
        lines.push(format!("  Also written {}", others.join(", ")));
    }
    Ok(lines)
}

fn no_such_builtin(language: &Language, name: &str) -> Failure {
    // The compiler knows the near spellings, and the names in other tools.
    let call = language.compiler.compile(&format!("{name}(1)"), &[]).err();
    let advice =
        call.as_ref().filter(|error| error.range() == (0..name.len())).and_then(CompileError::help);
    let (dialect, help) = (language.dialect, advice.unwrap_or("`:help` lists them"));
    Failure::usage(format!("the {dialect} dialect has no built-in `{name}`")).help(help)
}
