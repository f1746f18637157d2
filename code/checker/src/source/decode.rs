//! Text as people save it.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::MAX_FILE_BYTES;

/// Decodes a file of code, of at most [`MAX_FILE_BYTES`], as [`decode_any`] does.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(format!("it is larger than {} kB", MAX_FILE_BYTES >> 10));
    }
    decode_any(bytes)
}

/// Decodes UTF-8, UTF-16 or Windows-1252, and turns every line end into `\n`.
pub fn decode_any(bytes: &[u8]) -> Result<String, String> {
    // A byte-order mark overrides this.
    let unmarked = match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    let text = unmarked.decode(bytes).0;
    // Old Windows tools end a file with Ctrl-Z.
    let text = text.trim_matches(['\u{feff}', '\u{1a}']);
    if text.contains('\0') {
        return Err("it is not text in UTF-8, UTF-16 or Windows-1252".into());
    }
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "// café\nfn f() {}\n";
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let forms: [Vec<u8>; 5] = [
            windows.clone().into(),
            windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            b"// caf\xe9\rfn f() {}\r".into(),
        ];
        for bytes in forms {
            assert_eq!(decode(&bytes).as_deref(), Ok(text));
        }
    }

    #[test]
    fn binary_data_is_refused() {
        assert!(decode(b"\x7fELF\0\0\0\0").is_err());
    }
}
