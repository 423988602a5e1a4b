//! What the file around a macro call declares, as evidence of whether `a.f(x)` has a field or a method.
//!
//! rustc cannot be asked whether a field exists, and a method that is only tried in case it does
//! hides every field with a getter.

use std::collections::BTreeSet;

use proc_macro2::Span;

/// The fields and methods that a file declares. It is read by words, so it need not be valid Rust.
#[derive(Default)]
pub struct Members {
    /// Each with the name of its struct.
    fields: BTreeSet<(String, String)>,
    /// Those whose types are spelt as those of functions are.
    functions: BTreeSet<String>,
    methods: Vec<Method>,
}

struct Method {
    name: String,
    /// How many it takes besides `self`.
    arguments: usize,
    /// The words after the `impl` or `trait` that it is in.
    header: Vec<String>,
}

impl Members {
    /// Those of the file that has this token. Without a file there are none.
    pub fn around(token: Span) -> Self {
        let path = proc_macro::is_available().then(|| token.unwrap().local_file()).flatten();
        path.and_then(|path| std::fs::read_to_string(path).ok())
            .map_or_else(Self::default, |text| Self::of(&text))
    }

    fn of(text: &str) -> Self {
        let (words, mut members, mut header) = (words(text), Self::default(), Vec::new());
        for at in 0..words.len() {
            match words[at..] {
                ["impl" | "trait", ..] if at == 0 || !"(<:,>&".contains(words[at - 1]) => {
                    let rest = words[at + 1..].iter().take_while(|word| !"{;".contains(**word));
                    header = rest.map(|word| word.to_string()).collect();
                }
                ["struct", owner, ..] => {
                    let is_body = |at: &usize| "{;".contains(words[*at]);
                    let body = (at..words.len()).find(is_body).map_or(&[][..], |at| &words[at..]);
                    items(body).into_iter().for_each(|field| members.add_field(field, owner));
                }
                ["fn", name, ..] => {
                    let parameters = items(after_generics(&words[at + 2..]));
                    if parameters.first().is_some_and(|first| first.contains(&"self")) {
                        let (name, arguments) = (name.into(), parameters.len() - 1);
                        members.methods.push(Method { name, arguments, header: header.clone() });
                    }
                }
                _ => {}
            }
        }
        members
    }

    fn add_field(&mut self, words: &[&str], owner: &str) {
        let Some(&[name, _]) = words.windows(2).find(|pair| pair[1] == ":") else { return };
        self.fields.insert((name.into(), owner.into()));
        if words.iter().any(|word| matches!(*word, "fn" | "Fn" | "FnMut" | "F")) {
            self.functions.insert(name.into());
        }
    }

    /// Whether such a field holds a function, and no method has its name.
    pub fn is_function_field(&self, name: &str) -> bool {
        self.functions.contains(name) && self.methods.iter().all(|method| method.name != name)
    }

    /// Whether a struct has such a field, and no type without one has a method of that name.
    pub fn is_field(&self, name: &str) -> bool {
        let has_it = |owner: &String| self.fields.contains(&(name.into(), owner.clone()));
        let mut namesakes = self.methods.iter().filter(|method| method.name == name);
        self.has_field(name) && namesakes.all(|method| method.header.iter().any(has_it))
    }

    /// Whether a method takes so many arguments, and no field has its name.
    pub fn is_method(&self, name: &str, arguments: usize) -> bool {
        !self.has_field(name)
            && self.methods.iter().any(|it| it.name == name && it.arguments == arguments)
    }

    fn has_field(&self, name: &str) -> bool {
        self.fields.iter().any(|(field, _)| field == name)
    }
}

/// The names and symbols outside line comments, without the arrows.
fn words(text: &str) -> Vec<&str> {
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
    let mut words = Vec::new();
    for line in text.lines() {
        let mut rest = line.split("//").next().unwrap_or_default().trim_start();
        while let Some(first) = rest.chars().next() {
            let len = match first {
                _ if is_in_name(first) => rest.find(|c| !is_in_name(c)).unwrap_or(rest.len()),
                _ if rest.starts_with("->") => 2,
                _ => first.len_utf8(),
            };
            words.push(&rest[..len]);
            rest = rest[len..].trim_start();
        }
    }
    words
}

/// How far a word changes the depth of brackets.
fn nesting(word: &str) -> i32 {
    i32::from(matches!(word, "(" | "[" | "{" | "<"))
        - i32::from(matches!(word, ")" | "]" | "}" | ">"))
}

fn after_generics<'a>(words: &'a [&'a str]) -> &'a [&'a str] {
    let mut depth = 0;
    let end = words.iter().position(|word| {
        depth += nesting(word);
        depth <= 0
    });
    if words.first() == Some(&"<") { &words[end.map_or(0, |end| end + 1)..] } else { words }
}

/// The parts between the commas of the group that `words` starts with.
fn items<'a>(words: &'a [&'a str]) -> Vec<&'a [&'a str]> {
    let (mut items, mut start, mut depth) = (Vec::new(), 1, 0);
    for (at, word) in words.iter().enumerate() {
        depth += nesting(word);
        if at > 0 && (depth == 0 || depth == 1 && *word == ",") {
            items.extend(Some(&words[start..at]).filter(|item| !item.is_empty()));
            start = at + 1;
        }
        if depth <= 0 {
            break;
        }
    }
    items
}

#[cfg(test)]
mod tests {
    use super::Members;

    #[test]
    fn fields_and_methods_are_told_apart() {
        let members = Members::of(
            "pub struct Spring<T> { pub(crate) k: T, map: Map<A, B>, f: fn(T) -> T, } // fn f(&self)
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
