//! Loads a stranger's stored formula. Whatever it holds, the loader's limits bound time and memory.

#![no_main]

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/common/generate.rs"]
mod generate;

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use exprforge::{Compiler, Formula, Limits, Math};
use generate::Dice;
use serde_json::{Value as Json, json};

/// What loading and evaluating may hold at once, under limits that allow a formula 1 MiB.
const MOST_BYTES: usize = 128 << 20;
const NAMES: [&str; 4] = ["x", "y", "z", "w"];

static HELD: AtomicUsize = AtomicUsize::new(0);

struct Bounded;

// SAFETY: it leaves the work to the system's allocator, or refuses.
unsafe impl GlobalAlloc for Bounded {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if HELD.fetch_add(layout.size(), Relaxed) + layout.size() > MOST_BYTES {
            return std::ptr::null_mut();
        }
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Bounded = Bounded;

fn names(dice: &mut Dice, most: usize) -> Vec<&'static str> {
    (0..dice.below(most + 1)).map(|_| dice.pick(&["x", "x", "x", "y", "z", "w"])).collect()
}

/// Replaces one value, at any depth, by one that has no business there.
fn damage(dice: &mut Dice, json: &mut Json) {
    let mut children: Vec<&mut Json> = match json {
        Json::Array(items) => items.iter_mut().collect(),
        Json::Object(fields) => fields.values_mut().collect(),
        _ => Vec::new(),
    };
    if !children.is_empty() && dice.below(8) != 0 {
        let child = children.swap_remove(dice.below(children.len()));
        return damage(dice, child);
    }
    let odd = json!([
        null,
        true,
        false,
        0,
        1,
        -1,
        1e300,
        u32::MAX,
        u64::MAX,
        "",
        ",",
        ";",
        "x",
        "unlimited",
        [],
        [""],
        {}
    ]);
    let odd = odd.as_array().expect("it is an array");
    *json = odd[dice.below(odd.len())].clone();
}

/// A formula as a stranger might store it, which the fuzzer would take long to find byte by byte.
fn forge(dice: &mut Dice, text: Option<&str>) -> Json {
    let compiler = Compiler::<f64>::new().limits(Limits::unlimited()).disable("tan").seed(1);
    let compiler = compiler.math(dice.pick(&[Math::Platform, Math::Portable]));
    let formula = compiler.compile("x", &NAMES).expect("it is valid");
    let mut stored = serde_json::to_value(&formula).expect("it can be stored");
    let others = ["ExprTk2025", "FParser", "FParser4", "TinyExpr", "TinyExpr2024"];
    let dialect = if dice.below(2) == 0 { "ExprTk" } else { dice.pick(&others) };
    stored["dialect"] = dialect.into();
    let order = dice.pick(&[0, 1, 3, 40]);
    stored["derivatives"] = names(dice, order).into();
    let count = dice.pick(&[0, 0, 1, 2, 12]);
    let jacobian = |_| json!({"after": dice.below(3), "by": names(dice, 6), "with_values": dice.below(2) == 0});
    stored["extras"]["jacobians"] = (0..count).map(jacobian).collect();
    for flag in ["inputs_discovered", "power_from_right", "degrees", "checked", "rewrites"] {
        stored[flag] = (dice.below(4) == 0).into();
    }
    let damages = dice.pick(&[0, 0, 0, 1, 3]);
    stored["source"] = text.map_or_else(|| generate::program(dice, dialect), String::from).into();
    (0..damages).for_each(|_| damage(dice, &mut stored));
    stored
}

/// Uses the formula, and checks that it is the same after being stored again.
fn exercise(loader: &Compiler, formula: &Formula) {
    let stored = serde_json::to_value(formula).expect("what loads can be stored");
    let bytes = postcard::to_allocvec(formula).expect("what loads can be stored");
    let again =
        loader.load(&mut postcard::Deserializer::from_bytes(&bytes)).expect("it loads again");
    assert_eq!(serde_json::to_value(&again).ok(), Some(stored));
    assert_eq!(again.listing(), formula.listing());
    drop(formula.eval(&vec![1.5; formula.inputs().len()]));
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((way, bytes)) = bytes.split_first() else { return };
    let loader = Compiler::new().limits(Limits::untrusted().steps(5000).stack_bytes(4 << 20));
    let loaded = match way % 8 {
        0 => loader.load(&mut serde_json::Deserializer::from_slice(bytes)).ok(),
        1 => loader.load(&mut postcard::Deserializer::from_bytes(bytes)).ok(),
        2..5 => {
            let (choices, text) = bytes.split_at(bytes.len().min(48));
            let text = String::from_utf8_lossy(text);
            loader.load(forge(&mut Dice::scripted(choices), Some(&text))).ok()
        }
        _ => loader.load(forge(&mut Dice::scripted(bytes), None)).ok(),
    };
    if let Some(formula) = loaded {
        exercise(&loader, &formula);
    }
});
