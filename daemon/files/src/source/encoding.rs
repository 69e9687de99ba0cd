//! Bytes to text: UTF-8, and UTF-16 with or without a byte-order mark.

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
    str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
        let (good, bad) = bytes.split_at(error.valid_up_to());
        let line = good.iter().filter(|&&byte| byte == b'\n').count() + 1;
        EncodingError::CodePage { line, byte: bad[0] }
    })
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
