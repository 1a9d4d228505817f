//! Showing a child: its views find a store of its own db.

use std::fmt::Debug;

use leptos::prelude::{IntoView, Track, untrack};

use super::{Child, ChildTable, OptionalChild};
use crate::{
    App, StoreHandle, Subscription, SubscriptionWith, Value, table::TableKey, use_store,
    view::with_store,
};

impl<P: App, C: App> Child<P, C> {
    /// The child's store, in a component under the parent's.
    #[track_caller]
    pub fn store(self) -> StoreHandle<C>
    where
        C: Value + Clone,
    {
        let parent = use_store::<P>();
        let part = parent.root().part(self.field(), move |db| Some((self.get)(db)));
        parent.of_child(&part, self.key(), self.wrap)
    }

    /// Shows `view` with the child's store in its context.
    pub fn view<V: IntoView>(self, view: impl FnOnce() -> V) -> impl IntoView
    where
        C: Value + Clone,
    {
        with_store(|| self.store(), view)
    }
}

impl<P: App, C: App> OptionalChild<P, C> {
    /// Shows `view` with the child's store in its context, while the child is there.
    pub fn view<V: IntoView + 'static>(self, view: impl Fn() -> V + Send + 'static) -> impl IntoView
    where
        C: Value + Clone,
    {
        let parent = use_store::<P>();
        let is_there = parent.select(move |db| (self.get)(db).is_some());
        move || {
            is_there.track();
            let part = || parent.root().part(self.field(), self.get);
            let store = || parent.of_child(&part(), self.key(), self.wrap);
            untrack(|| is_there.reader().get().then(|| with_store(store, &view)))
        }
    }
}

impl<P: App, K: TableKey + Debug, C: App + Value + Clone> ChildTable<P, K, C> {
    /// Shows `view` with one child's store in its context, while that child is there.
    pub fn view<V: IntoView + 'static>(
        self,
        key: K,
        view: impl Fn() -> V + Send + 'static,
    ) -> impl IntoView {
        fn table<P, T>(db: &P, Named(_, get): Named<P, T>) -> &T {
            get(db)
        }
        let parent = use_store::<P>();
        let entry = parent.subscribe(table.with(Named(self.name, self.get)).at(key.clone()));
        let is_there = entry.map(Option::is_some);
        move || {
            is_there.track();
            let (own, wrapped) = (self.key(&key), key.clone());
            let wrap = move |event| (self.wrap)(wrapped.clone(), event);
            untrack(|| {
                entry
                    .reader()
                    .content()
                    .map(|part| with_store(|| parent.of_child(&part, own, wrap), &view))
            })
        }
    }
}

/// A getter as the argument of a subscription, so that all children share one diff of their table.
struct Named<P, T>(&'static str, fn(&P) -> &T);

impl<P, T> PartialEq for Named<P, T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<P, T> Eq for Named<P, T> {}

impl<P, T> std::hash::Hash for Named<P, T> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl<P, T> Clone for Named<P, T> {
    fn clone(&self) -> Self {
        Self(self.0, self.1)
    }
}
