//! A derivative as a formula.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::string::String;
use alloc::vec::Vec;

use expr_core::Number;
use expr_core::ir::Callee;
use expr_core::notation::{self, Vocabulary};
use expr_core::scope::Type;
use expr_core::settings::Settings;

use super::Formula;
use super::listing::list;
use crate::host::Config;
use crate::program::Program;

impl<T: Number> Formula<T> {
    /// One expression in the formula's own dialect, or else in the default one, or else a listing.
    pub(super) fn written_out(&self) -> String {
        let (config, mut program) = (&*self.compiled.config, &self.compiled.program);
        // The text is for vectors of any size.
        let mut general = Program::new(program.arity);
        let mut plain = Config { usual_lens: Vec::new(), ..config.clone() };
        plain.settings.optimise = true;
        if general.link(program.text.clone(), &plain).is_ok() {
            program = &general;
        }
        let declared = config.layers().flat_map(|layer| layer.names.iter());
        let bindings = program.bindings.iter();
        let words = Words {
            program,
            variables: bindings.map(|it| ((it.kind as usize, it.input), &*it.name)).collect(),
            taken: program.text.inputs.iter().chain(declared).map(str::to_lowercase).collect(),
        };
        let default = Settings {
            precision: T::PRECISION,
            degrees: config.settings.degrees,
            ..Settings::DEFAULT
        };
        [&config.settings, &default]
            .into_iter()
            .filter(|_| !config.settings.complex)
            .find_map(|settings| notation::formula(&program.main.function, settings, &words))
            .unwrap_or_else(|| list(program, config.settings.degrees))
    }
}

struct Words<'a, T> {
    program: &'a Program<T>,
    variables: BTreeMap<(usize, u32), &'a str>,
    /// In lower case.
    taken: BTreeSet<String>,
}

impl<T: Number> Vocabulary for Words<'_, T> {
    fn constant(&self, index: u32) -> f64 {
        self.program.constants[index as usize].to_f64()
    }

    fn input(&self, kind: Type, input: u32) -> &str {
        let of_table = self.variables.get(&(kind as usize, input)).copied();
        of_table.unwrap_or_else(|| self.program.text.inputs.get(input as usize))
    }

    fn callee(&self, callee: &Callee) -> &str {
        match *callee {
            Callee::Host { index, .. } => &self.program.hosts[index as usize].name,
            Callee::Function(function) => &self.program.functions[function as usize].name,
            _ => unreachable!("{callee:?} is not the host's"),
        }
    }

    fn is_taken(&self, name: &str) -> bool {
        self.taken.contains(name)
    }
}
