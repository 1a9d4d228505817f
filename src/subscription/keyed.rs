//! Subscriptions that exist once per row, at a cost that does not depend on the number of rows.
//!
//! They do not depend on their source directly. A *differ* stands between: it compares the source
//! with its last snapshot, invalidates the few children that this concerns, and never reports a
//! change of its own.

use std::{any::TypeId, hash::Hash, marker::PhantomData, rc::Rc};

use super::{
    Node, Root, Source, Subscription,
    run::Run,
    source::{At, Is},
};
use crate::{
    Value,
    table::{Table, TableKey},
};

pub struct IsForm<Form>(PhantomData<Form>);
pub struct AtForm<Form, V>(PhantomData<(Form, V)>);

// The kinds of node, which also serve as their labels.
struct Differ<Child>(PhantomData<Child>);
struct Equals;
struct OptionalEntry;
struct Entry;

impl<A, Form, S, T> Subscription<A, IsForm<Form>> for Is<S, T>
where
    S: Subscription<A, Form, Output = T>,
    T: Value + Clone + Hash + Eq,
{
    type Output = bool;

    fn source(self, root: &Root) -> Source {
        let differ = differ::<Equals, T, T>(&self.source.source(root).0, |old, new, wake| {
            wake(old);
            wake(new);
        });
        Source(differ.shared::<Equals, T>(self.candidate, |candidate, run| {
            run.offer(run.with_parent(|current: &T| current == candidate))
        }))
    }
}

impl<A, Form, S, K, V> Subscription<A, AtForm<Form, V>> for At<S, K>
where
    S: Subscription<A, Form, Output = Table<K, V>>,
    K: TableKey,
    V: Value + Clone,
{
    type Output = Option<V>;

    fn source(self, root: &Root) -> Source {
        let table = self.table.source(root).0;
        let differ = differ::<OptionalEntry, Table<K, V>, K>(&table, Table::diff);
        Source(differ.shared::<OptionalEntry, K>(self.key, |key, run| {
            run.offer(run.with_parent(|table: &Table<K, V>| table.get(key).cloned()))
        }))
    }
}

/// An entry that keeps its last value once it is gone, and is the default until it first exists.
pub(super) fn last_entry<K: TableKey, V: Value + Default>(table: &Rc<Node>, key: K) -> Rc<Node> {
    differ::<Entry, Table<K, V>, K>(table, Table::diff).shared::<Entry, K>(key, |key, run| {
        run.with_parent(|table: &Table<K, V>| match table.get_shared(key) {
            Some(value) => run.offer_shared(value),
            None => run.node.value().is_none() && run.offer(V::default()),
        })
    })
}

fn differ<Child: 'static, T: Value + Clone, K: Hash + Eq + 'static>(
    source: &Rc<Node>,
    diff: impl Fn(&T, &T, &mut dyn FnMut(&K)) + 'static,
) -> Rc<Node> {
    source.shared::<Differ<Child>, ()>((), move |(), run: &Run<'_>| {
        run.with_parent(|new: &T| {
            if let Some(old) = run.node.typed_value::<T>() {
                diff(&old, new, &mut |key| {
                    if let Some(child) = run.node.find(TypeId::of::<Child>(), key) {
                        child.invalidate();
                    }
                });
            }
            run.replace(new.clone());
        });
        false
    })
}
