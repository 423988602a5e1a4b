//! A thread's floating-point mode: its rounding, and whether it flushes subnormal numbers to zero.
//!
//! Audio hosts set it. The threads that share a batch must compute in the mode of the one that asked.

/// The control register of the floating-point unit, where one is known.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct FloatMode(register::Bits);

impl FloatMode {
    pub(super) fn of_this_thread() -> Self {
        Self(register::read())
    }

    /// Runs `work` in this mode, and then restores the thread's own, also after a panic.
    // The call is opaque, so that no arithmetic moves across a change of mode.
    #[inline(never)]
    pub(super) fn run(self, work: &dyn Fn()) {
        struct Restore(FloatMode);
        impl Drop for Restore {
            fn drop(&mut self) {
                self.0.set();
            }
        }
        let _own = Restore(Self::of_this_thread());
        self.set();
        core::hint::black_box(work)();
    }

    fn set(self) {
        if self != Self::of_this_thread() {
            // SAFETY: the bits were read from the same register, on a thread of this process.
            unsafe { register::write(self.0) };
        }
    }
}

#[cfg(all(any(target_arch = "x86", target_arch = "x86_64"), target_feature = "sse"))]
mod register {
    use core::arch::asm;

    pub(super) type Bits = u32;

    /// The bits of MXCSR that only record what has happened.
    const STATUS: Bits = 0x3F;

    pub(super) fn read() -> Bits {
        let mut bits: Bits = 0;
        // SAFETY: the processor has SSE, and the instruction writes only the four bytes of `bits`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut bits, options(nostack, preserves_flags)) };
        bits & !STATUS
    }

    /// # Safety
    /// [`read`] gave the bits.
    pub(super) unsafe fn write(bits: Bits) {
        // SAFETY: the processor has SSE, and no reserved bit is set in what `read` gives.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const bits, options(nostack, readonly)) };
    }
}

#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod register {
    use core::arch::asm;

    pub(super) type Bits = u64;

    pub(super) fn read() -> Bits {
        let bits: Bits;
        // SAFETY: any thread may read FPCR, which has no effect.
        unsafe { asm!("mrs {}, fpcr", out(reg) bits, options(nostack, preserves_flags)) };
        bits
    }

    /// # Safety
    /// [`read`] gave the bits.
    pub(super) unsafe fn write(bits: Bits) {
        // SAFETY: any thread may write FPCR, and no reserved bit is set in what `read` gives.
        unsafe { asm!("msr fpcr, {}", in(reg) bits, options(nostack, preserves_flags)) };
    }
}

#[cfg(not(any(
    all(any(target_arch = "x86", target_arch = "x86_64"), target_feature = "sse"),
    all(target_arch = "aarch64", target_feature = "neon")
)))]
mod register {
    pub(super) type Bits = u8;

    pub(super) fn read() -> Bits {
        0
    }

    pub(super) unsafe fn write(_: Bits) {}
}
