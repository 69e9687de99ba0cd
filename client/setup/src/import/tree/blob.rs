//! The flattened device tree format, as a list of tokens.
//!
//! The crates for it are made for firmware, whose tree is trusted. They either panic on a damaged
//! one, or refuse the long property names that most real trees have.

use std::ffi::CStr;

const BEGIN_NODE: usize = 1;
const END_NODE: usize = 2;
const PROPERTY: usize = 3;
const NO_OP: usize = 4;
const END: usize = 9;
/// The limit on a node's or a property's name. Real names have a third of this.
const MAX_NAME_BYTES: usize = 256;

pub enum Token<'a> {
    BeginNode { name: &'a str },
    Property { name: &'a str, value: &'a [u8] },
    EndNode,
}

/// The blob's tokens, or `None` if it is damaged or cut short.
pub fn tokens(bytes: &[u8]) -> Option<Vec<Token<'_>>> {
    // After its magic number, the header has the size, and the offsets of the tokens and of the names.
    let blob = bytes.get(..cell(bytes, 4)?)?;
    let (mut rest, names) = (blob.get(cell(blob, 8)?..)?, blob.get(cell(blob, 12)?..)?);
    let mut tokens: Vec<Token<'_>> = Vec::new();
    loop {
        let (token, length) = match cell(rest, 0)? {
            BEGIN_NODE => {
                let name = name_at(rest, 4)?;
                (Some(Token::BeginNode { name }), 4 + name.len() + 1)
            }
            PROPERTY => {
                let value = rest.get(12..)?.get(..cell(rest, 4)?)?;
                (
                    Some(Token::Property { name: name_at(names, cell(rest, 8)?)?, value }),
                    12 + value.len(),
                )
            }
            END_NODE => (Some(Token::EndNode), 4),
            NO_OP => (None, 4),
            END => return Some(tokens),
            _ => return None,
        };
        tokens.extend(token);
        rest = rest.get(length.next_multiple_of(4)..)?;
    }
}

fn cell(bytes: &[u8], offset: usize) -> Option<usize> {
    u32::from_be_bytes(*bytes.get(offset..)?.first_chunk()?).try_into().ok()
}

fn name_at(bytes: &[u8], offset: usize) -> Option<&str> {
    let rest = bytes.get(offset..)?;
    CStr::from_bytes_until_nul(&rest[..rest.len().min(MAX_NAME_BYTES)]).ok()?.to_str().ok()
}
