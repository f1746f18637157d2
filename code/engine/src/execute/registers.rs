//! Keeps what the checker left in the registers off a fiber's stack.
//!
//! A value that differs from run to run would make equal states hash differently. That is never
//! unsound, so on a processor that is not named here a search only ends as `unknown` more often.

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use std::arch::asm;

/// Calls `work`, which never returns, with zero in each register that it might save.
pub fn call_with_none_saved(work: extern "C" fn()) {
    // SAFETY: nothing comes back to look at the registers. The space is Windows's shadow store.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        asm!(
            "xor ebx, ebx", "xor ebp, ebp", "sub rsp, 32", "call rax", "ud2",
            in("rax") work, in("rcx") 0, in("rdx") 0, in("rsi") 0, in("rdi") 0, in("r8") 0, in("r9") 0,
            in("r10") 0, in("r11") 0, in("r12") 0, in("r13") 0, in("r14") 0, in("r15") 0,
            options(noreturn),
        )
    }
    // SAFETY: as above.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        asm!(
            "mov x19, xzr", "blr x0", "brk #1",
            in("x0") work, in("x20") 0, in("x21") 0, in("x22") 0, in("x23") 0, in("x24") 0,
            in("x25") 0, in("x26") 0, in("x27") 0, in("x28") 0,
            options(noreturn),
        )
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    work();
}

/// Zeroes the registers that a callee need not preserve.
#[inline(always)]
pub fn clear_scratch() {
    // SAFETY: there are no instructions but those that the compiler adds to load the zeros.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        asm!(
            "", in("rax") 0, in("rcx") 0, in("rdx") 0, in("rsi") 0, in("rdi") 0, in("r8") 0, in("r9") 0,
            in("r10") 0, in("r11") 0, options(nomem, nostack, preserves_flags),
        );
    }
    // SAFETY: as above.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        asm!(
            "", in("x0") 0, in("x1") 0, in("x2") 0, in("x3") 0, in("x4") 0, in("x5") 0, in("x6") 0,
            in("x7") 0, in("x8") 0, in("x9") 0, in("x10") 0, in("x11") 0, in("x12") 0,
            options(nomem, nostack, preserves_flags),
        );
    }
}
