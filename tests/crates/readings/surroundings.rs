//! Macro calls whose surroundings a test changes. Each function prints its name and its value.

#![allow(dead_code)]

mod elsewhere;

use elsewhere::BOTH;
use exprforge::expr;

const X: f64 = 3.0;

fn method_beside_field() -> f64 {
    expr!(BOTH.gain(X))
}

fn computed_argument() -> f64 {
    expr!(BOTH.gain(X + 1.0))
}

fn space_before_arguments() -> f64 {
    expr!(BOTH.gain (X))
}

fn quoted_field() -> f64 {
    expr!("BOTH.gain(X)")
}

fn explicit_forms() -> f64 {
    expr!((BOTH).gain(X)+(BOTH.gain)(X)+BOTH.gain*(X))
}

fn getter() -> f64 {
    expr!(BOTH.total())
}

fn getter_that_changes() -> f64 {
    let mut both = BOTH;
    expr!(both.count()+both.count())
}

fn stars() -> f64 {
    let y = &2.0;
    expr!(X**y)
}

fn caret() -> f64 {
    expr!(-X^2+[1.0,2.0][1]^2)
}

fn long_call() -> f64 {
    let (the_first_of_two_long_names, the_second_of_two_long_names) = (1.0, 2.0);
    expr!(max(the_first_of_two_long_names*the_second_of_two_long_names,the_second_of_two_long_names+the_first_of_two_long_names))
}

fn statements() -> f64 {
    let mut y = 0.0;
    expr!({let t=X;y=t+1.0;if t<y{t=2.0*y}t+y})
}

fn main() {
    macro_rules! show {
        ($($name:ident)*) => { $(println!("{} {}", stringify!($name), $name());)* };
    }
    show!(method_beside_field computed_argument space_before_arguments quoted_field explicit_forms);
    show!(getter getter_that_changes stars caret long_call statements);
}
