//! The model through its public interface. It is one program, so that it is linked once.

mod boards;
mod chips;
mod common;
mod dialogs;
mod grabs;
mod keys;
mod memory;
mod panel;
mod settings;
mod text;
mod values;
