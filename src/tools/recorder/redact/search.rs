//! Where in a text the secrets are. The cost hardly grows with their number, which matters since
//! each keystroke in a password field makes one.

use std::ops::Range;

use super::{DISTINCT_FROM, UNMISTAKABLE_FROM, find::Secret, names::Names};

/// Where a secret counts inside a longer text. The likelier it is to be there by chance, the less
/// it is looked for: replacing it in the app's own words would spoil them, and give it away.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    Anywhere,
    AsWord,
    /// In quotes, or after a secret name and `=`.
    AsValue,
    /// Only the latter, since it is itself one of the names.
    AfterName,
}

struct Needle {
    bytes: Vec<u8>,
    reach: Reach,
    index: usize,
}

pub(super) struct Search<'a> {
    names: Names<'a>,
    sorted: Vec<Needle>,
    starts_one: [bool; 256],
}

/// How messages mark a text that they cut short. The last is Rust's, for a slice out of bounds.
const CUTS: [&str; 3] = ["…", "...", "`[...]"];

/// A query may spell a space as a plus.
fn fold(byte: u8) -> u8 {
    if byte == b'+' { b' ' } else { byte }
}

impl<'a> Search<'a> {
    pub(super) fn new(secrets: &[Secret], names: Names<'a>) -> Self {
        let needle = |(index, secret): (usize, &Secret)| {
            let reach = match secret.len() {
                _ if str::from_utf8(secret).is_ok_and(|it| names.include(it)) => Reach::AfterName,
                ..DISTINCT_FROM => Reach::AsValue,
                DISTINCT_FROM..UNMISTAKABLE_FROM => Reach::AsWord,
                _ => Reach::Anywhere,
            };
            Needle { bytes: secret.iter().copied().map(fold).collect(), reach, index }
        };
        let mut sorted: Vec<Needle> = secrets.iter().enumerate().map(needle).collect();
        sorted.sort_by(|a, b| a.bytes.cmp(&b.bytes));
        for at in 1..sorted.len() {
            // A short beginning of another secret is a half-typed one, and often a plain word.
            let (short, long) = (&sorted[at - 1], &sorted[at].bytes);
            let rest = long.strip_prefix(&*short.bytes);
            if short.reach == Reach::AsWord && rest.is_some_and(|rest| rest != b".0") {
                sorted[at - 1].reach = Reach::AsValue;
            }
        }
        let mut starts_one = [false; 256];
        let firsts = sorted.iter().filter_map(|needle| needle.bytes.first());
        firsts.for_each(|first| starts_one[usize::from(*first)] = true);
        Self { names, sorted, starts_one }
    }

    pub(super) fn reach_of(&self, secret: &str) -> Option<Reach> {
        let order = |needle: &Needle| needle.bytes.iter().copied().cmp(secret.bytes().map(fold));
        self.sorted.binary_search_by(order).ok().map(|at| self.sorted[at].reach)
    }

    /// Each occurrence, with the index of its secret. Of those that start together, the longest.
    pub(super) fn all_in(&self, text: &str) -> Vec<(Range<usize>, usize)> {
        let (mut found, mut from) = (Vec::new(), 0);
        for (at, byte) in text.bytes().enumerate() {
            if at >= from
                && self.starts_one[usize::from(fold(byte))]
                && let Some((needle, len)) = self.longest_at(text, at)
            {
                from = at + len;
                found.push((at..from, needle.index));
            }
        }
        found
    }

    /// With the length that it has there, since a message may have cut it short.
    fn longest_at(&self, text: &str, start: usize) -> Option<(&Needle, usize)> {
        let (mut left, mut longest) = (&self.sorted[..], None);
        for (len, byte) in text.as_bytes()[start..].iter().map(|byte| fold(*byte)).enumerate() {
            left = &left[left.partition_point(|it| it.bytes.get(len) < Some(&byte))..];
            left = &left[..left.partition_point(|it| it.bytes.get(len) == Some(&byte))];
            let Some(shortest) = left.first() else { break };
            let len = len + 1;
            let (Some(before), Some(after)) = (text.get(..start), text.get(start + len..)) else {
                continue;
            };
            if shortest.bytes.len() == len && self.counts(shortest.reach, before, after) {
                longest = Some((shortest, len));
            } else if len >= UNMISTAKABLE_FROM
                && let Some(stump) = stump_before_cut(after)
            {
                longest = Some((shortest, len + stump));
            }
        }
        longest
    }

    fn counts(&self, reach: Reach, before: &str, after: &str) -> bool {
        let is_word = || {
            !before.ends_with(char::is_alphanumeric) && !after.starts_with(char::is_alphanumeric)
        };
        let is_named = || {
            let label = before.trim_end_matches("Some(").trim_end().strip_suffix(['=', ':']);
            label.is_some_and(|label| self.names.end(label.trim_end_matches(['"', ' '])))
        };
        let is_quoted = before.ends_with('"') && (after.is_empty() || after.starts_with('"'));
        match reach {
            Reach::Anywhere => true,
            Reach::AsWord => is_word(),
            Reach::AsValue => is_quoted || is_word() && is_named(),
            Reach::AfterName => is_word() && is_named(),
        }
    }
}

/// If `text` starts with the mark of a cut, or with a broken escape and then that: the length of
/// that escape, such as `%2` or `%F0%9F` or `\u00`.
fn stump_before_cut(text: &str) -> Option<usize> {
    const LONGEST_ESCAPE: usize = 12;
    let is_of_escape = |byte: &u8| byte.is_ascii_hexdigit() || b"%\\u{".contains(byte);
    let escape = text.bytes().take(LONGEST_ESCAPE).take_while(is_of_escape);
    let len = if text.starts_with(['%', '\\']) { escape.count() } else { 0 };
    CUTS.iter().any(|cut| text[len..].starts_with(cut)).then_some(len)
}
