//! Telling options from formulas that start with `-`.
//!
//! clap either refuses `-x^2`, or takes every option after it for one more value. So the words are
//! sorted before it sees them.

use std::ffi::OsString;

use clap::{Arg, Command};

/// The same command line, with the options first and all else after a `--`.
pub fn options_first(mut root: Command, words: impl Iterator<Item = OsString>) -> Vec<OsString> {
    root.build();
    let mut words = words.fuse();
    let mut sorted: Vec<OsString> = words.next().into_iter().collect();
    let mut operands = Vec::new();
    let mut subcommand = None;
    while let Some(mut word) = words.next() {
        let text = word.to_string_lossy().into_owned();
        if let Some(option) = find_option(subcommand.unwrap_or(&root), &text) {
            // Joined to its option, a value may start with `-` too.
            if option.get_action().takes_values()
                && !text.contains('=')
                && let Some(value) = words.next()
            {
                word.extend(["=".into(), value]);
            }
            sorted.push(word);
        } else if subcommand.is_none() {
            sorted.push(word);
            subcommand = root.find_subcommand(&text).filter(|_| text != "help");
            if subcommand.is_none() {
                sorted.extend(&mut words);
            }
        } else if text == "--" {
            operands.extend(&mut words);
        } else if is_misspelt_option(&text) {
            sorted.push(word);
        } else {
            operands.push(word);
        }
    }
    if !operands.is_empty() {
        sorted.push("--".into());
    }
    sorted.extend(operands);
    sorted
}

fn find_option<'a>(command: &'a Command, word: &str) -> Option<&'a Arg> {
    command.get_arguments().find(|option| {
        long_name(word).is_some_and(|name| option.get_long() == Some(name))
            || option.get_short().is_some_and(|letter| word == format!("-{letter}"))
    })
}

fn long_name(word: &str) -> Option<&str> {
    word.strip_prefix("--")?.split('=').next()
}

/// `--jsno` is more likely a slip than a double negation, but `--x` and `--x-y` are not.
fn is_misspelt_option(word: &str) -> bool {
    long_name(word).is_some_and(|name| {
        name.chars().all(|c| c.is_ascii_lowercase() || c == '-')
            && name.split('-').any(|part| part.len() >= 3)
    })
}
