//! Decoding Unicode.

use alloc::format;
use alloc::string::String;

use crate::report::Position;

/// The text of a file in UTF-8, or in UTF-16 with a byte-order mark, without the mark.
///
/// # Errors
/// A message that names the encoding, for anything else.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    const FIX: &str = "save it as UTF-8";
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            Err(format!("the file is encoded in UTF-32; {FIX}"))
        }
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ if bytes.contains(&0) => Err(format!(
            "the file has NUL bytes, so it is UTF-16 without a byte-order mark or not text; {FIX}"
        )),
        _ => {
            let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
            let Some(chunk) = bytes.utf8_chunks().next() else { return Ok(String::new()) };
            let Some(byte) = chunk.invalid().first() else { return Ok(chunk.valid().into()) };
            let Position { line, column } = Position::of(chunk.valid(), chunk.valid().len());
            Err(format!(
                "the file is not UTF-8: byte 0x{byte:02X} at line {line}, column {column} suggests \
                 a legacy code page such as Windows-1252 or Latin-1; {FIX}"
            ))
        }
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    text.ok().filter(|_| odd.is_empty()).ok_or_else(|| {
        "the file starts with a UTF-16 byte-order mark but is not valid UTF-16".into()
    })
}
