//! The names under which values are secret.

#[derive(Clone, Copy)]
pub(in crate::tools::recorder) struct Names<'a>(pub(in crate::tools::recorder) &'a [&'a str]);

impl Names<'_> {
    /// Whether `label` contains one of the names, in any case.
    pub(super) fn are_in(self, label: &str) -> bool {
        self.0.iter().any(|name| {
            // This runs for each field of each db, so the usual case does not allocate.
            if label.is_ascii() && name.is_ascii() && !name.is_empty() {
                let mut parts = label.as_bytes().windows(name.len());
                parts.any(|part| part.eq_ignore_ascii_case(name.as_bytes()))
            } else {
                label.to_lowercase().contains(&name.to_lowercase())
            }
        })
    }

    pub(super) fn include(self, text: &str) -> bool {
        self.0.iter().any(|name| name.eq_ignore_ascii_case(text))
    }

    /// Whether `text` is spelled like the name of a field or header, and has one of the names. A
    /// URL or a sentence that merely mentions one names nothing.
    pub(super) fn match_field(self, text: &str) -> bool {
        text.chars().all(is_in_field_name) && self.are_in(text)
    }

    /// Whether `text` ends in such a field name.
    pub(super) fn end(self, text: &str) -> bool {
        self.are_in(&text[text.trim_end_matches(is_in_field_name).len()..])
    }
}

fn is_in_field_name(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '-' | '.' | '[' | ']')
}
