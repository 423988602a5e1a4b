//! The options in `#[...]` before a formula.

use std::rc::Rc;

use expr_core::number::Precision;
use expr_core::report::DiagnosticKind;
use expr_core::settings::{Feature, Settings};
use expr_core::{Dialect, Math};
use proc_macro2::Ident;
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{LitChar, LitInt, LitStr, Path, Token, Type, bracketed, parenthesized};

use super::list;
use crate::error::{Error, Errors, Lint};
use crate::source::File;

const ALL: &str = "the options are `dialect = FParser`, `number = f32`, `math = Portable`, \
    `power_from_right`, `degrees`, `checked`, `separators = (',', ';')`, `seed = 1`, \
    `ignore_assert`, `builtins`, `complex`, `with_values`, `operators`, `model = \"cell.txt\"`, `allow(missing_semicolon)` and `from_file`";

/// How to read and evaluate a formula.
#[derive(Default)]
pub struct Options {
    /// What the parser needs.
    pub settings: Settings,
    /// The number type, unless it is inferred.
    pub number: Option<Type>,
    /// The seed of `RAND`.
    pub seed: Option<u64>,
    /// The formula is the path of a file.
    pub from_file: bool,
    /// The file of the model whose definitions the formula may use.
    pub model: Option<Rc<File>>,
    /// A call of a function that was added to the dialect is the built-in, and not Rust's.
    pub builtins: bool,
    /// The macros' own warnings that are not given.
    pub allowed: Vec<Lint>,
    /// The macro is `gradient!` or `jacobian!`.
    pub has_slopes: bool,
    /// Whether it is the body of a function that returns an array.
    pub returns_array: bool,
    /// It gives the formula's values too.
    pub with_values: bool,
    /// The code has to work in a `const`.
    pub is_const: bool,
    /// The macro evaluates the formula for each row of some columns.
    pub is_batch: bool,
    /// The code is Rust's own operators, in the formula's order.
    pub operators: bool,
    /// Text that is both Rust and a formula has only its plain reading, and none of the older ones.
    pub plain_readings: bool,
}

impl Options {
    /// What a constant starts from. Its maths is the same on every machine that builds it.
    pub fn constant() -> Self {
        let settings = Settings { math: Math::Portable, ..Settings::default() };
        Self { settings, is_const: true, ..Self::default() }
    }

    /// What a batch starts from.
    pub fn batch() -> Self {
        Self { is_batch: true, plain_readings: true, ..Self::default() }
    }

    /// Those for a function of the formula's model.
    pub fn for_function(&self) -> Self {
        let Self { settings, number, seed, .. } = self;
        Self {
            settings: settings.clone(),
            number: number.clone(),
            seed: *seed,
            plain_readings: true,
            ..Self::default()
        }
    }

    /// Takes one `#[...]`.
    pub(super) fn read(&mut self, tokens: ParseStream, errors: &mut Errors) -> syn::Result<()> {
        let options;
        tokens.parse::<Token![#]>()?;
        let brackets = bracketed!(options in tokens);
        while !options.is_empty() {
            errors.extend(self.option(&options).err());
        }
        if let Err(finding) = expr_core::parse::check_settings(&self.settings) {
            errors.push(Error::new(brackets.span.join(), finding.message));
        }
        if self.with_values && !self.has_slopes {
            errors.push(Error::new(
                brackets.span.join(),
                "`with_values` is for `gradient!` and `jacobian!`",
            ));
        }
        if self.settings.complex && self.is_batch {
            let error = Error::new(brackets.span.join(), "the columns of this macro are real");
            errors.push(error.help("use `expr!` in a loop, or `Formula::eval_batch`"));
        } else if self.settings.complex && self.is_const {
            errors.push(Error::new(brackets.span.join(), "a constant cannot be complex"));
        } else if self.settings.complex && !cfg!(feature = "complex") {
            let error =
                Error::new(brackets.span.join(), "exprforge is built without complex numbers");
            errors.push(error.help("turn on its `complex` feature"));
        }
        if self.is_const && self.settings.math != Math::Portable {
            let message = "a constant always uses `math = Portable`, so that it does not depend on the machine that builds it";
            errors.push(Error::new(brackets.span.join(), message));
        }
        Ok(())
    }

    /// Sets the number type.
    pub fn set_number(&mut self, number: Type) {
        self.settings.precision = precision(&number);
        self.settings.complex |= cfg!(feature = "complex") && !self.is_const && is_complex(&number);
        self.number = Some(number);
    }

    /// Which of Rust's floats the number type is spelt as, if it is given and is one.
    pub fn float(&self) -> Option<Precision> {
        let precision = self.settings.precision;
        (self.number.is_some() && precision != Precision::Custom).then_some(precision)
    }

    fn option(&mut self, tokens: ParseStream) -> Result<(), Error> {
        let start = tokens.fork();
        let refuse = |message: String| {
            list::item_tokens(tokens);
            Error::about(&list::item_tokens(&start), message)
        };
        let name = Ident::parse_any(tokens);
        let name = name.map_err(|_| refuse("expected an option".into()).help(ALL))?;
        let Some(expected) = expected_value(&name.to_string()) else {
            list::item_tokens(tokens);
            return Err(Error::new(name.span(), format!("unknown option `{name}`")).help(ALL));
        };
        if name == "model" {
            let path = list::rest_of_item(tokens, |tokens| {
                tokens.parse::<Token![=]>().and_then(|_| tokens.parse::<LitStr>())
            });
            let path = path.map_err(|_| refuse(format!("`model` takes {expected}")))?;
            self.model = Some(Rc::new(File::read(path.value(), path.span())?));
            self.settings.case_sensitive = true;
            return Ok(());
        }
        list::rest_of_item(tokens, |tokens| self.set(&name.to_string(), tokens))
            .map_err(|_| refuse(format!("`{name}` takes {expected}")))
    }

    fn set(&mut self, name: &str, tokens: ParseStream) -> syn::Result<()> {
        let value = || tokens.parse::<Token![=]>().map(|_| tokens);
        let unknown = || tokens.error("unknown value");
        let settings = &mut self.settings;
        match name {
            "power_from_right" => settings.power_from_right = true,
            "degrees" => settings.degrees = true,
            "checked" => settings.checked = true,
            "ignore_assert" => settings.switches.push((Feature::Assertions, false)),
            "with_values" => self.with_values = true,
            "complex" => settings.complex = true,
            "builtins" => self.builtins = true,
            "operators" => (self.operators, self.plain_readings) = (true, true),
            "from_file" => self.from_file = true,
            "dialect" => {
                settings.dialect = Dialect::from_name(&variant(value()?)?).ok_or_else(unknown)?;
            }
            "math" => {
                settings.math = match variant(value()?)?.as_str() {
                    "Platform" => Math::Platform,
                    "Portable" => Math::Portable,
                    _ => return Err(unknown()),
                };
            }
            "separators" => {
                let (pair, tokens);
                tokens = value()?;
                parenthesized!(pair in tokens);
                settings.decimal_separator = pair.parse::<LitChar>()?.value();
                pair.parse::<Token![,]>()?;
                settings.list_separator = pair.parse::<LitChar>()?.value();
            }
            "seed" => self.seed = Some(value()?.parse::<LitInt>()?.base10_parse()?),
            "number" => self.set_number(value()?.parse()?),
            "allow" => {
                let kinds;
                parenthesized!(kinds in tokens);
                for kind in kinds.parse_terminated(Ident::parse_any, Token![,])? {
                    let kind = kind.to_string();
                    match Lint::named(&kind) {
                        Some(lint) => self.allowed.push(lint),
                        None => settings
                            .silenced
                            .insert(DiagnosticKind::warning_named(&kind).ok_or_else(unknown)?),
                    }
                }
            }
            _ => return Err(unknown()),
        }
        Ok(())
    }
}

/// What an option takes, if there is such an option.
fn expected_value(option: &str) -> Option<String> {
    let dialects = Dialect::ALL.map(|dialect| format!("`{dialect}`"));
    let [others @ .., last] = &dialects;
    Some(match option {
        "power_from_right" | "degrees" | "checked" | "ignore_assert" | "with_values"
        | "builtins" | "complex" | "operators" | "from_file" => "no value".into(),
        "dialect" => format!("{} or {last}", others.join(", ")),
        "math" => "`Platform` or `Portable`".into(),
        "separators" => "the decimal and the list separator, as in `(',', ';')`".into(),
        "model" => "the path of a file, as in `model = \"cell.txt\"`".into(),
        "seed" => "a `u64` literal".into(),
        "number" => "a type, as in `number = f32`".into(),
        "allow" => {
            let kinds =
                DiagnosticKind::WARNINGS.iter().map(|kind| snake_case(&format!("{kind:?}")));
            let kinds: String = kinds.map(|kind| format!("`{kind}`, ")).collect();
            format!(
                "kinds of warning in brackets: {kinds}`lost_results`, `older_reading`, `rust_meaning`, `held_constant` or `final_vector`"
            )
        }
        _ => return None,
    })
}

fn snake_case(name: &str) -> String {
    let part = |(at, letter): (usize, char)| {
        (at > 0 && letter.is_uppercase()).then_some('_').into_iter().chain(letter.to_lowercase())
    };
    name.char_indices().flat_map(part).collect()
}

/// The last word of a path such as `Dialect::FParser`.
fn variant(tokens: ParseStream) -> syn::Result<String> {
    let path: Path = tokens.parse()?;
    Ok(path.segments.last().map(|segment| segment.ident.to_string()).unwrap_or_default())
}

/// Whether a type is spelt as one of num-complex's.
fn is_complex(number: &Type) -> bool {
    match number {
        Type::Group(group) => is_complex(&group.elem),
        Type::Path(name) => name.path.segments.last().is_some_and(|last| {
            last.ident == "Complex64"
                || last.ident == "Complex32"
                || last.ident == "Complex" && !last.arguments.is_empty()
        }),
        _ => false,
    }
}

/// Which float a type is spelt as.
pub(super) fn precision(number: &Type) -> Precision {
    match number {
        Type::Group(group) => precision(&group.elem),
        Type::Path(name) if name.path.is_ident("f64") => Precision::Double,
        Type::Path(name) if name.path.is_ident("f32") => Precision::Single,
        _ => Precision::Custom,
    }
}
