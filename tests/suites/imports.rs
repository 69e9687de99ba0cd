//! No two modules of one folder import each other, directly or through others.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use frontpanel_tests::source_path;

/// The source of a file, or of all files under a folder, less their tests.
fn source(path: &Path) -> String {
    if path.is_dir() {
        return path.read_dir().unwrap().map(|entry| source(&entry.unwrap().path())).collect();
    }
    let text = if path.ends_with("tests.rs") {
        String::new()
    } else {
        std::fs::read_to_string(path).unwrap()
    };
    text.split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned()
}

/// The first name of each path that starts with `prefix`, also inside braces.
fn names_after(prefix: &str, text: &str) -> Vec<String> {
    let paths = text.split(prefix).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split('}').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    paths
        .map(|path| {
            path.trim_start().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect()
        })
        .collect()
}

/// The modules that are in a cycle, in this folder and below. `prefix` is the folder's own path.
fn in_cycles(folder: &Path, prefix: &str) -> Vec<String> {
    let (mut imports, mut found) = (BTreeMap::<String, BTreeSet<String>>::new(), Vec::new());
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let (name, text) = (path.file_stem().unwrap().to_str().unwrap().to_owned(), source(&path));
        let mut names = names_after(prefix, &text);
        if path.is_dir() {
            found.extend(in_cycles(&path, &format!("{prefix}{name}::")));
        } else {
            names.extend(names_after("super::", &text));
        }
        imports.insert(name.clone(), names.into_iter().filter(|other| *other != name).collect());
    }
    // Whatever imports nothing that is left, or is imported by nothing that is left, is in no cycle.
    while let Some(free) = imports.iter().find(|(name, own)| {
        !own.iter().any(|other| imports.contains_key(other))
            || !imports.values().any(|others| others.contains(*name))
    }) {
        imports.remove(&free.0.clone());
    }
    found.extend(imports.keys().map(|name| format!("{prefix}{name}")));
    found
}

#[test]
fn no_crate_has_an_import_cycle() {
    for folder in [
        "client",
        "client/cli",
        "client/services",
        "client/setup",
        "client/support",
        "daemon",
        "daemon/files",
        "daemon/linux",
        "daemon/model",
        "daemon/terminal",
    ] {
        assert_eq!(
            in_cycles(Path::new(&source_path(&format!("{folder}/src"))), "crate::"),
            [""; 0],
            "{folder}"
        );
    }
}

#[test]
fn a_cycle_would_be_found() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in
        [("a.rs", "use crate::{b::B, c};"), ("b.rs", "use super::a::A;"), ("c.rs", "")]
    {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    assert_eq!(in_cycles(folder.path(), "crate::"), ["crate::a", "crate::b"]);
}
