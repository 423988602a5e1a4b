//! Random loops over integers, which an engine may compute as `i64` only where `f64` would agree.

use super::generate::Dice;

/// A program whose loops end. It adds what it sees to `w`, where -0 and lost digits show.
pub fn program(dice: &mut Dice) -> String {
    let mut names = vec!["a", "b", "z"];
    let body = nested_loop(dice, &mut names, &["i", "j"]);
    format!("var v[40] := [1 : 1]; var a := 1; var b := 0; {body}; y := a; x := b; sum(v)")
}

fn nested_loop<'a>(dice: &mut Dice, names: &mut Vec<&'a str>, counters: &[&'a str]) -> String {
    let Some((counter, inner)) = counters.split_first() else { return statement(dice, names) };
    let (start, end) = (dice.pick(&["0", "1", "-2"]), dice.pick(&["3", "6", "v[] - 36"]));
    let header = match dice.below(5) {
        0 => format!("{counter} := {end}; {counter} >= {start}; {counter} -= 1"),
        4 => format!("{counter} := min(z, 9); {counter} > {start}; {counter} -= 2"),
        1 => format!("{counter} := 0; {counter} < z and {counter} < 9; {counter} += 1"),
        step => format!("{counter} := {start}; {counter} < {end}; {counter} += {step} - 1"),
    };
    names.push(counter);
    let body = [statement(dice, names), nested_loop(dice, names, inner), statement(dice, names)];
    names.pop();
    format!("for (var {header}) {{ {} }}", body.join("; "))
}

fn statement(dice: &mut Dice, names: &[&str]) -> String {
    let (value, variable) = (integer(dice, names, 2), dice.pick(&["a", "b"]));
    match dice.below(6) {
        0 => format!("{variable} {} {value}", dice.pick(&[":=", "+=", "-=", "*="])),
        1 => format!("if ({value} < {}) {{ {variable} += 1 }}", integer(dice, names, 1)),
        2 => format!("v[max(0, min({value} + i, 39))] += 1"),
        3 => format!("w += v[{} + 2]", dice.pick(names)),
        4 => format!("w += atan2({value}, -1)"),
        _ => format!("w += {value} % 7"),
    }
}

fn integer(dice: &mut Dice, names: &[&str], depth: u32) -> String {
    match dice.below(if depth == 0 { 3 } else { 10 }) {
        0 => dice.pick(&["0", "1", "3", "94906267", "4503599627370495"]).into(),
        1 | 2 => dice.pick(names).into(),
        3 => format!("(-{})", integer(dice, names, depth - 1)),
        4 => format!("floor({} / 2)", integer(dice, names, depth - 1)),
        _ => {
            let (left, operator) =
                (integer(dice, names, depth - 1), dice.pick(&["+", "-", "*", "*", "%"]));
            format!("({left} {operator} {})", integer(dice, names, depth - 1))
        }
    }
}
