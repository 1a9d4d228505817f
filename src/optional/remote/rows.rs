//! A topic whose value is a [`Table`] is sent whole once, and then as patches.
//!
//! Only `protocol!` sees a topic's type, so it asks there: a [`Probe`] of a table has these methods
//! itself, and any other gets those of [`NoTable`].

use std::{any::Any, hash::Hash, marker::PhantomData, rc::Rc};

use serde::{Serialize, de::DeserializeOwned};

use super::wire::{self, Json};
use crate::{
    Table, json,
    table::patch::{Patch, is_same_json},
};

/// What has become of a table.
#[derive(Debug)]
pub enum Difference {
    /// Nothing that a peer could see.
    None,
    /// This patch.
    Patch(Json),
    /// So much that the whole is shorter, or a row has no JSON form.
    Whole,
}

/// The server's half.
pub type Differ<T> = fn(&T, &T) -> Difference;

/// The client's half, and how a subscriber gets its own copy of the table.
pub type Follower<T> = (Mirror, fn(&dyn Any) -> Option<T>);

/// Keeps one table for all its subscribers, whose copies share the rows that have not changed.
#[derive(Clone, Copy, Debug)]
pub struct Mirror {
    pub(super) whole: fn(&str) -> Option<Rc<dyn Any>>,
    pub(super) patched: fn(&dyn Any, &str) -> Option<Rc<dyn Any>>,
    pub(super) is_same: fn(&dyn Any, &dyn Any) -> bool,
}

/// See the [module](self).
#[derive(Debug)]
pub struct Probe<T>(pub PhantomData<T>);

/// See the [module](self).
pub trait NoTable<T> {
    /// There is none.
    fn differ(&self) -> Option<Differ<T>> {
        None
    }

    /// There is none.
    fn follower(&self) -> Option<Follower<T>> {
        None
    }
}

impl<T> NoTable<T> for Probe<T> {}

impl<K, V> Probe<Table<K, V>>
where
    K: Eq + Hash + Clone + Serialize + DeserializeOwned + 'static,
    V: Serialize + DeserializeOwned + 'static,
{
    /// The server's half.
    pub fn differ(&self) -> Option<Differ<Table<K, V>>> {
        Some(|old, new| match old.patch_to(new) {
            patch if patch.len() == 0 => Difference::None,
            patch if patch.len() > new.len().max(1) => Difference::Whole,
            patch => wire::json(&patch).map_or(Difference::Whole, Difference::Patch),
        })
    }

    /// The client's half.
    pub fn follower(&self) -> Option<Follower<Table<K, V>>> {
        let mirror = Mirror {
            whole: |text| Some(Rc::new(json::decode::<Table<K, V>>(text.as_bytes()).ok()?)),
            patched: |table, text| {
                let mut table = table.downcast_ref::<Table<K, V>>()?.clone();
                let patches: Vec<Patch<K, V>> = json::decode(text.as_bytes()).ok()?;
                patches.into_iter().try_for_each(|patch| table.apply(patch))?;
                Some(Rc::new(table))
            },
            is_same: |a, b| is_same_json(&a.downcast_ref::<Table<K, V>>(), &b.downcast_ref()),
        };
        Some((mirror, |table| table.downcast_ref().cloned()))
    }
}
