//! Finding a text among the names and values of a subject, a slice at a time.

use std::collections::VecDeque;

use super::shape::{Kind, Shape, Subject};

pub(super) const MOST_HITS: usize = 100;

/// Of a table, for one step.
const ROWS: usize = 250;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Hit {
    pub(super) name: String,
    pub(super) path: Vec<usize>,
    pub(super) preview: String,
}

pub(super) struct Search {
    pub(super) subject: Subject,
    pub(super) hits: Vec<Hit>,
    needle: String,
    /// The name and path of each table that is still to be read, and from which row.
    due: VecDeque<(String, Vec<usize>, usize)>,
}

impl Search {
    pub(super) fn new(subject: Subject, needle: &str) -> Self {
        let due = VecDeque::from([Default::default()]);
        Self { subject, hits: Vec::new(), needle: needle.to_lowercase(), due }
    }

    pub(super) fn is_done(&self) -> bool {
        self.due.is_empty() || self.hits.len() >= MOST_HITS
    }

    pub(super) fn step(&mut self) {
        let Some((name, mut path, start)) = self.due.pop_front() else { return };
        let shape = self.subject.at(&path).rows(start..start + ROWS);
        self.look_in(&shape, &name, &mut path);
        if shape.kind == Kind::Table && start + ROWS < shape.len() {
            self.due.push_front((name, path, start + ROWS));
        }
    }

    fn look_in(&mut self, shape: &Shape, name: &str, path: &mut Vec<usize>) {
        for ((place, own, child), (bare, _)) in shape.members().zip(&shape.children) {
            let is_hit = self.is_in(bare) || child.children.is_empty() && self.is_in(&child.text);
            let name = || format!("{name}{own}");
            path.push(place);
            if is_hit && self.hits.len() < MOST_HITS {
                let name = name().trim_start_matches('.').to_owned();
                self.hits.push(Hit { name, path: path.clone(), preview: self.preview(child) });
            }
            match child.kind {
                Kind::Table if child.len() > 0 => self.due.push_back((name(), path.clone(), 0)),
                Kind::List | Kind::Map => self.look_in(child, &name(), path),
                _ => {}
            }
            path.pop();
        }
    }

    fn preview(&self, shape: &Shape) -> String {
        let text = shape.text.to_lowercase();
        shape.preview_at(text.find(&self.needle).map_or(0, |at| text[..at].chars().count()))
    }

    fn is_in(&self, text: &str) -> bool {
        text.len() >= self.needle.len() && text.to_lowercase().contains(&self.needle)
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use super::*;
    use crate::Table;

    #[test]
    fn a_text_is_found_in_any_row_and_in_json_inside_a_text_and_can_be_copied() {
        let row = |id| (id, if id == 900 { r#"{"user":{"name":"Ada"}}"# } else { "" });
        let rows: Table<u32, &str> = (0..1000).map(row).collect();
        let db = Subject::of(Rc::new((Ok::<_, ()>(Table::from_iter([("a", rows)])), "Canada")));
        let mut search = Search::new(db.clone(), "aDA");
        while !search.is_done() {
            search.step();
        }
        let found =
            search.hits.iter().map(|hit| format!("{} {}", hit.name, db.at(&hit.path).text()));
        assert_eq!(Vec::from_iter(found), ["[1] Canada", r#"[0].Ok["a"][900].user.name Ada"#]);
    }
}
