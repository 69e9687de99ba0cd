//! The kinds of file that hold device trees: a blob, Amlogic's bundle, either gzipped, and a source.

use std::io::{self, Read};
use std::path::Path;

use frontpanel_files::soc::Soc;
use frontpanel_files::source::Source;
use frontpanel_model::error::ValueError;
use frontpanel_model::invalid;

use super::node::Tree;
use super::source;
use crate::import::MAX_TREE_BYTES;
use crate::import::error::ImportError;

const BLOB: &[u8] = &[0xd0, 0x0d, 0xfe, 0xed];
const BUNDLE: &[u8] = b"AML_";
const GZIP: &[u8] = &[0x1f, 0x8b];
const MAX_BUNDLED_TREES: usize = 64;

/// The trees in a file, or `None` if neither its contents nor its name are a device tree's.
pub fn trees_in(
    path: &Path,
    bytes: &[u8],
    soc: Option<&Soc>,
) -> Result<Option<Vec<Tree>>, ImportError> {
    let extension = path.extension().and_then(|extension| extension.to_str()).unwrap_or_default();
    if bytes.starts_with(GZIP) {
        let unpacked = read_bounded(flate2::read::GzDecoder::new(bytes))
            .map_err(|error| invalid!("it cannot be unpacked: {error}"))?;
        return Ok(Some(binary_trees(&unpacked)?));
    }
    if bytes.starts_with(BLOB)
        || bytes.starts_with(BUNDLE)
        || ["dtb", "dtbo", "img"].contains(&extension)
    {
        return Ok(Some(binary_trees(bytes)?));
    }
    match Source::decode(path, bytes) {
        Ok(text) if extension.starts_with("dts") || source::is_source(&text.text) => {
            Ok(Some(vec![source::compile(&text, soc)?]))
        }
        _ => Ok(None),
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

/// Splits Amlogic's bundle. The header has a version and a count. Each entry has three names, an
/// offset and a size.
fn bundled_blobs(bytes: &[u8]) -> Option<Vec<&[u8]>> {
    let number =
        |at: usize| usize::try_from(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?)).ok();
    let names = 3 * if number(4)? == 1 { 4 } else { 16 };
    let count = number(8).filter(|&count| count <= MAX_BUNDLED_TREES)?;
    let blob = |index: usize| {
        let place = 12 + index * (names + 8) + names;
        let rest = bytes.get(number(place)?..)?;
        Some(&rest[..number(place + 4)?.min(rest.len())])
    };
    let blobs: Vec<&[u8]> = (0..count).map(blob).collect::<Option<_>>()?;
    // Overlapping entries are refused, because they would multiply the work.
    (blobs.iter().map(|blob| blob.len()).sum::<usize>() <= bytes.len()).then_some(blobs)
}

fn read_bounded(input: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes: Vec<u8> = Vec::new();
    if input.take(MAX_TREE_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_TREE_BYTES {
        return Err(io::Error::other(format!(
            "it is too large; the limit is {} MB",
            MAX_TREE_BYTES >> 20
        )));
    }
    Ok(bytes)
}
