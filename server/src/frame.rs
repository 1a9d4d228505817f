//! A message for a peer, in pieces that it shares with the others who get it.

use std::sync::Arc;

use leptos_domino::remote::wire;

/// Unlike a `String`, an `Arc<str>` has no spare capacity.
pub(crate) enum Frame {
    Whole(Arc<str>),
    /// A topic as the peer wrote it, and its value as JSON.
    Value(Arc<str>, Arc<str>),
    /// The same with patches, between commas.
    Rows(Arc<str>, Arc<str>),
}

impl Frame {
    /// The text, in three pieces.
    pub(crate) fn pieces(&self) -> (String, &str, &'static str) {
        match self {
            Self::Whole(text) => (String::new(), text, ""),
            Self::Value(topic, value) => {
                ([r#"{"value":["#, &wire::frame(&&**topic), ","].concat(), value, "]}")
            }
            Self::Rows(topic, patches) => {
                ([r#"{"rows":["#, &wire::frame(&&**topic), ",["].concat(), patches, "]]}")
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pieces_of_a_value_are_the_wire_format() {
        let topic = "Room\n\"é\\\"";
        let frame = Frame::Value(topic.into(), "[1]".into());
        let (opening, value, closing) = frame.pieces();
        let whole = wire::ToClient::Value(topic.to_owned(), wire::json(&[1]).unwrap());
        assert_eq!(opening + value + closing, wire::frame(&whole));
    }
}
