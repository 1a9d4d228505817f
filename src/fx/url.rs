//! Percent-encoding, for putting users' text into a URL.

use std::fmt::Display;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

/// All but the unreserved characters of RFC 3986.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// Encodes text for use as one path segment, or as a name or value in a query.
pub fn encode(text: &str) -> impl Display {
    utf8_percent_encode(text, ESCAPED)
}

/// Whether [`encode`] leaves this character as it is.
#[doc(hidden)]
pub fn is_unreserved(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '-' | '.' | '_' | '~')
}
