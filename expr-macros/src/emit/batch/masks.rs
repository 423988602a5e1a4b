//! Which rows are active, while vector code goes through branches and loops.
//!
//! Each open branch or loop has a mask, in a variable. A row that leaves a loop is taken out of the
//! masks of all that it leaves.

use std::mem::{replace, take};

use expr_core::collections::{CollectVec, MapEach};
use expr_core::ir::Value;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use syn::Lifetime;

/// What is open.
enum Kind {
    /// One side of a conditional. It is skipped unless the test holds.
    Branch { test: TokenStream, other: Option<(Option<Ident>, TokenStream)> },
    /// A loop, and whether it tests for its end whatever branches its rows take.
    Loop { has_end_test: bool },
    /// The part of a round that `continue` leaves.
    Round,
}

struct Level {
    kind: Kind,
    /// The marker that starts it.
    start: Value,
    /// Its rows, unless they are those of the level around it.
    mask: Option<Ident>,
    /// The statements before it.
    before: TokenStream,
}

/// How the rows choose at an `If`.
pub enum Condition {
    /// They agree. The code is a `bool`.
    Shared(TokenStream),
    /// The code is a `Mask`. Each side is skipped if no row takes it, where that is worth a test.
    ByRow { mask: TokenStream, is_tested: bool },
}

/// The open branches and loops.
pub struct Masks {
    /// The rows that have not returned, if any can return early.
    base: Option<Ident>,
    levels: Vec<Level>,
}

impl Masks {
    /// Nothing is open.
    pub fn new(returns_early: bool, code: &mut TokenStream) -> Self {
        let base = returns_early.then(|| format_ident!("_staying"));
        code.extend(base.iter().map(|base| quote!(let mut #base = _Mask::<_R>::all();)));
        Self { base, levels: Vec::new() }
    }

    /// The active rows, unless all are.
    pub fn active(&self) -> Option<&Ident> {
        self.levels.iter().rev().find_map(|level| level.mask.as_ref()).or(self.base.as_ref())
    }

    /// Code for the active rows.
    pub fn rows(&self) -> TokenStream {
        self.active().map_or_else(|| quote!(_Mask::<_R>::all()), |mask| quote!(#mask))
    }

    /// Code for the active rows among `mask`.
    pub fn among(&self, mask: TokenStream) -> TokenStream {
        self.active().map_or_else(|| mask.clone(), |active| quote!((#active & #mask)))
    }

    /// The start of the outermost loop.
    pub fn outermost_loop(&self) -> Option<Value> {
        self.levels
            .iter()
            .find(|level| matches!(level.kind, Kind::Loop { .. }))
            .map(|level| level.start)
    }

    /// Whether more than one loop is open.
    pub fn is_in_inner_loop(&self) -> bool {
        self.levels.iter().filter(|level| matches!(level.kind, Kind::Loop { .. })).count() > 1
    }

    /// Whether the only inactive rows are those that have left the outermost loop, or never entered.
    pub fn is_directly_in_loop(&self) -> bool {
        let mut inside =
            self.levels.iter().skip_while(|level| !matches!(level.kind, Kind::Loop { .. }));
        inside.next().is_some() && inside.all(|level| level.mask.is_none())
    }

    /// Starts a conditional.
    pub fn open_branch(&mut self, start: Value, condition: Condition, code: &mut TokenStream) {
        let (mask, kind) = match condition {
            Condition::Shared(test) => {
                (None, Kind::Branch { other: Some((None, quote!(!#test))), test })
            }
            Condition::ByRow { mask, is_tested } => {
                let [then, otherwise] =
                    ["then", "else"].map_each(|side| format_ident!("_{side}{}", start.0));
                let (taking, others) = (self.among(mask.clone()), self.among(quote!(!#mask)));
                code.extend(quote!(let (mut #then, mut #otherwise) = (#taking, #others);));
                let test =
                    |rows: &Ident| if is_tested { quote!(#rows.any()) } else { quote!(true) };
                let other = Some((Some(otherwise.clone()), test(&otherwise)));
                (Some(then.clone()), Kind::Branch { test: test(&then), other })
            }
        };
        self.levels.push(Level { kind, start, mask, before: take(code) });
    }

    /// Ends one side of a conditional. With `has_other`, the other starts.
    pub fn close_side(&mut self, has_other: bool, code: &mut TokenStream) {
        let Some(Level { kind: Kind::Branch { test, other }, start, before, .. }) =
            self.levels.pop()
        else {
            unreachable!("markers are paired")
        };
        let side = replace(code, before);
        code.extend(quote!(if #test { #side }));
        if let Some((mask, test)) = other.filter(|_| has_other) {
            let kind = Kind::Branch { test, other: None };
            self.levels.push(Level { kind, start, mask, before: take(code) });
        }
    }

    /// Starts a loop.
    pub fn open_loop(&mut self, start: Value, has_continue: bool, code: &mut TokenStream) {
        self.open(Kind::Loop { has_end_test: false }, start, "looping", code);
        if has_continue {
            self.open(Kind::Round, start, "round", code);
        }
    }

    fn open(&mut self, kind: Kind, start: Value, name: &str, code: &mut TokenStream) {
        let (mask, rows) = (format_ident!("_{name}{}", start.0), self.rows());
        code.extend(quote!(let mut #mask = #rows;));
        self.levels.push(Level { kind, start, mask: Some(mask), before: take(code) });
    }

    /// Makes the rows that have passed a `continue` active again.
    pub fn close_round(&mut self, code: &mut TokenStream) {
        let round = self.levels.pop().expect("markers are paired");
        let part = replace(code, round.before);
        code.extend(part);
    }

    /// Ends a loop.
    pub fn close_loop(&mut self, code: &mut TokenStream) {
        if matches!(
            self.levels.last(),
            Some(Level { kind: Kind::Loop { has_end_test: false }, .. })
        ) {
            self.test_for_end(code);
        }
        let Level { start, before, .. } = self.levels.pop().expect("markers are paired");
        let (body, label) = (replace(code, before), label(start));
        code.extend(quote!(#label: loop { #body }));
    }

    /// Takes the active rows among `mask` out of the innermost loop.
    pub fn leave_loop(&mut self, mask: TokenStream, code: &mut TokenStream) {
        let position =
            self.levels.iter().rposition(|level| matches!(level.kind, Kind::Loop { .. }));
        let position = position.expect("a jump is in a loop");
        self.remove(position, mask, code);
        if self.levels[position + 1..].iter().all(|level| matches!(level.kind, Kind::Round)) {
            self.test_for_end(code);
        }
    }

    /// Makes the active rows skip the rest of the round.
    pub fn leave_round(&mut self, code: &mut TokenStream) {
        let position = self.levels.iter().rposition(|level| matches!(level.kind, Kind::Round));
        self.remove(position.expect("a `Continue` has a `Next`"), self.rows(), code);
    }

    /// Makes the active rows inactive for good.
    pub fn leave_function(&mut self, code: &mut TokenStream) {
        self.remove(0, self.rows(), code);
        code.extend(self.base.iter().map(|base| quote!(#base = #base & _kept;)));
    }

    /// Takes rows out of the masks from a level on, and leaves the others in `_kept`.
    fn remove(&self, from: usize, mask: TokenStream, code: &mut TokenStream) {
        let masks: Vec<&Ident> =
            self.levels[from..].iter().filter_map(|level| level.mask.as_ref()).collect_vec();
        // A lone mask that is the active one needs no intersection with itself.
        let is_lone = matches!(self.levels[from..], [Level { kind: Kind::Loop { .. }, .. }]);
        let leaving = if is_lone { mask } else { self.among(mask) };
        code.extend(quote!(let _kept = !#leaving; #(#masks = #masks & _kept;)*));
    }

    fn test_for_end(&mut self, code: &mut TokenStream) {
        for Level { kind, start, mask, .. } in self.levels.iter_mut().rev() {
            if let Kind::Loop { has_end_test } = kind {
                let label = label(*start);
                code.extend(quote!(if !#mask.any() { break #label; }));
                *has_end_test = true;
                return;
            }
        }
    }
}

fn label(start: Value) -> Lifetime {
    Lifetime::new(&format!("'loop{}", start.0), Span::call_site())
}
