//! The instructions of a chain.

/// An index into the table of columns that a block works on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot(pub u32);

impl Slot {
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where a value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Column(Slot),
    /// An index into the values that are the same for every row.
    Uniform(u32),
}

const UNUSED: Operand = Operand::Uniform(0);

/// An operation on the accumulator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub action: Action,
    /// Those that the action does not take are [`UNUSED`].
    pub operands: [Operand; 2],
    /// For a test, the outcome that picks a row.
    pub wanted: bool,
}

/// What a link does to the accumulator, `held`, with its operands `a` and `b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Load,
    /// Writes `held` to `a`.
    Store,
    /// The same, where only later links of this chain read it.
    Aside,
    Add,
    Sub,
    /// `a - held`
    SubFrom,
    Mul,
    Div,
    /// `a / held`
    DivInto,
    Min,
    Max,
    Lt,
    Le,
    Gt,
    Ge,
    Eq,
    Ne,
    And,
    Or,
    Xor,
    Square,
    Abs,
    Sqrt,
    PowHalf,
    Floor,
    Ceil,
    Trunc,
    /// `held + a * a`
    AddSquare,
    /// `held + a * b`
    AddProduct,
    /// `held - a * b`
    SubProduct,
    /// `held * a + b`, rounded twice.
    MulAdd,
    /// `a ? b : held`
    ReplaceIf,
    /// `a ? held : b`
    ReplaceUnless,
    /// Tests `held`, and stops the chain if that picks any row.
    Fail,
    /// Tests `held`, and lists the rows that it picks. It ends its chain, as do the four below.
    Mark,
    MarkLt,
    MarkLe,
    MarkGt,
    MarkGe,
}

impl Action {
    /// Whether it lists rows.
    #[cfg(all(feature = "jit", target_arch = "x86_64"))]
    pub const fn marks(self) -> bool {
        matches!(self, Self::Mark | Self::MarkLt | Self::MarkLe | Self::MarkGt | Self::MarkGe)
    }

    pub const fn alone(self) -> Link {
        self.with(UNUSED)
    }

    pub const fn with(self, a: Operand) -> Link {
        self.with_both(a, UNUSED)
    }

    pub const fn with_both(self, a: Operand, b: Operand) -> Link {
        Link { action: self, operands: [a, b], wanted: true }
    }
}

impl Link {
    /// Visits the link's columns, and says whether it writes each.
    pub fn for_each_slot(&mut self, mut visit: impl FnMut(&mut Slot, bool)) {
        for operand in &mut self.operands {
            if let Operand::Column(slot) = operand {
                visit(slot, matches!(self.action, Action::Store | Action::Aside));
            }
        }
    }
}
