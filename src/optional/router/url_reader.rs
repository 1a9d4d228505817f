use std::{borrow::Cow, str::FromStr};

use percent_encoding::percent_decode_str;

use super::{Route, url_writer::MARK};

/// What is left of a URL while a [`Route`] is read from it. The derive calls it.
#[derive(Clone, Copy, Debug)]
pub struct UrlReader<'a> {
    path: &'a str,
    query: &'a str,
}

impl<'a> UrlReader<'a> {
    pub(super) fn new(url: &'a str) -> Self {
        let url = url.split_once('#').map_or(url, |(before, _)| before);
        let (path, query) = url.split_once('?').unwrap_or((url, ""));
        Self { path, query }
    }

    /// Takes the next segment, if it is `text`.
    pub fn fixed(&mut self, text: &str) -> Option<()> {
        let raw = self.next()?;
        // A letter that is escaped without need marks a parameter that only looks like this.
        let is_marked = raw.starts_with('%') && text.starts_with(crate::url::is_unreserved);
        (!is_marked && decode(raw)? == text).then_some(())
    }

    /// Takes the next segment, if it parses.
    pub fn segment<T: FromStr>(&mut self) -> Option<T> {
        let raw = self.next()?;
        let special = raw.strip_prefix(MARK).filter(|text| matches!(*text, "" | "." | ".."));
        decode(special.unwrap_or(raw))?.parse().ok()
    }

    /// Takes all segments that are left, if they all parse.
    pub fn rest<T: FromStr>(&mut self) -> Option<Vec<T>> {
        std::iter::from_fn(|| self.end().is_none().then(|| self.segment())).collect()
    }

    /// Takes all segments that are left, if they are another route.
    pub fn nested<R: Route>(&mut self) -> Option<R> {
        let route = R::read(*self);
        self.path = "";
        route
    }

    /// The values of a query key that parse, in order.
    pub fn query<T: FromStr>(&self, key: &str) -> impl Iterator<Item = T> {
        let decode = |text: &str| {
            percent_decode_str(&text.replace('+', " ")).decode_utf8_lossy().into_owned()
        };
        let pairs = self.query.split('&').map(|pair| pair.split_once('=').unwrap_or((pair, "")));
        pairs
            .filter(move |(own, _)| decode(own) == key)
            .filter_map(move |(_, value)| decode(value).parse().ok())
    }

    /// Whether no segment is left.
    pub fn end(&self) -> Option<()> {
        self.path.bytes().all(|byte| byte == b'/').then_some(())
    }

    /// Takes the path that is left, with the query, as they are written.
    pub fn unmatched(&mut self) -> String {
        let path = std::mem::take(&mut self.path).trim_start_matches('/');
        let joint = if self.query.is_empty() { "" } else { "?" };
        format!("/{path}{joint}{}", self.query)
    }

    fn next(&mut self) -> Option<&'a str> {
        let path = self.path.trim_start_matches('/');
        let (segment, rest) = path.split_once('/').unwrap_or((path, ""));
        self.path = rest;
        (!segment.is_empty()).then_some(segment)
    }
}

fn decode(segment: &str) -> Option<Cow<'_, str>> {
    percent_decode_str(segment).decode_utf8().ok()
}
