//! Keeps the C library from loading the machine's NSS modules.
//!
//! A static glibc loads them to look up a name, and crashes if they are of another version. Names
//! that need a module are asked of `getent`, which has the machine's own library.

/// Restricts name lookups to files and DNS. Call this at the start of `main`, before any thread exists.
pub fn use_only_built_in_sources() {
    #[cfg(all(target_env = "gnu", target_feature = "crt-static"))]
    #[expect(unsafe_code, reason = "glibc has no other way to leave nsswitch.conf out")]
    {
        use std::ffi::{c_char, c_int};
        unsafe extern "C" {
            fn __nss_configure_lookup(database: *const c_char, sources: *const c_char) -> c_int;
        }
        for (database, sources) in
            [(c"hosts", c"files dns"), (c"passwd", c"files"), (c"group", c"files")]
        {
            // SAFETY: both arguments are static C strings.
            unsafe { __nss_configure_lookup(database.as_ptr(), sources.as_ptr()) };
        }
    }
}
