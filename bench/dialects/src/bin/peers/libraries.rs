//! The other libraries, each with its defaults and the same inputs.

use std::cell::Cell;
use std::ffi::{CString, c_char, c_void};

use evalexpr::ContextWithMutableVariables;
use exmex::Express;

const INPUTS: [(&str, f64); 4] = [("x", 1.5), ("y", -2.25), ("z", 3.0), ("n", f64::NAN)];

pub struct Library {
    pub name: &'static str,
    pub evaluate: fn(&str) -> Option<f64>,
    /// Formulas that mean something else in exprforge, each with a spelling that means the same.
    pub traps: &'static [(&'static str, &'static str)],
}

pub const LIBRARIES: [Library; 5] = [
    Library {
        name: "muparser 2.3",
        evaluate: muparser,
        traps: &[
            ("x = 2", "x := 2"),
            ("x = 2, x * z", "x := 2; x * z"),
            ("_pi + _e", "pi + e"),
            ("rint(-2.5)", "floor(-2.5 + 0.5)"),
            ("min(x, n)", "n < x ? n : x"),
        ],
    },
    Library {
        name: "meval 0.2",
        evaluate: meval,
        traps: &[("signum(0)", "copysign(1, 0)"), ("min(n, x)", "isnan(n) ? x : min(n, x)")],
    },
    Library {
        name: "fasteval 0.2",
        evaluate: fasteval,
        traps: &[
            ("log(100)", "log10(100)"),
            ("log(2, 8)", "logn(8, 2)"),
            ("-x^2", "(-x)^2"),
            ("z * 5 % 2", "z * (5 % 2)"),
            ("x || z", "x ? x : z"),
            ("0.1 + 0.2 == 0.3", "equal(0.1 + 0.2, 0.3)"),
            ("sign(0)", "copysign(1, 0)"),
            ("min(x, n)", "n < x ? n : x"),
            ("2k * pi()", "2e3 * pi"),
            ("int(y) + !x", "trunc(y) + not(x)"),
        ],
    },
    Library {
        name: "exmex 0.21",
        evaluate: exmex,
        traps: &[
            ("-x^2", "(-x)^2"),
            ("2^z^2", "(2^z)^2"),
            ("sin x^2", "sin(x)^2"),
            ("x min n", "isnan(n) ? x : min(x, n)"),
            ("fract(y) + signum(0)", "frac(y) + copysign(1, 0)"),
        ],
    },
    Library {
        name: "evalexpr 11",
        evaluate: evalexpr,
        traps: &[
            ("7 / 2", "trunc(7 / 2)"),
            ("2^z^2", "(2^z)^2"),
            ("x = 2.0; x * z", "x := 2; x * z"),
            ("min(x, n)", "isnan(n) ? x : min(x, n)"),
            ("math::sin(x)", "sin(x)"),
        ],
    },
];

pub fn ours(text: &str) -> Option<f64> {
    let formula = exprforge::compile(text, &INPUTS.map(|(name, _)| name)).ok()?;
    formula.eval(&INPUTS.map(|(_, value)| value)).ok()
}

fn input(name: &str) -> Option<f64> {
    INPUTS.iter().find(|(known, _)| *known == name).map(|(_, value)| *value)
}

unsafe extern "C" {
    safe fn muparser_new() -> *mut c_void;
    fn muparser_bind(parser: *mut c_void, name: *const c_char, value: *mut f64);
    fn muparser_compile(parser: *mut c_void, text: *const c_char) -> bool;
    fn muparser_evaluate(parser: *mut c_void) -> f64;
    fn muparser_free(parser: *mut c_void);
}

fn muparser(text: &str) -> Option<f64> {
    let text = CString::new(text).ok()?;
    let names = INPUTS.map(|(name, _)| CString::new(name).expect("a name has no NUL"));
    let variables = INPUTS.map(|(_, value)| Cell::new(value));
    let parser = muparser_new();
    // SAFETY: the parser is freed last and only once, and the strings and variables outlive it.
    unsafe {
        for (name, variable) in names.iter().zip(&variables) {
            muparser_bind(parser, name.as_ptr(), variable.as_ptr());
        }
        let is_compiled = muparser_compile(parser, text.as_ptr());
        // Compiling evaluates, which may assign.
        variables.iter().zip(INPUTS).for_each(|(variable, (_, value))| variable.set(value));
        let value = is_compiled.then(|| muparser_evaluate(parser));
        muparser_free(parser);
        value
    }
}

fn meval(text: &str) -> Option<f64> {
    let mut context = meval::Context::new();
    for (name, value) in INPUTS {
        context.var(name, value);
    }
    meval::eval_str_with_context(text, context).ok()
}

fn fasteval(text: &str) -> Option<f64> {
    fasteval::ez_eval(text, &mut |name: &str, _: Vec<f64>| input(name)).ok()
}

fn exmex(text: &str) -> Option<f64> {
    let expression = exmex::parse::<f64>(text).ok()?;
    let values: Option<Vec<f64>> = expression.var_names().iter().map(|name| input(name)).collect();
    expression.eval(&values?).ok()
}

fn evalexpr(text: &str) -> Option<f64> {
    let mut context = evalexpr::HashMapContext::new();
    for (name, value) in INPUTS {
        context.set_value(name.into(), value.into()).ok()?;
    }
    let value = evalexpr::eval_with_context_mut(text, &mut context).ok()?;
    value.as_number().ok().or(value.as_boolean().ok().map(f64::from))
}
