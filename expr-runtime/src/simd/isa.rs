//! The choice of instruction set.

/// An instruction set that this processor has: holding one is the proof.
#[derive(Clone, Copy, Debug)]
pub struct Isa(Kind);

/// The instruction sets that there is code for.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "std"), allow(dead_code, reason = "detection needs `std`"))]
pub enum Kind {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
    Neon,
    Portable,
}

impl Isa {
    /// The widest instruction set.
    #[inline]
    pub fn best() -> Self {
        Self::available().next().unwrap_or(Self(Kind::Portable))
    }

    /// Every instruction set that the processor has, widest first.
    #[inline]
    pub fn available() -> impl Iterator<Item = Self> {
        #[cfg(all(feature = "std", target_arch = "x86_64"))]
        use std::arch::is_x86_feature_detected as has;
        let kinds = [
            #[cfg(all(feature = "std", target_arch = "x86_64"))]
            (Kind::Avx512, has!("avx512f") && has!("avx512dq") && has!("avx512vl")),
            #[cfg(all(feature = "std", target_arch = "x86_64"))]
            (Kind::Avx2, has!("avx2") && has!("fma")),
            #[cfg(all(feature = "std", target_arch = "aarch64", target_feature = "neon"))]
            (Kind::Neon, true),
            (Kind::Portable, true),
        ];
        kinds.into_iter().filter(|&(_, present)| present).map(|(kind, _)| Self(kind))
    }

    /// Which one it is.
    #[inline(always)]
    pub fn kind(self) -> Kind {
        self.0
    }

    /// Runs `body`, which must be inlined, compiled for this instruction set.
    #[inline(always)]
    pub fn vectorise<R>(self, body: impl FnOnce() -> R) -> R {
        match self.kind() {
            // SAFETY: `available` found the features.
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512 => unsafe { with_avx512(body) },
            // SAFETY: `available` found the features.
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2 => unsafe { with_avx2(body) },
            _ => with_baseline(body),
        }
    }

    /// As [`vectorise`](Self::vectorise), but only where multiply-add is one instruction.
    #[inline(always)]
    pub fn vectorise_fused<R>(self, body: impl FnOnce() -> R) -> Option<R> {
        match self.kind() {
            // SAFETY: `available` found the features.
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512 => Some(unsafe { with_avx512(body) }),
            // SAFETY: `available` found the features.
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2 => Some(unsafe { with_avx2(body) }),
            #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
            Kind::Neon => Some(with_baseline(body)),
            Kind::Portable => {
                drop(body);
                None
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512dq,avx512vl")]
fn with_avx512<R>(body: impl FnOnce() -> R) -> R {
    body()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma")]
fn with_avx2<R>(body: impl FnOnce() -> R) -> R {
    body()
}

#[inline(never)]
fn with_baseline<R>(body: impl FnOnce() -> R) -> R {
    body()
}
