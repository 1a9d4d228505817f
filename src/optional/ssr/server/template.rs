//! The app's `index.html`, cut where something is put in.

use std::{ops::Range, sync::LazyLock};

use crate::{page::Meta, ssr::Snapshot};

static EARLY: LazyLock<String> = LazyLock::new(|| {
    include_str!("early.js").lines().map(str::trim).filter(|line| !line.starts_with("//")).collect()
});

/// For a site without files, as in a test.
const BARE: &str = "<!doctype html><html><head><meta charset=\"utf-8\"></head><body></body></html>";

pub(super) struct Template {
    pieces: Vec<Piece>,
    pub(super) base: Option<String>,
}

enum Piece {
    Text(String),
    Nonce,
    /// An element that stays unless the app sets a title.
    Title(String),
    /// The same for a tag with this `name` or `property`.
    Meta(&'static str, String, String),
    EndOfHead,
    App,
}

pub(super) struct Filling<'a> {
    pub(super) nonce: Option<&'a str>,
    pub(super) title: &'a str,
    pub(super) metas: &'a [Meta],
    pub(super) app: &'a str,
}

impl Template {
    pub(super) fn bare() -> Self {
        Self::cut(BARE)
    }

    pub(super) fn parse(html: &str) -> Result<Self, String> {
        let is_blank = Snapshot::find(html).is_none();
        is_blank
            .then(|| Self::cut(html))
            .ok_or_else(|| "it is prerendered already: run `trunk build`".to_owned())
    }

    /// A minifier may have left out any of the tags `<head>` and `<body>` and their ends.
    fn cut(html: &str) -> Self {
        let (lower, mut pieces, mut done) = (html.to_ascii_lowercase(), Vec::new(), 0);
        let (mut in_head, mut at) = (true, 0);
        let mut cut = |range: Range<usize>, piece: Option<Piece>| {
            pieces.push(Piece::Text(html[done..range.start].to_owned()));
            pieces.extend(piece);
            done = range.end;
        };
        let (mut end, mut base) = (html.len(), None);
        while let Some(start) = lower[at..].find('<').map(|it| at + it) {
            let after = |text: &str| {
                lower[start..].find(text).map_or(html.len(), |it| start + it + text.len())
            };
            let tag = Tag::at(html, start);
            let name = &lower[start + 1..tag.end_of_name];
            at = match name {
                _ if name.starts_with("!--") => after("-->"),
                "script" | "style" | "title" => after(&format!("</{name}>")),
                _ => tag.end,
            };
            let whole = || html[start..at].to_owned();
            match name {
                "script" | "style" | "link" => {
                    cut(tag.end_of_name..tag.end_of_name, Some(Piece::Nonce));
                    tag.find("nonce").inspect(|(range, _)| cut(range.clone(), None));
                }
                "title" if in_head => cut(start..at, Some(Piece::Title(whole()))),
                "base" => base = base.or(tag.find("href").map(|(_, href)| href.to_owned())),
                "meta" => {
                    let named =
                        ["name", "property"].into_iter().find_map(|it| Some((it, tag.find(it)?.1)));
                    named.inspect(|(attribute, name)| {
                        cut(start..at, Some(Piece::Meta(attribute, name.to_string(), whole())))
                    });
                }
                "/head" | "body" if std::mem::take(&mut in_head) => {
                    cut(start..start, Some(Piece::EndOfHead))
                }
                "/body" | "/html" => {
                    end = start;
                    break;
                }
                _ => {}
            }
        }
        cut(end..end, in_head.then_some(Piece::EndOfHead));
        cut(end..end, Some(Piece::App));
        cut(html.len()..html.len(), None);
        Self { pieces, base }
    }

    pub(super) fn fill(&self, Filling { nonce, title, metas, app }: &Filling<'_>) -> String {
        let mut html = String::with_capacity(app.len() + 4096);
        let nonce = nonce.map(|it| format!(" nonce=\"{it}\"")).unwrap_or_default();
        let is_set = |attribute: &str, name: &str| {
            metas.iter().any(|it| it.attribute == attribute && it.name == name)
        };
        for piece in &self.pieces {
            match piece {
                Piece::Title(_) if !title.is_empty() => {}
                Piece::Meta(attribute, name, _) if is_set(attribute, name) => {}
                Piece::Text(text) | Piece::Title(text) | Piece::Meta(_, _, text) => {
                    html.push_str(text)
                }
                Piece::Nonce => html.push_str(&nonce),
                Piece::App => html.push_str(app),
                Piece::EndOfHead => {
                    if !title.is_empty() {
                        html.extend(["<title>", &escape(title), "</title>"]);
                    }
                    for Meta { attribute, name, content } in
                        metas.iter().filter(|it| !it.content.is_empty())
                    {
                        html.extend([
                            "<meta ",
                            attribute,
                            "=\"",
                            &escape(name),
                            "\" content=\"",
                            &escape(content),
                            "\">",
                        ]);
                    }
                    html.extend(["<script", &nonce, ">", &EARLY, "</script>"]);
                }
            }
        }
        html
    }
}

pub(super) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

struct Tag<'a> {
    end_of_name: usize,
    /// Each with its place, its name and its value.
    attributes: Vec<(Range<usize>, &'a str, &'a str)>,
    end: usize,
}

impl<'a> Tag<'a> {
    fn at(html: &'a str, start: usize) -> Self {
        let until = |from: usize, is_end: &dyn Fn(char) -> bool| {
            html[from..].find(is_end).map_or(html.len(), |it| from + it)
        };
        let ends_a_word = |it: char| it.is_ascii_whitespace() || it == '>';
        let end_of_name = until(start, &ends_a_word);
        let (mut attributes, mut at) = (Vec::new(), end_of_name);
        loop {
            let first = until(at, &|it| !it.is_ascii_whitespace());
            if first == html.len() || html[first..].starts_with('>') {
                return Self { end_of_name, attributes, end: html.len().min(first + 1) };
            }
            let equals = until(first, &|it| ends_a_word(it) || it == '=');
            let (value, end) = match html.as_bytes()[equals..] {
                [b'=', quote @ (b'"' | b'\''), ..] => {
                    let close = until(equals + 2, &|it| it == char::from(quote));
                    (equals + 2..close, html.len().min(close + 1))
                }
                [b'=', ..] => {
                    (equals + 1..until(equals, &ends_a_word), until(equals, &ends_a_word))
                }
                _ => (equals..equals, equals),
            };
            attributes.push((at..end, &html[first..equals], &html[value]));
            at = end;
        }
    }

    fn find(&self, name: &str) -> Option<(Range<usize>, &'a str)> {
        let (range, _, value) =
            self.attributes.iter().find(|it| it.1.eq_ignore_ascii_case(name))?;
        Some((range.clone(), value))
    }
}
