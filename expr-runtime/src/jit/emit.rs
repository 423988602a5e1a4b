//! Compiling the units with Cranelift, and joining them in executable memory.

use alloc::boxed::Box;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::cell::RefCell;

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::ExternalName;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{Context, FinalizedRelocTarget};
use cranelift_frontend::FunctionBuilderContext;
use once_cell::race::OnceBox;

use super::Needs;
use super::plan::Plan;
use super::translate;
use crate::executable::{self, Executable};

/// The machine code of a program. Dropping it frees the memory.
pub(super) struct Linked {
    /// Where the formula starts, in `_memory`.
    entry: usize,
    /// How many calls may be open at once, by the limits on recursion and on the stack.
    pub(super) depth: usize,
    _memory: Executable,
}

impl Linked {
    #[inline]
    pub(super) fn entry(&self) -> *const u8 {
        core::ptr::with_exposed_provenance(self.entry)
    }
}

/// A call from one piece of code to another.
struct Link {
    site: usize,
    kind: Reloc,
    addend: i64,
    callee: usize,
}

pub(super) fn compile(plan: &Plan<'_>) -> Result<Linked, String> {
    /// Enough for Cranelift, also in a debug build.
    const STACK_BYTES: usize = 1 << 20;
    if !executable::is_allowed() {
        return Err(
            "it needs 64-bit pointers, and x86-64 or AArch64 on a system that is known to \
                    allow generated code"
                .into(),
        );
    }
    if plan.limits.stack_bytes >= STACK_BYTES {
        return compile_here(plan);
    }
    // The caller's thread has promised only the stack limit.
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(2 * STACK_BYTES);
        let compiling = thread
            .spawn_scoped(scope, || compile_here(plan))
            .map_err(|error| format!("no thread with enough stack can be started: {error}"))?;
        compiling.join().unwrap_or_else(|payload| std::panic::resume_unwind(payload))
    })
}

fn compile_here(plan: &Plan<'_>) -> Result<Linked, String> {
    /// Cranelift's buffers for a larger function are not worth keeping.
    const MOST_KEPT_INSTRUCTIONS: usize = 2000;
    /// The return address, the frame pointer, saved registers and arguments on the stack.
    const FRAME_OVERHEAD: usize = 128;
    std::thread_local! {
        static WORKSPACE: RefCell<Option<(Context, FunctionBuilderContext)>> = const { RefCell::new(None) };
    }

    let kept = WORKSPACE.try_with(RefCell::take).ok().flatten();
    let (mut context, mut builder) =
        kept.unwrap_or_else(|| (Context::new(), FunctionBuilderContext::new()));
    let (mut bytes, mut starts, mut links, mut frames) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let mut entry = 0;
    for piece in 0..plan.pieces() {
        let isa = target(plan.is_worth_optimising(piece))?;
        context.clear();
        translate::piece(plan, piece, &**isa, &mut context.func, &mut builder);
        context
            .compile(&**isa, &mut ControlPlane::default())
            .map_err(|error| format!("Cranelift failed: {:?}", error.inner))?;
        let buffer = &context.compiled_code().ok_or("Cranelift gave no code")?.buffer;
        let start = bytes.len().next_multiple_of(64);
        bytes.resize(start, 0);
        bytes.extend_from_slice(buffer.data());
        let is_frameless = buffer.frame_layout().is_some_and(|frame| frame.frame_to_fp_offset == 0)
            && buffer.call_sites().next().is_none();
        if cfg!(target_arch = "x86_64")
            && is_frameless
            && piece == 0
            && plan.needs != Needs::Machine
        {
            entry = drop_frame(&mut bytes);
        }
        starts.push(start);
        let parameters = context.func.signature.params.len();
        frames.push(
            buffer.frame_layout().map_or(0, |frame| frame.frame_to_fp_offset as usize)
                + FRAME_OVERHEAD
                + 8 * parameters,
        );
        for relocation in buffer.relocs() {
            let FinalizedRelocTarget::ExternalName(ExternalName::User(name)) = relocation.target
            else {
                return Err("the code needs a library that is not linked".into());
            };
            let callee = context.func.params.user_named_funcs()[name].index as usize;
            links.push(Link {
                site: start + relocation.offset as usize,
                kind: relocation.kind,
                addend: relocation.addend,
                callee,
            });
        }
    }
    if plan.instructions <= MOST_KEPT_INSTRUCTIONS {
        let _ = WORKSPACE.try_with(|workspace| workspace.replace(Some((context, builder))));
    }
    links.iter().try_for_each(|link| patch(&mut bytes, link, starts[link.callee]))?;

    let spare_stack = plan
        .limits
        .stack_bytes
        .checked_sub(plan.stack_bytes(0, &frames))
        .ok_or("its frame is larger than the stack limit")?;
    let largest_frame = (1..plan.units.len()).map(|unit| plan.stack_bytes(unit, &frames)).max();
    let depth = plan.limits.recursion.min(largest_frame.map_or(usize::MAX, |it| spare_stack / it));
    let memory = Executable::new(&bytes)
        .map_err(|error| format!("the system refuses executable memory: {error}"))?;
    Ok(Linked { entry: memory.start().expose_provenance() + entry, depth, _memory: memory })
}

/// Takes the frame pointer out of a function that has one return, calls nothing and keeps nothing on
/// the stack. Cranelift always sets it up on x86-64, which takes a fifth of a short formula's time.
/// Gives the new entry.
fn drop_frame(code: &mut [u8]) -> usize {
    /// `push rbp; mov rbp, rsp`
    const PROLOGUE: [u8; 4] = [0x55, 0x48, 0x89, 0xE5];
    /// `mov rsp, rbp; pop rbp; ret`
    const EPILOGUE: [u8; 5] = [0x48, 0x89, 0xEC, 0x5D, 0xC3];

    let mut epilogues = (0..code.len()).filter(|at| code[*at..].starts_with(&EPILOGUE));
    // If the same bytes occur anywhere else, it is not certain which are the epilogue.
    if let (true, Some(epilogue), None) =
        (code.starts_with(&PROLOGUE), epilogues.next(), epilogues.next())
    {
        code[epilogue] = EPILOGUE[4];
        return PROLOGUE.len();
    }
    0
}

fn patch(bytes: &mut [u8], link: &Link, callee: usize) -> Result<(), String> {
    let distance = callee as i64 - link.site as i64 + link.addend;
    let field = bytes[link.site..].first_chunk_mut::<4>().ok_or("a call is cut short")?;
    *field = match link.kind {
        Reloc::X86CallPCRel4 if distance.abs() < 1 << 31 => (distance as i32).to_le_bytes(),
        Reloc::Arm64Call if distance.abs() < 1 << 27 => {
            (u32::from_le_bytes(*field) | (distance >> 2) as u32 & 0x03FF_FFFF).to_le_bytes()
        }
        kind => return Err(format!("a call of kind {kind} cannot be linked")),
    };
    Ok(())
}

/// This processor, with or without Cranelift's optimiser.
fn target(optimise: bool) -> Result<&'static OwnedTargetIsa, String> {
    // These never wait for another thread, which a forked child would not have.
    static TARGETS: [OnceBox<Result<OwnedTargetIsa, String>>; 2] = [OnceBox::new(), OnceBox::new()];
    let build = || {
        let mut flags = settings::builder();
        let choices = [
            ("opt_level", if optimise { "speed" } else { "none" }),
            ("enable_verifier", if cfg!(fuzzing) { "true" } else { "false" }),
            ("unwind_info", "false"),
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
        ];
        choices
            .into_iter()
            .try_for_each(|(name, value)| flags.set(name, value))
            .map_err(|error| error.to_string())?;
        cranelift_native::builder()?
            .finish(settings::Flags::new(flags))
            .map_err(|error| error.to_string())
    };
    TARGETS[usize::from(optimise)].get_or_init(|| Box::new(build())).as_ref().map_err(String::clone)
}
