//! A text with its escapes undone, one layer at a time. Decoding the text finds a secret however
//! it was spelled, where a list of the secret's own spellings would always lack one.

use std::{borrow::Cow, ops::Range};

/// Each layer of backslashes doubles their number, so no honest text has more.
const MOST_LAYERS: usize = 24;

pub(super) struct Layer<'a> {
    pub(super) text: Cow<'a, str>,
    /// How many layers of percent-encoding were undone.
    pub(super) percents: usize,
    /// For each byte and the end, its place in the original. Empty for the original itself.
    origins: Vec<usize>,
}

/// Gives the character that a text starts by escaping, and the length of the escape.
type Escape = fn(&str) -> Option<(char, usize)>;

pub(super) fn layers(text: &str) -> impl Iterator<Item = Layer<'_>> {
    let original = Layer { text: text.into(), percents: 0, origins: Vec::new() };
    let next =
        |layer: &Layer<'_>| layer.undo('\\', backslash, 0).or_else(|| layer.undo('%', percent, 1));
    std::iter::successors(Some(original), move |layer| next(layer)).take(MOST_LAYERS)
}

/// The content of a string literal whose opening quote is just before `text`. It may be cut off.
pub(super) fn literal(mut text: &str) -> String {
    let mut content = String::new();
    while let Some(first) = text.chars().next().filter(|first| *first != '"') {
        let (letter, len) = backslash(text).unwrap_or((first, first.len_utf8()));
        content.push(letter);
        text = &text[len..];
    }
    content
}

impl Layer<'_> {
    pub(super) fn in_original(&self, range: Range<usize>) -> Range<usize> {
        self.origin(range.start)..self.origin(range.end)
    }

    fn origin(&self, index: usize) -> usize {
        self.origins.get(index).copied().unwrap_or(index)
    }

    fn undo(&self, mark: char, escape: Escape, percents: usize) -> Option<Layer<'static>> {
        self.text.match_indices(mark).find(|(at, _)| escape(&self.text[*at..]).is_some())?;
        let (mut text, mut origins, mut at) = (String::new(), Vec::new(), 0);
        while let Some(first) = self.text[at..].chars().next() {
            let (letter, len) = escape(&self.text[at..]).unwrap_or((first, first.len_utf8()));
            text.push(letter);
            origins.resize(text.len(), self.origin(at));
            at += len;
        }
        origins.push(self.origin(at));
        Some(Layer { text: text.into(), percents: self.percents + percents, origins })
    }
}

fn hex(digits: &str) -> Option<u32> {
    u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))
}

/// The escapes of JSON and of `Debug`.
fn backslash(text: &str) -> Option<(char, usize)> {
    let letter = match text.strip_prefix('\\')?.chars().next()? {
        'u' => return unicode(text),
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'b' => '\u{8}',
        'f' => '\u{c}',
        '0' => '\0',
        letter @ ('\\' | '"' | '\'' | '/') => letter,
        _ => return None,
    };
    Some((letter, 2))
}

fn unicode(text: &str) -> Option<(char, usize)> {
    if let Some(rest) = text.strip_prefix("\\u{") {
        let len = rest.bytes().take(7).position(|byte| byte == b'}')?;
        return Some((char::from_u32(hex(&rest[..len])?)?, len + 4));
    }
    let unit = |at: usize| u16::try_from(hex(text.get(at..at + 6)?.strip_prefix("\\u")?)?).ok();
    let letter = char::decode_utf16([0, 6].into_iter().map_while(unit)).next()?.ok()?;
    Some((letter, 6 * letter.len_utf16()))
}

fn percent(text: &str) -> Option<(char, usize)> {
    let byte = |at: usize| u8::try_from(hex(text.get(at..at + 3)?.strip_prefix('%')?)?).ok();
    let bytes: Vec<u8> = [0, 3, 6, 9].into_iter().map_while(byte).collect();
    let letter = bytes.utf8_chunks().next()?.valid().chars().next()?;
    Some((letter, 3 * letter.len_utf8()))
}
