//! The few x86-64 instructions that chains need, for AVX2 and AVX-512.

use alloc::vec::Vec;

/// A vector register, by its number.
pub type Register = u8;

/// It holds an operand for one instruction.
pub const SPARE: Register = 0;
/// Where a comparison leaves its outcome: `ymm1` or `k1`.
const MASK: Register = 1;

/// The general registers that a chain works with.
#[derive(Clone, Copy)]
pub enum Base {
    Rax = 0,
    R9 = 9,
    R10 = 10,
    R11 = 11,
}

/// The numbers that stand before the code, in this order.
#[derive(Clone, Copy)]
pub enum Constant {
    Zero,
    One,
    Sign,
    Lowest,
}

impl Constant {
    pub const ALL: [Self; 4] = [Self::Zero, Self::One, Self::Sign, Self::Lowest];
    const VALUES: [f32; 4] = [0.0, 1.0, -0.0, f32::NEG_INFINITY];
}

/// The last operand of a vector instruction.
#[derive(Clone, Copy)]
pub enum Source {
    Register(Register),
    /// The vector with this index from `base + rdx` on, or from `base + rcx` on if it is shifted.
    Column(Base, u8),
    /// The number with this index from `rsi` on.
    Uniform(u32),
    Constant(Constant),
}

/// Instructions whose prefix says whether they are for `f64` or `f32`, by their opcodes.
#[derive(Clone, Copy)]
pub enum Packed {
    Load = 0x10,
    Store = 0x11,
    Sqrt = 0x51,
    AndNot = 0x55,
    Add = 0x58,
    Mul = 0x59,
    Sub = 0x5C,
    Min = 0x5D,
    Div = 0x5E,
    Max = 0x5F,
}

/// The predicates of a comparison. Only `Ne` and `Unordered` hold for a NaN.
#[derive(Clone, Copy)]
pub enum Test {
    Eq = 0x00,
    Unordered = 0x03,
    Ne = 0x04,
    Lt = 0x11,
    Le = 0x12,
    Ge = 0x1D,
    Gt = 0x1E,
}

#[derive(Clone, Copy)]
pub enum Rounding {
    Down = 0x09,
    Up = 0x0A,
    TowardZero = 0x0B,
}

/// The opcode map, whether there is the prefix 0x66, and the opcode.
type Opcode = (u8, bool, u8);

const MAP_0F: u8 = 1;
const MAP_0F38: u8 = 2;
const MAP_0F3A: u8 = 3;

const RCX: u8 = 1;
const RDX: u8 = 2;
const RSI: u8 = 6;

pub struct Encoder {
    pub bytes: Vec<u8>,
    /// The vectors of a column from this one on are shifted.
    pub first_shifted: u8,
    is_double: bool,
    /// Whether it writes AVX-512.
    is_wide: bool,
}

impl Encoder {
    pub fn new(is_double: bool, is_wide: bool) -> Self {
        let mut out = Self { bytes: Vec::new(), first_shifted: u8::MAX, is_double, is_wide };
        for value in Constant::VALUES {
            match is_double {
                true => out.raw(&f64::from(value).to_le_bytes()),
                false => out.raw(&value.to_le_bytes()),
            }
        }
        out
    }

    pub fn number_bytes(&self) -> usize {
        if self.is_double { 8 } else { 4 }
    }

    pub fn vector_bytes(&self) -> usize {
        if self.is_wide { 64 } else { 32 }
    }

    pub fn lanes(&self) -> usize {
        self.vector_bytes() / self.number_bytes()
    }

    /// A bit for each vector register that has no fixed job.
    pub fn free_registers(&self) -> u32 {
        !(1 << SPARE) & if self.is_wide { u32::MAX } else { 0xFFFF & !(1 << MASK) }
    }

    pub fn raw(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    /// `to = a op b`
    pub fn binary(&mut self, op: Packed, to: Register, a: Register, b: Source) {
        self.instruction((MAP_0F, self.is_double, op as u8), to, a, b);
    }

    /// `register = op source`, or for `Store` the other way round.
    pub fn unary(&mut self, op: Packed, register: Register, source: Source) {
        self.binary(op, register, 0, source);
    }

    /// Makes the mask of the lanes in which the outcome of `a test b` is as wanted.
    pub fn compare(&mut self, test: Test, wanted: bool, a: Register, b: Source) {
        const NEGATED: u8 = 0x04;
        self.instruction((MAP_0F, self.is_double, 0xC2), MASK, a, b);
        self.raw(&[test as u8 ^ if wanted { 0 } else { NEGATED }]);
    }

    /// `to = mask ? then : otherwise`
    pub fn blend(&mut self, to: Register, then: Source, otherwise: Register) {
        if self.is_wide {
            return self.evex((MAP_0F38, true, 0x65), MASK, to, otherwise, then);
        }
        self.vex((MAP_0F3A, true, 0x4A + u8::from(self.is_double)), to, otherwise, then);
        self.raw(&[MASK << 4]);
    }

    /// Copies the mask to `r10` or `r11`, with a bit for each lane.
    pub fn mask_bits(&mut self, to: Base) {
        if self.is_wide {
            return self.raw(&[0xC5, 0x78, 0x93, 0xC0 | (to as u8 & 7) << 3 | MASK]); // kmovw
        }
        self.vex((MAP_0F, self.is_double, 0x50), to as u8, 0, Source::Register(MASK));
    }

    pub fn round(&mut self, rounding: Rounding, to: Register, source: Source) {
        self.instruction((MAP_0F3A, true, 0x08 + u8::from(self.is_double)), to, 0, source);
        self.raw(&[rounding as u8]);
    }

    pub fn broadcast(&mut self, to: Register, source: Source) {
        self.instruction((MAP_0F38, true, 0x18 + u8::from(self.is_double)), to, 0, source);
    }

    /// Loads the address with this index from `rdi` on.
    pub fn load_address(&mut self, base: Base, index: u32) {
        self.raw(&[0x48 | (base as u8 >> 3) << 2, 0x8B, 0x87 | (base as u8 & 7) << 3]);
        self.raw(&(8 * index).to_le_bytes());
    }

    /// An instruction without a second register has 0 there.
    fn instruction(&mut self, opcode: Opcode, first: Register, second: Register, last: Source) {
        match self.is_wide {
            true => self.evex(opcode, 0, first, second, last),
            false => self.vex(opcode, first, second, last),
        }
    }

    fn vex(&mut self, opcode: Opcode, first: Register, second: Register, last: Source) {
        const LENGTH_256: u8 = 0x04;
        let (map, has_66, opcode) = opcode;
        let high_bits = !((first >> 3) << 7 | (number(last) >> 3) << 5) & 0xE0;
        let middle = (!second & 15) << 3 | LENGTH_256 | u8::from(has_66);
        self.raw(&[0xC4, high_bits | map, middle, opcode]);
        self.operands(first, last);
    }

    fn evex(&mut self, opcode: Opcode, mask: u8, first: Register, second: Register, last: Source) {
        const FIXED: u8 = 0x04;
        const LENGTH_512: u8 = 0x40;
        let (map, has_66, opcode) = opcode;
        let high_bits = !((first & 8) << 4 | (number(last) & 24) << 2 | first & 16) & 0xF0;
        let middle = u8::from(self.is_double) << 7 | (!second & 15) << 3 | FIXED | u8::from(has_66);
        self.raw(&[0x62, high_bits | map, middle, LENGTH_512 | (!second & 16) >> 1 | mask, opcode]);
        self.operands(first, last);
    }

    fn operands(&mut self, first: Register, last: Source) {
        const WITH_INDEX: u8 = 4;
        const RELATIVE: u8 = 5;
        let (first, number) = ((first & 7) << 3, number(last) & 7);
        let offset = match last {
            Source::Register(_) => return self.raw(&[0xC0 | first | number]),
            Source::Column(_, index) => {
                let offset = if index < self.first_shifted { RDX } else { RCX };
                self.raw(&[0x80 | first | WITH_INDEX, offset << 3 | number]);
                usize::from(index) * self.vector_bytes()
            }
            Source::Uniform(index) => {
                self.raw(&[0x80 | first | number]);
                index as usize * self.number_bytes()
            }
            // Only a broadcast has one, and this offset ends that instruction.
            Source::Constant(constant) => {
                self.raw(&[first | RELATIVE]);
                (constant as usize * self.number_bytes()).wrapping_sub(self.bytes.len() + 4)
            }
        };
        self.raw(&(offset as u32).to_le_bytes());
    }
}

/// The number of an operand's register, or of its base.
fn number(source: Source) -> u8 {
    match source {
        Source::Register(register) => register,
        Source::Column(base, _) => base as u8,
        Source::Uniform(_) => RSI,
        Source::Constant(_) => 0,
    }
}
