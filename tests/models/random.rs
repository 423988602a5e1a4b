//! After any edits, a model is what its text says.

use exprforge::{Compiler, Model};

const NAMES: [&str; 7] = ["a", "b", "c", "d", "e", "f", "g"];

struct Random(u64);

impl Random {
    fn below(&mut self, count: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % count
    }

    fn name(&mut self) -> &'static str {
        NAMES[self.below(NAMES.len())]
    }

    fn definition(&mut self) -> String {
        let (name, p, q, n) = (self.name(), self.name(), self.name(), self.below(4));
        match self.below(12) {
            0 => format!("{name}(x) = x {p} + {n}"),
            1 => format!("{name}({p}) = {p} > 1 ? {name}({p} / 4) : sum({q})"),
            2 => format!("{name} = [{n}, {p}] # pair"),
            3 => format!("{name} = {p}[1] + {q}({n})"),
            4 => format!("{name} = var {p} := {n}; {p} + 1"),
            5 => format!("{name} = ({p} +\n {q})"),
            6 => format!("{name} = 1 / {p}"),
            7 => format!("{name} = {p} +* 2"),
            _ => format!("{name} = {n}"),
        }
    }
}

fn outcome(model: &Model, name: &str) -> String {
    model.get(name).map_or_else(|error| error.to_string(), |value| format!("{value:?}"))
}

#[test]
fn an_edited_model_equals_one_that_is_read_afresh() {
    let (compiler, mut random, mut values) = (Compiler::<f64>::new().checked(true), Random(7), 0);
    for _ in 0..25 {
        let lines: Vec<String> = (0..5).map(|_| random.definition()).collect();
        let mut model = compiler.model(&lines.join("\n"));
        for _ in 0..30 {
            let before = model.to_string();
            let edit = match random.below(10) {
                8 | 9 => model.rename(random.name(), random.name()),
                0 => model.remove(random.name()),
                1 | 2 => model.set(random.name(), random.below(3) as f64),
                3 => model.set(random.name(), [1.0, 2.0]),
                _ => model.define(&random.definition()),
            };
            let text = model.to_string();
            assert!(edit.is_ok() || text == before);
            let (fresh, name) = (compiler.model(&text), random.name());
            assert_eq!(model.get(name).ok(), fresh.get(name).ok(), "{name} in\n{text}");
            assert_eq!(
                (model.uses(name), model.used_by(name)),
                (fresh.uses(name), fresh.used_by(name))
            );
            assert_eq!(model.check(), fresh.check(), "{text}");
            if let Ok(value) = model.get(name) {
                let results = model.formula(&[name], &[]).unwrap().evaluation().results().unwrap();
                assert_eq!(results, std::slice::from_ref(value), "{name} in\n{text}");
                values += 1;
            } else {
                assert!(outcome(&model, name).contains(&format!("`{name}`")), "{name} in\n{text}");
            }
        }
    }
    assert!(values > 150, "{values}");
}
