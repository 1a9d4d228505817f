//! What a list's keys can be: all of them each time, or a table that knows what has changed.

use std::{fmt::Debug, hash::Hash};

use leptos::{prelude::Get, tachys::reactive_graph::ReactiveFunction};

use super::order;
use crate::{
    StoreError, Sub, Table, Value,
    table::{Splice, TableKey},
    view::context::report,
};

/// What [`Each`](crate::Each) takes as its `keys`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the `keys` of an `<Each>`",
    note = "pass a `Sub` of a `Table` or of a list of keys, as `store.subscribe(…)` gives it, or a closure that returns such a list"
)]
pub trait KeySource: Send + 'static {
    type Key;
    type Keys: Keys<Self::Key>;

    fn read(&mut self) -> Self::Keys;
}

pub trait Keys<K>: Default + Send + 'static {
    /// The way from the keys that are `shown` to these.
    fn splice_from(&mut self, shown: &Self) -> Splice;

    fn key(&self, index: usize) -> Option<K>;

    /// Makes these the first keys to be shown, and says how many that are.
    fn settle(&mut self) -> usize {
        self.splice_from(&Self::default()).len
    }
}

#[diagnostic::do_not_recommend]
impl<K, F> KeySource for F
where
    F: ReactiveFunction<Output: IntoIterator<Item = K>>,
    K: Clone + Eq + Hash + Debug + Send + 'static,
{
    type Key = K;
    type Keys = Vec<K>;

    fn read(&mut self) -> Vec<K> {
        self.invoke().into_iter().collect()
    }
}

impl<K: Clone + Eq + Hash + Debug + Send + 'static> Keys<K> for Vec<K> {
    fn splice_from(&mut self, shown: &Self) -> Splice {
        let places = order::new_places(shown, self, &mut |key| {
            report(StoreError::DuplicateKey { key: format!("{key:?}") });
        });
        Splice { start: 0, places, len: self.len() }
    }

    fn key(&self, index: usize) -> Option<K> {
        self.get(index).cloned()
    }
}

impl<K: TableKey, V: Value> KeySource for Sub<Table<K, V>> {
    type Key = K;
    type Keys = Table<K, V>;

    fn read(&mut self) -> Table<K, V> {
        self.get()
    }
}

impl<K: TableKey, V: Value> Keys<K> for Table<K, V> {
    fn splice_from(&mut self, shown: &Self) -> Splice {
        shown.splice_to(self)
    }

    fn key(&self, index: usize) -> Option<K> {
        self.nth(index).map(|(key, _)| key.clone())
    }

    fn settle(&mut self) -> usize {
        self.len()
    }
}
