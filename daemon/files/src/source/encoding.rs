//! Bytes to text: UTF-8, UTF-16 with or without a byte-order mark, and comments in any code page.

/// A comment's byte that is not UTF-8 becomes the private-use character this far above it, so that
/// an edited file can be written with the same bytes.
const STAND_INS: u32 = 0x10_fe00;

/// Why a file's bytes are no text.
#[derive(Debug, thiserror::Error)]
pub enum EncodingError {
    #[error("the file is UTF-32 or not text; save it as UTF-8")]
    NotText,
    #[error("the file starts as UTF-16 but is damaged; save it as UTF-8")]
    DamagedUtf16,
    #[error(
        "line {line} has the byte {byte:#04x}, which is not UTF-8 and means different things in \
         different code pages; save the file as UTF-8"
    )]
    CodePage { line: usize, byte: u8 },
}

/// Reads UTF-8 or UTF-16, with or without a byte order mark.
pub fn decode(bytes: &[u8]) -> Result<String, EncodingError> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => Err(EncodingError::NotText),
        // Every format here starts with an ASCII character, so a zero byte gives UTF-16 away.
        [0xff, 0xfe, ..] | [_, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, _, ..] => utf16(bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, EncodingError> {
    let (pairs, odd_byte) = bytes.as_chunks::<2>();
    if !odd_byte.is_empty() {
        return Err(EncodingError::DamagedUtf16);
    }
    let characters = char::decode_utf16(pairs.iter().copied().map(unit));
    characters.map(|decoded| decoded.map_err(|_| EncodingError::DamagedUtf16)).collect()
}

fn utf8(bytes: &[u8]) -> Result<String, EncodingError> {
    let (mut text, mut scanner) = (String::with_capacity(bytes.len()), CommentScanner::default());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        let Some(&byte) = chunk.invalid().first() else { break };
        if !scanner.ends_in_comment(chunk.valid()) {
            return Err(EncodingError::CodePage { line: text.matches('\n').count() + 1, byte });
        }
        text.extend(
            chunk.invalid().iter().filter_map(|&byte| char::from_u32(STAND_INS + u32::from(byte))),
        );
    }
    Ok(text)
}

/// The byte that a character stands in for, if it does.
pub fn original_byte(c: char) -> Option<u8> {
    u8::try_from(u32::from(c).checked_sub(STAND_INS)?).ok()
}

/// Text as UTF-8, with the comments' own bytes back in place.
pub fn encode(text: &str) -> Vec<u8> {
    let bytes_of =
        |c: char| original_byte(c).map_or_else(|| c.to_string().into(), |byte| vec![byte]);
    text.chars().flat_map(bytes_of).collect()
}

/// Follows quotes and comments, as TOML and `vfd.conf` have them, through the pieces of a text.
#[derive(Default)]
struct CommentScanner {
    in_comment: bool,
    open_quote: Option<&'static str>,
}

impl CommentScanner {
    fn ends_in_comment(&mut self, piece: &str) -> bool {
        let mut rest = piece.as_bytes();
        while let Some(&byte) = rest.first() {
            let starts_here = |quote: &&str| rest.starts_with(quote.as_bytes());
            let mut length: usize = 1;
            match self.open_quote {
                _ if self.in_comment => self.in_comment = !matches!(byte, b'\n' | b'\r'),
                Some(quote) if starts_here(&quote) => {
                    self.open_quote = None;
                    length = quote.len();
                }
                Some(quote) if quote.starts_with('"') && byte == b'\\' => length = 2,
                Some(_) => {}
                None => {
                    self.in_comment = matches!(byte, b'#' | b';');
                    self.open_quote = ["\"\"\"", "'''", "\"", "'"].into_iter().find(starts_here);
                    length = self.open_quote.map_or(1, str::len);
                }
            }
            rest = rest.get(length..).unwrap_or_default();
        }
        self.in_comment
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Source;

    #[test]
    fn every_unicode_form_reads_the_same() {
        for text in ["a = \"°\"\r\n", "\u{feff}a = \"°\"\n", "a = \"°\"\r"] {
            let little = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes().to_vec(), little, big] {
                assert_eq!(Source::new("f", &decode(&bytes).unwrap()).text, "a = \"°\"\n");
            }
        }
    }

    #[test]
    fn a_code_page_may_be_in_comments_and_nowhere_else() {
        // These are "café" in Windows-1252, and "显示" in GBK.
        for bytes in [
            &b"# caf\xe9's\na = 1"[..],
            b"a = '\"' # \xcf\xd4\xca\xbe\r\n; \xe9",
            b"a = \"\\\"\" #\xe9",
        ] {
            assert_eq!(encode(&decode(bytes).unwrap()), bytes);
        }
        for bytes in
            [&b"a = '# \xe9'"[..], b"# x\n\xe9", b"a = '''\n# \xe9'''", b"a = \"\\\" # \xe9\""]
        {
            assert!(decode(bytes).is_err(), "{}", bytes.escape_ascii());
        }
    }

    #[test]
    fn ambiguous_bytes_are_named() {
        assert!(
            decode(b"a = 1\nb = \"\xb0\"")
                .unwrap_err()
                .to_string()
                .starts_with("line 2 has the byte 0xb0")
        );
        assert!(decode(b"\xff\xfea\0b").unwrap_err().to_string().contains("UTF-16"));
        assert!(decode(b"\xff\xfe\0\0a\0\0\0").unwrap_err().to_string().contains("UTF-32"));
    }
}
