//! What other tools call our built-ins. None of this compiles: it is the data behind the fixes.
//!
//! What a row says to write must give the other tool's result for every argument that the tool takes.
//! It is the name of a built-in, a constant, or a template. In a template, `$1` is the first argument,
//! and `#1` is that in brackets if it needs them.
//!
//! A row lists its spellings with blanks between them. One with a capital matches only in that case.
//!
//! | Spelling | Matches |
//! |---|---|
//! | `lg` | The name, however it is written |
//! | `INT` | The name alone |
//! | `.sinc` | The name behind any namespace, or as a method |
//! | `np.round` | The name behind this namespace |
//! | `self.fract` | The name as a method |
//! | `Log[]` | The name before square brackets |

mod cases;
mod names;
mod symbols;

pub(crate) use symbols::{INFIXES, LATEX, SPELLINGS};

/// How a name is written, which tells what tool it is from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form<'a> {
    Plain,
    /// Before square brackets, as in Mathematica.
    Bracketed,
    Method,
    /// Behind namespaces, of which this is the last, or behind a prefix.
    Qualified(&'a str),
}

/// What to do about a call.
#[derive(Clone, Copy)]
pub(crate) enum Answer {
    Write(&'static str),
    /// No text is right for every argument.
    Advise(&'static str),
}

/// What may come before a name, with a `.` or `::` after each.
const NAMESPACES: &str = "math maths mathf np numpy jnp cmath scipy sp special stats statistics \
    linalg sympy mpmath mp torch tf std core numbers f64 f32 consts libm system double number";

/// The same without a mark after them, as in `M_PI` and muparser's `_pi`.
const PREFIXES: [&str; 2] = ["M_", "_"];

fn is_among(spellings: &str, name: &str, form: Form<'_>) -> bool {
    spellings.split_ascii_whitespace().any(|spelling| {
        let is_exact = spelling.contains(char::is_uppercase);
        let same = |a: &str, b: &str| if is_exact { a == b } else { a.eq_ignore_ascii_case(b) };
        let namespace = match form {
            Form::Plain => return same(spelling, name),
            Form::Bracketed => return same(spelling.trim_end_matches("[]"), name),
            Form::Method => "self",
            Form::Qualified("numpy" | "jnp") => "np",
            Form::Qualified(namespace) => namespace,
        };
        let has_namespace = |(own, rest): (&str, &str)| {
            (own.is_empty() || same(own, namespace)) && same(rest, name)
        };
        !is_exact && same(spelling, name) || spelling.split_once('.').is_some_and(has_namespace)
    })
}

/// The things to write for `name`, whatever its arguments are, best first.
pub(crate) fn translations<'a>(
    name: &'a str,
    form: Form<'a>,
) -> impl Iterator<Item = &'static str> + 'a {
    let rows = names::NAMES.iter().filter(move |(spellings, _)| is_among(spellings, name, form));
    rows.map(|(_, text)| *text)
}

/// What goes before the [`translations`] for a call with these `arguments`. Each is its value if it
/// is written as a whole number.
pub(crate) fn answer(name: &str, form: Form<'_>, arguments: &[Option<u64>]) -> Option<Answer> {
    let mut rows = cases::CASES.iter();
    let row = rows.find(|(spellings, test, _)| is_among(spellings, name, form) && test(arguments));
    row.map(|(.., answer)| *answer)
}

/// Advice about a call for which the tools disagree, if no row is for the tool that its form shows.
pub(crate) fn doubt(name: &str, arguments: usize) -> Option<&'static str> {
    let mut rows = cases::DOUBTS.iter();
    let row =
        rows.find(|(known, count, _)| known.eq_ignore_ascii_case(name) && *count == arguments);
    row.map(|(.., advice)| *advice)
}

/// Whether another tool has a function of this name, which is then no misspelling.
pub(crate) fn is_known(name: &str) -> bool {
    translations(name, Form::Plain).next().is_some()
        || cases::DOUBTS.iter().any(|(known, ..)| known.eq_ignore_ascii_case(name))
        || cases::CASES.iter().any(|(spellings, ..)| is_among(spellings, name, Form::Plain))
}

/// Advice about a name that no fix can replace, whatever its arguments are.
pub(crate) fn advice(name: &str) -> Option<&'static str> {
    match answer(name, Form::Plain, &[])? {
        Answer::Advise(advice) => Some(advice),
        Answer::Write(_) => None,
    }
}

pub(crate) fn is_namespace(word: &str) -> bool {
    NAMESPACES.split(' ').any(|known| known.eq_ignore_ascii_case(word))
}

/// `name` without its namespaces and prefix, and the form that they give it.
pub(crate) fn unqualified<'a>(mut name: &'a str, mut form: Form<'a>) -> (&'a str, Form<'a>) {
    while let Some((first, rest)) = name.split_once('.').filter(|(first, _)| is_namespace(first)) {
        (name, form) = (rest, Form::Qualified(first));
    }
    let after = |prefix: &&'static str| Some((name.strip_prefix(prefix)?, Form::Qualified(prefix)));
    PREFIXES.iter().find_map(after).unwrap_or((name, form))
}
