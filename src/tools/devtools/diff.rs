//! What an event changed in the db. A table's rows are matched by their keys, and only those are
//! read that the two versions do not share.

use std::{collections::HashMap, rc::Rc};

use rustc_hash::FxHashSet;

use crate::{
    table::{lens::Wish, staying},
    tools::inspect::shape::{Kind, Shape, Subject, cut},
};

pub(super) const MOST_CHANGES: usize = 100;

/// Of one table.
const MOST_ROWS: usize = 2000;

#[derive(Clone)]
pub(super) struct Change {
    pub(super) name: String,
    /// For a row.
    pub(super) verb: String,
    pub(super) old: Option<String>,
    pub(super) new: Option<String>,
    /// What has come, or else gone, if it has parts.
    pub(super) subject: Option<Subject>,
}

/// One version of a value.
#[derive(Clone)]
struct Side<'a> {
    shape: &'a Shape,
    db: &'a Subject,
    path: Vec<usize>,
}

impl<'a> Side<'a> {
    fn child(&self, place: usize, shape: &'a Shape) -> Self {
        Self { shape, db: self.db, path: [&self.path[..], &[place]].concat() }
    }

    fn nth(&self, place: usize) -> Option<Self> {
        Some(self.child(place, &self.shape.children.get(place)?.1))
    }

    fn subject(&self) -> Subject {
        self.db.at(&self.path)
    }
}

#[derive(Default)]
struct Changes(Vec<Change>);

pub(super) fn changes(old: &Subject, new: &Subject) -> Vec<Change> {
    let (shapes, mut changes) = ([old.shape(), new.shape()], Changes::default());
    let side = |shape, db| Side { shape, db, path: Vec::new() };
    changes.compare("db", side(&shapes[0], old), side(&shapes[1], new));
    changes.0
}

/// Whether the two are equal as far as they have been read. With a table in them, they may differ.
fn look_alike(a: &Shape, b: &Shape) -> bool {
    let children = || a.children.iter().zip(&b.children);
    (a.kind, &a.text, a.len()) == (b.kind, &b.text, b.len())
        && children().all(|((own, a), (other, b))| own == other && look_alike(a, b))
}

fn has_table(shape: &Shape) -> bool {
    shape.kind == Kind::Table || shape.children.iter().any(|(_, child)| has_table(child))
}

impl Changes {
    fn add(&mut self, name: String, verb: String, old: Option<&Side>, new: Option<&Side>) {
        let subject = new.or(old).filter(|it| it.shape.len() > 0).map(Side::subject);
        let texts =
            old.zip(new).filter(|(a, b)| [a, b].iter().all(|it| it.shape.kind == Kind::Text));
        let same = texts.map_or(0, |(a, b)| {
            a.shape.text.chars().zip(b.shape.text.chars()).take_while(|(a, b)| a == b).count()
        });
        let [old, new] = [old, new].map(|side| side.map(|it| it.shape.preview_at(same)));
        if self.0.len() < MOST_CHANGES {
            self.0.push(Change { name, verb, old, new, subject });
        }
    }

    fn compare(&mut self, name: &str, old: Side, new: Side) {
        let (before, is_alike) = (self.0.len(), look_alike(old.shape, new.shape));
        match (old.shape.kind, new.shape.kind) {
            _ if before >= MOST_CHANGES || is_alike && !has_table(old.shape) => return,
            (Kind::Table, Kind::Table) => return self.compare_tables(name, &old, &new),
            (Kind::Map, Kind::Map) => self.compare_maps(name, &old, &new),
            (Kind::List, Kind::List) => self.compare_lists(name, &old, &new),
            _ => return self.add(name.to_owned(), String::new(), Some(&old), Some(&new)),
        }
        // The same JSON, written in another way.
        if self.0.len() == before && old.shape.text != new.shape.text {
            self.add(name.to_owned(), String::new(), Some(&old), Some(&new));
        }
    }

    fn compare_either(&mut self, name: String, old: Option<Side>, new: Option<Side>) {
        match (old, new) {
            (Some(old), Some(new)) => self.compare(&name, old, new),
            (old, new) => self.add(name, String::new(), old.as_ref(), new.as_ref()),
        }
    }

    fn compare_maps(&mut self, name: &str, old: &Side, new: &Side) {
        let is_undoable = new.shape.children.iter().any(|(_, it)| it.kind == Kind::History);
        let (olds, news) = (&old.shape.children, &new.shape.children);
        let mut places: HashMap<_, _> = olds.iter().map(|(own, _)| own).zip(0..).collect();
        for (place, (own, child)) in news.iter().enumerate() {
            let old = places.remove(own).and_then(|place| old.nth(place));
            if !is_undoable || own == "present" || child.kind == Kind::History {
                self.compare_either(format!("{name}.{own}"), old, new.nth(place));
            }
        }
        for (place, (own, _)) in
            olds.iter().enumerate().filter(|(_, it)| places.contains_key(&it.0))
        {
            self.compare_either(format!("{name}.{own}"), old.nth(place), None);
        }
    }

    /// Without the common ends, removing one item would seem to change all that follow.
    fn compare_lists(&mut self, name: &str, old: &Side, new: &Side) {
        let (olds, news) = (&old.shape.children, &new.shape.children);
        let same_start = olds.iter().zip(news).take_while(|(a, b)| look_alike(&a.1, &b.1)).count();
        let ends = olds[same_start..].iter().rev().zip(news[same_start..].iter().rev());
        let same_end = ends.take_while(|((_, old), (_, new))| look_alike(old, new)).count();
        let starts = [olds.len() - same_end, news.len() - same_end];
        for place in 0..starts[0].max(starts[1]) {
            let [old, new] = [(old, starts[0]), (new, starts[1])]
                .map(|(side, len)| side.nth(place).filter(|_| place < len));
            self.compare_either(format!("{name}[{place}]"), old, new);
        }
        for (from, to) in (starts[0]..olds.len()).zip(starts[1]..) {
            if has_table(&news[to].1) {
                self.compare_either(format!("{name}[{to}]"), old.nth(from), new.nth(to));
            }
        }
    }

    fn compare_tables(&mut self, name: &str, old: &Side, new: &Side) {
        let subjects = [old.subject(), new.subject()];
        let Some([from, to]) = unshared_rows(&subjects) else {
            let verb = "has too many new rows to compare".to_owned();
            return self.add(name.to_owned(), verb, Some(old), Some(new));
        };
        let (olds, news) = (
            subjects[0].with(Wish::Indexes(from.clone())),
            subjects[1].with(Wish::Indexes(to.clone())),
        );
        let by_key: HashMap<_, _> = news.children.iter().map(|(key, _)| key).zip(0..).collect();
        let twins: Vec<Option<usize>> =
            olds.children.iter().map(|(key, _)| by_key.get(key).copied()).collect();
        // A row has stayed if as many shared rows come before it, and it is in order with the others.
        let beside_the_same = |(own, twin): (usize, &Option<usize>)| {
            twin.filter(|twin| from[own] - own == to[*twin] - twin)
        };
        let stays =
            staying(&Vec::from_iter(twins.iter().enumerate().map(beside_the_same)), to.len());

        let row_name = |key: &str| format!("{name}[{}]", cut(key, 60));
        let mut origins = vec![None; to.len()];
        for (own, (key, row)) in olds.children.iter().enumerate() {
            let row = old.child(from[own], row);
            match twins[own] {
                Some(twin) => origins[twin] = Some((from[own], row)),
                None => self.add(row_name(key), "removed".to_owned(), Some(&row), None),
            }
        }
        for (own, ((key, row), origin)) in news.children.iter().zip(origins).enumerate() {
            let (name, index, row) = (row_name(key), to[own], new.child(to[own], row));
            let Some((was, old)) = origin else {
                self.add(name, format!("added at {index}"), None, Some(&row));
                continue;
            };
            if !stays[own] {
                self.add(name.clone(), format!("moved from {was} to {index}"), None, None);
            }
            self.compare(&name, old, row);
        }
    }
}

/// Their indexes in each table, unless they are too many. Each round opens the branches that the
/// other table has not shown, and closes those that it now has.
fn unshared_rows(tables: &[Subject; 2]) -> Option<[Vec<usize>; 2]> {
    let mut seen = [FxHashSet::default(), FxHashSet::default()];
    loop {
        let outlines = [0, 1].map(|side| {
            let open = seen[side].difference(&seen[1 - side]).copied().collect();
            *tables[side].with(Wish::Outline(Rc::new(open))).outline
        });
        let mut is_complete = true;
        for (seen, outline) in seen.iter_mut().zip(&outlines) {
            outline.closed.iter().for_each(|branch| is_complete &= !seen.insert(*branch));
        }
        if is_complete {
            return Some(outlines.map(|it| it.indexes))
                .filter(|it| it.iter().all(|it| it.len() <= MOST_ROWS));
        }
        if seen.iter().any(|it| it.len() > MOST_ROWS * 2) {
            return None;
        }
    }
}

#[cfg(test)]
mod tests;
