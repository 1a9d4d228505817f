//! Where a URL leads, as far as that can be told without a full URL parser.
//!
//! It errs on the safe side: two spellings of one origin may count as different, but two origins
//! never count as the same.

use crate::page;

/// Without what the URL Standard strips before it parses.
fn cleaned(url: &str) -> String {
    url.trim_matches(|c| c <= ' ').chars().filter(|c| !matches!(c, '\t' | '\n' | '\r')).collect()
}

fn is_slash(c: char) -> bool {
    matches!(c, '/' | '\\')
}

fn split_scheme(url: &str) -> Option<(&str, &str)> {
    url.split_once(':').filter(|(scheme, _)| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '+' | '-' | '.'))
    })
}

fn after_two_slashes(url: &str) -> Option<&str> {
    url.strip_prefix(is_slash)?.strip_prefix(is_slash)
}

fn is_relative(url: &str) -> bool {
    split_scheme(url).is_none() && after_two_slashes(url).is_none()
}

/// Puts a relative `url` under `base`, whether or not it starts with a slash.
pub(super) fn join(base: &str, url: &str) -> String {
    let clean = cleaned(url);
    if !is_relative(&clean) {
        url.to_owned()
    } else if clean.is_empty() || clean.starts_with('?') {
        format!("{base}{clean}")
    } else {
        format!("{}/{}", base.trim_end_matches('/'), clean.trim_start_matches(is_slash))
    }
}

/// `scheme://host:port` in lower case. That of a relative URL is `here`.
fn origin(url: &str, here: &str) -> Option<String> {
    let url = cleaned(url);
    if is_relative(&url) {
        return Some(here.to_owned());
    }
    let (scheme, rest) = split_scheme(&url).unwrap_or(("", &url));
    let authority =
        after_two_slashes(rest)?.split(|c| is_slash(c) || c == '?' || c == '#').next()?;
    let origin = format!("{scheme}://{authority}").to_ascii_lowercase();
    let default_port = if origin.starts_with("https:") { ":443" } else { ":80" };
    let known = !scheme.is_empty() && origin.starts_with("http");
    let origin = origin.strip_suffix(default_port).filter(|_| known).unwrap_or(&origin);
    (!authority.is_empty()).then(|| origin.to_owned())
}

/// The page's own origin, and the one that its relative URLs lead to: a `<base href>` may name
/// another. Outside a browser both are empty.
fn of_page() -> Option<[String; 2]> {
    let window = page::window()?;
    let urls = [window.location().href().ok()?, window.document()?.base_uri().ok()??];
    Some(urls.map(|url| origin(&url, "").unwrap_or_else(|| window.origin())))
}

/// Whether a request for `url` goes to the origin that the app means by `base`.
pub(super) fn is_meant(base: &str, url: &str) -> bool {
    let [own, fetched] = of_page().unwrap_or_default();
    origin(base, &own).is_some_and(|meant| Some(meant) == origin(url, &fetched))
}
