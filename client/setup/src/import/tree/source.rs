//! Compiles a tree's source, or a node that was pasted from one, with `dtc`.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use frontpanel_files::soc::{Soc, compatible_words};
use frontpanel_files::source::Source;
use frontpanel_model::invalid;
use frontpanel_model::names::quote;

use super::macros;
use super::node::Tree;
use crate::import::error::ImportError;

const VERSION: &str = "/dts-v1/";
const OVERLAY: &str = "/plugin/";
/// What dtc calls its standard input in a message.
const INPUT_NAME: &str = "<stdin>:";

/// A source that needs no preprocessor. Each of its lines is where it was in the user's file.
#[derive(Default)]
struct Expanded {
    text: String,
    /// The first character outside a comment, by which a whole tree is told from a node.
    first: Option<char>,
    has_includes: bool,
    has_pin_names: bool,
}

pub fn is_source(text: &str) -> bool {
    text.contains(VERSION) || text.contains("compatible = \"") || text.contains("= <&")
}

/// Compiles a source. `soc` is used if the source names none.
pub fn compile(source: &Source, soc: Option<&Soc>) -> Result<Tree, ImportError> {
    let Expanded { text, first, has_includes, has_pin_names } =
        expand(source, named_soc(&source.text).or(soc))?;
    // A part of a tree refers to nodes that are missing, which only an overlay may do.
    let body = match first {
        Some('/' | '&') => text,
        _ => format!("/ {{ {text}\n}};"),
    };
    let is_whole = body.contains(VERSION) && !has_includes;
    let complete = if is_whole {
        body
    } else {
        let without_heading =
            body.replace(&format!("{VERSION};"), "").replace(&format!("{OVERLAY};"), "");
        format!("{VERSION}; {OVERLAY}; {without_heading}")
    };
    let mut tree = Tree::from_blob(&run_dtc(source, &complete)?)?;
    tree.has_mainline_offsets = has_pin_names;
    Ok(tree)
}

/// The SoC that the first `compatible` names, which in a whole tree is the root's.
fn named_soc(text: &str) -> Option<&'static Soc> {
    let compatible = text.split_once("compatible =")?.1.split(';').next()?;
    Soc::in_device_tree(&compatible_words(compatible.as_bytes()))
}

/// Puts each known macro's value in its place, and leaves out the lines that include their headers.
fn expand(source: &Source, soc: Option<&Soc>) -> Result<Expanded, ImportError> {
    let (mut expanded, mut rest, mut is_in_cells) =
        (Expanded::default(), source.text.as_str(), false);
    while let Some(first) = rest.chars().next() {
        let line = || source.line_number(source.text.len() - rest.len());
        let (token, after) = rest.split_at(token_length(rest));
        let is_comment = token.starts_with("/*") || token.starts_with("//");
        // A word may also be a label, a part of a node's path, or a character in quotes.
        let stands_alone =
            !expanded.text.ends_with(['&', '/', '@', '\'']) && !after.starts_with(':');
        let may_be_macro = first.is_ascii_uppercase() && stands_alone;
        if token.starts_with("#include") {
            expanded.has_includes = true;
        } else if first == '\u{a0}' {
            // Web pages indent with no-break spaces.
            expanded.text.push(' ');
        } else if may_be_macro && (is_in_cells || token.starts_with("LED_FUNCTION_")) {
            let pin = soc.and_then(|soc| soc.pin_offset(token));
            expanded.has_pin_names |= pin.is_some();
            let value = pin.map(|offset| offset.to_string()).or_else(|| macros::value(token));
            expanded.text += &value.ok_or_else(|| unknown_macro(source, token, line(), soc))?;
        } else {
            expanded.first =
                expanded.first.or((!first.is_whitespace() && !is_comment).then_some(first));
            is_in_cells = first == '<' || (is_in_cells && !matches!(first, ';' | '['));
            expanded.text += token;
        }
        rest = after;
    }
    Ok(expanded)
}

/// The length of the comment, string, `#include` line, word or single character that starts the text.
fn token_length(text: &str) -> usize {
    let up_to = |end: &str, from: usize| text[from..].find(end).map(|at| from + at);
    let is_in_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let length = match text.as_bytes() {
        [b'/', b'*', ..] => up_to("*/", 2).map(|at| at + 2),
        [b'/', b'/', ..] => up_to("\n", 2),
        [b'"', ..] => string_length(text),
        _ if text.starts_with("#include") => up_to("\n", 0),
        _ if text.starts_with(is_in_word) => text.find(|c| !is_in_word(c)),
        _ => text.chars().next().map(char::len_utf8),
    };
    length.unwrap_or(text.len())
}

fn string_length(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    let is_end = |byte: u8| {
        let is_end = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        is_end
    };
    Some(text.bytes().skip(1).position(is_end)? + 2)
}

fn unknown_macro(source: &Source, name: &str, line: usize, soc: Option<&Soc>) -> ImportError {
    let (candidates, quoted) = (macros::socs_with_pin(name), quote(name));
    let message = match soc {
        _ if candidates.is_empty() => format!(
            "the macro {quoted} is not known; write its number in its place, or import the .dtb"
        ),
        Some(soc) => format!("{quoted} is no pin that is known of the SoC {}", soc.family),
        None => {
            return ImportError::NeedsSoc { lines: format!("{quoted} on line {line}"), candidates };
        }
    };
    source.error_on_line(line, &message).into()
}

fn run_dtc(source: &Source, text: &str) -> Result<Vec<u8>, ImportError> {
    let folder = source.path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let mut command = Command::new("dtc");
    command
        .args(["-qq", "-I", "dts", "-O", "dtb", "-i"])
        .arg(folder.unwrap_or(Path::new(".")))
        .arg("-");
    let started =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut dtc = started.map_err(|error| {
        invalid!("a source needs dtc, from the package device-tree-compiler: {error}")
    })?;
    let input = dtc.stdin.take();
    let output = std::thread::scope(|scope| {
        // A write error is ignored, because dtc reports why it stopped reading.
        scope.spawn(|| input.map(|mut input| input.write_all(text.as_bytes())));
        dtc.wait_with_output()
    });
    let output = output.map_err(|error| invalid!("dtc failed: {error}"))?;
    if output.status.success() {
        return Ok(output.stdout);
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    let complaint = complaint.lines().next().unwrap_or_default();
    Err(match place_in(complaint) {
        Some((line, reason)) => {
            // A brace that is missing is noticed only after the file's end.
            let line = line.clamp(1, source.text.trim_end().lines().count().max(1));
            source.error_on_line(line, &format!("dtc cannot read it: {reason}")).into()
        }
        None => invalid!("dtc cannot read it: {complaint}").into(),
    })
}

/// The line and the reason in a message such as `Error: <stdin>:3.27-28 syntax error`.
fn place_in(complaint: &str) -> Option<(usize, &str)> {
    let (place, reason) = complaint.split_once(INPUT_NAME)?.1.split_once(' ')?;
    Some((place.split('.').next()?.parse().ok()?, reason))
}
