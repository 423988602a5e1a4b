//! The targets on which a program may run code that it has made.

use std::env::consts::{ARCH, OS};

/// Whether this is one of them. Other systems may kill a process that tries, as iOS does.
pub(crate) fn is_allowed() -> bool {
    allows(ARCH, OS, usize::BITS) && !cfg!(target_vendor = "uwp")
}

/// The generated code takes every pointer to have 64 bits.
fn allows(arch: &str, os: &str, pointer_bits: u32) -> bool {
    const UNIXES: [&str; 9] = [
        "linux",
        "android",
        "macos",
        "freebsd",
        "netbsd",
        "openbsd",
        "dragonfly",
        "illumos",
        "solaris",
    ];
    pointer_bits == 64
        && match arch {
            "x86_64" => UNIXES.contains(&os) || os == "windows",
            "aarch64" => UNIXES.contains(&os),
            _ => false,
        }
}

#[cfg(test)]
mod tests {
    use super::allows;

    #[test]
    fn only_known_targets_with_wide_pointers_are_allowed() {
        for (arch, os) in [("x86_64", "linux"), ("x86_64", "windows"), ("aarch64", "macos")] {
            assert!(allows(arch, os, 64), "{arch} {os}");
            assert!(!allows(arch, os, 32), "{arch} {os}");
        }
        for os in ["ios", "tvos", "watchos", "visionos", "fuchsia", "uefi", ""] {
            assert!(!allows("aarch64", os, 64) && !allows("x86_64", os, 64), "{os}");
        }
        assert!(!allows("aarch64", "windows", 64) && !allows("riscv64", "linux", 64));
    }
}
