use std::fmt::{self, Debug, Display, Write};

const CAPACITY: usize = 47;

/// An event's name without its payload: `Add` for `Event::Add("milk")`.
///
/// It is the first word of the event's `Debug` output, up to 47 bytes. Reports use it so that
/// they never show what a user typed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct EventName {
    bytes: [u8; CAPACITY],
    len: u8,
}

impl EventName {
    /// Names `event`, without allocating and without formatting its payload.
    pub fn of(event: &dyn Debug) -> Self {
        let mut word = FirstWord(Self { bytes: [0; CAPACITY], len: 0 });
        // The error is how `FirstWord` stops the formatter at the end of the word.
        let _ = write!(word, "{event:?}");
        word.0
    }

    /// The name as text.
    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.bytes[..usize::from(self.len)]).unwrap_or_default()
    }
}

/// `Invoke<Say>` for `leptos_domino::remote::effects::Invoke<chat::Say>`.
pub(crate) fn without_paths(type_name: &str) -> String {
    let mut short = String::new();
    for letter in type_name.chars() {
        short.push(letter);
        if let Some(path) = short.strip_suffix("::") {
            short.truncate(path.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len());
        }
    }
    short
}

struct FirstWord(EventName);

impl Write for FirstWord {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let start = usize::from(self.0.len);
        let ends_word = |byte: u8| matches!(byte, b'(' | b' ' | b'{');
        let mut len = text.bytes().position(ends_word).unwrap_or(text.len()).min(CAPACITY - start);
        while !text.is_char_boundary(len) {
            len -= 1;
        }
        self.0.bytes[start..start + len].copy_from_slice(&text.as_bytes()[..len]);
        self.0.len += len as u8;
        if len == text.len() { Ok(()) } else { Err(fmt::Error) }
    }
}

impl Display for EventName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl Debug for EventName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}
