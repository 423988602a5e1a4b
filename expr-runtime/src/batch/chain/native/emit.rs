//! Gives a chain's values their registers, and writes its loop.

use alloc::vec;
use alloc::vec::Vec;

use expr_core::collections::MapEach;

use super::encode::{Base, Encoder, Packed, Register, SPARE, Source};
use super::lower::{Condition, Entry, Op, Value};

/// The most vectors that go through a round of the loop together.
pub const MOST_VECTORS: usize = 8;

/// The registers for the addresses of an operation's operands.
const BASES: [Base; 4] = [Base::Rax, Base::R9, Base::R10, Base::R11];

/// Where the vectors of an operand are.
#[derive(Clone, Copy)]
enum Place {
    Registers([Register; MOST_VECTORS]),
    Column(Base),
}

/// Adds a function that takes so many vectors a round, unless there are too few registers for that.
/// In its loop, `rdx` runs up to `r8`. `rcx` is the end of the marks, or in a chain without any the
/// offset of the second half of the vectors.
pub fn emit(out: &mut Encoder, entries: &[Entry], vectors: usize) -> Option<()> {
    let marks = entries.iter().any(|entry| matches!(entry.op, Op::Mark(_)));
    out.first_shifted = if marks { u8::MAX } else { vectors as u8 / 2 };
    let (top, free) = (out.bytes.len(), out.free_registers());
    let mut emitter = Emitter { out, entries, vectors, free, held: vec![None; entries.len()] };
    for (at, entry) in entries.iter().enumerate() {
        if entry.is_needed && !emitter.is_read_at_its_use(at) {
            emitter.operation(at)?;
        }
    }
    let round_bytes = ((vectors * out.vector_bytes()) as u32).to_le_bytes();
    if !marks {
        out.raw(&[0x48, 0x81, 0xC1]); // add rcx, the bytes of a round
        out.raw(&round_bytes);
    }
    out.raw(&[0x48, 0x81, 0xC2]); // add rdx, the same
    out.raw(&round_bytes);
    out.raw(&[0x4C, 0x39, 0xC2]); // cmp rdx, r8
    out.raw(&[0x0F, 0x82]); // jb top
    out.raw(&(top as i32 - out.bytes.len() as i32 - 4).to_le_bytes());
    out.raw(&[0x48, 0x89, 0xC8]); // mov rax, rcx
    out.raw(&[0xC5, 0xF8, 0x77, 0xC3]); // vzeroupper; ret
    Some(())
}

struct Emitter<'a> {
    out: &'a mut Encoder,
    entries: &'a [Entry],
    vectors: usize,
    /// A bit for each register that holds nothing.
    free: u32,
    /// The registers of each value that has any.
    held: Vec<Option<[Register; MOST_VECTORS]>>,
}

impl Emitter<'_> {
    fn is_read_at_its_use(&self, value: Value) -> bool {
        match self.entries[value] {
            Entry { op: Op::Broadcast(_), .. } => true,
            Entry { op: Op::Load(slot), uses: 1, last_use, .. } => !self.entries[value..last_use]
                .iter()
                .any(|entry| entry.is_needed && matches!(entry.op, Op::Store(_, to) if to == slot)),
            _ => false,
        }
    }

    fn take_register(&mut self) -> Option<Register> {
        let register = (self.free != 0).then(|| self.free.trailing_zeros())?;
        self.free &= !(1 << register);
        Some(register as Register)
    }

    fn operation(&mut self, at: usize) -> Option<()> {
        let op = self.entries[at].op;
        let mut places = BASES.map_each(Place::Column);
        // The registers that are free after each vector, and after all of them.
        let (mut ending, mut broadcasts) = ([0_u32; MOST_VECTORS], 0);
        for ((value, base), place) in op.operands().into_iter().zip(BASES).zip(&mut places) {
            let Entry { op, last_use, .. } = self.entries[value];
            *place = match (self.held[value], op) {
                (Some(registers), _) => {
                    for (ending, register) in ending.iter_mut().zip(registers) {
                        *ending |= u32::from(last_use == at) << register;
                    }
                    Place::Registers(registers)
                }
                (None, Op::Load(slot)) => {
                    self.out.load_address(base, slot.0);
                    Place::Column(base)
                }
                (None, Op::Broadcast(source)) => {
                    let register = self.take_register()?;
                    self.out.broadcast(register, source);
                    broadcasts |= 1 << register;
                    Place::Registers([register; MOST_VECTORS])
                }
                (None, _) => unreachable!("a result has registers until its last use"),
            };
        }
        if let Op::Load(slot) | Op::Store(_, slot) = op {
            self.out.load_address(BASES[1], slot.0);
        }
        let has_result = !matches!(op, Op::Store(..) | Op::Fail(_) | Op::Mark(_));
        let mut result = [SPARE; MOST_VECTORS];
        for vector in 0..self.vectors {
            // Only an operation's last instruction writes its result, which may replace an operand.
            self.free |= ending[vector];
            if has_result {
                result[vector] = self.take_register()?;
            }
            let sources = [0, 1, 2, 3].map_each(|operand| match places[operand] {
                Place::Registers(registers) => Source::Register(registers[vector]),
                Place::Column(base) => Source::Column(base, vector as u8),
            });
            self.vector(op, result[vector], sources, vector);
        }
        self.free |= broadcasts;
        self.held[at] = Some(result);
        match op {
            Op::Fail(_) => self.fail_if_picked(),
            Op::Mark(_) => self.list_picked(),
            _ => {}
        }
        Some(())
    }

    /// An operation on one vector. The column that it loads or stores is the second source.
    fn vector(
        &mut self,
        op: Op,
        to: Register,
        [a, b, then, otherwise]: [Source; 4],
        vector: usize,
    ) {
        match op {
            Op::Broadcast(source) => self.out.broadcast(to, source),
            Op::Load(_) => self.out.unary(Packed::Load, to, b),
            Op::Store(..) => {
                let a = self.in_register(a);
                self.out.unary(Packed::Store, a, b);
            }
            Op::Binary(op, ..) => {
                let a = self.in_register(a);
                self.out.binary(op, to, a, b);
            }
            Op::Sqrt(_) => self.out.unary(Packed::Sqrt, to, a),
            Op::Round(rounding, _) => self.out.round(rounding, to, a),
            Op::Choose(condition, ..) => {
                self.compare(condition, a, b);
                let otherwise = self.in_register(otherwise);
                self.out.blend(to, then, otherwise);
            }
            Op::Fail(condition) | Op::Mark(condition) => {
                self.compare(condition, a, b);
                self.pick(vector);
            }
        }
    }

    fn in_register(&mut self, source: Source) -> Register {
        if let Source::Register(register) = source {
            return register;
        }
        self.out.unary(Packed::Load, SPARE, source);
        SPARE
    }

    fn compare(&mut self, condition: Condition, a: Source, b: Source) {
        let a = self.in_register(a);
        self.out.compare(condition.test, condition.wanted, a, b);
    }

    /// Collects in `r10` a bit for each row of the round that the mask picks.
    fn pick(&mut self, vector: usize) {
        if vector == 0 {
            return self.out.mask_bits(Base::R10);
        }
        self.out.mask_bits(Base::R11);
        self.out.raw(&[0x49, 0xC1, 0xE3, (vector * self.out.lanes()) as u8]); // shl r11, rows before
        self.out.raw(&[0x4D, 0x09, 0xDA]); // or r10, r11
    }

    /// A round has several vectors, so the flags still say whether `r10` is zero, here and below.
    fn fail_if_picked(&mut self) {
        self.out.raw(&[0x74, 6]); // jz over
        self.out.raw(&[0x31, 0xC0]); // xor eax, eax
        self.out.raw(&[0xC5, 0xF8, 0x77, 0xC3]); // vzeroupper; ret
    }

    fn list_picked(&mut self) {
        let out = &mut *self.out;
        out.raw(&[0x74, 30]); // jz over
        out.raw(&[0x49, 0x89, 0xD3]); // mov r11, rdx
        out.raw(&[0x49, 0xC1, 0xEB, out.number_bytes().ilog2() as u8]); // shr r11, to a row
        out.raw(&[0xF3, 0x49, 0x0F, 0xBC, 0xC2]); // next: tzcnt rax, r10
        out.raw(&[0x44, 0x01, 0xD8]); // add eax, r11d
        out.raw(&[0x89, 0x01]); // mov [rcx], eax
        out.raw(&[0x48, 0x83, 0xC1, 4]); // add rcx, 4
        out.raw(&[0x49, 0x8D, 0x42, 0xFF]); // lea rax, [r10 - 1]
        out.raw(&[0x49, 0x21, 0xC2]); // and r10, rax
        out.raw(&[0x75, -23_i8 as u8]); // jnz next
    }
}
