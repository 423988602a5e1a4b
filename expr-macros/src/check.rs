//! Parsing a formula until the types of its captures settle, and checking the arguments against it.

use expr_core::builtins;
use expr_core::collections::CollectVec;
use expr_core::fixes;
use expr_core::ir::{Callee, Function};
use expr_core::parse::{self, Findings, Role, Trace};
use expr_core::report::{DiagnosticKind, Finding};
use expr_core::settings::Settings;
use expr_core::syntax::{Bracket, TokenKind};
use expr_core::tree::{Syntax, Tree};

use crate::captures::Captures;
use crate::error::{Error, Errors, Warning};
use crate::input::{Argument, Input};

/// A formula without errors.
pub struct Checked {
    /// Its code, not yet swept.
    pub function: Function,
    /// Its tree.
    pub tree: Tree,
    /// Its warnings.
    pub warnings: Vec<Warning>,
}

/// A formula with errors.
pub struct Refused {
    /// The errors.
    pub errors: Errors,
    /// The warnings, which may explain them.
    pub warnings: Vec<Warning>,
    /// Whether the grammar held, so that the captures are what the user meant and worth looking up.
    pub has_sound_names: bool,
}

/// Parses the formula, and leaves in `captures` what it takes from Rust.
pub fn check(input: &Input, captures: &mut Captures) -> Result<Checked, Refused> {
    // The text is the user's own, so only the stack is worth guarding.
    let settings = Settings {
        source_bytes: usize::MAX,
        memory_bytes: usize::MAX,
        stack_bytes: 4 << 20,
        ..captures.settings()
    };
    let source = &input.source;
    let mut trace = Trace::default();
    let outcome = loop {
        let outcome =
            parse::parse(&source.text, Role::Formula, &settings, captures, Some(&mut trace));
        infer_from_signatures(&source.text, &trace.tree, captures);
        // A Rust function has no derivative, so there `a(x)` is only of use as a product.
        let calls =
            outcome.iter().filter(|_| input.listed > 0).flat_map(|parsed| &parsed.function.calls);
        for call in calls {
            if let Callee::IsFunction(symbol) = call.callee {
                captures.settle_as_number(symbol);
            }
        }
        if !captures.restart() {
            break outcome;
        }
    };
    let unused = input.arguments.iter().enumerate().filter(|(position, argument)| {
        let is_captured = captures.all.iter().any(|capture| capture.argument == Some(*position));
        // After a mistake the parser skips text.
        let may_be_skipped = || outcome.is_err() && is_mentioned(argument, input);
        let is_captured = is_captured || input.rust.shared.contains(&argument.name);
        !(argument.is_optional || is_captured || may_be_skipped())
    });
    let unused: Errors = unused.map(|(_, argument)| unused_error(argument)).collect_vec();

    match outcome {
        Ok(parsed) if unused.is_empty() => {
            let found = if parsed.warnings.is_empty() {
                Vec::new()
            } else {
                review(input, &settings).warnings
            };
            Ok(Checked {
                function: parsed.function,
                tree: trace.tree,
                warnings: warnings(input, found),
            })
        }
        // A misspelt argument is also an unknown name, but only one mistake.
        Ok(_) => Err(Refused { errors: unused, warnings: Vec::new(), has_sound_names: false }),
        Err(_) if let Some(suspect) = &input.rust.suspect => Err(Refused {
            errors: vec![suspect.clone()],
            warnings: Vec::new(),
            has_sound_names: false,
        }),
        Err(unmended) => {
            let Findings { errors, warnings: found } = review(input, &settings);
            let findings = if errors.is_empty() { unmended } else { errors };
            use DiagnosticKind::{Arity, OutOfRange};
            let has_sound_names = unused.is_empty()
                && findings.iter().all(|finding| {
                    matches!(finding.kind, Arity | OutOfRange | DiagnosticKind::Type)
                });
            let findings =
                findings.into_iter().map(|finding| with_declaring(finding, input)).collect_vec();
            let errors = source.errors(findings).into_iter().chain(unused).collect_vec();
            Err(Refused { errors, warnings: warnings(input, found), has_sound_names })
        }
    }
}

/// The errors and warnings again, with their fixes.
fn review(input: &Input, settings: &Settings) -> Findings {
    fixes::review(&input.source.text, Role::Formula, settings, &mut |text, run| {
        if input.model.is_some() && text != input.source.text {
            // The definitions would have to be read and ordered again.
            return;
        }
        let edited = (text != input.source.text).then(|| input.source.edited(text));
        let Ok(rust) = edited.as_ref().map(|source| input.rust_in(source)).transpose() else {
            return;
        };
        let mut captures = Captures::of(
            input,
            edited.as_ref().unwrap_or(&input.source),
            rust.as_ref().unwrap_or(&input.rust),
        );
        loop {
            let mut trace = Trace::default();
            drop(parse::parse(text, Role::Formula, settings, &mut captures, Some(&mut trace)));
            infer_from_signatures(text, &trace.tree, &mut captures);
            if !captures.restart() {
                break;
            }
        }
        captures.clear();
        run(&mut captures);
    })
}

/// The parser's warnings.
pub fn warnings(input: &Input, findings: Vec<Finding>) -> Vec<Warning> {
    let warning = |finding: Finding| Warning {
        kind: format!("{:?}", finding.kind),
        message: input.source.error(finding),
        is_mild: false,
    };
    findings.into_iter().map(warning).collect_vec()
}

/// Takes a name that is all of an argument to be of the type that the function's annotation says.
fn infer_from_signatures(text: &str, tree: &Tree, captures: &mut Captures) {
    for (call, node) in tree.resolved().filter(|(_, node)| node.syntax == Syntax::Call) {
        let Some(signature) = captures.signature(&text[node.symbol.range()]) else { continue };
        for (argument, kind) in tree.children(call).map(|id| &tree[id]).zip(&signature.parameters) {
            if argument.syntax == Syntax::Name {
                captures.expect(&text[argument.span.range()], *kind);
            }
        }
    }
}

/// Adds the other fix for a built-in without its brackets, which may be meant as a Rust variable.
fn with_declaring(finding: Finding, input: &Input) -> Finding {
    let (text, Some(span), Some(help)) = (&input.source.text, finding.span, &finding.help) else {
        return finding;
    };
    let (name, next) =
        (&text[span.range()], input.rust.tokens.iter().find(|token| token.span.start >= span.end));
    if finding.kind == DiagnosticKind::InvalidName
        || next.is_some_and(|next| next.kind == TokenKind::Open(Bracket::Round))
        || !builtins::is_reserved(name, input.options.settings.dialect)
    {
        return finding;
    }
    let help = format!("{help}, or for a Rust variable add the argument `{name}: scalar`");
    finding.help(help)
}

fn is_mentioned(argument: &Argument, input: &Input) -> bool {
    input.rust.tokens.iter().any(|token| {
        let rest = input.source.text[token.span.range()].strip_prefix(&argument.name);
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    })
}

fn unused_error(argument: &Argument) -> Error {
    let name = &argument.name;
    if TokenKind::of_word(name) != TokenKind::Name {
        return argument
            .error(format!("`{name}` is a keyword of formulas, so it cannot be an argument"))
            .help("choose another name");
    }
    argument
        .error(format!("the formula never uses the argument `{name}`"))
        .help("remove it, or check its spelling")
}
