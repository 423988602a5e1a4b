//! Calls and constants as other tools name them.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::guess::Guess;
use super::template::{Piece, arity, with_letters};
use super::tokens::{Index, OPEN, Tokens};
use crate::builtins::foreign::{self, Answer, Form};
use crate::builtins::{Angle, Builtin};
use crate::collections::CollectVec;
use crate::report::Fix;
use crate::syntax::{Bracket, Level, TokenKind};

/// What a real formula is told about the notation of complex numbers.
pub(super) const NOT_COMPLEX: &str =
    "only a formula of complex numbers has `i`, `real`, `imag`, `conj`, `arg` and `polar`";

/// A name as another language writes it.
struct Mention<'a> {
    name: &'a str,
    form: Form<'a>,
    /// From the start of its namespace or receiver to the end of the name.
    head: Piece,
    receiver: Option<Receiver<'a>>,
}

/// What a method is called on.
enum Receiver<'a> {
    /// The lexer takes `x.sqrt` for one name.
    Variable(&'a str),
    Operand(Piece),
}

impl<'a> Mention<'a> {
    fn at(tokens: &Tokens<'a>, first: Index) -> Option<Self> {
        if tokens.is(first, ".") && tokens.kind(first + 1) == TokenKind::Name {
            let start = tokens.operand_to(first - 1, Level::Operand)?;
            let receiver = Some(Receiver::Operand(tokens.bare((start, first - 1))));
            let (name, head) = (tokens.text(first + 1), (start, first + 1));
            return Some(Self { name, form: Form::Method, head, receiver });
        }
        let (mut last, mut form) = (first, Form::Plain);
        while foreign::is_namespace(tokens.text(last))
            && tokens.is(last + 1, ":")
            && tokens.is(last + 2, ":")
        {
            (form, last) = (Form::Qualified(tokens.text(last)), last + 3);
        }
        let (written, head) = (tokens.text(last), (first, last));
        let is_word = tokens.kind(last) == TokenKind::Name
            || tokens.is(last, "if") && tokens.is(last + 1, "[")
            || tokens.is(last, "and or xor var")
                && tokens.kind(last + 1) == OPEN
                && !tokens.ends_operand(last - 1);
        if !is_word || tokens.is_defined(written) || tokens.is(first - 1, ".") {
            return None;
        }
        if let Some((variable, name)) = written.rsplit_once('.')
            && tokens.is_defined(variable)
        {
            let receiver = Some(Receiver::Variable(variable));
            return Some(Self { name, form: Form::Method, head, receiver });
        }
        let (name, form) = foreign::unqualified(written, form);
        let is_bracketed = form == Form::Plain
            && matches!(tokens.kind(last + 1), TokenKind::Open(Bracket::Square | Bracket::Curly));
        Some(Self {
            name,
            form: if is_bracketed { Form::Bracketed } else { form },
            head,
            receiver: None,
        })
    }

    /// The best thing to write for it, given how many arguments it has, if it is called.
    fn translation(
        &self,
        tokens: &Tokens<'_>,
        is_called: bool,
        count: usize,
    ) -> Option<&'static str> {
        let (name, is_plain) = (self.name, self.form == Form::Plain);
        let find = |name: &str| Builtin::find(name, tokens.settings.dialect);
        let own = find(name).filter(|builtin| match self.form {
            Form::Plain => builtin.parameters().is_none() && is_called && count == 0,
            Form::Bracketed => builtin.parameters().is_some(),
            Form::Method | Form::Qualified(_) => true,
        });
        // C has each function again for `float` and `long double`.
        let narrow = name.strip_suffix(['f', 'l']).filter(|_| is_called).and_then(|name| {
            find(name).map(usual_name).or_else(|| foreign::translations(name, Form::Plain).next())
        });
        let fits = |text: &&str| match arity(text) {
            0 if is_function(tokens, text) => is_called,
            0 if self.form == Form::Bracketed => false,
            0 => self.receiver.is_none() && !(is_called && count > 0 && is_plain),
            wanted => wanted == count,
        };
        let all =
            || foreign::translations(name, self.form).chain(own.map(usual_name)).chain(narrow);
        all()
            .filter(fits)
            .find(|text| tokens.settings.complex || !is_complex(text))
            .or_else(|| all().find(fits))
    }
}

fn usual_name(builtin: &Builtin) -> &'static str {
    builtin.names()[0]
}

fn is_function(tokens: &Tokens<'_>, text: &str) -> bool {
    Builtin::find(text, tokens.settings.dialect).is_some_and(|it| it.parameters().is_some())
}

fn words(template: &str) -> impl Iterator<Item = &str> {
    template.split(|c: char| !c.is_alphanumeric() && c != '_')
}

fn is_complex(template: &str) -> bool {
    words(template).any(|word| word == "i" || Builtin::find_complex(word).is_some())
}

/// Whether the degrees setting gives the text another meaning than the other tool has. Libraries
/// work in radians, and a template converts to them.
fn assumes_radians(tokens: &Tokens<'_>, text: &str, form: Form<'_>) -> bool {
    let has_angle = |word: &str| {
        let builtin = Builtin::find(word, tokens.settings.dialect);
        builtin.is_some_and(|builtin| matches!(builtin.angle, Angle::Argument | Angle::Result))
    };
    let converts = words(text).any(|word| matches!(word, "deg2rad" | "rad2deg" | "pi"));
    (converts || form != Form::Plain) && words(text).any(has_angle)
}

/// `arctan2(y, x)`, `np.sin(x)`, `math::sin(x)`, `M_PI`, `PI()`, `x.sqrt()`, `log(x, 2)`, `Sin[x]`
pub(super) fn foreign(tokens: &Tokens<'_>, at: Index) -> Option<Guess> {
    let mention = Mention::at(tokens, at)?;
    let Mention { name, form, head, ref receiver } = mention;
    let opener = head.1 + 1;
    let is_called = tokens.kind(opener) == OPEN || form == Form::Bracketed;
    let mut arguments = if is_called { tokens.items(opener)? } else { Vec::new() };
    match receiver {
        Some(Receiver::Operand(piece)) => arguments.insert(0, *piece),
        Some(Receiver::Variable(_)) => arguments.insert(0, head),
        None => {}
    }
    let numbers = arguments.iter().map(|piece| tokens.whole_number(*piece)).collect_vec();
    let text = match foreign::answer(name, form, &numbers) {
        Some(Answer::Write(template)) => template,
        Some(Answer::Advise(advice)) => return Guess::advice(advice),
        None => match mention.translation(tokens, is_called, arguments.len()) {
            Some(text) => text,
            None => return Guess::advice(foreign::doubt(name, arguments.len())?),
        },
    };
    if is_complex(text) && !tokens.settings.complex {
        return Guess::advice(NOT_COMPLEX);
    } else if tokens.settings.degrees && assumes_radians(tokens, text, form) {
        return Guess::advice(
            "under the degrees setting, `sin`, `asin` and the others work in degrees",
        );
    }

    let (mut template, count) = (String::from(text), arguments.len());
    if is_function(tokens, text) && form == Form::Bracketed {
        let name = if name.eq_ignore_ascii_case(text) { name } else { text };
        return Fix::NOTHING
            .replace(tokens.spanning(head.0, opener), format!("{name}("))
            .replace(tokens.span(tokens.partner(opener)?), ")")
            .because("the arguments of a function go in round brackets");
    } else if is_function(tokens, text) && receiver.is_some() {
        let holes: Vec<String> =
            (1..=count.min(9)).map(|number| format!("${number}")).collect_vec();
        template = format!("{text}({})", holes.join(", "));
    }
    let takes_list =
        is_called && (arity(&template) > 0 || !is_function(tokens, text) && count == 0);
    let whole = (head.0, if takes_list { tokens.partner(opener)? } else { head.1 });
    if is_function(tokens, text) && arity(&template) > 0 && arity(&template) != count {
        return None;
    }
    let help = Some(format!("write `{}`", with_letters(&template)));
    if let Some(Receiver::Variable(variable)) = receiver {
        template = template.replace("$1", variable).replace("#1", variable);
    }
    let guess = tokens.translated(whole, &template, &arguments)?;
    Some(if guess.fix.is_some() { Guess { help, ..guess } } else { guess })
}
