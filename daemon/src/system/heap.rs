//! Keeps the daemon's memory from growing with its threads.

/// glibc gives each thread that runs beside others a malloc arena of its own, and each arena keeps
/// its own peak. Reloads make threads overlap, so the heap would grow by an arena now and then.
#[expect(unsafe_code, reason = "no safe crate wraps mallopt")]
pub fn use_one_arena() {
    #[cfg(target_env = "gnu")]
    // SAFETY: It takes two numbers, and is called before any other thread exists.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}
