//! What has been released keeps working. These tests describe the commits 8b8067b, 6a982ed and
//! d7b2213, and need no history.
//!
//! Add to them with each release. A change that needs one of them edited breaks someone's program.

mod api;
mod command_line;
mod dbus;
mod formats;
