//! Lets a program or a plugin that is built with glibc 2.35 or later load with 2.34, as in Red Hat 9 and its kin.
//!
//! glibc 2.35 gave `hypot` and `hypotf` a new version, which differs only in how it reports errors. The linker
//! would take that one. These hidden functions come first, and jump to the old version. The command shares this file.
#![cfg(all(target_os = "linux", target_env = "gnu", target_arch = "x86_64"))]
#![allow(
    unsafe_code,
    reason = "only assembly can name a symbol's version; each function is one jump to its own twin"
)]

std::arch::global_asm!(
    ".irp function, hypot, hypotf",
    r".symver old_\function, \function@GLIBC_2.2.5",
    r".globl \function",
    r".hidden \function",
    r".type \function, @function",
    r"\function: jmp *old_\function@GOTPCREL(%rip)",
    ".endr",
    options(att_syntax),
);
