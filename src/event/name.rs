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
    // By bytes, since Unicode's tables would be in every bundle.
    let mut short = Vec::new();
    for byte in type_name.bytes() {
        short.push(byte);
        if short.ends_with(b"::") {
            let before = short.iter().rposition(|byte| b"<([&, ".contains(byte));
            short.truncate(before.map_or(0, |at| at + 1));
        }
    }
    String::from_utf8(short).unwrap_or_default()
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

#[cfg(test)]
mod tests {
    #[test]
    fn a_type_loses_every_path() {
        assert_eq!(
            super::without_paths("a::b::Pair<größe::Ü, (&c::D, [e::F; 2])>"),
            "Pair<Ü, (&D, [F; 2])>"
        );
    }
}
