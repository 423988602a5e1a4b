//! The few x86-64 instructions that chains need, on 256-bit vectors.

use alloc::vec::Vec;

/// A vector register, by its number.
pub type Register = u8;

/// The general registers that hold addresses.
#[derive(Clone, Copy)]
pub enum Base {
    Rax = 0,
    R9 = 9,
}

/// The last operand of a vector instruction.
#[derive(Clone, Copy)]
pub enum Source {
    Register(Register),
    /// `[base + rdx + offset]`
    Column(Base, u32),
    /// `[rsi + offset]`
    Uniform(u32),
}

/// Instructions whose prefix says whether they are for `f64` or `f32`, by their opcodes.
#[derive(Clone, Copy)]
pub enum Packed {
    Load = 0x10,
    Store = 0x11,
    SignBits = 0x50,
    Sqrt = 0x51,
    And = 0x54,
    AndNot = 0x55,
    Or = 0x56,
    Xor = 0x57,
    Add = 0x58,
    Mul = 0x59,
    Sub = 0x5C,
    Min = 0x5D,
    Div = 0x5E,
    Max = 0x5F,
    Compare = 0xC2,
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
    In = 0x0B,
}

/// The opcode maps.
const MAP_0F: u8 = 1;
const MAP_0F38: u8 = 2;
const MAP_0F3A: u8 = 3;

pub struct Encoder {
    pub bytes: Vec<u8>,
    pub is_double: bool,
}

impl Encoder {
    pub fn raw(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    /// `to = a op b`
    pub fn binary(&mut self, op: Packed, to: Register, a: Register, b: Source) {
        self.vex(MAP_0F, self.is_double, op as u8, to, a, b);
    }

    /// `register = op source`, or for `Store` the other way round.
    pub fn unary(&mut self, op: Packed, register: Register, source: Source) {
        self.binary(op, register, 0, source);
    }

    /// Makes a mask of the lanes in which the outcome of `a test b` is as wanted.
    pub fn compare(&mut self, test: Test, wanted: bool, to: Register, a: Register, b: Source) {
        const NEGATED: u8 = 0x04;
        self.binary(Packed::Compare, to, a, b);
        self.raw(&[test as u8 ^ if wanted { 0 } else { NEGATED }]);
    }

    /// `to = mask ? then : otherwise`
    pub fn blend(&mut self, to: Register, mask: Register, then: Source, otherwise: Register) {
        self.vex(MAP_0F3A, true, 0x4A + u8::from(self.is_double), to, otherwise, then);
        self.raw(&[mask << 4]);
    }

    pub fn round(&mut self, rounding: Rounding, register: Register) {
        self.vex(
            MAP_0F3A,
            true,
            0x08 + u8::from(self.is_double),
            register,
            0,
            Source::Register(register),
        );
        self.raw(&[rounding as u8]);
    }

    pub fn broadcast(&mut self, to: Register, source: Source) {
        self.vex(MAP_0F38, true, 0x18 + u8::from(self.is_double), to, 0, source);
    }

    /// Sets every lane of a register, by way of `rax` and `xmm8`.
    pub fn constant(&mut self, to: Register, value: f32) {
        let bits = if self.is_double { f64::from(value).to_bits() } else { value.to_bits().into() };
        self.raw(&[0x48, 0xB8]); // mov rax, bits
        self.raw(&bits.to_le_bytes());
        self.raw(&[0xC4, 0x61, 0xF9, 0x6E, 0xC0]); // vmovq xmm8, rax
        self.broadcast(to, Source::Register(8));
    }

    /// `base = [rdi + offset]`
    pub fn load_address(&mut self, base: Base, offset: u32) {
        self.raw(&[0x48 | (base as u8 >> 3) << 2, 0x8B, 0x87 | (base as u8 & 7) << 3]);
        self.raw(&offset.to_le_bytes());
    }

    /// An instruction with the three-byte VEX prefix. One without a second register has 0 there.
    fn vex(
        &mut self,
        map: u8,
        has_66: bool,
        opcode: u8,
        first: Register,
        second: Register,
        last: Source,
    ) {
        const RDX: u8 = 2;
        const RSI: u8 = 6;
        const WITH_INDEX: u8 = 4;
        const LENGTH_256: u8 = 4;
        let number = match last {
            Source::Register(register) => register,
            Source::Column(base, _) => base as u8,
            Source::Uniform(_) => RSI,
        };
        let high_bits = !((first >> 3) << 7 | (number >> 3) << 5) & 0xE0;
        self.raw(&[
            0xC4,
            high_bits | map,
            (!second & 15) << 3 | LENGTH_256 | u8::from(has_66),
            opcode,
        ]);
        let (first, number) = ((first & 7) << 3, number & 7);
        match last {
            Source::Register(_) => self.raw(&[0xC0 | first | number]),
            Source::Column(..) => self.raw(&[0x80 | first | WITH_INDEX, RDX << 3 | number]),
            Source::Uniform(_) => self.raw(&[0x80 | first | number]),
        }
        if let Source::Column(_, offset) | Source::Uniform(offset) = last {
            self.raw(&offset.to_le_bytes());
        }
    }
}
