//! What must be put right in Leptos's HTML, so that a parser makes of it what the view means.
//!
//! A binding is an attribute, while a `<textarea>` and a `<select>` have their value in their content.
//! And a parser drops NUL, CR and a line feed right after `<pre>`, which can lose a whole text node.

use crate::view::bind::written::{CHOSEN, END_OF_CHOICE};

const PASSWORD: &str = " type=\"password\"";

pub(super) fn finish(html: String) -> String {
    let signs = ["\r", "\0", "<pre", "<textarea", CHOSEN, PASSWORD];
    if !signs.iter().any(|sign| html.contains(sign)) {
        return html;
    }
    let (mut out, mut rest, mut chosen) = (String::with_capacity(html.len()), &*html, None);
    while let Some(start) = rest.find('<') {
        push_text(&mut out, &rest[..start]);
        let tag = Tag::at(&rest[start..]);
        rest = &rest[start + tag.text.len()..];
        match tag.name {
            "select" => chosen = tag.push_without(CHOSEN, &mut out),
            "/select" => (chosen, _) = (None, tag.push_with("", &mut out)),
            "option" if chosen.is_some_and(|chosen| is_chosen(&tag, rest, chosen)) => {
                tag.push_with(" selected", &mut out);
            }
            "textarea" | "pre" => {
                let value = tag.push_without("value", &mut out).unwrap_or_default();
                out.extend(value.chars().chain(rest.chars()).next().filter(|it| *it == '\n'));
                push_text(&mut out, value);
            }
            "form" if would_show_a_password(&tag, rest) => {
                tag.push_with(" method=\"post\"", &mut out)
            }
            "script" | "style" => {
                let end = rest.find(&format!("</{}", tag.name)).unwrap_or(rest.len());
                out.extend([tag.text, &rest[..end]]);
                rest = &rest[end..];
            }
            _ => tag.push_with("", &mut out),
        }
    }
    push_text(&mut out, rest);
    out
}

fn push_text(out: &mut String, text: &str) {
    for character in text.chars() {
        match character {
            '\r' => out.push_str("&#13;"),
            '\0' => out.push(char::REPLACEMENT_CHARACTER),
            other => out.push(other),
        }
    }
}

/// Both sides are escaped as in an attribute.
fn is_chosen(option: &Tag<'_>, rest: &str, chosen: &str) -> bool {
    let label = || {
        let content = rest.split("</").next().unwrap_or_default().replace("<!>", "");
        content.split_ascii_whitespace().collect::<Vec<_>>().join(" ").replace('"', "&quot;")
    };
    let value = option.find("value").map_or_else(label, |(_, value)| value.to_owned());
    chosen.split_terminator(END_OF_CHOICE).any(|choice| choice == value)
}

/// Without a script to stop it, submitting would put its fields into the address.
fn would_show_a_password(form: &Tag<'_>, rest: &str) -> bool {
    form.find("method").is_none()
        && rest.split("</form>").next().is_some_and(|content| content.contains(PASSWORD))
}

/// From `<` to `>`. In a value, Leptos escapes both of those and `"`.
struct Tag<'a> {
    text: &'a str,
    name: &'a str,
}

impl<'a> Tag<'a> {
    fn at(html: &'a str) -> Self {
        let text = &html[..html.find('>').map_or(html.len(), |end| end + 1)];
        Self { text, name: text[1..].split([' ', '>']).next().unwrap_or_default() }
    }

    /// Where an attribute starts, and its value.
    fn find(&self, name: &str) -> Option<(usize, &'a str)> {
        let opening = format!(" {name}=\"");
        // After an odd number of quotes, that is the end of another attribute's value.
        let is_outside = |start: &usize| self.text[..*start].matches('"').count().is_multiple_of(2);
        let start = self.text.match_indices(&opening).map(|(start, _)| start).find(is_outside)?;
        Some((start, self.text[start + opening.len()..].split_once('"')?.0))
    }

    fn push_with(&self, attribute: &str, out: &mut String) {
        let (open, close) = self.text.split_at(self.text.rfind('>').unwrap_or(self.text.len()));
        for (index, piece) in open.split_inclusive('"').enumerate() {
            if index % 2 == 0 { out.push_str(piece) } else { push_text(out, piece) }
        }
        out.extend([attribute, close]);
    }

    /// Gives the value of what it leaves out.
    fn push_without(&self, name: &str, out: &mut String) -> Option<&'a str> {
        let found = self.find(name);
        let (start, len) =
            found.map_or((0, 0), |(start, value)| (start, name.len() + value.len() + 4));
        let text = [&self.text[..start], &self.text[start + len..]].concat();
        Tag { text: &text, name: self.name }.push_with("", out);
        found.map(|(_, value)| value)
    }
}
