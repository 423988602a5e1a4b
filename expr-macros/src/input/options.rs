//! The options in `#[...]` before a formula.

use expr_core::Dialect;
use expr_core::number::Precision;
use expr_core::settings::Settings;
use proc_macro::{Group, TokenStream, TokenTree};

use super::{Values, split_list};
use crate::error::{Error, Errors};
use crate::template::{is_punct, is_word, unwrapped};

const ALL: &str = "the options are `dialect = FParser`, `number = f32`, `power_from_right`, \
    `degrees`, `checked`, `separators = (',', ';')`, `seed = 1` and `from_file`";

/// How to read and evaluate a formula.
#[derive(Default)]
pub struct Options {
    /// What the parser needs.
    pub settings: Settings,
    /// The number type, unless it is inferred.
    pub number: Option<TokenStream>,
    /// The seed of `RAND`.
    pub seed: Option<u64>,
    /// The formula is the path of a file.
    pub from_file: bool,
    /// A call of a function that was added to the dialect is the built-in, and not Rust's.
    pub builtins: bool,
}

impl Options {
    /// Takes the options between one pair of brackets.
    pub(super) fn read(&mut self, brackets: &Group) -> Errors {
        let tokens: Vec<TokenTree> = brackets.stream().into_iter().collect();
        let options = split_list(&tokens, Values::Types).into_iter();
        let mut errors: Errors = options.filter_map(|option| self.set(option).err()).collect();
        if let Err(finding) = expr_core::parse::check_settings(&self.settings) {
            errors.push(Error::new(brackets.span(), finding.message));
        }
        errors
    }

    /// Sets the number type.
    pub fn set_number(&mut self, number: &[TokenTree]) {
        self.settings.precision = match number {
            [name] if is_word(&unwrapped(name), "f64") => Precision::Double,
            [name] if is_word(&unwrapped(name), "f32") => Precision::Single,
            _ => Precision::Custom,
        };
        self.number = Some(number.iter().cloned().collect());
    }

    fn set(&mut self, option: &[TokenTree]) -> Result<(), Error> {
        let (name, value) = match option {
            [name] => (name, &[][..]),
            [name, equals, value @ ..] if is_punct(equals, '=') => (name, value),
            _ => return Err(Error::about(option, "expected an option").help(ALL)),
        };
        let expected = |what: &str| Error::about(option, format!("`{name}` takes {what}"));
        let flag = || if option.len() == 1 { Ok(true) } else { Err(expected("no value")) };
        let settings = &mut self.settings;
        match name.to_string().as_str() {
            "power_from_right" => settings.power_from_right = flag()?,
            "degrees" => settings.degrees = flag()?,
            "checked" => settings.checked = flag()?,
            "builtins" => self.builtins = flag()?,
            "from_file" => self.from_file = flag()?,
            "dialect" => {
                let dialect = value.last().and_then(|last| Dialect::from_name(&last.to_string()));
                settings.dialect = dialect
                    .ok_or_else(|| expected("`ExprTk`, `ExprTk2025`, `FParser` or `TinyExpr`"))?;
            }
            "separators" => {
                (settings.decimal_separator, settings.list_separator) = separators(value)
                    .ok_or_else(|| {
                        expected("the decimal and the list separator, as in `(',', ';')`")
                    })?;
            }
            "seed" => self.seed = Some(integer(value).ok_or_else(|| expected("a `u64` literal"))?),
            "number" if value.is_empty() => return Err(expected("a type, as in `number = f32`")),
            "number" => self.set_number(value),
            _ => return Err(Error::new(name.span(), format!("unknown option `{name}`")).help(ALL)),
        }
        Ok(())
    }
}

fn separators(value: &[TokenTree]) -> Option<(char, char)> {
    let [TokenTree::Group(pair)] = value else { return None };
    let tokens: Vec<TokenTree> = pair.stream().into_iter().collect();
    let [decimal, _, list] = &tokens[..] else { return None };
    let character = |token: &TokenTree| {
        let spelling = token.to_string().replace(r"\\", r"\");
        spelling.strip_prefix('\'')?.strip_suffix('\'')?.parse().ok()
    };
    character(decimal).zip(character(list))
}

fn integer(value: &[TokenTree]) -> Option<u64> {
    let [literal] = value else { return None };
    let spelling = literal.to_string().replace('_', "");
    let digits = spelling.trim_end_matches("u64");
    match digits.strip_prefix("0x") {
        Some(hexadecimal) => u64::from_str_radix(hexadecimal, 16).ok(),
        None => digits.parse().ok(),
    }
}
