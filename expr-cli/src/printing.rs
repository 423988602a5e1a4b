//! The formulas' `print` and `println`.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use exprforge::text::{Printable, Token};

/// Whether printed text has left a line of standard output unfinished.
static IS_IN_LINE: AtomicBool = AtomicBool::new(false);

/// Where printed text goes.
#[derive(Clone, Copy)]
pub enum Stream {
    Output,
    /// Standard output is for JSON or a picture.
    Error,
}

pub fn is_print(name: &str) -> bool {
    name.eq_ignore_ascii_case("print") || name.eq_ignore_ascii_case("println")
}

/// Whether a formula leaves the two names to the functions, by calling and not declaring them.
pub fn is_wanted(text: &str, tokens: &[Token]) -> bool {
    let names_it = |token: &Token| is_print(&text[token.range()]);
    tokens.windows(2).any(|pair| names_it(&pair[0]) && pair[1].symbol() == "(")
        && !tokens.windows(2).any(|pair| pair[0].symbol() == "var" && names_it(&pair[1]))
}

impl Stream {
    /// Writes text with no control characters but line feeds and tabs. If the stream is closed, the
    /// result that follows finds that out.
    pub fn write(self, text: &str) {
        let safe = |part: &str| {
            let plain = part.trim_end_matches(['\n', '\t']);
            format!("{}{}", Printable(plain), &part[plain.len()..])
        };
        let text: String = text.split_inclusive(['\n', '\t']).map(safe).collect();
        let _ = match self {
            Self::Error => io::stderr().write_all(text.as_bytes()),
            Self::Output if text.is_empty() => Ok(()),
            Self::Output => {
                IS_IN_LINE.store(!text.ends_with('\n'), Ordering::Relaxed);
                io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush())
            }
        };
    }
}

/// Ends the line that printed text has left unfinished, if there is one.
pub fn finish_line() {
    if IS_IN_LINE.load(Ordering::Relaxed) {
        Stream::Output.write("\n");
    }
}
