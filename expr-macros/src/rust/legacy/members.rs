//! What the file around a macro call declares, as evidence of whether `a.f(x)` has a field or a method.

use std::sync::{Arc, Mutex};

use expr_core::collections::{CollectVec, Map, Set};
use proc_macro2::{Delimiter, Spacing, Span, TokenStream, TokenTree};

/// The fields and methods that a file declares. It is read as tokens and not as items, because
/// declarations inside macros count too.
#[derive(Default)]
pub struct Members {
    fields: Vec<Field>,
    methods: Vec<Method>,
    /// How often each word occurs.
    words: Map<String, usize>,
}

struct Field {
    name: String,
    /// The name of its struct.
    owner: String,
    /// Whether that has a `pub`.
    is_public: bool,
    /// Whether its type is spelt as those of functions are.
    is_function: bool,
}

struct Method {
    name: String,
    /// How many it takes besides `self`.
    arguments: usize,
    /// The words after the `impl` or `trait` that it is in.
    header: Set<String>,
}

impl Members {
    /// Those of the file that has this token. Without a file there are none.
    pub fn around(token: Span) -> Arc<Self> {
        /// The latest file's text. An editor expands a file again after each change.
        static LATEST: Mutex<Option<(String, Arc<Members>)>> = Mutex::new(None);
        let path = proc_macro::is_available().then(|| token.unwrap().local_file()).flatten();
        let (Some(text), Ok(mut latest)) =
            (path.and_then(|path| std::fs::read_to_string(path).ok()), LATEST.lock())
        else {
            return Arc::default();
        };
        latest.take_if(|(known, _)| *known != text);
        let read = || {
            let members = Arc::new(Self::of(&text));
            (text, members)
        };
        latest.get_or_insert_with(read).1.clone()
    }

    fn of(text: &str) -> Self {
        let mut members = Self::default();
        let tokens = syn::parse_str(text.trim_start_matches('\u{feff}')).unwrap_or_default();
        members.read(tokens, &mut Set::new());
        members
    }

    fn read(&mut self, tokens: TokenStream, header: &mut Set<String>) {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect_vec();
        for (at, token) in tokens.iter().enumerate() {
            let (before, rest) = (&tokens[..at], &tokens[at + 1..]);
            let word = match token {
                TokenTree::Ident(word) => word.to_string(),
                TokenTree::Group(group) => {
                    self.read(group.stream(), header);
                    continue;
                }
                _ => continue,
            };
            let is_type = || before.last().is_some_and(|last| is_any_of(last, "<:,>&"));
            match (word.as_str(), rest.first()) {
                ("impl" | "trait", _) if !is_type() => *header = words(up_to_body(rest)),
                ("struct", Some(owner)) => {
                    let is_public =
                        before.iter().rev().take(2).any(|token| token.to_string() == "pub");
                    let fields = rest.get(up_to_body(rest).len()).map(items).unwrap_or_default();
                    self.fields.extend(
                        fields.iter().filter_map(|field| Field::of(field, owner, is_public)),
                    );
                }
                ("fn", Some(TokenTree::Ident(name))) => {
                    let parameters =
                        outside_generics(rest).find(|token| matches!(token, TokenTree::Group(_)));
                    let parameters = parameters.map(items).unwrap_or_default();
                    if parameters.first().is_some_and(|first| words(first).contains("self")) {
                        let (name, arguments) = (name.to_string(), parameters.len() - 1);
                        self.methods.push(Method { name, arguments, header: header.clone() });
                    }
                }
                _ => {}
            }
            *self.words.get_or_default(word) += 1;
        }
    }

    /// Whether such a field holds a function, and no method has its name. A private struct that the
    /// file never names again has no values, and does not count.
    pub fn is_function_field(&self, name: &str) -> bool {
        let is_used = |field: &Field| field.is_public || self.words.get(&field.owner) != Some(&1);
        self.fields.iter().any(|field| field.name == name && field.is_function && is_used(field))
            && self.methods.iter().all(|method| method.name != name)
    }

    /// Whether a struct has such a field, and no type without one has a method of that name.
    pub fn is_field(&self, name: &str) -> bool {
        let has_it = |method: &Method| {
            self.fields
                .iter()
                .any(|field| field.name == name && method.header.contains(&field.owner))
        };
        self.has_field(name) && self.methods.iter().filter(|method| method.name == name).all(has_it)
    }

    /// Whether a method takes so many arguments, and no field has its name.
    pub fn is_method(&self, name: &str, arguments: usize) -> bool {
        !self.has_field(name)
            && self.methods.iter().any(|it| it.name == name && it.arguments == arguments)
    }

    fn has_field(&self, name: &str) -> bool {
        self.fields.iter().any(|field| field.name == name)
    }
}

impl Field {
    fn of(tokens: &[TokenTree], owner: &TokenTree, is_public: bool) -> Option<Self> {
        let name = tokens.windows(2).find(|pair| is_any_of(&pair[1], ":"))?[0].to_string();
        let words = words(tokens);
        let is_function = ["fn", "Fn", "FnMut", "F"].into_iter().any(|word| words.contains(word));
        Some(Self {
            name: name.trim_start_matches("r#").into(),
            owner: owner.to_string(),
            is_public,
            is_function,
        })
    }
}

fn is_any_of(token: &TokenTree, symbols: &str) -> bool {
    matches!(token, TokenTree::Punct(punct) if symbols.contains(punct.as_char()))
}

/// The tokens before the first braces or `;`.
fn up_to_body(tokens: &[TokenTree]) -> &[TokenTree] {
    let is_body = |token: &TokenTree| {
        is_any_of(token, ";")
            || matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace)
    };
    &tokens[..tokens.iter().position(is_body).unwrap_or(tokens.len())]
}

/// The names among some tokens, and in their brackets.
fn words(tokens: &[TokenTree]) -> Set<String> {
    let of = |token: &TokenTree| match token {
        TokenTree::Group(group) => words(&group.stream().into_iter().collect_vec()),
        TokenTree::Ident(word) => Set::from([word.to_string()]),
        _ => Set::new(),
    };
    tokens.iter().flat_map(of).collect()
}

/// Each token with how many `<` are open at it.
fn with_depth(tokens: &[TokenTree]) -> impl Iterator<Item = (&TokenTree, i32)> {
    tokens.iter().scan((0, false), |(depth, is_in_arrow), token| {
        *depth += i32::from(is_any_of(token, "<")) - i32::from(is_any_of(token, ">") && !*is_in_arrow);
        *is_in_arrow = matches!(token, TokenTree::Punct(punct) if (punct.as_char(), punct.spacing()) == ('-', Spacing::Joint));
        Some((token, *depth))
    })
}

fn outside_generics(tokens: &[TokenTree]) -> impl Iterator<Item = &TokenTree> {
    with_depth(tokens).filter(|(_, depth)| *depth == 0).map(|(token, _)| token)
}

/// The parts between the commas of a group.
fn items(group: &TokenTree) -> Vec<Vec<TokenTree>> {
    let TokenTree::Group(group) = group else { return Vec::new() };
    let (tokens, mut items) = (group.stream().into_iter().collect_vec(), vec![Vec::new()]);
    for (token, depth) in with_depth(&tokens) {
        match items.last_mut() {
            Some(item) if depth > 0 || !is_any_of(token, ",") => item.push(token.clone()),
            _ => items.push(Vec::new()),
        }
    }
    items.retain(|item| !item.is_empty());
    items
}

#[cfg(test)]
mod tests {
    use super::Members;

    #[test]
    fn fields_and_methods_are_told_apart() {
        let members = Members::of(
            "pub struct Spring<T> { pub(crate) k: T, map: Map<A, B>, f: fn(T) -> T, } // fn f(&self)
             /* struct Old { B: f64 } */ const TEXT: &str = \"struct Old { pull: f64 }\";
             struct Unit; struct Pair(f64, f64);
             impl<T> Spring<T> { fn k(&self) -> impl Copy {} fn pull<U: Fn(T) -> T>(&mut self, a: (T, T), b: U,) {} }
             impl Unit { fn map(self, x: f64) {} fn new(x: f64) {} }",
        );
        let fields = ["k", "f", "map", "pull", "B"].map(|name| members.is_field(name));
        assert_eq!(fields, [true, true, false, false, false]);
        assert!(members.is_function_field("f") && !members.is_function_field("k"));
        let methods = [("pull", 2), ("pull", 1), ("map", 1), ("new", 0), ("k", 0)];
        let methods = methods.map(|(name, count)| members.is_method(name, count));
        assert_eq!(methods, [true, false, false, false, false]);
    }
}
