//! Tests of the model through its public interface, in one program so that it is linked only once.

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
