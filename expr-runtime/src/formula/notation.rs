//! A formula's code as a tree for the printer.

use alloc::string::String;
use alloc::vec::Vec;

use expr_core::builtins::{Builtin, is_reserved};
use expr_core::collections::{Map, MapEach, Set};
use expr_core::ir::Callee;
use expr_core::notation::{self, Audience, Unit, Vocabulary};
use expr_core::print::Draft;
use expr_core::scope::Type;
use expr_core::settings::Settings;
use expr_core::{Number, Real};

use super::Formula;
use crate::host::Config;
use crate::program::Program;

/// The program as it runs, with its angles in radians.
pub(super) fn listing<T: Number>(formula: &Formula<T>) -> Draft {
    let (config, program) = (&*formula.compiled.config, &formula.compiled.program);
    let settings = Settings { precision: config.settings.precision, ..Settings::DEFAULT };
    Words::new(program, config, "").listing(&settings)
}

/// One expression in the formula's own dialect, or else in the default one, or else a listing. None
/// of its own variables is called `avoided`.
pub(super) fn written_out<T: Number>(
    formula: &Formula<T>,
    audience: Audience,
    avoided: &str,
) -> Draft {
    let (config, mut program) = (&*formula.compiled.config, &formula.compiled.program);
    // The text is for vectors of any size.
    let mut general = Program::new(program.arity);
    if !config.settings.optimise || program.input_counts[Type::Vector as usize] > 0 {
        let mut plain = Config { usual_lens: Vec::new(), ..config.clone() };
        plain.settings.optimise = true;
        if general.link(program.text.clone(), &plain).is_ok() {
            program = &general;
        }
    }
    let (words, Settings { precision, degrees, complex, .. }) =
        (Words::new(program, config, avoided), config.settings.clone());
    let default = Settings { precision, degrees, ..Settings::DEFAULT };
    [&config.settings, &default]
        .into_iter()
        .filter(|_| !complex)
        .find_map(|settings| notation::formula(&program.main.function, settings, &words, audience))
        .unwrap_or_else(|| words.listing(&default))
}

struct Words<'a, T> {
    program: &'a Program<T>,
    variables: Map<(usize, u32), &'a str>,
    /// In lower case, unless names match only as spelt.
    taken: Set<String>,
}

impl<'a, T: Number> Words<'a, T> {
    fn new(program: &'a Program<T>, config: &Config<T>, avoided: &str) -> Self {
        let Settings { dialect, case_sensitive, .. } = config.settings;
        // An input with a reserved name is written in backticks, and hides nothing.
        let inputs = program.text.inputs.iter().filter(|name| !is_reserved(name, dialect));
        let declared = config.layers().flat_map(|layer| layer.names.iter());
        let bindings = program.bindings.iter();
        let names = inputs.chain(declared).chain(bindings.clone().map(|it| &*it.name));
        let functions = program.functions.iter().map(|it| &*it.name);
        // A built-in keeps its name: renaming to that is an error if the text has it.
        let avoided = Some(avoided).filter(|name| Builtin::find(name, dialect).is_none());
        let folded = |name: &str| if case_sensitive { name.into() } else { name.to_lowercase() };
        Self {
            program,
            variables: bindings.map(|it| ((it.kind as usize, it.input), &*it.name)).collect(),
            taken: names.chain(functions).chain(avoided).map(folded).collect(),
        }
    }

    fn listing(&self, settings: &Settings) -> Draft {
        let Program { text, main, functions, .. } = self.program;
        let mut units =
            alloc::vec![Unit { name: "", source: &text.source, function: &main.function }];
        units.extend(functions.iter().map(|callable| Unit {
            name: &callable.name,
            source: &callable.source,
            function: &callable.unit.function,
        }));
        notation::listing(&units, settings, self)
    }
}

impl<T: Number> Vocabulary for Words<'_, T> {
    fn constant(&self, index: u32) -> [f64; 2] {
        let value = &self.program.constants[index as usize];
        [value.real_part(), &value.imaginary_part()].map_each(Real::to_f64)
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
