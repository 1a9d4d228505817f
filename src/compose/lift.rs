//! How a child's effects become its parent's.

use std::{any::Any, fmt::Debug, rc::Rc};

use super::census::Family;
use crate::{
    App, Effects, Key, Table,
    effect::home::{Census, Differ, Door, Field},
    table::{TableKey, changes},
};

/// Makes a child's effects the parent's: under its key, and only while it is there.
pub(super) fn lift<P, E, D: Door + 'static>(
    effects: Option<Effects<E>>,
    door: impl FnOnce() -> D,
    wrap: impl Fn(E) -> P + 'static,
) -> Effects<P>
where
    P: Debug + 'static,
    E: Debug + 'static,
{
    let Some(effects) = effects.filter(|effects| !effects.steps.is_empty()) else {
        return Effects::none();
    };
    let door = Rc::new(door());
    effects.map(wrap).scoped_behind(door.key().clone(), Some(door))
}

/// To the child in a field.
pub(super) struct FieldDoor<P, C> {
    pub(super) key: Key,
    pub(super) field: Field,
    pub(super) get: Getter<P, C>,
}

pub(super) enum Getter<P, C> {
    Always(fn(&P) -> &C),
    Maybe(fn(&P) -> Option<&C>),
}

impl<P: App, C: App> Door for FieldDoor<P, C> {
    fn enter<'a>(&self, parent: &'a dyn Any) -> Option<&'a dyn Any> {
        Some(match self.get {
            Getter::Always(get) => get(parent.downcast_ref()?),
            Getter::Maybe(get) => get(parent.downcast_ref()?)?,
        })
    }

    fn key(&self) -> &Key {
        &self.key
    }

    fn field(&self) -> Field {
        self.field
    }

    fn differ(&self) -> Option<Differ> {
        None
    }

    fn census(&self) -> Box<dyn Census> {
        Box::<Family>::default()
    }
}

/// To the child in one row of a table.
pub(super) struct RowDoor<P, K, C> {
    pub(super) key: Key,
    pub(super) name: &'static str,
    pub(super) get: fn(&P) -> &Table<K, C>,
    pub(super) row: K,
}

pub(super) fn key_of_row(name: &'static str, row: &impl Debug) -> Key {
    Key::of_child((name, row))
}

impl<P: App, K: TableKey + Debug, C: App> Door for RowDoor<P, K, C> {
    fn enter<'a>(&self, parent: &'a dyn Any) -> Option<&'a dyn Any> {
        Some((self.get)(parent.downcast_ref()?).get(&self.row)?)
    }

    fn key(&self) -> &Key {
        &self.key
    }

    fn field(&self) -> Field {
        (self.name, self.get as usize)
    }

    fn differ(&self) -> Option<Differ> {
        let (name, get, mut last) = (self.name, self.get, None);
        Some(Box::new(move |parent, visit| {
            let Some(table) = parent.downcast_ref().map(get) else { return false };
            last.replace(table.rows.clone()).is_some_and(|last| {
                changes(&last, &table.rows, &mut |change| {
                    change.old.is_none_or(|row| visit(key_of_row(name, &row.key)))
                })
            })
        }))
    }

    fn census(&self) -> Box<dyn Census> {
        Box::<Family>::default()
    }
}
