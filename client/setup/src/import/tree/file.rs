//! The kinds of file that hold device trees: a blob, Amlogic's bundle, either gzipped, and a source.

use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;

use super::node::Tree;
use crate::import::LARGEST_TREE;

const BLOB: &[u8] = &[0xd0, 0x0d, 0xfe, 0xed];
const BUNDLE: &[u8] = b"AML_";
const GZIP: &[u8] = &[0x1f, 0x8b];
const SOURCE: &[u8] = b"/dts-v1/";
const MOST_BUNDLED: usize = 64;

/// It is `None` if neither the contents nor the name are a device tree's.
pub fn trees_in(path: &Path, bytes: &[u8]) -> Option<Result<Vec<Tree>, ValueError>> {
    let extension = path.extension().and_then(|extension| extension.to_str()).unwrap_or_default();
    if bytes.starts_with(GZIP) {
        let unpacked = read_bounded(flate2::read::GzDecoder::new(bytes));
        Some(
            unpacked
                .map_err(|error| invalid!("it cannot be unpacked: {error}"))
                .and_then(|bytes| binary_trees(&bytes)),
        )
    } else if bytes.starts_with(BLOB)
        || bytes.starts_with(BUNDLE)
        || ["dtb", "dtbo", "img"].contains(&extension)
    {
        Some(binary_trees(bytes))
    } else if extension.starts_with("dts") || has(bytes, SOURCE) || has(bytes, b"compatible = \"") {
        Some(compile_whole_or_part(path, bytes).and_then(|blob| binary_trees(&blob)))
    } else {
        None
    }
}

fn binary_trees(bytes: &[u8]) -> Result<Vec<Tree>, ValueError> {
    if bytes.starts_with(BLOB) {
        return Ok(vec![Tree::from_blob(bytes)?]);
    }
    if !bytes.starts_with(BUNDLE) {
        return Err(invalid!("this is no device tree: it does not start as one does"));
    }
    let blobs =
        bundled_blobs(bytes).ok_or(invalid!("Amlogic's bundle of device trees is damaged"))?;
    blobs.into_iter().map(Tree::from_blob).collect()
}

/// The header has a version and a count. Each entry has three names, an offset and a size.
fn bundled_blobs(bytes: &[u8]) -> Option<Vec<&[u8]>> {
    let number =
        |at: usize| usize::try_from(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?)).ok();
    let names = 3 * if number(4)? == 1 { 4 } else { 16 };
    let count = number(8).filter(|&count| count <= MOST_BUNDLED)?;
    let blob = |index: usize| {
        let place = 12 + index * (names + 8) + names;
        let rest = bytes.get(number(place)?..)?;
        Some(&rest[..number(place + 4)?.min(rest.len())])
    };
    let blobs: Vec<&[u8]> = (0..count).map(blob).collect::<Option<_>>()?;
    // Entries that overlap would multiply the work.
    (blobs.iter().map(|blob| blob.len()).sum::<usize>() <= bytes.len()).then_some(blobs)
}

fn has(bytes: &[u8], wanted: &[u8]) -> bool {
    bytes.windows(wanted.len()).any(|part| part == wanted)
}

/// Owners often have only the panel's node. As part of an overlay, it may refer to nodes that are missing.
fn compile_whole_or_part(path: &Path, source: &[u8]) -> Result<Vec<u8>, ValueError> {
    if has(source, SOURCE) {
        return compile(path, source);
    }
    let heading: &[u8] =
        if has(source, b"/plugin/") { b"/dts-v1/; " } else { b"/dts-v1/; /plugin/; " };
    compile(path, &[heading, source].concat()).or_else(|error| {
        compile(path, &[heading, b"/ { ", source, b"\n};"].concat()).or(Err(error))
    })
}

fn compile(path: &Path, source: &[u8]) -> Result<Vec<u8>, ValueError> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut command = Command::new("dtc");
    command.args(["-qq", "-I", "dts", "-O", "dtb", "-i"]).arg(folder).arg("-");
    let started =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut dtc = started.map_err(|error| {
        invalid!("a source needs dtc, from the package device-tree-compiler: {error}")
    })?;
    let input = dtc.stdin.take();
    let output = std::thread::scope(|scope| {
        // If dtc stops reading, it says why.
        scope.spawn(|| input.map(|mut input| input.write_all(source)));
        dtc.wait_with_output()
    });
    let output = output.map_err(|error| invalid!("dtc failed: {error}"))?;
    if output.status.success() {
        return Ok(output.stdout);
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    let advice = if has(source, b"#include") {
        "; a source with #include must go through cpp first, so import its .dtb"
    } else {
        ""
    };
    Err(invalid!("dtc cannot read it: {}{advice}", complaint.lines().next().unwrap_or_default()))
}

fn read_bounded(input: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes: Vec<u8> = Vec::new();
    if input.take(LARGEST_TREE + 1).read_to_end(&mut bytes)? as u64 > LARGEST_TREE {
        return Err(io::Error::other(format!(
            "it is too large; the limit is {} MB",
            LARGEST_TREE >> 20
        )));
    }
    Ok(bytes)
}
