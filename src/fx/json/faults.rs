//! What is wrong with a text that did not decode.

use serde::de::IgnoredAny;
use serde_json::Error;
use serde_path_to_error::Path;

const LONGEST_PATH: usize = 500;

/// Serde's messages are "what was found, expected what".
const LONGEST_FOUND: usize = 100;
const LONGEST_EXPECTED: usize = 400;

/// At most so many characters of `text`, and a mark if there were more.
pub(crate) fn cut(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => [&text[..end], "…"].concat(),
        None => text.to_owned(),
    }
}

pub(super) fn path_of(path: &Path) -> String {
    path.iter().next().map(|_| cut(&path.to_string(), LONGEST_PATH)).unwrap_or_default()
}

pub(super) fn message_of(bytes: &[u8], error: &Error) -> String {
    // `404 page not found` starts like a number.
    let broken =
        error.is_data().then(|| serde_json::from_slice::<IgnoredAny>(bytes).err()).flatten();
    let error = broken.as_ref().unwrap_or(error);
    let message = error.to_string();
    let cause = match bytes.trim_ascii_start() {
        [b'<', ..] => "it is HTML or XML, not JSON",
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [1..=127, 0, ..] | [0, 1..=127, ..] => {
            "it is UTF-16, and JSON must be UTF-8"
        }
        _ if error.is_syntax() && str::from_utf8(bytes).is_err() => {
            "it is not UTF-8, as JSON must be"
        }
        _ if message.starts_with("recursion limit") => "it is more than 127 objects and lists deep",
        _ if message.starts_with("number out of range") => &message,
        _ if error.is_data() => {
            let at = message.rmatch_indices(',').map(|(at, _)| at);
            let at = { at }.find(|at| message[*at..].starts_with(", expected"));
            let Some((found, expected)) = at.map(|at| message.split_at(at)) else {
                return cut(&message, LONGEST_EXPECTED);
            };
            return cut(found, LONGEST_FOUND) + &cut(expected, LONGEST_EXPECTED);
        }
        _ if error.is_eof() => return format!("it is cut off: {message}"),
        _ => return format!("it is not JSON: {message}"),
    };
    cause.to_owned()
}

/// `bytes` with `\ufffd` for each escape of half a surrogate pair, if that may be the `error`.
pub(super) fn with_whole_characters(bytes: &[u8], error: &Error) -> Option<Vec<u8>> {
    let is_high_at = |at: usize| match bytes.get(at..at + 6)? {
        [b'\\', b'u', b'd' | b'D', second, rest @ ..] if rest.iter().all(u8::is_ascii_hexdigit) => {
            char::from(*second).to_digit(16).filter(|it| *it >= 8).map(|it| it < 12)
        }
        _ => None,
    };
    let (mut mended, mut at) = (None, 0);
    while at < bytes.len() && error.is_syntax() {
        at += match is_high_at(at) {
            Some(true) if is_high_at(at + 6) == Some(false) => 12,
            Some(_) => {
                mended.get_or_insert_with(|| bytes.to_vec())[at + 2..at + 6]
                    .copy_from_slice(b"fffd");
                6
            }
            None => 1 + usize::from(bytes[at] == b'\\'),
        };
    }
    mended
}
