//! Looking at a few rows of a table through serde, which is all that the tools know of a db.
//!
//! Within [`with_lens`], a table is a newtype of the name [`MARK`]. A serialiser that knows the name
//! can [`ask`] for a part of it, and any other gets all rows.

use std::{cell::Cell, ops::Range, rc::Rc, sync::Arc};

use rustc_hash::FxHashSet;
use serde::{Serialize, Serializer, ser::SerializeTuple};

use super::Table;

pub(crate) const MARK: &str = "$domino.Table";

pub(crate) type Addresses = Rc<FxHashSet<usize>>;

#[derive(Clone)]
#[cfg_attr(not(feature = "devtools"), allow(dead_code, reason = "only the debugger compares"))]
pub(crate) enum Wish {
    /// The value at this index, in place of the table.
    Value(usize),
    Range(Range<usize>),
    Indexes(Vec<usize>),
    /// The rows whose values are at these addresses.
    Holding(Addresses),
    /// No rows, but what lies directly under the branches at these addresses.
    Outline(Addresses),
}

#[derive(Clone, Default)]
pub(crate) struct Outline {
    pub(crate) len: usize,
    /// Those of the rows that it has given, or that lie under open branches.
    pub(crate) indexes: Vec<usize>,
    /// Two tables with a branch at one address have the same rows in it.
    pub(crate) closed: Vec<usize>,
}

thread_local! {
    static IS_ON: Cell<bool> = const { Cell::new(false) };
    static WISH: Cell<Option<Wish>> = const { Cell::new(None) };
    static OUTLINE: Cell<Option<Outline>> = const { Cell::new(None) };
}

pub(crate) fn with_lens<R>(body: impl FnOnce() -> R) -> R {
    let was = IS_ON.replace(true);
    let result = crate::platform::or_repair(body, || IS_ON.set(was));
    IS_ON.set(was);
    result
}

/// `serialize` is that of the newtype's content.
pub(crate) fn ask<R>(wish: Wish, serialize: impl FnOnce() -> R) -> (R, Outline) {
    WISH.set(Some(wish));
    (serialize(), OUTLINE.take().unwrap_or_default())
}

pub(super) struct Lens<'a, K, V>(&'a Table<K, V>);

impl<K, V> Table<K, V> {
    /// Never in a release build, which so does without the code.
    pub(super) fn lens(&self) -> Option<Lens<'_, K, V>> {
        (cfg!(debug_assertions) && IS_ON.get()).then_some(Lens(self))
    }

    fn outline(&self, wish: &Wish) -> Outline {
        let mut outline = Outline { len: self.len(), ..Outline::default() };
        match wish {
            Wish::Value(_) => {}
            Wish::Range(range) => outline.indexes.extend(range.start..range.end.min(self.len())),
            Wish::Indexes(indexes) => outline.indexes.clone_from(indexes),
            Wish::Holding(wanted) => {
                let (mut index, wanted) = (0, Vec::from_iter(wanted.iter().copied()));
                self.rows.visit(&mut |_| true, &mut |row| {
                    if wanted.contains(&Arc::as_ptr(&row.value).addr()) {
                        outline.indexes.push(index);
                    }
                    index += 1;
                });
            }
            Wish::Outline(open) => {
                let Outline { indexes, closed, .. } = &mut outline;
                self.rows.outline(0, &|branch| open.contains(&branch), (indexes, closed));
            }
        }
        outline
    }
}

impl<K: Serialize, V: Serialize> Serialize for Lens<'_, K, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Some(wish) = WISH.take() else { return serializer.collect_seq(self.0) };
        let outline = self.0.outline(&wish);
        let result = match wish {
            Wish::Value(index) => self.0.nth(index).map(|(_, it)| it).serialize(serializer),
            Wish::Outline(_) => serializer.serialize_unit(),
            _ => serializer
                .collect_seq(outline.indexes.iter().filter_map(|it| self.0.nth(*it)).map(Pair)),
        };
        // Last, since the rows may hold tables too.
        OUTLINE.set(Some(outline));
        result
    }
}

/// A tuple would show the serialiser references, and not where the value is.
struct Pair<'a, K, V>((&'a K, &'a V));

impl<K: Serialize, V: Serialize> Serialize for Pair<'_, K, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (mut pair, (key, value)) = (serializer.serialize_tuple(2)?, self.0);
        pair.serialize_element(key)?;
        pair.serialize_element(value)?;
        pair.end()
    }
}
