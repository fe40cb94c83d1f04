//! Converts between the bytes of a file and text, in the encodings that editors save.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::diagnostic::{Diagnostic, Parsed};
use crate::limits;

/// Decodes UTF-8, UTF-16 or Windows-1252, and ends every line with `\n`.
pub fn decode(name: &str, bytes: &[u8]) -> Parsed<String> {
    if bytes.len() > limits::FILE_BYTES {
        let message = format!("{name} is larger than {} MiB", limits::FILE_BYTES >> 20);
        let error = Diagnostic::error(None, message);
        return Err(error.hint("let rules grow the word from a short axiom"));
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let text = if encoding == UTF_8 {
        utf8_or_western(&bytes[mark..])
    } else {
        encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned()
    };
    // DOS editors end a file with Control-Z.
    let text = text.trim_end_matches('\u{1a}');
    if text.chars().any(|c| c.is_ascii_control() && !c.is_whitespace()) {
        let error = Diagnostic::error(None, format!("{name} is not a text file"));
        return Err(error.hint("a scene is plain text in UTF-8, UTF-16 or Windows-1252"));
    }
    if text.starts_with("{\\rtf") {
        let error = Diagnostic::error(None, format!("{name} is rich text"));
        return Err(error.hint("save it as plain text"));
    }
    let line_ends = ['\r', '\u{b}', '\u{c}', '\u{85}', '\u{2028}', '\u{2029}'];
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace(line_ends, "\n"))
}

/// Encodes `text` with the encoding and the line ends of `old`, the file that it replaces.
pub fn encode_like(old: &[u8], text: &str) -> Vec<u8> {
    let (encoding, mark) = Encoding::for_bom(old).unwrap_or_else(|| (guess(old), 0));
    let has_returns = encoding.decode_without_bom_handling(&old[mark..]).0.contains("\r\n");
    let text = if has_returns { text.replace('\n', "\r\n") } else { text.to_owned() };
    let body = if encoding != UTF_8 {
        let unit_bytes = if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        text.encode_utf16().flat_map(unit_bytes).collect()
    } else {
        let was_western = mark == 0 && str::from_utf8(old).is_err();
        let (western, _, is_lossy) = WINDOWS_1252.encode(&text);
        if was_western && !is_lossy { western.into_owned() } else { text.into_bytes() }
    };
    [&old[..mark], &body].concat()
}

/// Guesses the encoding of a file with no byte-order mark. Most of a scene is ASCII, so in UTF-16
/// every other byte is zero.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let mostly_zero = |first: usize| {
        let zeros = bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
        zeros * 4 > bytes.len()
    };
    if mostly_zero(1) {
        UTF_16LE
    } else if mostly_zero(0) {
        UTF_16BE
    } else {
        UTF_8
    }
}

/// Decodes UTF-8, reading invalid bytes as Windows-1252. A file may mix the two.
fn utf8_or_western(bytes: &[u8]) -> String {
    let western = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), western(chunk.invalid())]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "angle: 25°\r\nF –> G\rx";
        let units = || text.encode_utf16();
        let files = [
            text.as_bytes().to_vec(),
            [b"\xef\xbb\xbf", text.as_bytes()].concat(),
            [0xfeff].into_iter().chain(units()).flat_map(u16::to_le_bytes).collect(),
            [0xfeff].into_iter().chain(units()).flat_map(u16::to_be_bytes).collect(),
            units().flat_map(u16::to_le_bytes).collect(),
            units().flat_map(u16::to_be_bytes).collect(),
            WINDOWS_1252.encode(text).0.to_vec(),
            [b"angle: 25\xb0", "\r\nF –> G\rx".as_bytes()].concat(),
        ];
        for bytes in &files[..7] {
            assert_eq!(encode_like(bytes, "angle: 25°\nF –> G\rx"), *bytes);
        }
        for bytes in files {
            assert_eq!(decode("a", &bytes).unwrap(), "angle: 25°\nF –> G\nx");
        }
    }

    #[test]
    fn binary_and_oversized_files_are_refused() {
        assert!(decode("a", b"\x89PNG\r\n\x1a\n\0\0").unwrap_err().message.contains("not a text"));
        let huge = vec![b'F'; limits::FILE_BYTES + 1];
        assert!(decode("a", &huge).unwrap_err().message.contains("16 MiB"));
    }
}
