//! What has been released keeps working. These tests describe the programs of release 0.1.3, commit
//! 6367d4f, and the files of every release. They need no history.
//!
//! Add to them with each release. A change that needs one of them edited breaks someone's program,
//! and needs an upgrade step in `CHANGELOG.md`.

mod api;
mod command_line;
mod dbus;
mod formats;
