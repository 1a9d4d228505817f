use std::fmt::{Display, Write};

use super::Route;
use crate::url::{encode, is_unreserved};

/// A browser drops or resolves the segments ``, `.` and `..` however they are encoded, so they are
/// written after this mark. Text that really starts with it is percent-encoded.
pub(super) const MARK: char = '!';

/// A URL while a [`Route`] is written to it. The derive calls it.
#[derive(Debug)]
pub struct UrlWriter {
    path: String,
    query: String,
    /// Whether parameters get their first letter encoded, so that `new` is not taken for the
    /// fixed segment of `/posts/new`.
    escaping: bool,
    /// Whether a not-found variant was written.
    #[cfg_attr(not(feature = "_snapshots"), allow(dead_code))]
    pub(super) is_unmatched: bool,
}

impl UrlWriter {
    pub(super) fn plain() -> Self {
        Self { path: String::new(), query: String::new(), escaping: false, is_unmatched: false }
    }

    pub(super) fn escaping() -> Self {
        Self { escaping: true, ..Self::plain() }
    }

    /// Adds a fixed segment.
    pub fn fixed(&mut self, text: &str) {
        let _ = write!(self.path, "/{}", encode(text));
    }

    /// Adds a segment with any text.
    pub fn segment(&mut self, value: &impl Display) {
        self.text_segment(&value.to_string());
    }

    /// Adds a segment for each value.
    pub fn rest(&mut self, values: &[impl Display]) {
        values.iter().for_each(|value| self.segment(value));
    }

    /// Adds another route.
    pub fn nested(&mut self, route: &impl Route) {
        route.write(self);
    }

    /// Adds a value for a query key.
    pub fn query(&mut self, key: &str, value: &impl Display) {
        self.raw_query(&format!("{}={}", encode(key), encode(&value.to_string())));
    }

    /// Adds what [`UrlReader::unmatched`](super::UrlReader::unmatched) took.
    pub fn unmatched(&mut self, url: &str) {
        self.is_unmatched = true;
        let (path, query) = url.split_once('?').unwrap_or((url, ""));
        // Two slashes at the start would name another host.
        let _ = write!(
            self.path,
            "/{}",
            path.trim_start_matches(|c| c <= ' ' || c == '/' || c == '\\')
        );
        if !query.is_empty() {
            self.raw_query(query);
        }
    }

    pub(super) fn finish(self) -> String {
        if self.path.is_empty() { format!("/{}", self.query) } else { self.path + &self.query }
    }

    fn text_segment(&mut self, text: &str) {
        let _ = match text.strip_prefix(is_unreserved) {
            _ if matches!(text, "" | "." | "..") => write!(self.path, "/{MARK}{text}"),
            Some(rest) if self.escaping => {
                write!(self.path, "/%{:02X}{}", text.as_bytes()[0], encode(rest))
            }
            _ => write!(self.path, "/{}", encode(text)),
        };
    }

    fn raw_query(&mut self, pairs: &str) {
        self.query.push(if self.query.is_empty() { '?' } else { '&' });
        self.query.push_str(pairs);
    }
}
