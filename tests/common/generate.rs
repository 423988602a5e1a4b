//! Random programs over the inputs `x, y, z, w`, from a seed. It needs only `std`, so that build
//! scripts and fuzzers can include it.

/// Inputs that arithmetic gets wrong most easily, and some ordinary ones.
pub const AWKWARD: [f64; 16] = [
    f64::NAN,
    f64::INFINITY,
    f64::NEG_INFINITY,
    0.0,
    -0.0,
    5e-324,
    -1e-310,
    1e300,
    1.0,
    -1.0,
    2.0,
    3.0,
    0.5,
    -2.25,
    7.75,
    0.1,
];

/// Makes the choices: from a SplitMix64 sequence, after any bytes that it was given.
pub struct Dice {
    state: u64,
    script: std::vec::IntoIter<u8>,
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self { state: seed, script: Vec::new().into_iter() }
    }

    /// For a fuzzer, whose bytes each decide one choice.
    pub fn scripted(bytes: &[u8]) -> Self {
        Self { state: bytes.len() as u64, script: Vec::from(bytes).into_iter() }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        if let Some(byte) = self.script.next() {
            return usize::from(byte) % bound;
        }
        self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let bits = (self.state ^ (self.state >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((bits ^ (bits >> 31)) % bound as u64) as usize
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn word(&mut self, words: &'static str) -> &'static str {
        self.pick(&words.split(' ').collect::<Vec<_>>())
    }

    /// Values for the four inputs.
    pub fn inputs(&mut self) -> [f64; 4] {
        let ordinary = if self.below(2) == 0 { 8 } else { 0 };
        std::array::from_fn(|_| self.pick(&AWKWARD[ordinary..]))
    }
}

/// A program that compiles in the dialect of this name, and whose loops end. It may fail when it runs.
pub fn program(dice: &mut Dice, dialect: &str) -> String {
    let mut writer = Writer { dice, dialect, visible: Vec::new(), names: 0, loops: 0 };
    match (dialect.starts_with("ExprTk"), writer.dice.below(4)) {
        (true, 1..) => writer.statements(3, true),
        _ => writer.scalar(4),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Scalar,
    /// Only its loop may assign it.
    Counter,
    Vector,
    String,
}

struct Writer<'a> {
    dice: &'a mut Dice,
    dialect: &'a str,
    visible: Vec<(String, Kind)>,
    names: usize,
    /// How many loop bodies are open.
    loops: usize,
}

impl Writer<'_> {
    fn local(&mut self, kinds: &[Kind]) -> Option<String> {
        let names: Vec<_> = self
            .visible
            .iter()
            .filter(|(_, kind)| kinds.contains(kind))
            .map(|(name, _)| name.clone())
            .collect();
        (!names.is_empty()).then(|| self.dice.pick(&names))
    }

    fn variable(&mut self, kinds: &[Kind]) -> String {
        let local = if self.dice.below(3) > 0 { self.local(kinds) } else { None };
        local.unwrap_or_else(|| self.dice.word("x y z w").into())
    }

    fn fresh(&mut self, letter: char) -> String {
        self.names += 1;
        format!("{letter}{}", self.names)
    }

    fn list(&mut self, count: usize, depth: usize) -> String {
        (0..count).map(|_| self.scalar(depth)).collect::<Vec<_>>().join(", ")
    }

    fn scalar(&mut self, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1).filter(|_| self.dice.below(7) > 0) else {
            return match self.dice.below(3) {
                0 => self.dice.word("0 1 2 3 4 7 0.5 0.1 2.75 10 1e-3 1e30 pi").into(),
                _ => self.variable(&[Kind::Scalar, Kind::Counter]),
            };
        };
        let (operators, unary, binary) = match self.dialect {
            "FParser" => (
                "% ^ < > = != <= & |",
                "abs int floor ceil sqrt exp log log10 sin cos tan cot asin atan sinh tanh asinh",
                "min max atan2",
            ),
            "FParser4" => (
                "% ^ < > = != <= >= & |",
                "abs int trunc sqrt cbrt exp exp2 log log2 sin cos cot atan tanh acosh atanh !",
                "min max atan2 pow hypot",
            ),
            "TinyExpr2024" => (
                "% ^ < > = <> >= & | && || << <<< >>>",
                "abs floor sqr exp ln sin tanh not even odd iseven isodd bitnot8 ~",
                "min max mod and or sum average ifs bitand bitor bitxor bitlrotate16",
            ),
            "TinyExpr" => (
                "% ^ ** < > = <> >= & | << >>",
                "abs sign trunc round floor sqrt exp ln sin cos acos cosh fac not isnan",
                "min max pow mod round combin permut bitrshift and or sum average atan2",
            ),
            _ => (
                "% ^ < <= > >= == != and or xor nand nor xnor & |",
                "abs sgn floor ceil round trunc frac sqrt exp expm1 log log2 log1p sin cos tan sinc atan tanh erf ncdf not deg2rad",
                "min max pow hypot atan2 root roundn logn shl shr equal avg mul mand mor",
            ),
        };
        match self.dice.below(if self.dialect.starts_with("ExprTk") { 22 } else { 14 }) {
            0..3 => format!(
                "{} {} {}",
                self.scalar(depth),
                self.dice.word("+ - * /"),
                self.scalar(depth)
            ),
            3..6 => format!(
                "({} {} {})",
                self.scalar(depth),
                self.dice.word("+ - * /"),
                self.scalar(depth)
            ),
            6 | 7 => format!(
                "({} {} {})",
                self.scalar(depth),
                self.dice.word(operators),
                self.scalar(depth)
            ),
            8 => format!("-{}", self.scalar(depth)),
            9 => format!("({})^{}", self.scalar(depth), self.dice.word("2 3 -1 -2 0 1 0.5 7 13")),
            10 | 11 => format!("{}({})", self.dice.word(unary), self.scalar(depth)),
            12 => format!("{}({})", self.dice.word(binary), self.list(2, depth)),
            13 => format!("if({})", self.list(3, depth)),
            14 => format!(
                "({} ? {} : {})",
                self.scalar(depth),
                self.scalar(depth),
                self.scalar(depth)
            ),
            15 => format!(
                "{}({})",
                self.dice.word("clamp iclamp inrange poly01 $f07 $f33 $f47 sum"),
                self.list(3, depth)
            ),
            16 => format!("3({})", self.scalar(depth)),
            17 => format!("({})", self.assignment(depth)),
            18 => format!(
                "(switch {{ case {}: {}; case {}: {}; default: {}; }})",
                self.scalar(depth),
                self.scalar(depth),
                self.scalar(depth),
                self.scalar(depth),
                self.scalar(depth)
            ),
            19 | 20 => self.of_vector(depth),
            _ => self.of_strings(depth),
        }
    }

    /// Mostly within a size of 3.
    fn index(&mut self, depth: usize) -> String {
        match (self.dice.below(8), self.local(&[Kind::Counter])) {
            (0, _) => format!("x * 0 + {}", self.scalar(depth.min(1))),
            (1..4, Some(counter)) => counter,
            (4, Some(counter)) => format!(
                "{} % 3",
                self.dice.pick(&[
                    format!("({counter} + 1)"),
                    format!("floor({counter} / 2)"),
                    format!("({counter} * {counter})")
                ])
            ),
            _ => self.dice.word("0 1 2").into(),
        }
    }

    fn of_vector(&mut self, depth: usize) -> String {
        let Some(name) = self.local(&[Kind::Vector]) else { return self.scalar(depth) };
        match self.dice.below(7) {
            0..3 => format!("{name}[{}]", self.index(depth)),
            3 => format!("({})[{}]", self.vector(depth), self.index(depth)),
            4 => format!(
                "{}({}, {})",
                self.dice.word("dot dotk"),
                self.vector(depth),
                self.vector(depth)
            ),
            5 => format!("{name}[]"),
            _ => format!(
                "{}({})",
                self.dice.word("sum sum avg min max mul count all_true sumk"),
                self.vector(depth)
            ),
        }
    }

    /// There is a vector in scope.
    fn vector(&mut self, depth: usize) -> String {
        let name = self.local(&[Kind::Vector]).unwrap();
        let Some(depth) = depth.checked_sub(1) else { return name };
        match self.dice.below(9) {
            0 | 1 => format!(
                "({} {} {})",
                self.vector(depth),
                self.dice.word("+ - * / + * < =="),
                self.vector(depth)
            ),
            2 => format!(
                "({} {} ({}))",
                self.vector(depth),
                self.dice.word("+ - * / % ^ >"),
                self.scalar(depth)
            ),
            3 => format!(
                "(({}) {} {})",
                self.scalar(depth),
                self.dice.word("+ - * /"),
                self.vector(depth)
            ),
            4 => format!("{}({})", self.dice.word("abs sqrt sin floor - sgn"), self.vector(depth)),
            5 => format!(
                "({} ? {} : {})",
                self.scalar(depth),
                self.vector(depth),
                self.vector(depth)
            ),
            6 => format!("({name} {} {})", self.dice.word(":= += *="), self.vector(depth)),
            7 => format!("clamp(-1, {}^3, 2)", self.vector(depth)),
            _ => name,
        }
    }

    fn of_strings(&mut self, depth: usize) -> String {
        match self.dice.below(3) {
            0 => format!("({})[]", self.string(depth)),
            _ => format!(
                "({} {} {})",
                self.string(depth),
                self.dice.word("== != < >= in like ilike"),
                self.string(depth)
            ),
        }
    }

    fn string(&mut self, depth: usize) -> String {
        match (depth.checked_sub(1), self.dice.below(7), self.local(&[Kind::String])) {
            (Some(depth), 0 | 1, _) => format!("({} + {})", self.string(depth), self.string(depth)),
            (Some(depth), 2, _) => {
                let (text, first, last) =
                    (self.string(depth), self.dice.word("0 1 "), self.index(depth));
                // A range that is plainly reversed would not compile.
                format!("({text} + 'xyz')[{}:{last}]", if last == "0" { "" } else { first })
            }
            (Some(depth), 3, _) => format!(
                "({} ? {} : {})",
                self.scalar(depth),
                self.string(depth),
                self.string(depth)
            ),
            (_, 2.., Some(name)) => name,
            _ => self.dice.word("'abc' 'a*' 'éß' '' '*B?' 'Abc'").into(),
        }
    }

    fn assignment(&mut self, depth: usize) -> String {
        let target = match self.local(&[Kind::Vector]).filter(|_| self.dice.below(3) == 0) {
            Some(vector) => format!("{vector}[{}]", self.index(depth)),
            None => self.variable(&[Kind::Scalar]),
        };
        match self.dice.below(7) {
            0 => format!("{target} <=> {}", self.variable(&[Kind::Scalar])),
            1 => format!("{target} {} {}", self.dice.word("+= -="), self.dice.word("1 2")),
            _ => format!(
                "{target} {} {}",
                self.dice.word(":= := += -= *= /= %="),
                self.scalar(depth)
            ),
        }
    }

    /// Statements, of which the last is a number that depends on every variable if `sums_up`.
    fn statements(&mut self, depth: usize, sums_up: bool) -> String {
        let outer = self.visible.len();
        let mut parts: Vec<String> =
            (0..1 + self.dice.below(2 + 2 * depth)).map(|_| self.statement(depth)).collect();
        let term = |(name, kind): &(String, Kind)| match kind {
            Kind::Vector => format!(" + sum({name})"),
            Kind::String => format!(" + {name}[]"),
            _ => format!(" + {name}"),
        };
        let total: String = self.visible[outer..].iter().map(term).collect();
        parts.extend(sums_up.then(|| format!("{}{total}", self.scalar(2))));
        self.visible.truncate(outer);
        parts.join("; ")
    }

    fn block(&mut self, depth: usize) -> String {
        let sums_up = self.dice.below(2) == 0;
        format!("{{ {} }}", self.statements(depth, sums_up))
    }

    fn declaration(&mut self) -> String {
        let (kind, letter) = self.dice.pick(&[
            (Kind::Scalar, 't'),
            (Kind::Scalar, 't'),
            (Kind::Vector, 'v'),
            (Kind::Vector, 'v'),
            (Kind::String, 's'),
        ]);
        let (name, size) = (self.fresh(letter), self.dice.word("3 3 5 8 11 19"));
        let text = match (kind, self.dice.below(4)) {
            (Kind::String, _) => format!("var {name} := {}", self.string(1)),
            (Kind::Vector, 0) => format!("var {name}[{size}] := {{{}}}", self.list(3, 1)),
            (Kind::Vector, 1) => format!("var {name}[{size}] := [{}]", self.scalar(2)),
            (Kind::Vector, _) => {
                format!("var {name}[{size}] := [{} : {}]", self.scalar(0), self.scalar(0))
            }
            (_, 0 | 1) => format!("var {name} := {}", self.dice.word("0 1 -2 5")),
            _ => format!("var {name} := {}", self.scalar(2)),
        };
        self.visible.push((name, kind));
        text
    }

    fn statement(&mut self, depth: usize) -> String {
        let (vector, string) = (self.local(&[Kind::Vector]), self.local(&[Kind::String]));
        match (self.dice.below(16), depth.checked_sub(1), vector, string) {
            (0..4, ..) => self.declaration(),
            (4, Some(depth), ..) => format!("if ({}) {}", self.scalar(2), self.block(depth)),
            (5, Some(depth), ..) => format!(
                "if ({}) {} else if ({}) {} else {}",
                self.scalar(2),
                self.block(depth),
                self.scalar(1),
                self.block(depth),
                self.block(depth)
            ),
            (6, Some(depth), ..) => format!(
                "[*] {{ case {}: ~{}; case {}: {}; }}",
                self.scalar(1),
                self.block(depth),
                self.scalar(1),
                self.assignment(1)
            ),
            (7, Some(depth), ..) => self.a_loop(depth),
            (8, Some(depth), ..) => {
                format!("{} += {}", self.variable(&[Kind::Scalar]), self.a_loop(depth))
            }
            (9, ..) if self.loops > 0 => format!(
                "if ({}) {{ {} }}",
                self.scalar(1),
                self.dice.word("break continue break[x]")
            ),
            (10, _, Some(name), _) => {
                format!("{name} {} {}", self.dice.word(":= += -= *= /="), self.vector(2))
            }
            (11, _, Some(name), _) => {
                let call = self.dice.word("sort(V) reverse(V,0,2) rol(V,2) shftr(V,1) iota(V,y,2) axpy(x,U,V) diff(U,V) copy(U,0,1,V,1,2) assign(V,w,0,2,2) swap(U,V) threshold_above(V,1,z)");
                call.replace('V', &name).replace('U', &self.vector(0))
            }
            (12, .., Some(name)) => {
                format!("{name}{} {}", self.dice.word(":= [:]:= [0:1]:="), self.string(1))
            }
            (13, .., Some(name)) => format!("{name} += {}", self.dice.word("'ab' 'é'")),
            (14, ..) if self.dice.below(6) == 0 => format!(
                "if ({}) {{ {} }}",
                self.scalar(1),
                self.dice.word("return[x,'a'] assert(y)")
            ),
            _ => self.assignment(2),
        }
    }

    fn a_loop(&mut self, depth: usize) -> String {
        let (counter, rounds) = (self.fresh('i'), self.dice.word("0 2 3 3 4"));
        self.visible.push((counter.clone(), Kind::Counter));
        self.loops += 1;
        let body = self.block(depth);
        self.loops -= 1;
        self.visible.pop();
        match self.dice.below(5) {
            0 => {
                let also = self.dice.pick(&[
                    "",
                    " & x",
                    " & log(z) < 1 & (w += 1)",
                    " & (y ? sin(w) : 0)",
                ]);
                format!(
                    "~{{ var {counter} := -1; while (({counter} += 1) < {rounds}{also}) {body} }}"
                )
            }
            1 => format!(
                "~{{ var {counter} := 0; repeat ~{body}; until (({counter} += 1) >= {rounds}) }}"
            ),
            2 => format!(
                "for (var {counter} := {rounds} - 1; {counter} >= 0; {counter} -= 1) {body}"
            ),
            _ => format!("for (var {counter} := 0; {counter} < {rounds}; {counter} += 1) {body}"),
        }
    }
}
