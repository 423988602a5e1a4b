//! Formulas in files.

use std::io::ErrorKind;
use std::path::PathBuf;
use std::{env, fs};

use expr_core::report::{Diagnostic, Finding, Printable};
use expr_core::text::FormulaFile;
use proc_macro2::{Span, TokenStream};
use quote::quote;

use crate::error::Error;

/// A file that was read.
pub struct File {
    /// The path as the user gave it.
    pub name: String,
    /// Where the user gave it.
    pub span: Span,
    /// What it holds.
    pub contents: FormulaFile,
    path: PathBuf,
}

impl File {
    /// Reads the file at a path that is relative to the crate's `Cargo.toml`.
    pub fn read(name: String, span: Span) -> Result<Self, Error> {
        let root = env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from).unwrap_or_default();
        let path = root.join(&name);
        // Without Cargo it may be relative, which `include_bytes!` would resolve differently.
        let path = std::path::absolute(&path).unwrap_or(path);
        let refuse =
            |why: &str| Error::new(span, format!("cannot read `{}`: {why}", Printable(&name)));
        let bytes = fs::read(&path).map_err(|error| match error.kind() {
            ErrorKind::NotFound => refuse("there is no such file")
                .help("the path starts from the folder that holds the crate's `Cargo.toml`"),
            _ => refuse(&error.to_string()),
        })?;
        let contents = FormulaFile::decode(&bytes).map_err(|why| refuse(&why.to_string()))?;
        Ok(Self { name, span, contents, path })
    }

    /// A finding in its text.
    pub fn error(&self, finding: Finding) -> Error {
        let diagnostic = Diagnostic::join(self.contents.text(), vec![finding]).remove(0);
        Error::new(self.span, format!("{:#}", diagnostic.in_file(&self.name)))
    }

    /// A statement that makes rustc list the file among its inputs.
    pub fn dependency(&self) -> TokenStream {
        let path = self.path.to_string_lossy();
        quote!(let _ = ::core::include_bytes!(#path);)
    }
}
