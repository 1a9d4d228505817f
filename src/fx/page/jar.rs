//! Cookies where there is no browser to keep them: on a server while a page loads, and in a simulation.

use std::time::SystemTime;

use super::Cookie;

#[derive(Clone, Default)]
pub(crate) struct Jar {
    /// Each as `name=value`.
    pairs: Vec<String>,
    /// The `Set-Cookie` headers so far.
    pub(crate) changes: Vec<String>,
}

impl Jar {
    /// Adds those of a `Cookie` header.
    #[cfg(feature = "ssr")]
    pub(crate) fn fill(&mut self, line: &str) {
        self.pairs
            .extend(line.split(';').map(str::trim).filter(|it| !it.is_empty()).map(String::from));
    }

    pub(crate) fn get(&self, cookie: Cookie) -> Option<String> {
        cookie.find_in(&self.header())
    }

    pub(crate) fn header(&self) -> String {
        self.pairs.join("; ")
    }

    pub(crate) fn set(&mut self, change: String) {
        let mut pieces = change.split(';').map(str::trim);
        let pair = pieces.next().unwrap_or_default();
        self.pairs.retain(|other| other.split('=').next() != pair.split('=').next());
        if !pieces.any(is_expiry) {
            self.pairs.push(pair.to_owned());
        }
        self.changes.push(change);
    }
}

fn is_expiry(attribute: &str) -> bool {
    let (name, value) = attribute.split_once('=').unwrap_or_default();
    match &*name.to_ascii_lowercase() {
        "max-age" => value.parse().is_ok_and(|age: i64| age <= 0),
        "expires" => httpdate::parse_http_date(value).is_ok_and(|end| end <= SystemTime::now()),
        _ => false,
    }
}
