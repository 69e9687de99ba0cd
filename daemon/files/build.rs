//! Lists the data files that are compiled in, so that adding one needs no code.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    write_table("boards")?;
    write_table("boxes")
}

/// Writes a Rust array with the name and the text of each TOML file in `folder`.
fn write_table(folder: &str) -> io::Result<()> {
    println!("cargo::rerun-if-changed={folder}");
    let mut names: Vec<String> = Vec::new();
    for entry in fs::read_dir(folder)? {
        let file_name = entry?.file_name();
        names.extend(file_name.to_string_lossy().strip_suffix(".toml").map(str::to_owned));
    }
    names.sort();
    let row = |name: &String| {
        let path = format!("/{folder}/{name}.toml");
        format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?})))")
    };
    let rows: Vec<String> = names.iter().map(row).collect();
    let output = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    fs::write(output.join(Path::new(folder).with_extension("rs")), format!("&[{}]", rows.join(",")))
}
