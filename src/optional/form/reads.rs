//! Which fields the rules have read, and so which a question to a server may depend on.

use std::{collections::BTreeSet, ops::Bound};

use super::value::{ByPath, inside, is_inside};

#[derive(Default)]
pub(super) struct Reads {
    values: BTreeSet<String>,
    /// The lists whose rows were counted.
    lists: BTreeSet<String>,
    /// The values since the last question: in a loop over rows, those of this round.
    recent: Vec<String>,
}

impl Reads {
    pub(super) fn note_value(&mut self, path: String) {
        self.recent.push(path.clone());
        self.values.insert(path);
    }

    pub(super) fn note_rows(&mut self, list: String) {
        self.lists.insert(list);
    }

    pub(super) fn note_question(&mut self) {
        self.recent.clear();
    }

    /// The texts that a question about `path` may depend on. One edit in a list of a hundred rows
    /// must not ask a hundred times, so other rows count only if they were read in this round.
    pub(super) fn texts_for<'a>(
        &'a self,
        path: &'a str,
        texts: &'a ByPath,
    ) -> impl Iterator<Item = (&'a String, &'a Vec<String>)> {
        let own = |paths: &'a BTreeSet<String>| -> Vec<&'a String> {
            let Some((list, row)) = row_of(path) else { return paths.iter().collect() };
            // `/` follows `.`, so these ranges end where a path's children do.
            let above = paths.range::<str, _>((Bound::Unbounded, Bound::Included(list)));
            let within = paths.range(row.to_owned()..format!("{row}/"));
            above.chain(within).chain(paths.range(format!("{list}/")..)).collect()
        };
        let values = own(&self.values).into_iter().chain(&self.recent);
        let lists = own(&self.lists).into_iter().filter(move |list| !is_inside(path, list));
        let values = values.flat_map(|path| inside(texts, path));
        values.chain(lists.filter_map(|list| texts.get_key_value(list)))
    }
}

/// The outermost list that `path` is in, and its row.
fn row_of(path: &str) -> Option<(&str, &str)> {
    let is_row = |dot: &usize| path[dot + 1..].starts_with(|it: char| it.is_ascii_digit());
    let dot = path.match_indices('.').map(|(dot, _)| dot).find(is_row)?;
    let end = path[dot + 1..].find('.').map_or(path.len(), |next| dot + 1 + next);
    Some((&path[..dot], &path[..end]))
}
