//! The names of Unix users.

use std::process::Command;

/// A user's name. The C library is not used, because a statically linked program cannot load its NSS modules.
pub fn user_name(uid: u32) -> Option<String> {
    let uid = uid.to_string();
    let find = |entries: &[u8]| {
        String::from_utf8_lossy(entries).lines().find_map(|entry| {
            match entry.split(':').collect::<Vec<&str>>()[..] {
                [name, _, id, ..] if id == uid => Some(name.to_owned()),
                _ => None,
            }
        })
    };
    find(&std::fs::read("/etc/passwd").unwrap_or_default())
        .or_else(|| find(&Command::new("getent").args(["passwd", &uid]).output().ok()?.stdout))
}

pub fn own_uid() -> u32 {
    rustix::process::geteuid().as_raw()
}

/// Whether the user is in the group that may control the panel, at least from the next login.
pub fn is_in_group(user: &str) -> bool {
    Command::new("id").args(["-nG", "--", user]).output().is_ok_and(|id| {
        String::from_utf8_lossy(&id.stdout).split_whitespace().any(|group| group == "frontpanel")
    })
}
