//! The name of a download, as browsers read it.

use percent_encoding::percent_decode;

use super::Response;

/// UTF-8 if it is that, and else Latin-1.
fn decoded(text: &str) -> String {
    // A browser gives each byte of a header as one character.
    let raw: Option<Vec<u8>> = text.chars().map(|it| it.try_into().ok()).collect();
    let raw = raw.filter(|raw| str::from_utf8(raw).is_ok()).unwrap_or_else(|| text.into());
    String::from_utf8(percent_decode(&raw).collect())
        .unwrap_or_else(|other| other.into_bytes().into_iter().map(char::from).collect())
}

pub(super) fn name_of(response: &Response, url: &str) -> String {
    let all = parameters(response.header("content-disposition").unwrap_or_default());
    let named = |name| all.iter().find(|(own, _)| own.eq_ignore_ascii_case(name)).map(|it| &it.1);
    let extended = named("filename*").and_then(|value| value.splitn(3, '\'').nth(2)).map(decoded);
    let path = url.split(['?', '#']).next().unwrap_or_default();
    let names =
        [extended, named("filename").map(|it| decoded(it)), path.rsplit('/').next().map(decoded)];
    let last_part = |name: String| name.rsplit(['/', '\\']).next().map(str::to_owned);
    let mut names = names.into_iter().flatten().filter_map(last_part);
    names.find(|name| !name.is_empty()).unwrap_or_else(|| "download".to_owned())
}

/// The names and values of a header such as `attachment; filename="a;b"`.
fn parameters(header: &str) -> Vec<(String, String)> {
    let (mut parts, mut is_quoted, mut chars) = (vec![String::new()], false, header.chars());
    while let Some(next) = chars.next() {
        match (next, parts.last_mut()) {
            ('"', _) => is_quoted ^= true,
            (';', _) if !is_quoted => parts.push(String::new()),
            ('\\', Some(part)) if is_quoted => part.extend(chars.next()),
            (other, part) => part.into_iter().for_each(|part| part.push(other)),
        }
    }
    let pairs = parts.iter().filter_map(|part| part.split_once('='));
    pairs
        .map(|(name, value)| (name.trim_ascii().to_owned(), value.trim_ascii().to_owned()))
        .collect()
}
