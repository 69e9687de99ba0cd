//! Errors about the command line, which echo what was typed.

use clap::error::{ContextKind, ContextValue};
use frontpanel_model::names::{escape, shorten};

/// Escapes and shortens the words that the error echoes.
pub fn make_printable(error: &mut clap::Error) {
    let mut has_changed = false;
    for kind in [ContextKind::InvalidArg, ContextKind::InvalidValue, ContextKind::InvalidSubcommand]
    {
        if let Some(ContextValue::String(word)) = error.get(kind) {
            let printable = escape(&shorten(word));
            has_changed |= printable != *word;
            error.insert(kind, ContextValue::String(printable));
        }
    }
    if has_changed {
        // clap's tip would repeat the unescaped word.
        error.remove(ContextKind::Suggested);
    }
}
