//! The JIT where the system refuses executable memory.

#![cfg(all(feature = "jit", target_os = "linux"))]

use exprforge::{Backend, Compiler, DiagnosticKind};

/// Makes this thread's `mprotect` fail whenever it asks for execution, as hardened systems do.
fn refuse_executable_memory() {
    let step = |code: u32, k: u32, jt, jf| libc::sock_filter { code: code as u16, jt, jf, k };
    let (load, give) = (libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, libc::BPF_RET | libc::BPF_K);
    let third_argument = std::mem::offset_of!(libc::seccomp_data, args) as u32 + 16;
    let mut filter = [
        step(load, 0, 0, 0),
        step(libc::BPF_JMP | libc::BPF_JEQ, libc::SYS_mprotect as u32, 0, 3),
        step(load, third_argument, 0, 0),
        step(libc::BPF_JMP | libc::BPF_JSET, libc::PROT_EXEC as u32, 0, 1),
        step(give, libc::SECCOMP_RET_ERRNO | libc::EACCES as u32, 0, 0),
        step(give, libc::SECCOMP_RET_ALLOW, 0, 0),
    ];
    let program = libc::sock_fprog { len: filter.len() as u16, filter: filter.as_mut_ptr() };
    // SAFETY: the kernel copies the program, which is valid for the length of the call.
    unsafe {
        assert_eq!(libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), 0);
        assert_eq!(
            libc::prctl(libc::PR_SET_SECCOMP, libc::SECCOMP_MODE_FILTER, &raw const program),
            0
        );
    }
}

#[test]
fn auto_stays_in_the_interpreter_and_jit_is_an_error() {
    let compile = |backend| Compiler::new().backend(backend).compile("2x", &["x"]);
    assert!(compile(Backend::Jit).is_ok());
    refuse_executable_memory();
    let error = compile(Backend::Jit).unwrap_err();
    assert!(
        error.kind() == DiagnosticKind::JitUnavailable
            && error.message().contains("executable memory"),
        "{error}"
    );
    let f = compile(Backend::Auto).unwrap();
    assert!((0..200_000).all(|_| f.eval(&[2.0]).unwrap() == 4.0));
    assert_eq!(f.backend(), Backend::Interpreter);
}
