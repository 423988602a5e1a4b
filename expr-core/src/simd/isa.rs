//! The choice of instruction set.

/// An instruction set that this processor has: holding one is the proof.
#[derive(Clone, Copy, Debug)]
pub struct Isa(Kind);

/// The instruction sets that there is code for.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Kind {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
    Neon,
    Portable,
}

/// Without `std`, a run-time batch has the bits of single evaluations, and so uses no vectors.
#[allow(dead_code, reason = "some targets have no vectors")]
const MAY_DETECT: bool = cfg!(feature = "std") || !cfg!(feature = "compiler");

impl Isa {
    /// The widest instruction set.
    #[inline]
    pub fn best() -> Self {
        Self::available().next().unwrap_or(Self(Kind::Portable))
    }

    /// Every instruction set that the processor has, widest first.
    #[inline]
    pub fn available() -> impl Iterator<Item = Self> {
        let kinds = [
            #[cfg(target_arch = "x86_64")]
            (Kind::Avx512, MAY_DETECT && x86::has_avx512()),
            #[cfg(target_arch = "x86_64")]
            (Kind::Avx2, MAY_DETECT && x86::has_avx2()),
            #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
            (Kind::Neon, MAY_DETECT),
            (Kind::Portable, true),
        ];
        kinds.into_iter().filter(|&(_, present)| present).map(|(kind, _)| Self(kind))
    }

    /// Which one it is.
    #[inline(always)]
    pub fn kind(self) -> Kind {
        self.0
    }

    /// Whether a multiply-add is one instruction.
    #[inline(always)]
    pub fn has_fused(self) -> bool {
        !matches!(self.0, Kind::Portable)
    }

    /// Runs `body`, which must be inlined, with that instruction if there is one.
    #[inline(always)]
    pub fn with_fused_scalars<R>(self, body: impl FnOnce() -> R) -> R {
        match self.0 {
            // SAFETY: `available` found AVX2 and FMA, or AVX-512, which includes them.
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Kind::Avx512 | Kind::Avx2 => unsafe { with_avx2(body) },
            _ => with_baseline(body),
        }
    }

    /// Runs `body`, which must be inlined, compiled for this instruction set.
    #[inline(always)]
    pub fn vectorise<R>(self, body: impl FnOnce() -> R) -> R {
        // Only the optimiser makes vector code of a loop.
        if cfg!(not(optimised)) {
            return body();
        }
        match self.kind() {
            // SAFETY: `available` found AVX-512 F, DQ and VL.
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Kind::Avx512 => unsafe { with_avx512(body) },
            // SAFETY: `available` found AVX2 and FMA.
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Kind::Avx2 => unsafe { with_avx2(body) },
            _ => with_baseline(body),
        }
    }

    /// As [`vectorise`](Self::vectorise), but only where multiply-add is one instruction.
    #[inline(always)]
    pub fn vectorise_fused<R>(self, body: impl FnOnce() -> R) -> Option<R> {
        match self.kind() {
            // SAFETY: `available` found AVX-512 F, DQ and VL.
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Kind::Avx512 => Some(unsafe { with_avx512(body) }),
            // SAFETY: `available` found AVX2 and FMA.
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Kind::Avx2 => Some(unsafe { with_avx2(body) }),
            #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
            Kind::Neon => Some(with_baseline(body)),
            _ => {
                drop(body);
                None
            }
        }
    }
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(never)]
#[target_feature(enable = "avx512f,avx512dq,avx512vl")]
pub(super) fn with_avx512<R>(body: impl FnOnce() -> R) -> R {
    body()
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(never)]
#[target_feature(enable = "avx2,fma")]
pub(super) fn with_avx2<R>(body: impl FnOnce() -> R) -> R {
    body()
}

#[inline(never)]
pub(super) fn with_baseline<R>(body: impl FnOnce() -> R) -> R {
    body()
}

/// What an x86-64 processor has, and its system saves when it switches threads.
#[cfg(target_arch = "x86_64")]
mod x86 {
    core::cfg_select! {
        // Such a target, as a kernel's, must not touch the vector registers.
        not(target_feature = "sse2") => {
            pub fn has_avx512() -> bool {
                false
            }

            pub fn has_avx2() -> bool {
                false
            }
        }
        feature = "std" => {
            use std::arch::is_x86_feature_detected as has;

            #[inline]
            pub fn has_avx512() -> bool {
                has!("avx512f") && has!("avx512dq") && has!("avx512vl")
            }

            #[inline]
            pub fn has_avx2() -> bool {
                has!("avx2") && has!("fma")
            }
        }
        _ => {
            use core::arch::x86_64::{__cpuid, __cpuid_count, _xgetbv};
            use core::sync::atomic::{AtomicU8, Ordering};

            const KNOWN: u8 = 1;
            const AVX2: u8 = 2;
            const AVX512: u8 = 4;

            #[inline]
            pub fn has_avx512() -> bool {
                found() & AVX512 != 0
            }

            #[inline]
            pub fn has_avx2() -> bool {
                found() & AVX2 != 0
            }

            #[inline]
            fn found() -> u8 {
                static FOUND: AtomicU8 = AtomicU8::new(0);
                if FOUND.load(Ordering::Relaxed) == 0 {
                    FOUND.store(KNOWN | detect(), Ordering::Relaxed);
                }
                FOUND.load(Ordering::Relaxed)
            }

            #[cold]
            fn detect() -> u8 {
                const FMA_OSXSAVE_AVX_F16C: u32 = 1 << 12 | 1 << 27 | 1 << 28 | 1 << 29;
                const LEAF_7_AVX2: u32 = 1 << 5;
                const LEAF_7_F_DQ_VL: u32 = 1 << 16 | 1 << 17 | 1 << 31;
                const SAVES_YMM: u32 = 0x06;
                const SAVES_ZMM: u32 = 0xE6;

                let has = |found: u32, wanted: u32| found & wanted == wanted;
                // An enclave may not run `cpuid`.
                if cfg!(target_env = "sgx") || __cpuid(0).eax < 7 || !has(__cpuid(1).ecx, FMA_OSXSAVE_AVX_F16C) {
                    return 0;
                }
                // SAFETY: OSXSAVE says that the processor has `xgetbv` and that the system enables it.
                let (saved, leaf) = (unsafe { _xgetbv(0) } as u32, __cpuid_count(7, 0).ebx);
                match has(saved, SAVES_YMM) && has(leaf, LEAF_7_AVX2) {
                    true if has(saved, SAVES_ZMM) && has(leaf, LEAF_7_F_DQ_VL) => AVX2 | AVX512,
                    true => AVX2,
                    false => 0,
                }
            }
        }
    }
}
