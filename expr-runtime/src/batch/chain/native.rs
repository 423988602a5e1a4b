//! Chains as AVX2 code, which does what a tile does without the dispatch between links.
//!
//! Cranelift has no vectors beyond 128 bits, and each link is only a few instructions.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::{fmt, mem};

use super::Chain;
use super::encode::{Base, Encoder, Packed, Register, Rounding, Source, Test};
use super::link::{Action, Link, Operand};
use crate::executable::Executable;

/// The accumulator is the first so many registers.
const VECTORS: u8 = 8;
const VECTOR_BYTES: u32 = 32;
const TILE_BYTES: u32 = VECTORS as u32 * VECTOR_BYTES;
/// The code for more links would not stay in the processor's caches.
const MOST_LINKS: usize = 1024;

/// For the two operands of a link: the register of a uniform one, and the address of a column.
const OPERANDS: [(Register, Base); 2] = [(8, Base::Rax), (9, Base::R9)];
const SPARE: Register = 10;
const MASK: Register = 11;
const ZERO: Register = 12;
const ONE: Register = 13;
const SIGN: Register = 14;
const LOWEST: Register = 15;

/// Takes the columns in `rdi`, the uniforms in `rsi`, how many bytes of each column to do in `rdx`, and
/// the list of marks in `rcx`. Returns the end of that list, or null if a row fails.
type Entry<T> = unsafe extern "sysv64" fn(*const *mut T, *const T, usize, *mut u32) -> *mut u32;

/// The machine code of one chain.
#[derive(Clone)]
pub struct Native {
    code: Arc<Executable>,
    start: usize,
    can_fail: bool,
}

impl Native {
    /// The code of each chain, for numbers of so many bytes. There is none without AVX2 or executable
    /// memory.
    pub fn of_all(chains: &[&[Link]], number_bytes: usize) -> Option<Vec<Self>> {
        let links: usize = chains.iter().map(|links| links.len()).sum();
        if links > MOST_LINKS || !std::arch::is_x86_feature_detected!("avx2") {
            return None;
        }
        let mut out = Encoder { bytes: Vec::new(), is_double: number_bytes == 8 };
        let starts: Vec<usize> = chains.iter().map(|links| out.chain(links)).collect();
        let code = Arc::new(Executable::new(&out.bytes).ok()?);
        let native = |(links, start): (&&[Link], usize)| {
            let can_fail = links.iter().any(|link| link.action == Action::Fail);
            Self { code: Arc::clone(&code), start, can_fail }
        };
        Some(chains.iter().zip(starts).map(native).collect())
    }

    /// Runs whole tiles from the first row on. Returns the first row left over, unless a row fails.
    ///
    /// # Safety
    /// As for [`Chain::run`], and this is the code of the chain's links for `T`.
    pub(super) unsafe fn run<T>(&self, chain: &mut Chain<'_, T>) -> Option<usize> {
        let tile = TILE_BYTES as usize / size_of::<T>();
        // The code cannot tell a failure of a row that is computed in vain.
        let room = if self.can_fail { chain.rows } else { chain.room };
        let end = chain.rows.div_ceil(tile).min(room / tile) * tile;
        if end == 0 {
            return Some(0);
        }
        let marks = chain.marks[..end].as_mut_ptr();
        // SAFETY: the code has this signature. It touches `end` rows of the columns, and marks each at
        // most once.
        chain.marked = unsafe {
            let entry = mem::transmute::<*const u8, Entry<T>>(self.code.start().add(self.start));
            let (columns, uniforms) = (chain.columns.as_ptr(), chain.uniforms.as_ptr());
            let last = entry(columns, uniforms, end * size_of::<T>(), marks);
            (!last.is_null()).then(|| last.offset_from_unsigned(marks))?
        };
        while chain.marks[..chain.marked].last().is_some_and(|&row| row as usize >= chain.rows) {
            chain.marked -= 1;
        }
        Some(end)
    }
}

impl fmt::Debug for Native {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Native").finish_non_exhaustive()
    }
}

/// How many operands an action takes.
fn arity(action: Action) -> usize {
    use Action::*;
    match action {
        Square | Abs | Sqrt | PowHalf | Floor | Ceil | Trunc | Fail | Mark => 0,
        AddProduct | SubProduct | MulAdd | ReplaceIf | ReplaceUnless => 2,
        _ => 1,
    }
}

impl Encoder {
    /// Adds an [`Entry`], and gives its start. In its loop, `rdx` runs up to `r8`.
    fn chain(&mut self, links: &[Link]) -> usize {
        let start = self.bytes.len();
        for (register, value) in
            [(ZERO, 0.0), (ONE, 1.0), (SIGN, -0.0), (LOWEST, f32::NEG_INFINITY)]
        {
            self.constant(register, value);
        }
        self.raw(&[0x49, 0x89, 0xD0]); // mov r8, rdx
        self.raw(&[0x31, 0xD2]); // xor edx, edx
        let top = self.bytes.len();
        links.iter().for_each(|link| self.link(link));
        self.raw(&[0x48, 0x81, 0xC2]); // add rdx, TILE_BYTES
        self.raw(&TILE_BYTES.to_le_bytes());
        self.raw(&[0x4C, 0x39, 0xC2]); // cmp rdx, r8
        self.raw(&[0x0F, 0x82]); // jb top
        self.raw(&(top as i32 - self.bytes.len() as i32 - 4).to_le_bytes());
        self.raw(&[0x48, 0x89, 0xC8]); // mov rax, rcx
        self.raw(&[0xC5, 0xF8, 0x77, 0xC3]); // vzeroupper; ret
        start
    }

    fn number_bytes(&self) -> u32 {
        if self.is_double { 8 } else { 4 }
    }

    fn link(&mut self, link: &Link) {
        for (operand, (register, base)) in
            link.operands.iter().zip(OPERANDS).take(arity(link.action))
        {
            match *operand {
                Operand::Column(slot) => self.load_address(base, 8 * slot.0),
                Operand::Uniform(index) => {
                    self.broadcast(register, Source::Uniform(index * self.number_bytes()))
                }
            }
        }
        for held in 0..VECTORS {
            let [a, b] = [0, 1].map(|at| match link.operands[at] {
                Operand::Column(_) => {
                    Source::Column(OPERANDS[at].1, u32::from(held) * VECTOR_BYTES)
                }
                Operand::Uniform(_) => Source::Register(OPERANDS[at].0),
            });
            self.vector(link, held, a, b);
        }
        match link.action {
            Action::Fail => self.fail_if_picked(),
            Action::Mark | Action::MarkLt | Action::MarkLe | Action::MarkGt | Action::MarkGe => {
                self.list_picked()
            }
            _ => {}
        }
    }

    /// What a link does to one vector of the accumulator.
    fn vector(&mut self, link: &Link, held: Register, a: Source, b: Source) {
        let [itself, spare, zero] = [held, SPARE, ZERO].map(Source::Register);
        match link.action {
            Action::Load => self.unary(Packed::Load, held, a),
            Action::Store => self.unary(Packed::Store, held, a),
            Action::Add => self.binary(Packed::Add, held, held, a),
            Action::Sub => self.binary(Packed::Sub, held, held, a),
            Action::Mul => self.binary(Packed::Mul, held, held, a),
            Action::Div => self.binary(Packed::Div, held, held, a),
            Action::SubFrom => _ = self.reversed(Packed::Sub, held, a),
            Action::DivInto => _ = self.reversed(Packed::Div, held, a),
            Action::Min => self.extreme(Packed::Min, held, a),
            Action::Max => self.extreme(Packed::Max, held, a),
            Action::Lt => self.comparison(Test::Lt, held, a),
            Action::Le => self.comparison(Test::Le, held, a),
            Action::Gt => self.comparison(Test::Gt, held, a),
            Action::Ge => self.comparison(Test::Ge, held, a),
            Action::Eq => self.comparison(Test::Eq, held, a),
            Action::Ne => self.comparison(Test::Ne, held, a),
            Action::And => self.logic(Packed::And, held, a),
            Action::Or => self.logic(Packed::Or, held, a),
            Action::Xor => self.logic(Packed::Xor, held, a),
            Action::Square => self.binary(Packed::Mul, held, held, itself),
            Action::Abs => self.binary(Packed::AndNot, held, SIGN, itself),
            Action::Sqrt => self.unary(Packed::Sqrt, held, itself),
            Action::PowHalf => {
                self.compare(Test::Eq, true, MASK, LOWEST, itself);
                self.unary(Packed::Sqrt, SPARE, itself);
                self.blend(held, MASK, itself, SPARE);
                self.binary(Packed::AndNot, held, SIGN, itself);
            }
            Action::Floor => self.round(Rounding::Down, held),
            Action::Ceil => self.round(Rounding::Up, held),
            Action::Trunc => self.round(Rounding::In, held),
            Action::AddSquare | Action::AddProduct | Action::SubProduct => {
                let a = self.in_register(a);
                let b = if link.action == Action::AddSquare { Source::Register(a) } else { b };
                self.binary(Packed::Mul, SPARE, a, b);
                let op = if link.action == Action::SubProduct { Packed::Sub } else { Packed::Add };
                self.binary(op, held, held, spare);
            }
            Action::MulAdd => {
                self.binary(Packed::Mul, held, held, a);
                self.binary(Packed::Add, held, held, b);
            }
            Action::ReplaceIf | Action::ReplaceUnless => {
                self.compare(Test::Ne, link.action == Action::ReplaceIf, MASK, ZERO, a);
                self.blend(held, MASK, b, held);
            }
            Action::Fail | Action::Mark => self.pick(Test::Ne, link.wanted, held, zero),
            Action::MarkLt => self.pick(Test::Lt, link.wanted, held, a),
            Action::MarkLe => self.pick(Test::Le, link.wanted, held, a),
            Action::MarkGt => self.pick(Test::Gt, link.wanted, held, a),
            Action::MarkGe => self.pick(Test::Ge, link.wanted, held, a),
        }
    }

    fn in_register(&mut self, source: Source) -> Register {
        if let Source::Register(register) = source {
            return register;
        }
        self.unary(Packed::Load, SPARE, source);
        SPARE
    }

    /// `held = a op held`. Gives the register of `a`.
    fn reversed(&mut self, op: Packed, held: Register, a: Source) -> Register {
        let a = self.in_register(a);
        self.binary(op, held, a, Source::Register(held));
        a
    }

    /// The instructions give their second operand if either is NaN.
    fn extreme(&mut self, op: Packed, held: Register, a: Source) {
        let a = self.reversed(op, held, a);
        self.compare(Test::Unordered, true, MASK, a, Source::Register(a));
        self.blend(held, MASK, Source::Register(a), held);
    }

    fn comparison(&mut self, test: Test, held: Register, a: Source) {
        self.compare(test, true, held, held, a);
        self.binary(Packed::And, held, held, Source::Register(ONE));
    }

    fn logic(&mut self, op: Packed, held: Register, a: Source) {
        self.compare(Test::Ne, true, held, ZERO, Source::Register(held));
        self.compare(Test::Ne, true, MASK, ZERO, a);
        self.binary(op, held, held, Source::Register(MASK));
        self.binary(Packed::And, held, held, Source::Register(ONE));
    }

    /// Collects in `r10` a bit for each row of the tile that a test picks.
    fn pick(&mut self, test: Test, wanted: bool, held: Register, a: Source) {
        self.compare(test, wanted, MASK, held, a);
        if held == 0 {
            return self.unary(Packed::SignBits, 10, Source::Register(MASK));
        }
        self.unary(Packed::SignBits, 11, Source::Register(MASK));
        let lanes = (VECTOR_BYTES / self.number_bytes()) as u8;
        self.raw(&[0x49, 0xC1, 0xE3, held * lanes]); // shl r11, rows before
        self.raw(&[0x4D, 0x09, 0xDA]); // or r10, r11
    }

    /// The flags still say whether `r10` is zero, here and below.
    fn fail_if_picked(&mut self) {
        self.raw(&[0x74, 6]); // jz over
        self.raw(&[0x31, 0xC0]); // xor eax, eax
        self.raw(&[0xC5, 0xF8, 0x77, 0xC3]); // vzeroupper; ret
    }

    fn list_picked(&mut self) {
        self.raw(&[0x74, 30]); // jz over
        self.raw(&[0x49, 0x89, 0xD3]); // mov r11, rdx
        self.raw(&[0x49, 0xC1, 0xEB, self.number_bytes().ilog2() as u8]); // shr r11, to a row
        self.raw(&[0xF3, 0x49, 0x0F, 0xBC, 0xC2]); // next: tzcnt rax, r10
        self.raw(&[0x44, 0x01, 0xD8]); // add eax, r11d
        self.raw(&[0x89, 0x01]); // mov [rcx], eax
        self.raw(&[0x48, 0x83, 0xC1, 4]); // add rcx, 4
        self.raw(&[0x49, 0x8D, 0x42, 0xFF]); // lea rax, [r10 - 1]
        self.raw(&[0x49, 0x21, 0xC2]); // and r10, rax
        self.raw(&[0x75, -23_i8 as u8]); // jnz next
    }
}
